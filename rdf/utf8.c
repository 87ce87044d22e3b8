#include "rdf/utf8.h"

size_t utf8_decode(const char *at, const char *end, uint32_t *character)
{
    static const uint32_t smallest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    uint32_t value = (unsigned char)*at;
    *character = value;
    if (value < 0x80)
        return 1;
    size_t size = value < 0xE0 ? 2 : value < 0xF0 ? 3 : 4;
    if (value < 0xC2 || value > 0xF4 || size > (size_t)(end - at))
        return 0;
    value &= 0x7FU >> size;
    for (size_t i = 1; i < size; i++) {
        if (!utf8_is_continuation(at[i]))
            return 0;
        value = value << 6 | ((unsigned char)at[i] & 0x3FU);
    }
    *character = value;
    return value >= smallest[size] && value <= 0x10FFFF && (value < 0xD800 || value > 0xDFFF) ? size : 0;
}

static bool starts_with_ascii_word(const char *at, size_t length)
{
    uint64_t word;
    if (length < sizeof word)
        return false;
    memcpy(&word, at, sizeof word);
    return !(word & UINT64_C(0x8080808080808080));
}

size_t utf8_valid_length(Text text)
{
    size_t valid = 0;
    while (valid < text.length) {
        uint32_t character;
        size_t size = starts_with_ascii_word(text.data + valid, text.length - valid)
                          ? sizeof(uint64_t)
                          : utf8_decode(text.data + valid, text.data + text.length, &character);
        if (!size)
            break;
        valid += size;
    }
    return valid;
}

Place place_after(Place start, Text text)
{
    if (!text.length)
        return start;
    const char *end = text.data + text.length, *line = text.data;
    Place place = start;
    for (const char *at = text.data; (at = memchr(at, '\n', (size_t)(end - at)));) {
        line = ++at;
        place.line++;
    }
    for (const char *at = text.data; (at = memchr(at, '\r', (size_t)(end - at)));) {
        at++;
        place.line += at == end || *at != '\n';
        line = at > line ? at : line;
    }
    if (line != text.data)
        place.column = 1;
    for (; line < end; line++)
        place.column += !utf8_is_continuation(*line);
    return place;
}
