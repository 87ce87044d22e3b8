/* Who may ask what. Each check replies with a refusal when it returns false. */
#pragma once

#include "src/server/request.h"

/* Keeps other sites' pages out: those that call from their own origin, and those that have pointed their own host name
 * at this machine. */
bool guard_admits(Request *request);

/* A change needs a writable server, and its token if it has one. */
bool guard_allows_change(Request *request);

/* Whether these `length` bytes are an absolute IRI, and so may stand between "<" and ">" in SPARQL. */
bool is_absolute_iri(const char *text, size_t length);
