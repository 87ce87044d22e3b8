/* UTF-8 and places in text. Unlike GLib's functions, these take NUL as an ordinary character. */
#pragma once

#include "base/text.h"

#include <stdint.h>

enum { UTF8_MAX_BYTES = 4 };

/* The byte order mark. */
#define UTF8_MARK "\xEF\xBB\xBF"

/* Whether `byte` is inside a character, and not its first. */
static inline bool utf8_is_continuation(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* Decodes the character at `at`, which is before `end`, and returns its size in bytes. Returns 0 for a cut or overlong
 * sequence, a surrogate or a number past U+10FFFF. */
size_t utf8_decode(const char *at, const char *end, uint32_t *character);

/* How many bytes from the start of `text` are well-formed. */
size_t utf8_valid_length(Text text);

static inline bool utf8_is_valid(Text text)
{
    return utf8_valid_length(text) == text.length;
}

static inline bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

/* Both count from 1. Columns count characters. A line ends with LF, CR or CR LF. */
typedef struct {
    uint64_t line, column;
} Place;

#define PLACE_START ((Place){1, 1})

/* The place just after `text`, which starts at `start`. */
Place place_after(Place start, Text text);
