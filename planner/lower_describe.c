/* DESCRIBE: the triples of each resource, and of every blank node that they lead to. */
#include "planner/lower.h"

static const Logical *only_where(Arena *arena, const Logical *input, ExprOp test, Variable variable)
{
    const Expr *argument = expr_of_variable(arena, variable);
    return logical_filter(arena, input, expression_of(arena, expr_of_call(arena, test, &argument, 1), NULL));
}

static const Logical *distinct_values(Arena *arena, const Logical *input, Variable variable)
{
    return logical_distinct(arena, logical_project(arena, input, vars_of(arena, &variable, 1)));
}

/* Every term that the query describes, once, in `resource`. */
static const Logical *lower_described(Lowering lowering, const Logical *solutions, Variable resource)
{
    Arena *arena = lowering.planner->arena;
    const Query *query = lowering.planner->request->query;
    const Logical *unit = logical_patterns(arena, NULL, 0);
    const Logical **named = ARENA_NEW(arena, const Logical *, query->n_described + 1);
    const Logical **columns = ARENA_NEW(arena, const Logical *, query->n_described);
    uint32_t n_named = 0, n_columns = 0;
    for (uint32_t i = 0; i < query->n_described; i++) {
        Node node = query->described[i];
        const Expr *value = node.term ? expr_of_term(arena, node.term) : expr_of_variable(arena, node.variable);
        const Logical *one = logical_extend(arena, unit, resource, expression_of(arena, value, NULL));
        if (node.term)
            named[n_named++] = one;
        else
            columns[n_columns++] = one;
    }
    if (n_columns) {
        const Logical *each = logical_lateral(arena, solutions, logical_union(arena, columns, n_columns));
        named[n_named++] = only_where(arena, each, EXPR_BOUND, resource);
    }
    if (!n_named)
        return lower_nothing(lowering, NULL);
    return distinct_values(arena, logical_union(arena, named, n_named), resource);
}

const Logical *lower_description(Lowering lowering, const Logical *solutions, const Variable out[3])
{
    Arena *arena = lowering.planner->arena;
    Slot resource = lower_new_slot(lowering), from = lower_new_slot(lowering), to = lower_new_slot(lowering);
    Slot subject = slot_of_variable(out[SUBJECT]);
    const Logical *to_blank =
        only_where(arena, lower_pattern(lowering, from, lower_new_slot(lowering), to), EXPR_IS_BLANK, to.variable);
    Closure closure = {
        .from = from.variable, .to = to.variable, .start = resource, .end = subject, .zero = true, .repeats = true};
    const Logical *reached = lower_closure(lowering, closure, to_blank, vars_of(arena, &resource.variable, 1));
    const Logical *described = lower_described(lowering, solutions, resource.variable);
    const Logical *subjects = distinct_values(arena, logical_lateral(arena, described, reached), subject.variable);
    return logical_lateral(
        arena, subjects,
        lower_pattern(lowering, subject, slot_of_variable(out[PREDICATE]), slot_of_variable(out[OBJECT])));
}
