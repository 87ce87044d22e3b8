/* The four forms of query. */
#include "sparql/grammar.h"

typedef struct {
    VECTOR(const Term *) iris;
    NameMap seen;
} GraphSet;

static void parse_graph_into(Parser *parser, GraphSet *set)
{
    const Term *iri = parse_iri(parser);
    if (name_map_find(&set->seen, iri->value))
        return;
    name_map_add(parser, &set->seen, (NameEntry){.name = iri->value});
    APPEND(parser, set->iris, iri);
}

Dataset parse_dataset(Parser *parser, const char *keyword)
{
    GraphSet defaults = {0}, named = {0};
    while (parser_accept_word(parser, keyword))
        parse_graph_into(parser, parser_accept_word(parser, "NAMED") ? &named : &defaults);
    bool given = defaults.iris.count || named.iris.count;
    return (Dataset){{defaults.iris.items, (uint32_t)defaults.iris.count, given},
                     {named.iris.items, (uint32_t)named.iris.count, given}};
}

Query *parser_finish_query(Parser *parser, Query query)
{
    query.arena = parser->arena;
    query.columns = scope_list(parser, 0);
    query.variables = parser->variables.items;
    query.n_variables = (uint32_t)parser->variables.count;
    query.prefixes = (PrefixList){parser->prefixes.items, parser->prefixes.count};
    query.base = parser->base.data;
    return arena_copy(parser->arena, &query, sizeof query);
}

/* Makes the variables that a template or DESCRIBE has logged the ones to project. */
static void select_logged(Parser *parser)
{
    VariableList variables = scope_list(parser, 0);
    for (uint32_t i = 0; i < variables.count; i++)
        APPEND(parser, parser->level->items, {.variable = variables.items[i]});
    scope_rewind(parser, 0);
}

static void parse_construct_head(Parser *parser, Query *query)
{
    if (parser_at(parser, '{')) {
        query->template = parse_triple_template(parser);
        query->dataset = parse_dataset(parser, "FROM");
    } else {
        /* In the short form the same text is read again as the pattern. */
        query->dataset = parse_dataset(parser, "FROM");
        Scanner where = parser->scanner;
        if (!parser_accept_word(parser, "WHERE"))
            parser_expected(parser, query->dataset.named.given ? "WHERE" : "'{' or WHERE");
        query->template = parse_triple_template(parser);
        parser->scanner = where;
    }
    select_logged(parser);
}

static void parse_describe_head(Parser *parser, Query *query)
{
    if (parser_at(parser, '*')) {
        parser->level->star = parser_token(parser)->at;
        parser_advance(parser);
        return;
    }
    VECTOR(Node) described = {0};
    do
        APPEND(parser, described, parse_variable_or_iri(parser));
    while (parser_at(parser, TOKEN_VARIABLE) || parser_at_iri(parser));
    query->described = described.items;
    query->n_described = (uint32_t)described.count;
    select_logged(parser);
}

static void describe_all(Parser *parser, Query *query)
{
    VariableList variables = scope_list(parser, 0);
    Node *described = ARENA_NEW(parser->arena, Node, variables.count);
    for (uint32_t i = 0; i < variables.count; i++)
        described[i] = node_of_variable(variables.items[i]);
    query->described = described;
    query->n_described = variables.count;
}

/* Up to the WHERE clause. */
static Query parse_head(Parser *parser)
{
    Query query = {0};
    if (parser_accept_word(parser, "CONSTRUCT")) {
        query.form = QUERY_CONSTRUCT;
        parse_construct_head(parser, &query);
        return query;
    }
    if (parser_accept_word(parser, "SELECT")) {
        query.form = QUERY_SELECT;
        parse_select_clause(parser);
    } else if (parser_accept_word(parser, "DESCRIBE")) {
        query.form = QUERY_DESCRIBE;
        parse_describe_head(parser, &query);
    } else if (parser_accept_word(parser, "ASK")) {
        query.form = QUERY_ASK;
    } else {
        parser_expected(parser, "SELECT, ASK, CONSTRUCT or DESCRIBE");
    }
    query.dataset = parse_dataset(parser, "FROM");
    return query;
}

static void *parse_whole_query(Parser *parser)
{
    Level level;
    level_open(parser, &level);
    parse_prologue(parser);
    Query query = parse_head(parser);
    query.root = parse_solutions(parser, query.form);
    if (!parser_at(parser, TOKEN_END))
        parser_expected(parser,
                        "the end of the query, or GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET or VALUES in that order");
    if (query.form == QUERY_DESCRIBE && level.star)
        describe_all(parser, &query);
    level_close(parser);
    return parser_finish_query(parser, query);
}

Query *parse_query(const SparqlSource *source, GError **error)
{
    return parser_run(source, "query", parse_whole_query, error);
}
