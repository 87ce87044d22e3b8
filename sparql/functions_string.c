/* The functions on strings and the hashes (SPARQL 1.1 Query, sections 17.4.3 and 17.4.6). Strings may hold NUL. */
#include "rdf/number.h"
#include "rdf/utf8.h"
#include "sparql/functions.h"

#include <math.h>

static Text slice(Text text, size_t from, size_t to)
{
    return from < to ? (Text){text.data + from, to - from} : TEXT("");
}

Value function_strlen(const Call *call)
{
    if (!value_is_text(&call->args[0]))
        return value_error();
    Text text = call->args[0].term.value;
    int64_t length = 0;
    for (size_t i = 0; i < text.length; i++)
        length += !utf8_is_continuation(text.data[i]);
    return value_integer(length);
}

/* The offset of the character at `position`, which counts from 1, or the nearer end of the text. */
static size_t offset_of(Text text, double position)
{
    if (position > (double)text.length)
        return text.length;
    size_t offset = 0;
    for (size_t to_pass = position > 1 ? (size_t)position - 1 : 0; offset < text.length; offset++)
        if (!utf8_is_continuation(text.data[offset]) && to_pass-- == 0)
            break;
    return offset;
}

static double rounded(const Value *number)
{
    Value real = value_double(number_to_real(number, VALUE_DOUBLE));
    return number_round(&real, ROUND_HALF_UP, NULL).real;
}

Value function_substr(const Call *call)
{
    const Value *args = call->args;
    bool has_length = call->expr->n_args > 2;
    if (!value_is_text(&args[0]) || !value_is_number(&args[1]) || (has_length && !value_is_number(&args[2])))
        return value_error();
    double first = rounded(&args[1]), end = has_length ? first + rounded(&args[2]) : INFINITY;
    Text text = args[0].term.value;
    return string_like(&args[0], first < end ? slice(text, offset_of(text, first), offset_of(text, end)) : TEXT(""));
}

enum {
    ASCII_END = 0x80,
    CAPITAL_I_WITH_DOT = 0x130,
    CAPITAL_SIGMA = 0x3A3,
    FINAL_SIGMA = 0x3C2,
    MAX_CASE_GROWTH = 3, /* in bytes, as from U+0390 to its three capitals */
};

/* GLib's functions on whole strings stop at NUL and treat some letters by the locale, so they see one character. */
static char *put_upper(char *out, gunichar character)
{
    char bytes[UTF8_MAX_BYTES + 2];
    int length = g_unichar_to_utf8(character, bytes);
    if (!g_unichar_isalpha(character))
        return mempcpy(out, bytes, (size_t)length);
    g_autofree char *upper = g_utf8_strup(bytes, length);
    return mempcpy(out, upper, strlen(upper));
}

static char *put_lower(char *out, gunichar character, bool ends_word)
{
    if (character == CAPITAL_I_WITH_DOT)
        return mempcpy(out, "i\u0307", strlen("i\u0307"));
    bool is_final_sigma = character == CAPITAL_SIGMA && ends_word;
    return out + g_unichar_to_utf8(is_final_sigma ? FINAL_SIGMA : g_unichar_tolower(character), out);
}

static bool starts_with_letter(const char *at, const char *end)
{
    uint32_t character;
    return at < end && utf8_decode(at, end, &character) && g_unichar_isalpha(character);
}

static size_t change_case(Text text, bool to_upper, char *changed)
{
    char *out = changed;
    uint32_t previous = 0, character = 0;
    for (size_t i = 0, size; i < text.length; i += size, previous = character) {
        const char *at = text.data + i, *end = text.data + text.length;
        size = (unsigned char)*at < ASCII_END ? 0 : utf8_decode(at, end, &character);
        if (!size) {
            size = 1;
            character = (unsigned char)*at;
            bool changes = to_upper ? g_ascii_islower(*at) : g_ascii_isupper(*at);
            *out++ = (char)(changes ? *at ^ ('a' - 'A') : *at);
        } else if (to_upper) {
            out = put_upper(out, character);
        } else {
            out = put_lower(out, character, g_unichar_isalpha(previous) && !starts_with_letter(at + size, end));
        }
    }
    return (size_t)(out - changed);
}

Value function_change_case(const Call *call)
{
    const Value *value = &call->args[0];
    char *out =
        value_is_text(value) ? evaluator_bytes(call->evaluator, value->term.value.length * MAX_CASE_GROWTH) : NULL;
    if (!out)
        return value_error();
    return string_like(value, (Text){out, change_case(value->term.value, call->expr->op == EXPR_UCASE, out)});
}

static bool are_compatible(const Value *a, const Value *b)
{
    return value_is_text(a) &&
           (b->type == VALUE_STRING || (b->type == VALUE_TAGGED && text_equal(a->term.suffix, b->term.suffix)));
}

/* SIZE_MAX if `part` does not occur. */
static size_t first_occurrence(Text text, Text part)
{
    if (!part.length)
        return 0;
    const char *found = text.length ? memmem(text.data, text.length, part.data, part.length) : NULL;
    return found ? (size_t)(found - text.data) : SIZE_MAX;
}

Value function_find(const Call *call)
{
    const Value *whole = &call->args[0];
    if (!are_compatible(whole, &call->args[1]))
        return value_error();
    Text text = whole->term.value, part = call->args[1].term.value;
    ExprOp op = call->expr->op;
    if (op == EXPR_STRSTARTS)
        return value_boolean(text_has_prefix(text, part));
    if (op == EXPR_STRENDS)
        return value_boolean(part.length <= text.length &&
                             text_equal(slice(text, text.length - part.length, text.length), part));
    size_t at = first_occurrence(text, part);
    if (op == EXPR_CONTAINS)
        return value_boolean(at != SIZE_MAX);
    if (at == SIZE_MAX)
        return value_string(TEXT(""));
    return string_like(whole, op == EXPR_STRBEFORE ? slice(text, 0, at) : slice(text, at + part.length, text.length));
}

Value function_encode_for_uri(const Call *call)
{
    static const char hex[] = "0123456789ABCDEF";
    Text text = call->args[0].term.value;
    char *encoded =
        value_is_text(&call->args[0]) ? evaluator_bytes(call->evaluator, text.length * strlen("%XX")) : NULL;
    if (!encoded)
        return value_error();
    char *out = encoded;
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (g_ascii_isalnum(byte) || byte == '-' || byte == '_' || byte == '.' || byte == '~') {
            *out++ = (char)byte;
        } else {
            *out++ = '%';
            *out++ = hex[byte / 16];
            *out++ = hex[byte % 16];
        }
    }
    return value_string((Text){encoded, (size_t)(out - encoded)});
}

/* Basic filtering (RFC 4647, section 3.3.1). */
Value function_lang_matches(const Call *call)
{
    if (call->args[0].type != VALUE_STRING || call->args[1].type != VALUE_STRING)
        return value_error();
    Text tag = call->args[0].term.value, range = call->args[1].term.value;
    if (text_equal(range, TEXT("*")))
        return value_boolean(tag.length > 0);
    bool matches = tag.length == range.length || (tag.length > range.length && tag.data[range.length] == '-');
    for (size_t i = 0; matches && i < range.length; i++)
        matches = g_ascii_tolower(tag.data[i]) == g_ascii_tolower(range.data[i]);
    return value_boolean(matches);
}

/* Compiles the pattern in the second argument, with the flags in argument `flags_at` if the call has so many. */
static Regex *regex_of(const Call *call, uint32_t flags_at)
{
    Evaluator *evaluator = call->evaluator;
    Value flags = call->expr->n_args > flags_at ? call->args[flags_at] : value_string(TEXT(""));
    if (evaluator->fatal || !value_is_text(&call->args[0]) || call->args[1].type != VALUE_STRING ||
        flags.type != VALUE_STRING || !utf8_is_valid(call->args[0].term.value))
        return NULL;
    if (!evaluator->regexes)
        evaluator->regexes = regex_cache_new(evaluator->budget);
    return regex_cache_get(evaluator->regexes, call->args[1].term.value, flags.term.value, &evaluator->fatal);
}

Value function_regex(const Call *call)
{
    Regex *regex = regex_of(call, 2);
    return regex ? value_boolean(regex_find(regex, call->args[0].term.value, 0, &call->evaluator->fatal))
                 : value_error();
}

/* Every backslash must escape a backslash or dollar, and every other dollar must precede a digit. */
static bool is_valid_replacement(Text replacement)
{
    for (size_t i = 0; i < replacement.length; i++) {
        char byte = replacement.data[i];
        if (byte != '\\' && byte != '$')
            continue;
        if (++i == replacement.length)
            return false;
        char next = replacement.data[i];
        if (byte == '$' ? !g_ascii_isdigit(next) : next != '\\' && next != '$')
            return false;
    }
    return true;
}

static void append_replacement(Evaluator *evaluator, const Regex *regex, Text text, Text replacement)
{
    enum { LAST_ONE_DIGIT_GROUP = 9 };
    for (size_t i = 0; i < replacement.length; i++) {
        if (replacement.data[i] != '$') {
            i += replacement.data[i] == '\\';
            draft_append(evaluator, slice(replacement, i, i + 1));
            continue;
        }
        size_t group = 0, last_group = MAX(regex_count_groups(regex), LAST_ONE_DIGIT_GROUP);
        while (i + 1 < replacement.length && g_ascii_isdigit(replacement.data[i + 1]) &&
               group * 10 + (size_t)(replacement.data[i + 1] - '0') <= last_group)
            group = group * 10 + (size_t)(replacement.data[++i] - '0');
        RegexSpan span = regex_group(regex, group);
        draft_append(evaluator, slice(text, span.start, span.end));
    }
}

Value function_replace(const Call *call)
{
    Evaluator *evaluator = call->evaluator;
    Regex *regex = regex_of(call, 3);
    Text text = call->args[0].term.value, replacement = call->args[2].term.value;
    if (!regex || call->args[2].type != VALUE_STRING || regex_matches_empty(regex) ||
        !(regex_is_literal(regex) || is_valid_replacement(replacement)))
        return value_error();
    size_t done = 0;
    while (!evaluator->fatal && regex_find(regex, text, done, &evaluator->fatal)) {
        RegexSpan match = regex_group(regex, 0);
        draft_append(evaluator, slice(text, done, match.start));
        if (regex_is_literal(regex))
            draft_append(evaluator, replacement);
        else
            append_replacement(evaluator, regex, text, replacement);
        if (match.start == match.end) { /* As with a lone \b: XPath allows no empty match. */
            draft_finish(evaluator, &call->args[0]);
            return value_error();
        }
        done = match.end;
    }
    draft_append(evaluator, slice(text, done, text.length));
    return draft_finish(evaluator, &call->args[0]);
}

Value function_hash(const Call *call)
{
    static const GChecksumType types[] = {[EXPR_MD5] = G_CHECKSUM_MD5,
                                          [EXPR_SHA1] = G_CHECKSUM_SHA1,
                                          [EXPR_SHA256] = G_CHECKSUM_SHA256,
                                          [EXPR_SHA384] = G_CHECKSUM_SHA384,
                                          [EXPR_SHA512] = G_CHECKSUM_SHA512};
    if (call->args[0].type != VALUE_STRING)
        return value_error();
    Text text = call->args[0].term.value;
    g_autofree char *digest =
        g_compute_checksum_for_data(types[call->expr->op], (const guchar *)text.data, text.length);
    return value_string(arena_text(call->evaluator->scratch, text_of(digest)));
}
