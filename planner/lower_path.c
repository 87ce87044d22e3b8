/* Property paths as joins, unions and closures. DESCRIBE is here too: it is a closure over blank nodes. */
#include "planner/lower.h"

static Slot new_slot(Lowering lowering)
{
    return slot_of_variable(planner_new_variable(lowering.planner));
}

static bool may_have_no_steps(const Path *path)
{
    if (path->kind == PATH_LINK || path->kind == PATH_NEGATED)
        return false;
    if (path->kind == PATH_ZERO_OR_ONE || path->kind == PATH_ZERO_OR_MORE)
        return true;
    uint32_t n_empty = 0;
    for (uint32_t i = 0; i < path->n_parts; i++)
        n_empty += may_have_no_steps(path->parts[i]);
    return path->kind == PATH_SEQUENCE ? n_empty == path->n_parts : n_empty > 0;
}

static const Logical *lower_sequence(Lowering lowering, Slot subject, const Path *path, Slot object, Vars known_nodes)
{
    Arena *arena = lowering.planner->arena;
    const Logical **parts = ARENA_NEW(arena, const Logical *, path->n_parts);
    for (uint32_t i = 0; i < path->n_parts; i++) {
        bool is_last = i + 1 == path->n_parts;
        Slot next = is_last ? object : new_slot(lowering);
        Vars known = known_nodes;
        if (i > 0 && !may_have_no_steps(path->parts[i - 1]))
            known = vars_with(arena, known, subject.variable);
        if (!is_last && !may_have_no_steps(path->parts[i + 1]))
            known = vars_with(arena, known, next.variable);
        parts[i] = lower_path(lowering, subject, path->parts[i], next, known);
        subject = next;
    }
    return logical_join(arena, parts, path->n_parts);
}

/* The half of a negated set that goes one way. NULL if the set names no link in that direction. */
static const Logical *lower_other_links(Lowering lowering, Slot subject, const Path *path, Slot object, bool inverse)
{
    Arena *arena = lowering.planner->arena;
    Slot predicate = new_slot(lowering);
    const Expr **args = ARENA_NEW(arena, const Expr *, path->n_parts + 1);
    uint32_t n_args = 0;
    args[n_args++] = expr_of_variable(arena, planner_use(lowering.planner, predicate.variable));
    for (uint32_t i = 0; i < path->n_parts; i++)
        if ((path->parts[i]->kind == PATH_INVERSE) == inverse)
            args[n_args++] = expr_of_term(arena, (inverse ? path->parts[i]->parts[0] : path->parts[i])->iri);
    if (n_args == 1 && (inverse || path->n_parts))
        return NULL;
    const Logical *links = lower_pattern(lowering, inverse ? object : subject, predicate, inverse ? subject : object);
    return logical_filter(arena, links, expression_of(arena, expr_of_call(arena, EXPR_NOT_IN, args, n_args), NULL));
}

static const Logical *lower_negated(Lowering lowering, Slot subject, const Path *path, Slot object)
{
    const Logical *sides[2] = {lower_other_links(lowering, subject, path, object, false),
                               lower_other_links(lowering, subject, path, object, true)};
    return sides[0] && sides[1] ? logical_union(lowering.planner->arena, sides, 2) : sides[0] ? sides[0] : sides[1];
}

const Logical *lower_closure(Lowering lowering, Closure closure, const Logical *step, Vars known_nodes)
{
    Planner *planner = lowering.planner;
    if (logical_is_empty(step) && !closure.zero)
        return step;
    closure.graph = lowering.graph.at[GRAPH].variable;
    planner_use(planner, closure.from);
    planner_use(planner, closure.to);
    Logical *node = logical_over(planner->arena, LOGICAL_CLOSURE, step, NULL);
    node->closure.closure = closure;
    node->closure.graph = lowering.graph;
    node->closure.may_stay = closure.written ? may_have_no_steps(closure.written) : closure.zero;
    node->closure.known_nodes = known_nodes;
    Variable bound[] = {planner_use(planner, closure.start.variable), planner_use(planner, closure.end.variable),
                        closure.graph};
    node->certain = node->possible = node->mentions = vars_of(planner->arena, bound, G_N_ELEMENTS(bound));
    return node;
}

static const Logical *lower_repetition(Lowering lowering, Slot subject, const Path *path, Slot object, Vars known_nodes)
{
    Slot from = new_slot(lowering), to = new_slot(lowering);
    Closure closure = {.from = from.variable,
                       .to = to.variable,
                       .start = subject,
                       .end = object,
                       .zero = path->kind != PATH_ONE_OR_MORE,
                       .repeats = path->kind != PATH_ZERO_OR_ONE,
                       .written = path};
    return lower_closure(lowering, closure, lower_path(lowering, from, path->parts[0], to, NO_VARS), known_nodes);
}

const Logical *lower_path(Lowering lowering, Slot subject, const Path *path, Slot object, Vars known_nodes)
{
    if (!planner_continues(lowering.planner))
        return lower_nothing(lowering, NULL);
    switch (path->kind) {
    case PATH_LINK:
        return lower_pattern(lowering, subject, slot_of_constant(planner_id(lowering.planner, path->iri)), object);
    case PATH_INVERSE:
        return lower_path(lowering, object, path->parts[0], subject, known_nodes);
    case PATH_SEQUENCE:
        return lower_sequence(lowering, subject, path, object, known_nodes);
    case PATH_NEGATED:
        return lower_negated(lowering, subject, path, object);
    case PATH_ALTERNATIVE: {
        const Logical **parts = ARENA_NEW(lowering.planner->arena, const Logical *, path->n_parts);
        for (uint32_t i = 0; i < path->n_parts; i++)
            parts[i] = lower_path(lowering, subject, path->parts[i], object, known_nodes);
        return logical_union(lowering.planner->arena, parts, path->n_parts);
    }
    default:
        return lower_repetition(lowering, subject, path, object, known_nodes);
    }
}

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
    Slot resource = new_slot(lowering), from = new_slot(lowering), to = new_slot(lowering);
    Slot subject = slot_of_variable(out[SUBJECT]);
    const Logical *to_blank =
        only_where(arena, lower_pattern(lowering, from, new_slot(lowering), to), EXPR_IS_BLANK, to.variable);
    Closure closure = {
        .from = from.variable, .to = to.variable, .start = resource, .end = subject, .zero = true, .repeats = true};
    const Logical *reached = lower_closure(lowering, closure, to_blank, vars_of(arena, &resource.variable, 1));
    const Logical *described = lower_described(lowering, solutions, resource.variable);
    const Logical *subjects = distinct_values(arena, logical_lateral(arena, described, reached), subject.variable);
    return logical_lateral(
        arena, subjects,
        lower_pattern(lowering, subject, slot_of_variable(out[PREDICATE]), slot_of_variable(out[OBJECT])));
}
