/* Media types: reading Content-Type, and choosing the format of an answer from Accept. */
#pragma once

#include <stdbool.h>

#include "src/saint.h"

#define MEDIA_JSON "application/json"
#define MEDIA_TEXT "text/plain; charset=utf-8"

/* Whether a Content-Type, which may be NULL, is `type` with any parameters. */
bool media_is(const char *content_type, const char *type);

/* Whether a Content-Type names no character set, or UTF-8 or its subset ASCII. */
bool media_is_utf8(const char *content_type);

typedef enum { ANSWER_TABLE, ANSWER_GRAPH } AnswerKind; /* the answer to ASK counts as a table */

typedef struct {
    const char *name;         /* as the "format" parameter gives it */
    const char *content_type; /* to send */
    AnswerKind kind;
    SaintFormat format; /* SAINT_XML for a graph is RDF/XML, which the server writes itself */
} Offer;

/* The offer called `name` if that suits the kind of answer, else the one that `accept` rates highest, else NULL. Both
 * strings may be NULL. The result is static. */
const Offer *media_choose(AnswerKind kind, const char *name, const char *accept);

/* For the message when nothing fits. */
const char *media_choices(AnswerKind kind);
