/* Strings and IRIs. Each is first measured, so that a token without escapes needs no copy, and one with escapes needs
 * a single allocation. */
#include "rdf/iri.h"
#include "rdf/lexer.h"

enum { HIGH_SURROGATES = 0xD800, LOW_SURROGATES = 0xDC00, SURROGATES_END = 0xE000, FIRST_ASTRAL = 0x10000 };
enum { LAST_CHARACTER = 0x10FFFF, SURROGATE_BITS = 10 };

/* Turns the problem just set into a repair, if the lexer may make repairs. */
static bool repair(Lexer *lexer)
{
    lexer->repairable = !lexer->lenient;
    if (lexer->lenient)
        lexer->repair = g_steal_pointer(&lexer->problem);
    return lexer->lenient;
}

/* Only the first repair is described, so that a token full of faults costs no more than its length. */
static bool is_repairing(const Lexer *lexer)
{
    return lexer->lenient && lexer->repair;
}

static bool check_encoding(Lexer *lexer, Text body)
{
    size_t valid = utf8_valid_length(body);
    if (valid == body.length)
        return true;
    lexer->at = body.data + valid;
    return lexer_fail(lexer,
                      "the byte 0x%02X is not valid UTF-8; if the text is Latin-1 or Windows-1252, convert it, "
                      "as with 'iconv -f WINDOWS-1252 -t UTF-8'",
                      (unsigned char)*lexer->at);
}

size_t match_numeric_escape(const char *at, const char *end, uint32_t *character)
{
    if (end - at < 2 || at[0] != '\\' || (at[1] != 'u' && at[1] != 'U'))
        return 0;
    size_t size = at[1] == 'u' ? strlen("\\uXXXX") : strlen("\\UXXXXXXXX");
    *character = 0;
    for (size_t i = 2; i < size; i++) {
        if (at + i == end || !g_ascii_isxdigit(at[i]))
            return 0;
        *character = *character << 4 | (uint32_t)g_ascii_xdigit_value(at[i]);
    }
    return size;
}

static bool forbid_surrogate_pair(Lexer *lexer, size_t size, uint32_t character)
{
    if (is_repairing(lexer))
        return true;
    lexer_fail(lexer, "%.*s is a surrogate pair, which must be written \\U%08X", (int)size, lexer->at, character);
    return repair(lexer);
}

static bool read_numeric_escape(Lexer *lexer, uint32_t *character)
{
    size_t size = match_numeric_escape(lexer->at, lexer->end, character);
    if (!size)
        return lexer_fail(lexer, "\\u needs four hexadecimal digits after it, and \\U eight");
    if (*character > LAST_CHARACTER)
        return lexer_fail(lexer, "%.*s is past the last Unicode character", (int)size, lexer->at);
    if (*character >= HIGH_SURROGATES && *character < SURROGATES_END) {
        uint32_t low = 0;
        size_t low_size = match_numeric_escape(lexer->at + size, lexer->end, &low);
        if (*character >= LOW_SURROGATES || !low_size || low < LOW_SURROGATES || low >= SURROGATES_END)
            return lexer_fail(lexer, "%.*s is half of a surrogate pair, not a character", (int)size, lexer->at);
        size += low_size;
        *character = FIRST_ASTRAL + ((*character - HIGH_SURROGATES) << SURROGATE_BITS) + (low - LOW_SURROGATES);
        if (!forbid_surrogate_pair(lexer, size, *character))
            return false;
    }
    lexer->at += size;
    return true;
}

static bool at_numeric_escape(const Lexer *lexer)
{
    return *lexer->at == '\\' && (lexer_peek(lexer, 1) | 0x20) == 'u';
}

static bool read_string_escape(Lexer *lexer, uint32_t *character)
{
    static const char meanings[256] = {['t'] = '\t', ['b'] = '\b', ['n'] = '\n',  ['r'] = '\r',
                                       ['f'] = '\f', ['"'] = '"',  ['\''] = '\'', ['\\'] = '\\'};
    if (at_numeric_escape(lexer))
        return read_numeric_escape(lexer, character);
    *character = (uint32_t)meanings[(unsigned char)lexer->at[1]];
    if (!*character)
        return lexer_fail(lexer, "this is not an escape that a string can hold; write a backslash as \\\\");
    lexer->at += 2;
    return true;
}

static bool decode_string(Lexer *lexer, Text body, Text *value)
{
    const char *stop = body.data + body.length;
    char *decoded = arena_bytes(lexer->arena, body.length), *out = decoded;
    lexer->at = body.data;
    for (const char *escape; (escape = memchr(lexer->at, '\\', (size_t)(stop - lexer->at)));) {
        out = mempcpy(out, lexer->at, (size_t)(escape - lexer->at));
        lexer->at = escape;
        uint32_t character = 0;
        if (!read_string_escape(lexer, &character))
            return false;
        out += g_unichar_to_utf8(character, out);
    }
    out = mempcpy(out, lexer->at, (size_t)(stop - lexer->at));
    *value = (Text){decoded, (size_t)(out - decoded)};
    return true;
}

/* The closing quotes, or else the line end or the end of the input that comes before them. */
static const char *find_string_end(const char *at, const char *end, char quote, bool is_long, bool *has_escape)
{
    static const bool is_special[256] = {['"'] = true, ['\''] = true, ['\\'] = true, ['\n'] = true, ['\r'] = true};
    for (; at < end; at++) {
        if (G_LIKELY(!is_special[(unsigned char)*at]))
            continue;
        if (*at == '\\') {
            *has_escape = true;
            at += end - at > 1 && at[1] != '\n' && at[1] != '\r';
        } else if (is_long ? end - at >= 3 && at[0] == quote && at[1] == quote && at[2] == quote
                           : *at == quote || *at == '\n' || *at == '\r') {
            break;
        }
    }
    return at;
}

static size_t count_opening_quotes(const Lexer *lexer)
{
    return lexer_peek(lexer, 1) == *lexer->at && lexer_peek(lexer, 2) == *lexer->at ? 3 : 1;
}

bool lexer_skip_string(Lexer *lexer)
{
    char quote = *lexer->at;
    size_t n_quotes = count_opening_quotes(lexer);
    bool has_escape = false;
    lexer->at = find_string_end(lexer->at + n_quotes, lexer->end, quote, n_quotes > 1, &has_escape);
    bool closed = lexer_peek(lexer, 0) == quote;
    lexer->at += closed ? n_quotes : 0;
    return closed;
}

bool lexer_string(Lexer *lexer, Text *value)
{
    char quote = *lexer->at;
    size_t n_quotes = count_opening_quotes(lexer);
    bool has_escape = false;
    const char *start = lexer->at + n_quotes;
    const char *stop = find_string_end(start, lexer->end, quote, n_quotes > 1, &has_escape);
    lexer->cut = stop == lexer->end;
    if (lexer->cut)
        return lexer_fail(lexer, "the input ends inside this string");
    if (*stop != quote)
        return lexer_fail(lexer, "this string is not closed on its line; write a line end as \\n");
    *value = (Text){start, (size_t)(stop - start)};
    if (!check_encoding(lexer, *value) || (has_escape && !decode_string(lexer, *value, value)))
        return false;
    lexer->at = stop + n_quotes;
    return true;
}

/* `character` is written at `at`, perhaps as an escape. */
static bool forbid_in_iri(Lexer *lexer, const char *at, uint32_t character)
{
    if (is_repairing(lexer))
        return true;
    char byte = (char)character;
    const Lexer alone = {.at = &byte, .end = &byte + 1, .arena = lexer->arena};
    lexer_fail(lexer, "an IRI cannot hold %s; write it as %%%02X", lexer_describe_next(&alone), character);
    if (repair(lexer))
        return true;
    lexer->at = at;
    return false;
}

static bool decode_iri(Lexer *lexer, Text body, Text *iri)
{
    char *decoded = arena_bytes(lexer->arena, body.length), *out = decoded;
    for (lexer->at = body.data; lexer->at < body.data + body.length;) {
        const char *at = lexer->at;
        uint32_t character = (unsigned char)*at;
        if (!at_numeric_escape(lexer))
            *out++ = *lexer->at++;
        else if (read_numeric_escape(lexer, &character))
            out += g_unichar_to_utf8(character, out);
        else
            return false;
        if (character < 0x80 && !iri_allows_byte((unsigned char)character) && !forbid_in_iri(lexer, at, character))
            return false;
    }
    *iri = iri_escape(lexer->arena, (Text){decoded, (size_t)(out - decoded)});
    return true;
}

/* A '<' after a space starts the next term: reading on would hide a missing '>'. */
static const char *find_iri_end(const char *at, const char *end)
{
    while (at < end && *at != '>' && *at != '\n' && *at != '\r' && !(*at == '<' && is_space(at[-1])))
        at++;
    return at;
}

bool lexer_skip_iri(Lexer *lexer)
{
    lexer->at = find_iri_end(lexer->at + 1, lexer->end);
    return lexer_accept(lexer, '>');
}

bool lexer_iri(Lexer *lexer, Text *iri)
{
    const char *start = lexer->at + 1, *plain_end = start;
    while (plain_end < lexer->end && iri_allows_byte((unsigned char)*plain_end))
        plain_end++;
    if (plain_end == start && lexer_peek(lexer, 1) == '<')
        return lexer_fail(lexer, "'<<' starts a triple term of RDF-star or RDF 1.2, which is not supported");
    const char *stop = find_iri_end(plain_end, lexer->end);
    lexer->cut = stop == lexer->end;
    if (lexer->cut)
        return lexer_fail(lexer, "the input ends inside this IRI");
    if (*stop != '>')
        return lexer_fail(lexer, "this IRI is not closed with '>'");
    *iri = (Text){start, (size_t)(stop - start)};
    if (!check_encoding(lexer, *iri) || (stop != plain_end && !decode_iri(lexer, *iri, iri)))
        return false;
    lexer->at = stop + 1;
    return true;
}
