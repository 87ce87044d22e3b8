/* A term as one byte string that sorts by kind, then language or datatype, then value:
 *
 *     kind byte | suffix and a NUL, for TERM_TAGGED and TERM_TYPED only | value
 *
 * Two terms are equal exactly when their keys are. Order keys with text_compare(). */
#pragma once

#include "base/error.h"
#include "rdf/term.h"

/* Below the billion bytes that SQLite allows a row. */
enum { TERM_KEY_MAX_MEGABYTES = 900, TERM_KEY_MAX_SIZE = TERM_KEY_MAX_MEGABYTES * 1000 * 1000 };

static inline bool term_key_check_size(size_t size, GError **error)
{
    return size <= TERM_KEY_MAX_SIZE ||
           FAIL(error, ERROR_LIMIT, "cannot store a term of more than %d MB", TERM_KEY_MAX_MEGABYTES);
}

static inline bool term_kind_has_suffix(TermKind kind)
{
    return kind == TERM_TAGGED || kind == TERM_TYPED;
}

static inline size_t term_key_size(const Term *term)
{
    return 1 + (term_kind_has_suffix(term->kind) ? term->suffix.length + 1 : 0) + term->value.length;
}

/* `out` has room for term_key_size() bytes. */
static inline Text term_key_write(const Term *term, char *out)
{
    size_t length = 0;
    out[length++] = (char)term->kind;
    if (term_kind_has_suffix(term->kind)) {
        if (term->suffix.length)
            memcpy(out + length, term->suffix.data, term->suffix.length);
        length += term->suffix.length;
        out[length++] = '\0';
    }
    if (term->value.length)
        memcpy(out + length, term->value.data, term->value.length);
    return (Text){out, length + term->value.length};
}

static inline TermKind term_key_kind(Text key)
{
    return (TermKind)(unsigned char)key.data[0];
}

/* Makes `term` borrow from `key`. Returns false if the bytes are not a key. */
static inline bool term_key_read(Text key, Term *term)
{
    if (key.length == 0 || term_key_kind(key) < TERM_BLANK || term_key_kind(key) > TERM_TYPED)
        return false;
    *term = (Term){term_key_kind(key), {key.data + 1, key.length - 1}, TEXT("")};
    if (!term_kind_has_suffix(term->kind))
        return true;
    const char *end = memchr(term->value.data, '\0', term->value.length);
    if (!end)
        return false;
    term->suffix = (Text){term->value.data, (size_t)(end - term->value.data)};
    term->value = (Text){end + 1, term->value.length - term->suffix.length - 1};
    return true;
}
