#include "planner/lower.h"

#include "sparql/print.h"

const Logical *lower_nothing(Lowering lowering, const char *note)
{
    return logical_values(lowering.planner->arena, NO_VARS, NULL, 0, note);
}

static const Term *parameter(Lowering lowering, Variable variable)
{
    const PlanRequest *request = lowering.planner->request;
    return request->parameters ? request->parameters[variable] : NULL;
}

const Term *lower_term(Lowering lowering, Node node)
{
    return node.term ? node.term : parameter(lowering, node.variable);
}

Slot lower_slot(Lowering lowering, Node node)
{
    const Term *term = lower_term(lowering, node);
    return term ? slot_of_constant(planner_id(lowering.planner, term)) : slot_of_variable(node.variable);
}

Slot lower_new_slot(Lowering lowering)
{
    return slot_of_variable(planner_new_variable(lowering.planner));
}

static Pattern in_active_graph(Lowering lowering, Slot subject, Slot predicate, Slot object)
{
    Pattern pattern = lowering.graph;
    pattern.at[SUBJECT] = subject;
    pattern.at[PREDICATE] = predicate;
    pattern.at[OBJECT] = object;
    for (unsigned position = 0; position < GRAPH; position++)
        planner_use(lowering.planner, pattern.at[position].variable);
    return pattern;
}

const Logical *lower_pattern(Lowering lowering, Slot subject, Slot predicate, Slot object)
{
    Pattern pattern = in_active_graph(lowering, subject, predicate, object);
    return logical_patterns(lowering.planner->arena, &pattern, 1);
}

const Logical *lower_parameters(Lowering lowering, const Logical *node, Vars wanted)
{
    Arena *arena = lowering.planner->arena;
    for (uint32_t i = 0; i < wanted.count; i++) {
        const Term *term = parameter(lowering, wanted.items[i]);
        if (term)
            node = logical_extend(arena, node, wanted.items[i], expression_of(arena, expr_of_term(arena, term), NULL));
    }
    return node;
}

static Vars variables_of_bgp(Arena *arena, const Algebra *bgp)
{
    Variable *variables = ARENA_NEW(arena, Variable, GRAPH * (bgp->bgp.n_triples + bgp->bgp.n_paths));
    size_t count = 0;
    for (uint32_t i = 0; i < GRAPH * bgp->bgp.n_triples; i++) {
        Node node = bgp->bgp.triples[i / GRAPH].at[i % GRAPH];
        variables[count++] = node.term ? NO_VARIABLE : node.variable;
    }
    for (uint32_t i = 0; i < 2 * bgp->bgp.n_paths; i++) {
        Node node = i % 2 ? bgp->bgp.paths[i / 2].object : bgp->bgp.paths[i / 2].subject;
        variables[count++] = node.term ? NO_VARIABLE : node.variable;
    }
    return vars_of(arena, variables, count);
}

const Logical *lower_bgp(Lowering lowering, const Algebra *bgp)
{
    Arena *arena = lowering.planner->arena;
    uint32_t n_triples = bgp->bgp.n_triples, n_patterns = 0, n_parts = 1;
    Pattern *patterns = ARENA_NEW(arena, Pattern, n_triples);
    Variable *nodes = ARENA_NEW(arena, Variable, 2 * n_triples);
    const Logical **parts = ARENA_NEW(arena, const Logical *, 1 + n_triples + bgp->bgp.n_paths);
    for (const TriplePattern *triple = bgp->bgp.triples; triple < bgp->bgp.triples + n_triples; triple++) {
        if (is_keyword_pattern(triple)) {
            parts[n_parts++] = lower_keywords(lowering, bgp, triple);
            continue;
        }
        Slot subject = lower_slot(lowering, triple->at[SUBJECT]), object = lower_slot(lowering, triple->at[OBJECT]);
        nodes[2 * n_patterns] = subject.variable;
        nodes[2 * n_patterns + 1] = object.variable;
        patterns[n_patterns++] =
            in_active_graph(lowering, subject, lower_slot(lowering, triple->at[PREDICATE]), object);
    }
    parts[0] = logical_patterns(arena, patterns, n_patterns);
    Vars known_nodes = bgp->bgp.n_paths ? vars_of(arena, nodes, 2 * n_patterns) : NO_VARS;
    for (uint32_t i = 0; i < bgp->bgp.n_paths; i++) {
        const PathPattern *path = &bgp->bgp.paths[i];
        parts[n_parts++] = lower_path(lowering, lower_slot(lowering, path->subject), path->path,
                                      lower_slot(lowering, path->object), known_nodes);
    }
    const Logical *node = logical_join(arena, parts, n_parts);
    return lowering.binds_parameters ? lower_parameters(lowering, node, variables_of_bgp(arena, bgp)) : node;
}

static const Expr *rewrite(Lowering lowering, const Expr *expr, const Existence **existences)
{
    Planner *planner = lowering.planner;
    if (expr->op == EXPR_VARIABLE) {
        const Term *term = parameter(lowering, planner_use(planner, expr->variable));
        return term ? expr_of_term(planner->arena, term) : expr;
    }
    if (expr->op == EXPR_EXISTS) {
        Existence existence = {planner_new_variable(planner), lower(lowering, expr->pattern), *existences};
        *existences = arena_copy(planner->arena, &existence, sizeof existence);
        return expr_of_variable(planner->arena, existence.mark);
    }
    if (expr->op == EXPR_BOUND && parameter(lowering, expr->args[0]->variable))
        return expr_of_term(planner->arena, boolean_term(true));
    if (!expr->n_args)
        return expr;
    Expr *copy = arena_copy(planner->arena, expr, sizeof *expr);
    const Expr **args = ARENA_NEW(planner->arena, const Expr *, expr->n_args);
    for (uint32_t i = 0; i < expr->n_args; i++)
        args[i] = rewrite(lowering, expr->args[i], existences);
    copy->args = args;
    return copy;
}

const Expression *lower_expr(Lowering lowering, const Expr *expr)
{
    const Existence *existences = NULL;
    const Expr *rewritten = rewrite(lowering, expr, &existences);
    return expression_of(lowering.planner->arena, rewritten, existences);
}

Vars lower_list(Lowering lowering, VariableList list)
{
    for (uint32_t i = 0; i < list.count; i++)
        planner_use(lowering.planner, list.items[i]);
    return vars_of(lowering.planner->arena, list.items, list.count);
}

static const Logical *lower_values(Lowering lowering, const Algebra *algebra)
{
    Planner *planner = lowering.planner;
    VariableList written = algebra->values.variables;
    Vars variables = lower_list(lowering, written);
    size_t n_rows = algebra->values.n_rows;
    TermId *cells = ARENA_NEW(planner->arena, TermId, n_rows * written.count);
    for (uint32_t i = 0; i < written.count; i++) {
        TermId *column = cells + vars_find(variables, written.items[i]) * n_rows;
        for (size_t row = 0; row < n_rows && planner_continues(planner); row++) {
            const Term *term = algebra->values.cells[row * written.count + i];
            column[row] = term ? planner_id(planner, term) : ID_NONE;
        }
    }
    return lower_parameters(lowering, logical_values(planner->arena, variables, cells, n_rows, NULL), variables);
}

static const Logical *lower_several(Lowering lowering, const Algebra *algebra)
{
    Arena *arena = lowering.planner->arena;
    const Logical **inputs = ARENA_NEW(arena, const Logical *, algebra->n_inputs);
    for (uint32_t i = 0; i < algebra->n_inputs; i++)
        inputs[i] = lower(lowering, algebra->inputs[i]);
    return (algebra->kind == ALGEBRA_JOIN ? logical_join : logical_union)(arena, inputs, algebra->n_inputs);
}

static const Logical *lower_two_sides(Lowering lowering, const Algebra *algebra)
{
    Arena *arena = lowering.planner->arena;
    lowering.binds_parameters |= algebra->kind == ALGEBRA_MINUS && lowering.planner->request->parameters;
    const Logical *left = lower(lowering, algebra->inputs[0]), *right = lower(lowering, algebra->inputs[1]);
    if (logical_is_empty(left) || logical_is_empty(right))
        return left;
    if (algebra->kind == ALGEBRA_MINUS) {
        Logical *node = logical_over(arena, LOGICAL_MINUS, left, right);
        node->variable = lowering.graph.at[GRAPH].variable;
        return node;
    }
    Logical *node = logical_over(arena, LOGICAL_OPTIONAL, left, right);
    node->possible = vars_union(arena, left->possible, right->possible);
    if (algebra->expr) {
        node->expression = lower_expr(lowering, algebra->expr);
        node->mentions = vars_union(arena, node->mentions, node->expression->mentions);
    }
    return node;
}

static const Logical *lower_service(Lowering lowering, const Algebra *algebra)
{
    if (!algebra->service.silent) {
        g_autoptr(GString) endpoint = g_string_new(NULL);
        print_node(endpoint, lowering.planner->request->query, algebra->service.endpoint);
        error_set(planner_error(lowering.planner), ERROR_UNSUPPORTED,
                  "SERVICE is not supported: %s is never contacted; load its data into the database instead",
                  endpoint->str);
    }
    return logical_patterns(lowering.planner->arena, NULL, 0);
}

static const Logical *lower_filter(Lowering lowering, const Algebra *algebra)
{
    const Logical *input = lower(lowering, algebra->inputs[0]);
    return logical_filter(lowering.planner->arena, input, lower_expr(lowering, algebra->expr));
}

static const Logical *lower_extend(Lowering lowering, const Algebra *algebra)
{
    const Logical *input = lower(lowering, algebra->inputs[0]);
    Variable variable = planner_use(lowering.planner, algebra->variable);
    const Logical *node = logical_extend(lowering.planner->arena, input, variable, lower_expr(lowering, algebra->expr));
    return lower_parameters(lowering, node, (Vars){&variable, 1});
}

const Logical *lower(Lowering lowering, const Algebra *algebra)
{
    if (!planner_continues(lowering.planner))
        return lower_nothing(lowering, NULL);
    switch (algebra->kind) {
    case ALGEBRA_BGP:
        return lower_bgp(lowering, algebra);
    case ALGEBRA_JOIN:
    case ALGEBRA_UNION:
        return lower_several(lowering, algebra);
    case ALGEBRA_LEFT_JOIN:
    case ALGEBRA_MINUS:
        return lower_two_sides(lowering, algebra);
    case ALGEBRA_GRAPH:
        return lower_graph(lowering, algebra);
    case ALGEBRA_VALUES:
        return lower_values(lowering, algebra);
    case ALGEBRA_SERVICE:
        return lower_service(lowering, algebra);
    case ALGEBRA_FILTER:
        return lower_filter(lowering, algebra);
    case ALGEBRA_EXTEND:
        return lower_extend(lowering, algebra);
    default:
        return lower_modifier(lowering, algebra, lower(lowering, algebra->inputs[0]));
    }
}
