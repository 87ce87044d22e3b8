/* Group graph patterns and their translation (sections 18.2.2.6 to 18.2.2.8). */
#include "sparql/grammar.h"

/* A group so far: the join of `joined` and `block`. Its filters wait for its end. */
typedef struct {
    size_t mark;
    AlgebraVector joined;
    TripleBlock block;
    ExprVector filters;
} Group;

/* OPTIONAL needs the two apart. */
typedef struct {
    const Algebra *pattern;
    const Expr *condition;
} FilteredPattern;

static FilteredPattern parse_filtered_group(Parser *parser);

/* ---- Nodes ---- */

static const Algebra *complete(Parser *parser, Algebra *node, AlgebraVector inputs)
{
    uint32_t below = MAX(node->depth, node->expr ? node->expr->depth : 0);
    for (size_t i = 0; i < inputs.count; i++)
        below = MAX(below, inputs.items[i]->depth);
    node->depth = parser_deepen(parser, below);
    node->inputs = inputs.items;
    node->n_inputs = (uint32_t)inputs.count;
    return arena_copy(parser->arena, node, sizeof *node);
}

const Algebra *parser_algebra(Parser *parser, Algebra node, const Algebra *first, const Algebra *second)
{
    AlgebraVector inputs = {0};
    if (first)
        APPEND(parser, inputs, first);
    if (second)
        APPEND(parser, inputs, second);
    return complete(parser, &node, inputs);
}

const Algebra *parser_empty_pattern(Parser *parser)
{
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_BGP}, NULL, NULL);
}

const Algebra *parser_extend(Parser *parser, const Algebra *input, Variable variable, const Expr *expr)
{
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_EXTEND, .variable = variable, .expr = expr}, input, NULL);
}

const Algebra *parser_filter(Parser *parser, const Algebra *input, const Expr *condition)
{
    return condition ? parser_algebra(parser, (Algebra){.kind = ALGEBRA_FILTER, .expr = condition}, input, NULL)
                     : input;
}

static void add_to_join(Parser *parser, AlgebraVector *joined, const Algebra *pattern)
{
    if (pattern->kind == ALGEBRA_JOIN) {
        for (uint32_t i = 0; i < pattern->n_inputs; i++)
            APPEND(parser, *joined, pattern->inputs[i]);
    } else if (pattern->kind != ALGEBRA_BGP || pattern->bgp.n_triples || pattern->bgp.n_paths) {
        APPEND(parser, *joined, pattern);
    }
}

static const Algebra *join_all(Parser *parser, AlgebraVector joined)
{
    if (joined.count < 2)
        return joined.count ? joined.items[0] : parser_empty_pattern(parser);
    return complete(parser, &(Algebra){.kind = ALGEBRA_JOIN}, joined);
}

const Algebra *parser_join(Parser *parser, const Algebra *left, const Algebra *right)
{
    AlgebraVector joined = {0};
    add_to_join(parser, &joined, left);
    add_to_join(parser, &joined, right);
    return join_all(parser, joined);
}

/* ---- VALUES ---- */

static VariableList parse_values_header(Parser *parser)
{
    size_t mark = scope_mark(parser);
    if (parser_at(parser, TOKEN_VARIABLE)) {
        scope_add(parser, parse_variable(parser));
    } else {
        parser_expect(parser, '(', "a variable or '('");
        while (parser_at(parser, TOKEN_VARIABLE)) {
            Token token = *parser_token(parser);
            Variable variable = parse_variable(parser);
            if (scope_has(parser, mark, variable))
                parser_fail(parser, ERROR_SYNTAX, token.at, "VALUES lists ?%s twice", parser_quote(parser, token.text));
            scope_add(parser, variable);
        }
        parser_expect(parser, ')', "a variable or ')'");
    }
    VariableList variables = scope_list(parser, mark);
    scope_rewind(parser, mark);
    return variables;
}

static const Term *parse_cell(Parser *parser, const char *expected)
{
    const Term *term = parse_constant(parser);
    if (!term && !parser_accept_word(parser, "UNDEF"))
        parser_expected(parser, expected);
    return term;
}

Algebra parse_values(Parser *parser)
{
    bool has_rows = parser_at(parser, '(');
    VariableList variables = parse_values_header(parser);
    VECTOR(const Term *) cells = {0};
    size_t n_rows = 0;
    parser_expect(parser, '{', "'{'");
    for (; !parser_accept(parser, '}'); n_rows++) {
        if (!has_rows) {
            APPEND(parser, cells, parse_cell(parser, "an IRI, a literal, UNDEF or '}'"));
            continue;
        }
        parser_expect(parser, '(', "'(' or '}'");
        for (uint32_t i = 0; i < variables.count; i++)
            APPEND(parser, cells, parse_cell(parser, "an IRI, a literal or UNDEF for each variable"));
        parser_expect(parser, ')', "')' after one value for each variable");
    }
    return (Algebra){.kind = ALGEBRA_VALUES, .values = {variables, cells.items, n_rows}};
}

/* ---- The elements of a group ---- */

static void end_block(Parser *parser, Group *group)
{
    const TripleBlock *block = &group->block;
    if (!block->triples.count && !block->paths.count)
        return;
    Algebra node = {
        .kind = ALGEBRA_BGP,
        .bgp = {block->triples.items, block->paths.items, (uint32_t)block->triples.count, (uint32_t)block->paths.count},
    };
    for (size_t i = 0; i < block->paths.count; i++)
        node.depth = MAX(node.depth, block->paths.items[i].path->depth);
    APPEND(parser, group->joined, parser_algebra(parser, node, NULL, NULL));
    group->block = parser_new_block(parser, BLOCK_PATTERN);
}

/* Empties the group, for an operator that takes all before it as its input. */
static const Algebra *take_pattern(Parser *parser, Group *group)
{
    const Algebra *pattern = join_all(parser, group->joined);
    group->joined = (AlgebraVector){0};
    return pattern;
}

static const Algebra *parse_union(Parser *parser)
{
    AlgebraVector branches = {0};
    do
        APPEND(parser, branches, parse_group(parser));
    while (parser_accept_word(parser, "UNION"));
    return branches.count == 1 ? branches.items[0] : complete(parser, &(Algebra){.kind = ALGEBRA_UNION}, branches);
}

static const Algebra *parse_optional(Parser *parser, Group *group)
{
    FilteredPattern right = parse_filtered_group(parser);
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_LEFT_JOIN, .expr = right.condition},
                          take_pattern(parser, group), right.pattern);
}

static const Algebra *parse_minus(Parser *parser, Group *group)
{
    const Algebra *right = parse_closed_group(parser);
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_MINUS}, take_pattern(parser, group), right);
}

static const Algebra *parse_graph(Parser *parser, G_GNUC_UNUSED Group *group)
{
    Node graph = parse_variable_or_iri(parser);
    const Algebra *input = parse_group(parser);
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_GRAPH, .graph = graph}, input, NULL);
}

static const Algebra *parse_service(Parser *parser, G_GNUC_UNUSED Group *group)
{
    bool silent = parser_accept_word(parser, "SILENT");
    Node endpoint = parse_variable_or_iri(parser);
    const Algebra *input = parse_group(parser);
    return parser_algebra(parser, (Algebra){.kind = ALGEBRA_SERVICE, .service = {endpoint, silent}}, input, NULL);
}

static const Algebra *parse_bind(Parser *parser, Group *group)
{
    parser_expect(parser, '(', "'('");
    const Expr *expr = parse_expression(parser);
    parser_expect_word(parser, "AS");
    const char *at = parser_token(parser)->at;
    Variable variable = parse_variable(parser);
    scope_require_new(parser, group->mark, variable, at);
    scope_add(parser, variable);
    parser_expect(parser, ')', "')'");
    return parser_extend(parser, take_pattern(parser, group), variable, expr);
}

static const Algebra *parse_inline_values(Parser *parser, G_GNUC_UNUSED Group *group)
{
    Algebra node = parse_values(parser);
    for (uint32_t i = 0; i < node.values.variables.count; i++)
        scope_add(parser, node.values.variables.items[i]);
    return parser_algebra(parser, node, NULL, NULL);
}

static void parse_filter(Parser *parser, Group *group)
{
    const Expr *condition = parse_constraint(parser);
    if (!condition)
        parser_expected(parser, "'(' or a function call after FILTER");
    APPEND(parser, group->filters, condition);
}

/* Reads one element other than triples. Returns false if none starts here. */
static bool parse_element(Parser *parser, Group *group)
{
    static const struct {
        const char *keyword;
        const Algebra *(*parse)(Parser *, Group *);
    } elements[] = {
        {"OPTIONAL", parse_optional}, {"BIND", parse_bind},   {"VALUES", parse_inline_values},
        {"GRAPH", parse_graph},       {"MINUS", parse_minus}, {"SERVICE", parse_service},
    };
    /* A filter alone does not end a basic graph pattern. */
    if (parser_accept_word(parser, "FILTER")) {
        parse_filter(parser, group);
        return true;
    }
    end_block(parser, group);
    const Algebra *element = parser_at(parser, '{') ? parse_union(parser) : NULL;
    for (size_t i = 0; !element && i < G_N_ELEMENTS(elements); i++) {
        if (parser_accept_word(parser, elements[i].keyword))
            element = elements[i].parse(parser, group);
    }
    if (element)
        add_to_join(parser, &group->joined, element);
    return element != NULL;
}

static FilteredPattern parse_filtered_group(Parser *parser)
{
    parser_expect(parser, '{', "'{'");
    if (parser_accept_word(parser, "SELECT")) {
        const Algebra *subquery = parse_subquery(parser);
        parser_expect(parser, '}', "'}' after the subquery");
        return (FilteredPattern){subquery, NULL};
    }
    Group group = {.mark = scope_mark(parser), .block = parser_new_block(parser, BLOCK_PATTERN)};
    bool after_object = parse_triples(parser, &group.block);
    while (parse_element(parser, &group)) {
        parser_accept(parser, '.');
        after_object = parse_triples(parser, &group.block);
    }
    parser_expect(parser, '}',
                  after_object ? "'.', ';', ',' or '}' after the object"
                               : "a triple pattern, a keyword such as FILTER or OPTIONAL, '{' or '}'");
    return (FilteredPattern){take_pattern(parser, &group), parser_conjunction(parser, group.filters)};
}

const Algebra *parse_group(Parser *parser)
{
    FilteredPattern group = parse_filtered_group(parser);
    return parser_filter(parser, group.pattern, group.condition);
}

const Algebra *parse_closed_group(Parser *parser)
{
    size_t mark = scope_mark(parser);
    const Algebra *pattern = parse_group(parser);
    scope_rewind(parser, mark);
    return pattern;
}
