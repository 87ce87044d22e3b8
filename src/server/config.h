/* What the command line asked of the server. It never changes after start-up, so any thread may read it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *database;
    const char *host; /* a numeric address */
    uint16_t port;    /* 0 picks a free one */

    bool writable;
    bool allow_load;
    bool union_graph;
    bool quiet;
    char *token;    /* what a change must present, or NULL */
    char **origins; /* of other sites that may use the server; NULL ends the list */
    char **hosts;   /* names for the server, besides localhost and numeric addresses; NULL ends the list */

    int64_t timeout_ms;   /* for each request */
    int64_t memory_bytes; /* for each request */
    size_t max_body_bytes;
    unsigned threads; /* shared by the running queries */
    unsigned max_queries;
    unsigned max_waiting;
} Config;

/* Ends the process if the command line is wrong or the token cannot be read. The result points into `argv`. */
Config config_from_command_line(int argc, char **argv);

void config_clear(Config *config);
