/* GUriParamsIter would refuse a field with no "=", such as the graph store's "?default", and cut values at NUL. */
#include "src/server/form.h"

#include <string.h>

/* A "%" that starts no escape stands for itself, as in browsers. Returns the new length. */
static size_t unescape(char *text, size_t length)
{
    size_t n_kept = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '%' && i + 2 < length && g_ascii_isxdigit(text[i + 1]) && g_ascii_isxdigit(text[i + 2])) {
            text[n_kept++] = (char)(g_ascii_xdigit_value(text[i + 1]) << 4 | g_ascii_xdigit_value(text[i + 2]));
            i += 2;
        } else if (text[i] == '+') {
            text[n_kept++] = ' ';
        } else {
            text[n_kept++] = text[i];
        }
    }
    text[n_kept] = '\0';
    return n_kept;
}

static Field decode_field(char *start, char *end)
{
    char *equals = memchr(start, '=', (size_t)(end - start));
    char *value = equals ? equals + 1 : end;
    size_t length = unescape(value, (size_t)(end - value));
    size_t name_length = unescape(start, (size_t)((equals ? equals : end) - start));
    return (Field){.name = strlen(start) == name_length ? start : "", .value = value, .length = length};
}

bool form_decode(char *text, size_t length, GArray *fields)
{
    char *text_end = text + length;
    for (char *start = text; start < text_end;) {
        char *end = memchr(start, '&', (size_t)(text_end - start));
        end = end ? end : text_end;
        if (end > start) {
            if (fields->len == FORM_MAX_FIELDS)
                return false;
            Field field = decode_field(start, end);
            g_array_append_val(fields, field);
        }
        start = end + 1;
    }
    return true;
}

const Field *form_find(const GArray *fields, const char *name)
{
    for (unsigned i = 0; i < fields->len; i++)
        if (strcmp(g_array_index(fields, Field, i).name, name) == 0)
            return &g_array_index(fields, Field, i);
    return NULL;
}

unsigned form_count(const GArray *fields, const char *name)
{
    unsigned count = 0;
    for (unsigned i = 0; i < fields->len; i++)
        count += strcmp(g_array_index(fields, Field, i).name, name) == 0;
    return count;
}
