#include "sparql/terminal.h"

#include <glib.h>

bool is_safe_to_show(uint32_t character)
{
    static const struct {
        uint32_t first, last;
    } unsafe[] = {{0x00, 0x1F}, {0x7F, 0x9F}, {0x061C, 0x061C}, {0x200E, 0x200F}, {0x2028, 0x202E}, {0x2066, 0x2069}};
    for (size_t i = 0; i < G_N_ELEMENTS(unsafe); i++) {
        if (character <= unsafe[i].last)
            return character < unsafe[i].first;
    }
    return true;
}

size_t shown_width(Text text)
{
    size_t width = 0;
    for (size_t at = 0; at < text.length;) {
        const char *start = text.data + at;
        if ((unsigned char)*start < 0x80) {
            width++;
            at++;
            continue;
        }
        gunichar character = g_utf8_get_char(start);
        width += g_unichar_iszerowidth(character) ? 0 : g_unichar_iswide(character) ? 2 : 1;
        at += (size_t)(g_utf8_next_char(start) - start);
    }
    return width;
}
