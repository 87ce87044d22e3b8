/* Starts a parse, and stops it at the first error. */
#include "sparql/parse_state.h"

#include "rdf/iri.h"
#include "sparql/source_text.h"

enum { LONGEST_QUOTE = 60 };

/* ---- Errors ---- */

void parser_fail(Parser *parser, ErrorCode code, const char *at, const char *format, ...)
{
    GString *message = g_string_new(NULL);
    size_t offset = (size_t)(at - parser->text.data);
    Place place = place_after(PLACE_START, (Text){parser->text.data, offset});
    g_string_printf(message, "%s:%" G_GUINT64_FORMAT ":%" G_GUINT64_FORMAT ": ",
                    parser->source->name ? parser->source->name : parser->what, place.line, place.column);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(message, format, arguments);
    va_end(arguments);
    source_append_excerpt(message, parser->text, offset);
    error_set(&parser->error, code, "%s", message->str);
    g_string_free(message, TRUE);
    longjmp(parser->on_error, 1);
}

const char *parser_quote(Parser *parser, Text name)
{
    GString *shown = g_string_new(NULL);
    source_append_shortened(shown, name, LONGEST_QUOTE);
    Text copy = arena_text(parser->arena, (Text){shown->str, shown->len});
    g_string_free(shown, TRUE);
    return copy.data;
}

void parser_expected(Parser *parser, const char *expected)
{
    const Token *token = parser_token(parser);
    Lexer lexer = parser->scanner.lexer;
    Text found = {token->at, (size_t)(lexer.at - token->at)};
    lexer.at = token->at;
    if (token->kind == TOKEN_END)
        parser_fail(parser, ERROR_SYNTAX, parser->scanner.previous_end, "expected %s, found the end of the %s",
                    expected, parser->what);
    /* A '<' that touches a word or another '<' was meant to open a term, and the lexer can say what is wrong with it.
     */
    int second = lexer_peek(&lexer, 1);
    if (token->kind == '<' && (g_ascii_isalpha(second) || second == '<') && !lexer_iri(&lexer, &found))
        parser_fail(parser, ERROR_SYNTAX, lexer.at, "%s", lexer.problem);
    if (token->kind == TOKEN_OTHER || token->kind == TOKEN_WORD)
        parser_fail(parser, ERROR_SYNTAX, token->at, "expected %s, found %s", expected, lexer_describe_next(&lexer));
    parser_fail(parser, ERROR_SYNTAX, token->at, "expected %s, found '%s'", expected, parser_quote(parser, found));
}

uint32_t parser_deepen(Parser *parser, uint32_t below)
{
    if (below >= SPARQL_MAX_DEPTH)
        parser_fail(parser, ERROR_LIMIT, parser->scanner.previous_end,
                    "operators are nested or chained deeper than the limit of %d levels", SPARQL_MAX_DEPTH);
    return below + 1;
}

/* ---- Running ---- */

static void *run_guarded(Parser *parser, void *(*production)(Parser *))
{
    if (setjmp(parser->on_error)) {
        arena_free(parser->arena);
        return NULL;
    }
    parser_advance(parser);
    return production(parser);
}

static void *run_on_text(const SparqlSource *source, Text text, const char *what, void *(*production)(Parser *),
                         GError **error)
{
    Parser parser = {.source = source, .what = what, .text = text, .arena = arena_new()};
    parser.scanner.lexer = (Lexer){.at = text.data, .end = text.data + text.length, .arena = parser.arena};
    parser.scanner.no_prefix_before = parser.scanner.token.at = text.data;
    if (source->base)
        parser.base = arena_text(parser.arena, text_of(source->base));
    void *result = run_guarded(&parser, production);
    if (!result)
        g_propagate_error(error, parser.error);
    return result;
}

static bool check_source(const SparqlSource *source, const char *what, GError **error)
{
    if (source->text.length > SPARQL_MAX_BYTES)
        return FAIL(error, ERROR_LIMIT, "the %s is longer than the limit of %d bytes", what, SPARQL_MAX_BYTES);
    if (source->base && !iri_is_valid(text_of(source->base)))
        return FAIL(error, ERROR_MISUSE, "the base of the %s is not a valid absolute IRI", what);
    return true;
}

void *parser_run(const SparqlSource *source, const char *what, void *(*production)(Parser *), GError **error)
{
    if (!check_source(source, what, error))
        return NULL;
    size_t length = 0;
    g_autofree char *converted = source_from_utf16(source->text, &length);
    Text text = source_without_mark(converted ? (Text){converted, length} : source->text);
    g_autoptr(GError) first_error = NULL;
    void *result = run_on_text(source, text, what, production, &first_error);

    /* Section 19.2 allows \u anywhere, but the lexer knows it only in strings and IRIs, which is where it is used.
     * Decoding the text up front would shift the columns of every error, so that is left for a second try. */
    if (g_error_matches(first_error, SAINT_ERROR, ERROR_SYNTAX) && memchr(text.data, '\\', text.length)) {
        g_autoptr(GString) decoded = source_decode_escapes(text);
        if (decoded->len < text.length)
            result = run_on_text(source, (Text){decoded->str, decoded->len}, what, production, NULL);
    }
    if (!result)
        g_propagate_error(error, g_steal_pointer(&first_error));
    return result;
}
