/* Grouping, ordering, projection, DISTINCT and slices. */
#include "planner/lower.h"

/* Puts the value of `expression` in a variable of `*input`. */
static Variable as_variable(Lowering lowering, const Logical **input, const Expression *expression)
{
    if (expression->expr->op == EXPR_VARIABLE && !expression->existences) {
        Logical *mentioning = arena_copy(lowering.planner->arena, *input, sizeof **input);
        mentioning->mentions = vars_with(lowering.planner->arena, mentioning->mentions, expression->expr->variable);
        *input = mentioning;
        return expression->expr->variable;
    }
    Variable variable = planner_new_variable(lowering.planner);
    *input = logical_extend(lowering.planner->arena, *input, variable, expression);
    return variable;
}

static const Logical *lower_group(Lowering lowering, const Algebra *algebra, const Logical *input)
{
    Arena *arena = lowering.planner->arena;
    uint32_t n_aggregates = algebra->group.n_aggregates;
    Aggregate *aggregates = arena_copy(arena, algebra->group.aggregates, n_aggregates * sizeof(Aggregate));
    Vars *reads = ARENA_NEW(arena, Vars, n_aggregates);
    Vars keys = lower_list(lowering, algebra->group.keys), results = NO_VARS;
    input = lower_parameters(lowering, input, keys);
    for (uint32_t i = 0; i < n_aggregates; i++) {
        results = vars_with(arena, results, aggregates[i].result);
        if (!aggregates[i].argument) {
            if (aggregates[i].distinct)
                reads[i] = lower_list(lowering, algebra->group.visible);
            continue;
        }
        const Expression *argument = lower_expr(lowering, aggregates[i].argument);
        /* DISTINCT compares ids, and EXISTS needs an operator of its own. */
        if (aggregates[i].distinct || argument->existences)
            argument = expression_of(arena, expr_of_variable(arena, as_variable(lowering, &input, argument)), NULL);
        aggregates[i].argument = argument->expr;
        reads[i] = argument->reads;
    }
    Logical *node = logical_over(arena, LOGICAL_GROUP, input, NULL);
    node->group.keys = keys;
    node->group.aggregates = aggregates;
    node->group.reads = reads;
    node->group.n_aggregates = n_aggregates;
    node->certain = vars_intersection(arena, input->certain, keys);
    node->possible = vars_union(arena, keys, results);
    node->mentions = vars_union(arena, node->mentions, node->possible);
    return node;
}

static const Logical *sorted(Arena *arena, const Logical *input, const SortColumn *keys, uint32_t n_keys)
{
    Logical *node = logical_over(arena, LOGICAL_ORDER, input, NULL);
    node->order.keys = keys;
    node->order.n_keys = n_keys;
    return node;
}

static const Logical *lower_order(Lowering lowering, const Algebra *algebra, const Logical *input)
{
    SortColumn *keys = ARENA_NEW(lowering.planner->arena, SortColumn, algebra->order.n_keys);
    for (uint32_t i = 0; i < algebra->order.n_keys; i++) {
        keys[i].variable = as_variable(lowering, &input, lower_expr(lowering, algebra->order.keys[i].expr));
        keys[i].descending = algebra->order.keys[i].descending;
    }
    return sorted(lowering.planner->arena, input, keys, algebra->order.n_keys);
}

/* Where the sort keys are projected, sorting may come last. It then has fewer rows, and a LIMIT makes it a top-k. */
static const Logical *lower_distinct(Arena *arena, const Logical *input)
{
    const Logical *order = input->kind == LOGICAL_PROJECT ? input->inputs[0] : NULL;
    if (!order || order->kind != LOGICAL_ORDER)
        return logical_distinct(arena, input);
    for (uint32_t i = 0; i < order->order.n_keys; i++)
        if (!vars_has(input->possible, order->order.keys[i].variable))
            return logical_distinct(arena, input);
    const Logical *rows = logical_distinct(arena, logical_project(arena, order->inputs[0], input->possible));
    return sorted(arena, rows, order->order.keys, order->order.n_keys);
}

const Logical *lower_modifier(Lowering lowering, const Algebra *algebra, const Logical *input)
{
    Arena *arena = lowering.planner->arena;
    switch (algebra->kind) {
    case ALGEBRA_GROUP:
        return lower_group(lowering, algebra, input);
    case ALGEBRA_ORDER:
        return lower_order(lowering, algebra, input);
    case ALGEBRA_PROJECT: {
        Vars variables = lower_list(lowering, algebra->projection);
        Vars unbound = vars_difference(arena, variables, input->certain);
        return logical_project(arena, lower_parameters(lowering, input, unbound), variables);
    }
    case ALGEBRA_DISTINCT:
        return lower_distinct(arena, input);
    case ALGEBRA_SLICE: {
        Logical *node = logical_over(arena, LOGICAL_SLICE, input, NULL);
        node->slice.offset = algebra->slice.offset;
        node->slice.limit = algebra->slice.limit;
        return node;
    }
    default:
        g_assert(algebra->kind == ALGEBRA_REDUCED); /* which may keep every row */
        return input;
    }
}
