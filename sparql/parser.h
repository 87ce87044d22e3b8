/* SPARQL 1.1 text to algebra. Any number of threads may parse at once. */
#pragma once

#include "base/error.h"
#include "sparql/algebra.h"
#include "sparql/update.h"

/* Nothing here is needed once the parser has returned. */
typedef struct {
    Text text;           /* UTF-8, or UTF-16 with a byte order mark */
    const char *name;    /* for messages; NULL means "query" or "update" */
    const char *base;    /* an absolute IRI; with NULL and no BASE, a relative IRI is an error */
    size_t memory_limit; /* bytes that the result may take; 0 for no limit */
} SparqlSource;

/* On failure these return NULL with ERROR_SYNTAX, ERROR_LIMIT (see algebra.h), ERROR_MEMORY, ERROR_UNSUPPORTED, or
 * ERROR_MISUSE for a bad base. A message about a place has three lines: "NAME:LINE:COLUMN: what is wrong", the line of
 * the text, and a caret. */
Query *parse_query(const SparqlSource *source, GError **error);
Update *parse_update(const SparqlSource *source, GError **error);
