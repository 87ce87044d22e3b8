/* Tells a document's syntax from its name and its first bytes. */
#pragma once

#include "rdf/syntax.h"

enum { DETECT_HEAD_SIZE = 64 << 10 };

/* What the last extension of `name` says, in any case and apart from those of compression. SYNTAX_DETECT if nothing. */
Syntax syntax_of_name(const char *name);

/* Whether `name` ends with `extension`, in the same sense. `extension` is in lower case, with its dot. */
bool has_extension(const char *name, const char *extension);

typedef struct {
    Syntax syntax;       /* the best reading; SYNTAX_DETECT only if the head is certainly something else */
    bool shows_rdf;      /* the content itself, whatever the name, has a mark of RDF */
    const char *refusal; /* static; what the document is instead */
    ErrorCode code;      /* for the refusal */
} Detection;

/* `head` is the first DETECT_HEAD_SIZE bytes of the text, or all of it. `named` is what the name says, and yields only
 * to clear evidence, so that one bad line is reported as such. */
Detection detect_syntax(Text head, Syntax named);
