/* The operations of SPARQL 1.1 Update. */
#include "sparql/grammar.h"

/* ---- Whole graphs ---- */

static GraphTarget parse_graph_reference(Parser *parser)
{
    parser_expect_word(parser, "GRAPH");
    return (GraphTarget){TARGET_GRAPH, parse_iri(parser)};
}

static GraphTarget parse_graphs(Parser *parser)
{
    if (parser_accept_word(parser, "DEFAULT"))
        return (GraphTarget){.kind = TARGET_DEFAULT};
    if (parser_accept_word(parser, "NAMED"))
        return (GraphTarget){.kind = TARGET_NAMED};
    if (parser_accept_word(parser, "ALL"))
        return (GraphTarget){.kind = TARGET_ALL};
    if (!parser_at_word(parser, "GRAPH"))
        parser_expected(parser, "GRAPH, DEFAULT, NAMED or ALL");
    return parse_graph_reference(parser);
}

static GraphTarget parse_graph_or_default(Parser *parser)
{
    if (parser_accept_word(parser, "DEFAULT"))
        return (GraphTarget){.kind = TARGET_DEFAULT};
    if (!parser_accept_word(parser, "GRAPH") && !parser_at_iri(parser))
        parser_expected(parser, "DEFAULT, GRAPH or an IRI");
    return (GraphTarget){TARGET_GRAPH, parse_iri(parser)};
}

/* After the keyword. */
static UpdateOperation parse_graph_operation(Parser *parser, UpdateKind kind)
{
    UpdateOperation operation = {.kind = kind, .silent = parser_accept_word(parser, "SILENT")};
    if (kind == UPDATE_LOAD) {
        operation.source = (GraphTarget){TARGET_GRAPH, parse_iri(parser)};
        if (parser_accept_word(parser, "INTO"))
            operation.target = parse_graph_reference(parser);
    } else if (kind == UPDATE_CLEAR || kind == UPDATE_DROP) {
        operation.target = parse_graphs(parser);
    } else if (kind == UPDATE_CREATE) {
        operation.target = parse_graph_reference(parser);
    } else {
        operation.source = parse_graph_or_default(parser);
        parser_expect_word(parser, "TO");
        operation.target = parse_graph_or_default(parser);
    }
    return operation;
}

/* ---- Quads ---- */

/* The templates have logged their variables, which become the columns. */
static const Query *parse_selection(Parser *parser, Dataset dataset)
{
    Algebra project = {.kind = ALGEBRA_PROJECT, .projection = scope_list(parser, 0)};
    const Algebra *root = parser_algebra(parser, project, parse_closed_group(parser), NULL);
    return parser_finish_query(parser, (Query){.form = QUERY_SELECT, .root = root, .dataset = dataset});
}

/* The same text is read twice, as the template and as the pattern. */
static UpdateOperation parse_delete_where(Parser *parser)
{
    Scanner start = parser->scanner;
    Template deleted = parse_quad_template(parser, BLOCK_DELETE_TEMPLATE, NULL);
    parser->scanner = start;
    const Query *where = parse_selection(parser, (Dataset){0});
    return (UpdateOperation){.kind = UPDATE_MODIFY, .deleted = deleted, .where = where};
}

typedef enum { AFTER_DELETE, AFTER_INSERT } ModifyStart;

/* `with` may be NULL. */
static UpdateOperation parse_modify(Parser *parser, const Term *with, ModifyStart start)
{
    UpdateOperation operation = {.kind = UPDATE_MODIFY};
    if (start == AFTER_DELETE)
        operation.deleted = parse_quad_template(parser, BLOCK_DELETE_TEMPLATE, with);
    if (start == AFTER_INSERT || parser_accept_word(parser, "INSERT"))
        operation.inserted = parse_quad_template(parser, BLOCK_TEMPLATE, with);
    Dataset dataset = parse_dataset(parser, "USING");
    if (with && !dataset.defaults.given)
        dataset.defaults = (GraphList){arena_copy(parser->arena, &with, sizeof with), 1, true};
    parser_expect_word(parser, "WHERE");
    operation.where = parse_selection(parser, dataset);
    return operation;
}

static UpdateOperation parse_with(Parser *parser)
{
    const Term *with = parse_iri(parser);
    bool deletes = parser_accept_word(parser, "DELETE");
    if (!deletes && !parser_accept_word(parser, "INSERT"))
        parser_expected(parser, "DELETE or INSERT");
    return parse_modify(parser, with, deletes ? AFTER_DELETE : AFTER_INSERT);
}

static UpdateOperation parse_insert(Parser *parser)
{
    if (!parser_accept_word(parser, "DATA"))
        return parse_modify(parser, NULL, AFTER_INSERT);
    return (UpdateOperation){UPDATE_INSERT_DATA, .inserted = parse_quad_template(parser, BLOCK_INSERT_DATA, NULL)};
}

static UpdateOperation parse_delete(Parser *parser)
{
    if (parser_accept_word(parser, "WHERE"))
        return parse_delete_where(parser);
    if (!parser_accept_word(parser, "DATA"))
        return parse_modify(parser, NULL, AFTER_DELETE);
    return (UpdateOperation){UPDATE_DELETE_DATA, .deleted = parse_quad_template(parser, BLOCK_DELETE_DATA, NULL)};
}

/* ---- Requests ---- */

static UpdateOperation parse_operation(Parser *parser)
{
    static const char *const keywords[] = {
        [UPDATE_LOAD] = "LOAD", [UPDATE_CLEAR] = "CLEAR", [UPDATE_DROP] = "DROP", [UPDATE_CREATE] = "CREATE",
        [UPDATE_ADD] = "ADD",   [UPDATE_MOVE] = "MOVE",   [UPDATE_COPY] = "COPY",
    };
    if (parser_accept_word(parser, "INSERT"))
        return parse_insert(parser);
    if (parser_accept_word(parser, "DELETE"))
        return parse_delete(parser);
    if (parser_accept_word(parser, "WITH"))
        return parse_with(parser);
    for (UpdateKind kind = UPDATE_LOAD; kind <= UPDATE_COPY; kind++) {
        if (parser_accept_word(parser, keywords[kind]))
            return parse_graph_operation(parser, kind);
    }
    parser_expected(parser, "INSERT, DELETE, WITH, LOAD, CLEAR, CREATE, DROP, ADD, MOVE or COPY");
}

static UpdateOperation parse_with_own_variables(Parser *parser)
{
    memset(&parser->variables, 0, sizeof parser->variables);
    parser->scope.entries.count = parser->scope.latest.count = 0;
    parser->n_patterns = 0;
    Level level;
    level_open(parser, &level);
    UpdateOperation operation = parse_operation(parser);
    level_close(parser);
    return operation;
}

static void *parse_whole_update(Parser *parser)
{
    VECTOR(UpdateOperation) operations = {0};
    do {
        parse_prologue(parser);
        if (parser_at(parser, TOKEN_END))
            break;
        APPEND(parser, operations, parse_with_own_variables(parser));
    } while (parser_accept(parser, ';'));
    if (!parser_at(parser, TOKEN_END))
        parser_expected(parser, "';' or the end of the update");
    Update update = {
        parser->arena, operations.items, operations.count, {parser->prefixes.items, parser->prefixes.count}};
    return arena_copy(parser->arena, &update, sizeof update);
}

Update *parse_update(const SparqlSource *source, GError **error)
{
    return parser_run(source, "update", parse_whole_update, error);
}
