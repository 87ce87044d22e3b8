/* The HTTP server: a thread for each connection, in front of pools of database handles. */
#pragma once

#include "src/server/config.h"

typedef struct Server Server;

/* Opens the database and starts to listen. `config` must outlive the server. Returns NULL and a new string in `failure`
 * if either cannot be done. */
Server *server_start(const Config *config, char **failure);

/* A new string: where the server listens. */
char *server_url(const Server *server);

/* Cancels what runs, gives its clients a moment to hear of that, closes the database and frees the server. */
void server_stop(Server *server);
