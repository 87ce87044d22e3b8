/* The one GError domain of the library. src/ maps each code to a SaintStatus. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define SAINT_ERROR (error_domain())

typedef enum {
    ERROR_SYNTAX,      /* bad RDF or SPARQL text; the message starts with NAME:LINE:COLUMN when it has a place */
    ERROR_IO,          /* the system refused to read an input or to take output */
    ERROR_STORAGE,     /* the same for the database or a temporary file, a full disk included */
    ERROR_DAMAGED,     /* the database is damaged, cut, foreign or too new */
    ERROR_BUSY,        /* another writer holds the database */
    ERROR_MEMORY,      /* the memory budget is spent */
    ERROR_TIMEOUT,     /* the time limit has passed */
    ERROR_CANCELLED,   /* the caller asked to stop */
    ERROR_UNSUPPORTED, /* valid, but not something we do */
    ERROR_LIMIT,       /* past a stated limit of size or nesting */
    ERROR_READ_ONLY,   /* a change to a database that cannot or may not be changed */
    ERROR_MISUSE,      /* a wrong argument or order of calls */
    ERROR_FAILED,      /* a well-formed request that cannot be carried out, such as dropping a missing graph */
} ErrorCode;

GQuark error_domain(void);

void error_set(GError **error, ErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Sets `error` and yields false, for `return FAIL(...)`. A macro, so that analysers see the false. */
#define FAIL(error, code, ...) (error_set(error, code, __VA_ARGS__), error_false())

static inline bool error_false(void)
{
    return false;
}
