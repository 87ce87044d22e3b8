/* Property paths. */
#include "sparql/grammar.h"

typedef VECTOR(const Path *) PathVector;

static bool at_type_keyword(const Parser *parser)
{
    return parser_at(parser, TOKEN_WORD) && text_equal(parser_token(parser)->text, TEXT("a"));
}

const Term *parse_predicate(Parser *parser)
{
    static const Term type = {TERM_IRI, STATIC_TEXT(RDF_NAMESPACE "type"), STATIC_TEXT("")};
    if (!at_type_keyword(parser))
        return parser_at_iri(parser) ? parse_iri(parser) : NULL;
    parser_advance(parser);
    return &type;
}

bool parser_at_path(const Parser *parser)
{
    return parser_at_iri(parser) || at_type_keyword(parser) || parser_at(parser, '^') || parser_at(parser, '!') ||
           parser_at(parser, '(');
}

static Path *new_path(Parser *parser, PathKind kind, PathVector parts)
{
    uint32_t below = 0;
    for (size_t i = 0; i < parts.count; i++)
        below = MAX(below, parts.items[i]->depth);
    Path path = {kind, parser_deepen(parser, below), NULL, parts.items, (uint32_t)parts.count};
    return arena_copy(parser->arena, &path, sizeof path);
}

static const Path *wrap_path(Parser *parser, PathKind kind, const Path *part)
{
    PathVector parts = {0};
    APPEND(parser, parts, part);
    return new_path(parser, kind, parts);
}

static const Path *parse_link(Parser *parser)
{
    Path *link = new_path(parser, PATH_LINK, (PathVector){0});
    link->iri = parse_predicate(parser);
    if (!link->iri)
        parser_expected(parser, "an IRI or 'a' in the property path");
    return link;
}

static const Path *parse_negated_link(Parser *parser)
{
    return parser_accept(parser, '^') ? wrap_path(parser, PATH_INVERSE, parse_link(parser)) : parse_link(parser);
}

/* After the '!'. */
static const Path *parse_negated_set(Parser *parser)
{
    if (!parser_accept(parser, '('))
        return wrap_path(parser, PATH_NEGATED, parse_negated_link(parser));
    PathVector parts = {0};
    if (!parser_at(parser, ')')) {
        do
            APPEND(parser, parts, parse_negated_link(parser));
        while (parser_accept(parser, '|'));
    }
    parser_expect(parser, ')', "'|' or ')'");
    return new_path(parser, PATH_NEGATED, parts);
}

static const Path *parse_primary(Parser *parser)
{
    if (parser_accept(parser, '!'))
        return parse_negated_set(parser);
    if (!parser_accept(parser, '('))
        return parse_link(parser);
    const Path *path = parse_path(parser);
    parser_expect(parser, ')', "'/', '|' or ')'");
    return path;
}

static const Path *parse_step(Parser *parser)
{
    bool inverse = parser_accept(parser, '^');
    const Path *path = parse_primary(parser);
    if (parser_accept(parser, '?'))
        path = wrap_path(parser, PATH_ZERO_OR_ONE, path);
    else if (parser_accept(parser, '*'))
        path = wrap_path(parser, PATH_ZERO_OR_MORE, path);
    else if (parser_accept(parser, '+'))
        path = wrap_path(parser, PATH_ONE_OR_MORE, path);
    return inverse ? wrap_path(parser, PATH_INVERSE, path) : path;
}

static const Path *parse_parts(Parser *parser, int separator, PathKind kind, const Path *(*parse_part)(Parser *))
{
    const Path *first = parse_part(parser);
    if (!parser_at(parser, separator))
        return first;
    PathVector parts = {0};
    APPEND(parser, parts, first);
    while (parser_accept(parser, separator))
        APPEND(parser, parts, parse_part(parser));
    return new_path(parser, kind, parts);
}

static const Path *parse_sequence(Parser *parser)
{
    return parse_parts(parser, '/', PATH_SEQUENCE, parse_step);
}

const Path *parse_path(Parser *parser)
{
    return parse_parts(parser, '|', PATH_ALTERNATIVE, parse_sequence);
}
