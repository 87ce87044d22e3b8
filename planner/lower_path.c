/* Property paths as joins, unions and closures. */
#include "planner/lower.h"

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
        Slot next = is_last ? object : lower_new_slot(lowering);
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
    Slot predicate = lower_new_slot(lowering);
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
    Slot from = lower_new_slot(lowering), to = lower_new_slot(lowering);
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
