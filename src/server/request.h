/* One HTTP request, from its first line to its line in the log. It belongs to its connection's thread. While it has a
 * job, the worker may read what the client sent and use `graph` and `documents`. */
#pragma once

#include <microhttpd.h>

#include "src/server/config.h"
#include "src/server/form.h"
#include "src/server/pool.h"

typedef enum {
    METHOD_OTHER = 0,
    METHOD_GET = 1,
    METHOD_HEAD = 2,
    METHOD_POST = 4,
    METHOD_PUT = 8,
    METHOD_DELETE = 16,
    METHOD_OPTIONS = 32
} Method;

/* What all requests share. */
typedef struct {
    const Config *config;
    Pool *readers;
    Pool *writer; /* NULL if the server is read-only */
} Site;

enum { METHOD_NAME_SIZE = 16, LOGGED_TARGET_SIZE = 200 };

typedef struct {
    const Site *site;
    struct MHD_Connection *connection;
    int64_t started; /* on GLib's monotonic clock */

    /* What the client sent. */
    Method method;
    char method_name[METHOD_NAME_SIZE];
    char logged_target[LOGGED_TARGET_SIZE];
    char *path;     /* still percent-encoded */
    GArray *fields; /* of Field: those of the query string, then those of a form */
    GString *body;
    bool is_local_or_allowed; /* has passed the checks of Host and Origin */

    /* What the route made of it. */
    Field operation;      /* the SPARQL text */
    char *graph;          /* a checked IRI, or NULL for the default graph */
    GPtrArray *documents; /* of an upload, or NULL */

    /* The reply. */
    Job *job;
    JobPiece piece;      /* being sent */
    size_t piece_offset; /* of the first byte not yet sent */
    unsigned status;     /* 0 until there is a reply */
    uint64_t bytes_sent;
    char *note; /* for the log: why it failed */
} Request;

/* `target` is the path and query string as sent. Fields past FORM_MAX_FIELDS make `fields` full. */
Request *request_new(const Site *site, struct MHD_Connection *connection, const char *target);

/* Cancels a job that still runs. */
void request_free(Request *request);

void request_set_method(Request *request, const char *name);

/* Lent for the life of the request, or NULL. */
const char *request_header(const Request *request, const char *name);

/* The value of the first field with this name, or NULL. */
const char *request_field(const Request *request, const char *name);

/* A new string: the URL of `path` on this server, under the name by which the client knows it. */
char *request_url(const Request *request, const char *path);

int request_socket(const Request *request);

/* Writes one line to standard error. */
void request_log(const Request *request);
