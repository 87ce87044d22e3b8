/* The simple functions on strings, and the hashes (SPARQL 1.1 Query, 17.4.3 and 17.4.6). Strings may hold NUL. */
#include "rdf/iri.h"
#include "rdf/number.h"
#include "rdf/utf8.h"
#include "sparql/functions.h"

#include <math.h>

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
    return string_like(&args[0],
                       first < end ? text_slice(text, offset_of(text, first), offset_of(text, end)) : TEXT(""));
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
                             text_equal(text_slice(text, text.length - part.length, text.length), part));
    size_t at = first_occurrence(text, part);
    if (op == EXPR_CONTAINS)
        return value_boolean(at != SIZE_MAX);
    if (at == SIZE_MAX)
        return value_string(TEXT(""));
    return string_like(whole, op == EXPR_STRBEFORE ? text_slice(text, 0, at)
                                                   : text_slice(text, at + part.length, text.length));
}

Value function_encode_for_uri(const Call *call)
{
    Text text = call->args[0].term.value;
    char *encoded =
        value_is_text(&call->args[0]) ? evaluator_bytes(call->evaluator, text.length * strlen("%XX")) : NULL;
    if (!encoded)
        return value_error();
    char *out = encoded;
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (g_ascii_isalnum(byte) || byte == '-' || byte == '_' || byte == '.' || byte == '~')
            *out++ = (char)byte;
        else
            out = put_percent_encoded(out, byte);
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
