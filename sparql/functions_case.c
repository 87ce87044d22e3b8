/* UCASE and LCASE, by Unicode's full mappings. GLib's functions on whole strings stop at NUL and treat some letters by
 * the locale, so they are given one character at a time. */
#include "rdf/utf8.h"
#include "sparql/functions.h"

enum {
    ASCII_END = 0x80,
    CAPITAL_I_WITH_DOT = 0x130,
    SUBSCRIPT_IOTA = 0x345,
    CAPITAL_IOTA = 0x399,
    CAPITAL_SIGMA = 0x3A3,
    FINAL_SIGMA = 0x3C2,
    MAX_CASE_GROWTH = 3, /* in bytes, as from U+0390 to its three capitals */
};

/* Roman numerals and circled letters have case, but GLib maps only what is classed as a letter. */
static const struct {
    gunichar first_upper, first_lower, count;
} CASED_SYMBOLS[] = {{0x2160, 0x2170, 16}, {0x24B6, 0x24D0, 26}};

static gunichar symbol_to_upper(gunichar character)
{
    for (size_t i = 0; i < G_N_ELEMENTS(CASED_SYMBOLS); i++)
        if (character - CASED_SYMBOLS[i].first_lower < CASED_SYMBOLS[i].count)
            return character - CASED_SYMBOLS[i].first_lower + CASED_SYMBOLS[i].first_upper;
    return character == SUBSCRIPT_IOTA ? CAPITAL_IOTA : character;
}

static gunichar to_lower(gunichar character)
{
    for (size_t i = 0; i < G_N_ELEMENTS(CASED_SYMBOLS); i++)
        if (character - CASED_SYMBOLS[i].first_upper < CASED_SYMBOLS[i].count)
            return character - CASED_SYMBOLS[i].first_upper + CASED_SYMBOLS[i].first_lower;
    return g_unichar_tolower(character);
}

static char *put_upper(char *out, gunichar character)
{
    if (!g_unichar_isalpha(character))
        return out + g_unichar_to_utf8(symbol_to_upper(character), out);
    char bytes[UTF8_MAX_BYTES + 2];
    g_autofree char *upper = g_utf8_strup(bytes, g_unichar_to_utf8(character, bytes));
    return mempcpy(out, upper, strlen(upper));
}

static bool is_cased(gunichar character)
{
    return g_unichar_isupper(character) || g_unichar_islower(character) || g_unichar_istitle(character);
}

/* Whether a word goes on past `character`: an accent, an apostrophe and the like. */
static bool is_case_ignorable(gunichar character)
{
    switch (g_unichar_type(character)) {
    case G_UNICODE_NON_SPACING_MARK:
    case G_UNICODE_ENCLOSING_MARK:
    case G_UNICODE_FORMAT:
    case G_UNICODE_MODIFIER_LETTER:
    case G_UNICODE_MODIFIER_SYMBOL:
        return true;
    default:
        return character == '\'' || character == '.' || character == ':' || character == U'\u00B7' ||
               character == U'\u2018' || character == U'\u2019';
    }
}

static bool ends_with_cased(const char *start, const char *end)
{
    uint32_t character;
    for (const char *at = end; (at = g_utf8_find_prev_char(start, at)) && utf8_decode(at, end, &character);)
        if (!is_case_ignorable(character))
            return is_cased(character);
    return false;
}

static bool starts_with_cased(const char *at, const char *end)
{
    uint32_t character;
    for (size_t size; at < end && (size = utf8_decode(at, end, &character)); at += size)
        if (!is_case_ignorable(character))
            return is_cased(character);
    return false;
}

/* `character` lies at `at` in `text`. */
static char *put_lower(char *out, gunichar character, Text text, const char *at)
{
    if (character == CAPITAL_I_WITH_DOT)
        return mempcpy(out, "i\u0307", strlen("i\u0307"));
    bool is_final_sigma = character == CAPITAL_SIGMA && ends_with_cased(text.data, at) &&
                          !starts_with_cased(g_utf8_next_char(at), text.data + text.length);
    return out + g_unichar_to_utf8(is_final_sigma ? FINAL_SIGMA : to_lower(character), out);
}

static size_t change_case(Text text, ExprOp op, char *changed)
{
    bool to_upper = op == EXPR_UCASE;
    char *out = changed;
    for (size_t i = 0, size; i < text.length; i += size) {
        const char *at = text.data + i;
        uint32_t character = 0;
        size = (unsigned char)*at < ASCII_END ? 0 : utf8_decode(at, text.data + text.length, &character);
        if (size) {
            out = to_upper ? put_upper(out, character) : put_lower(out, character, text, at);
        } else {
            size = 1;
            bool changes = to_upper ? g_ascii_islower(*at) : g_ascii_isupper(*at);
            *out++ = (char)(changes ? *at ^ ('a' - 'A') : *at);
        }
    }
    return (size_t)(out - changed);
}

Value function_change_case(const Call *call)
{
    const Value *value = &call->args[0];
    Text text = value->term.value;
    char *out = value_is_text(value) ? evaluator_bytes(call->evaluator, text.length * MAX_CASE_GROWTH) : NULL;
    return out ? string_like(value, (Text){out, change_case(text, call->expr->op, out)}) : value_error();
}
