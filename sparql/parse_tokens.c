/* Cuts the text into tokens, always taking the longest. */
#include "sparql/parse_state.h"

static void require(Parser *parser, bool scanned)
{
    const Lexer *lexer = &parser->scanner.lexer;
    if (!scanned)
        parser_fail(parser, ERROR_SYNTAX, lexer->at, "%s", lexer->problem);
}

/* A keyword ends where its letters do, as in "LIMIT10" and "true.FILTER". Only the hash functions have digits. */
static Text scan_keyword(Lexer *lexer)
{
    const char *start = lexer->at;
    while (g_ascii_isalpha(lexer_peek(lexer, 0)) || lexer_peek(lexer, 0) == '_')
        lexer->at++;
    size_t length = (size_t)(lexer->at - start);
    if ((length == 2 && g_ascii_strncasecmp(start, "MD", 2) == 0) ||
        (length == 3 && g_ascii_strncasecmp(start, "SHA", 3) == 0)) {
        while (g_ascii_isdigit(lexer_peek(lexer, 0)))
            lexer->at++;
    }
    return (Text){start, (size_t)(lexer->at - start)};
}

static int scan_name(Parser *parser, Token *token)
{
    Scanner *scanner = &parser->scanner;
    Lexer *lexer = &scanner->lexer;
    if (lexer->at >= scanner->no_prefix_before) {
        token->text = (Text){token->at, lexer_word(lexer).length};
        if (lexer_accept(lexer, ':')) {
            require(parser, lexer_local_name(lexer, &token->suffix));
            return TOKEN_PREFIXED_NAME;
        }
        scanner->no_prefix_before = lexer->at;
        lexer->at = token->at;
    }
    token->text = scan_keyword(lexer);
    if (token->text.length)
        return TOKEN_WORD;
    lexer->at++;
    return TOKEN_OTHER;
}

/* The next byte, or `pair` if `second` follows it. */
static int scan_operator(Lexer *lexer, char second, int pair)
{
    int first = (unsigned char)*lexer->at++;
    return lexer_accept(lexer, second) ? pair : first;
}

static int scan_iri_or_less(Lexer *lexer, Token *token)
{
    /* No IRI holds a '<'. Stopping there keeps a long line of comparisons from being read again and again. */
    const char *next = memchr(lexer->at + 1, '<', (size_t)(lexer->end - lexer->at - 1));
    Lexer ahead = {.at = lexer->at, .end = next ? next : lexer->end, .arena = lexer->arena};
    if (lexer_peek(lexer, 1) != ' ' && lexer_iri(&ahead, &token->text)) {
        lexer->at = ahead.at;
        return TOKEN_IRI;
    }
    return scan_operator(lexer, '=', TOKEN_LESS_EQUAL);
}

static int scan_number_or_sign(Lexer *lexer, Token *token)
{
    Term number;
    if (!lexer_number(lexer, &number))
        return *lexer->at++;
    token->text = number.value;
    token->suffix = number.suffix;
    return TOKEN_NUMBER;
}

static int scan_variable_or_mark(Lexer *lexer, Token *token)
{
    int mark = (unsigned char)*lexer->at++;
    token->text = lexer_variable_name(lexer);
    return token->text.length ? TOKEN_VARIABLE : mark;
}

static int scan_token(Parser *parser, Token *token)
{
    Lexer *lexer = &parser->scanner.lexer;
    int next = lexer_peek(lexer, 0);
    switch (next) {
    case LEXER_END:
        return TOKEN_END;
    case '(':
    case '[':
    case '{':
        if (++parser->scanner.depth > SPARQL_MAX_DEPTH)
            parser_fail(parser, ERROR_LIMIT, lexer->at, "brackets are nested deeper than the limit of %d levels",
                        SPARQL_MAX_DEPTH);
        return *lexer->at++;
    case ')':
    case ']':
    case '}':
        parser->scanner.depth--;
        return *lexer->at++;
    case ',':
    case ';':
    case '*':
    case '/':
    case '=':
        return *lexer->at++;
    case '?':
    case '$':
        return scan_variable_or_mark(lexer, token);
    case '<':
        return scan_iri_or_less(lexer, token);
    case '>':
        return scan_operator(lexer, '=', TOKEN_GREATER_EQUAL);
    case '!':
        return scan_operator(lexer, '=', TOKEN_NOT_EQUAL);
    case '|':
        return scan_operator(lexer, '|', TOKEN_OR);
    case '&':
        return scan_operator(lexer, '&', TOKEN_AND);
    case '^':
        return scan_operator(lexer, '^', TOKEN_DATATYPE_MARK);
    case '"':
    case '\'':
        require(parser, lexer_string(lexer, &token->text));
        return TOKEN_STRING;
    case '@':
        require(parser, lexer_language(lexer, &token->text));
        return TOKEN_LANGUAGE;
    case '_':
        require(parser, lexer_blank_label(lexer, &token->text));
        return TOKEN_BLANK;
    case '+':
    case '-':
    case '.':
        return scan_number_or_sign(lexer, token);
    default:
        return g_ascii_isdigit(next) ? scan_number_or_sign(lexer, token) : scan_name(parser, token);
    }
}

void parser_advance(Parser *parser)
{
    Scanner *scanner = &parser->scanner;
    parser_check_memory(parser, 0);
    scanner->previous_end = scanner->lexer.at;
    lexer_skip_space(&scanner->lexer);
    scanner->token.at = scanner->lexer.at;
    scanner->token.kind = scan_token(parser, &scanner->token);
}

void parser_expect(Parser *parser, int kind, const char *expected)
{
    if (!parser_accept(parser, kind))
        parser_expected(parser, expected);
}

void parser_expect_word(Parser *parser, const char *keyword)
{
    if (!parser_accept_word(parser, keyword))
        parser_expected(parser, keyword);
}
