/* The text of a query as characters, before any grammar. The text may hold any bytes. */
#pragma once

#include "base/text.h"

#include <glib.h>

/* `text` in UTF-8 if it is well-formed UTF-16 with a byte order mark, else NULL. Free it with g_free(). */
char *source_from_utf16(Text text, size_t *length);

/* Drops a byte order mark. The result's `data` is not NULL. */
Text source_without_mark(Text text);

/* Replaces each \uXXXX and \UXXXXXXXX by its character, except where that could end a string, IRI or comment or start
 * another escape. So no escape changes what is quoted. */
GString *source_decode_escapes(Text text);

/* Appends at most `n_characters` of `text`, made safe for a terminal, and "..." if there is more. */
void source_append_shortened(GString *out, Text text, size_t n_characters);

/* Appends two lines, each after a line feed: the line around `offset`, shortened and safe, and a caret under it. */
void source_append_excerpt(GString *out, Text text, size_t offset);
