#include "sparql/source_text.h"

#include "rdf/lexer.h"
#include "sparql/terminal.h"

enum { SHOWN_BEFORE = 100, SHOWN_AFTER = 60, REPLACEMENT_CHARACTER = 0xFFFD };

char *source_from_utf16(Text text, size_t *length)
{
    bool is_marked = text_has_prefix(text, TEXT("\xFF\xFE")) || text_has_prefix(text, TEXT("\xFE\xFF"));
    return is_marked ? g_convert(text.data, (gssize)text.length, "UTF-8", "UTF-16", NULL, length, NULL) : NULL;
}

Text source_without_mark(Text text)
{
    const Text mark = TEXT(UTF8_MARK);
    if (text_has_prefix(text, mark))
        return (Text){text.data + mark.length, text.length - mark.length};
    return text.length ? text : TEXT("");
}

/* The size of the escape at the start of `text` if it is one to decode, else 0. */
static size_t read_escape(Text text, gunichar *character)
{
    size_t size = match_numeric_escape(text.data, text.data + text.length, character);
    if (!size || !g_unichar_validate(*character))
        return 0;
    bool delimits = *character < ' ' || (*character <= SCHAR_MAX && strchr("\"'\\<>", (int)*character));
    return delimits ? 0 : size;
}

GString *source_decode_escapes(Text text)
{
    GString *decoded = g_string_sized_new(text.length);
    for (size_t at = 0; at < text.length;) {
        Text rest = {text.data + at, text.length - at};
        gunichar character;
        size_t size = read_escape(rest, &character);
        if (size) {
            g_string_append_unichar(decoded, character);
        } else {
            size = text_has_prefix(rest, TEXT("\\\\")) ? 2 : 1;
            g_string_append_len(decoded, rest.data, (gssize)size);
        }
        at += size;
    }
    return decoded;
}

void source_append_shortened(GString *out, Text text, size_t n_characters)
{
    const char *at = text.data, *end = at + text.length;
    for (; at < end && n_characters; n_characters--) {
        uint32_t character;
        size_t size = utf8_decode(at, end, &character);
        if (*at == '\t')
            g_string_append_c(out, ' ');
        else
            g_string_append_unichar(out, size && is_safe_to_show(character) ? character : REPLACEMENT_CHARACTER);
        at += MAX(size, 1);
    }
    if (at < end)
        g_string_append(out, "...");
}

void source_append_excerpt(GString *out, Text text, size_t offset)
{
    size_t start = offset, end = offset;
    while (start > 0 && !is_line_end(text.data[start - 1]) && offset - start < SHOWN_BEFORE)
        start--;
    bool clipped = start > 0 && !is_line_end(text.data[start - 1]);
    while (clipped && start < offset && utf8_is_continuation(text.data[start]))
        start++;
    while (end < text.length && !is_line_end(text.data[end]))
        end++;

    g_string_append_c(out, '\n');
    size_t line = out->len;
    g_string_append(out, clipped ? "..." : "");
    source_append_shortened(out, (Text){text.data + start, offset - start}, SHOWN_BEFORE);
    size_t indent = shown_width((Text){out->str + line, out->len - line});
    source_append_shortened(out, (Text){text.data + offset, end - offset}, SHOWN_AFTER);
    g_string_append_printf(out, "\n%*s^", (int)indent, "");
}
