/* IRIs as text (RFC 3986 and 3987). Nothing here normalises case or percent-escapes: RDF compares IRIs by bytes. */
#pragma once

#include "base/arena.h"

/* Whether `iri` starts with a scheme and ':'. */
bool iri_is_absolute(Text iri);

/* Whether N-Triples can write `byte` in an IRI as it is: all but controls, space and any of <>"{}|^\` */
static inline bool iri_allows_byte(unsigned char byte)
{
    static const bool reserved[256] = {['<'] = true, ['>'] = true, ['"'] = true, ['{'] = true, ['}'] = true,
                                       ['|'] = true, ['^'] = true, ['`'] = true, ['\\'] = true};
    return byte > ' ' && !reserved[byte];
}

/* Whether `iri` may be the value of a TERM_IRI: absolute, UTF-8, and made of allowed bytes. */
bool iri_is_valid(Text iri);

/* Writes %XX, and returns the place after it. */
static inline char *put_percent_encoded(char *out, unsigned char byte)
{
    static const char digits[] = "0123456789ABCDEF";
    out[0] = '%';
    out[1] = digits[byte / 16];
    out[2] = digits[byte % 16];
    return out + strlen("%XX");
}

/* Percent-encodes the bytes that are not allowed. Returns `iri` itself if there is none. */
Text iri_escape(Arena *arena, Text iri);

/* Resolves `reference` against `base`, which must be absolute. An absolute `reference` is returned as it is; any other
 * result is in `arena`. */
Text iri_resolve(Arena *arena, Text base, Text reference);

/* The file: URL of `path`, which may be relative to the working directory. Free it with g_free(). */
char *iri_from_path(const char *path);

/* The path that a file: URL on this machine names, or NULL for any other IRI. Free it with g_free(). */
char *iri_to_path(Text iri);
