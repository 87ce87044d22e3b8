/* IRIs and literals, and the declarations that they depend on. */
#include "sparql/grammar.h"

#include "rdf/iri.h"

static const Term *keep_term(Parser *parser, Term term)
{
    return arena_copy(parser->arena, &term, sizeof term);
}

static Text parse_bracketed_iri(Parser *parser)
{
    const Token *token = parser_token(parser);
    if (token->kind != TOKEN_IRI)
        parser_expected(parser, "an IRI in angle brackets");
    Text iri = token->text;
    if (!iri_is_absolute(iri)) {
        if (!parser->base.data)
            parser_fail(parser, ERROR_SYNTAX, token->at,
                        "<%s> is a relative IRI and there is no base; write it in full or add a BASE line",
                        parser_quote(parser, iri));
        iri = iri_resolve(parser->arena, parser->base, iri);
    }
    iri = arena_text(parser->arena, iri);
    parser_advance(parser);
    return iri;
}

static Text parse_prefixed_name(Parser *parser)
{
    const Token *token = parser_token(parser);
    const NameEntry *entry = name_map_find(&parser->prefix_numbers, token->text);
    if (!entry)
        parser_fail(parser, ERROR_SYNTAX, token->at, "prefix '%s:' is not declared; add a PREFIX line for it",
                    parser_quote(parser, token->text));
    Text iri = arena_join(parser->arena, parser->prefixes.items[entry->value].iri, token->suffix);
    parser_advance(parser);
    return iri;
}

static Text parse_iri_text(Parser *parser)
{
    if (!parser_at_iri(parser))
        parser_expected(parser, "an IRI");
    return parser_at(parser, TOKEN_IRI) ? parse_bracketed_iri(parser) : parse_prefixed_name(parser);
}

const Term *parse_iri(Parser *parser)
{
    return keep_term(parser, (Term){TERM_IRI, parse_iri_text(parser), TEXT("")});
}

static Text take_text(Parser *parser)
{
    Text text = arena_text(parser->arena, parser_token(parser)->text);
    parser_advance(parser);
    return text;
}

static const Term *parse_quoted_literal(Parser *parser)
{
    Term literal = term_string(take_text(parser));
    if (parser_at(parser, TOKEN_LANGUAGE))
        literal = (Term){TERM_TAGGED, literal.value, take_text(parser)};
    else if (parser_accept(parser, TOKEN_DATATYPE_MARK))
        literal = term_typed(literal.value, parse_iri_text(parser));
    if (literal.kind == TERM_STRING)
        literal.suffix = TEXT("");
    return keep_term(parser, literal);
}

const Term *parse_constant(Parser *parser)
{
    if (parser_at_iri(parser))
        return parse_iri(parser);
    if (parser_at(parser, TOKEN_STRING))
        return parse_quoted_literal(parser);
    if (parser_at(parser, TOKEN_NUMBER)) {
        Text datatype = parser_token(parser)->suffix;
        return keep_term(parser, (Term){TERM_TYPED, take_text(parser), datatype});
    }
    if (parser_accept_word(parser, "true"))
        return boolean_term(true);
    if (parser_accept_word(parser, "false"))
        return boolean_term(false);
    return NULL;
}

Node parse_variable_or_iri(Parser *parser)
{
    if (parser_at_iri(parser))
        return node_of_term(parse_iri(parser));
    if (!parser_at(parser, TOKEN_VARIABLE))
        parser_expected(parser, "a variable or an IRI");
    Variable variable = parse_variable(parser);
    scope_add(parser, variable);
    return node_of_variable(variable);
}

static void parse_prefix_declaration(Parser *parser)
{
    if (!parser_at(parser, TOKEN_PREFIXED_NAME) || parser_token(parser)->suffix.length)
        parser_expected(parser, "a prefix that ends with ':'");
    Text name = take_text(parser);
    Text iri = parse_bracketed_iri(parser);
    const NameEntry *earlier = name_map_find(&parser->prefix_numbers, name);
    if (earlier) {
        parser->prefixes.items[earlier->value].iri = iri;
        return;
    }
    name_map_add(parser, &parser->prefix_numbers, (NameEntry){.name = name, .value = (uint32_t)parser->prefixes.count});
    APPEND(parser, parser->prefixes, {name, iri});
}

void parse_prologue(Parser *parser)
{
    for (;;) {
        if (parser_accept_word(parser, "PREFIX"))
            parse_prefix_declaration(parser);
        else if (parser_accept_word(parser, "BASE"))
            parser->base = parse_bracketed_iri(parser);
        else
            return;
    }
}
