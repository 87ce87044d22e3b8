/* The parts of an HTTP request that the server parses itself: forms, Accept and Content-Type. */
#include <stdint.h>
#include <string.h>

#include "src/server/form.h"
#include "src/server/media.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Whatever the bytes, they come back unchanged from a form. */
static void check_round_trip(const uint8_t *data, size_t size)
{
    g_autofree char *escaped = g_uri_escape_bytes(data, size, NULL);
    g_autofree char *form = g_strconcat("a&b=", escaped, "&c=", NULL);
    g_autoptr(GArray) fields = g_array_new(FALSE, FALSE, sizeof(Field));
    form_decode(form, strlen(form), fields);
    const Field *field = form_find(fields, "b");
    g_assert(fields->len == 3 && field->length == size && memcmp(field->value, data, size) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    g_autofree char *text = g_malloc0(size + 1);
    memcpy(text, data, size);
    media_choose(size % 2 ? ANSWER_GRAPH : ANSWER_TABLE, NULL, text);
    media_is(text, "text/turtle");
    media_is_utf8(text);

    g_autoptr(GArray) fields = g_array_new(FALSE, FALSE, sizeof(Field));
    form_decode(text, size, fields);
    for (unsigned i = 0; i < fields->len; i++) {
        const Field *field = &g_array_index(fields, Field, i);
        g_assert(field->value[field->length] == '\0' && form_count(fields, field->name) > 0);
    }
    check_round_trip(data, size);
    return 0;
}
