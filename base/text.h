/* Borrowed bytes with a length. They may hold NUL and need not end with one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    const char *data; /* may be NULL when `length` is 0 */
    size_t length;
} Text;

/* The first is for the initialisers of static data, where C does not allow the second. */
/* clang-format off */
#define STATIC_TEXT(literal) {"" literal, sizeof(literal) - 1}
/* clang-format on */
#define TEXT(literal) ((Text)STATIC_TEXT(literal))

static inline Text text_of(const char *string)
{
    return (Text){string, string ? strlen(string) : 0};
}

static inline bool text_equal(Text a, Text b)
{
    return a.length == b.length && (a.length == 0 || memcmp(a.data, b.data, a.length) == 0);
}

static inline bool text_has_prefix(Text text, Text prefix)
{
    return text.length >= prefix.length && text_equal((Text){text.data, prefix.length}, prefix);
}

/* Orders by bytes, which for UTF-8 is the order of code points. */
static inline int text_compare(Text a, Text b)
{
    size_t common = a.length < b.length ? a.length : b.length;
    int order = common ? memcmp(a.data, b.data, common) : 0;
    return order ? order : (a.length > b.length) - (a.length < b.length);
}
