/* Plans p*, p+ and p?, from whichever end is bound. */
#include "planner/translate.h"

#include "planner/assemble.h"
#include "planner/statistics.h"

/* With more rows than this at a bound end, one search from the constant end is cheaper than one search for each. */
static const double FEW_ROWS = 16;

static Closure reversed(Closure closure)
{
    Closure result = closure;
    result.from = closure.to;
    result.to = closure.from;
    result.start = closure.end;
    result.end = closure.start;
    return result;
}

static const Logical *graph_nodes(Planner *planner, const Logical *node, Variable variable)
{
    Variable spare[] = {planner_new_variable(planner), planner_new_variable(planner)};
    return logical_nodes(planner->arena, node->closure.graph, variable, spare);
}

/* Binds `closure.start` to every term at which the path may begin. */
static const Logical *all_starts(Planner *planner, const Logical *node, Closure closure)
{
    Arena *arena = planner->arena;
    Variable start = closure.start.variable, source = closure.zero ? planner_new_variable(planner) : closure.from;
    const Logical *rows = closure.zero ? graph_nodes(planner, node, source) : node->inputs[0];
    rows = logical_distinct(arena, logical_project(arena, rows, vars_of(arena, &source, 1)));
    rows = logical_extend(arena, rows, start, expression_of(arena, expr_of_variable(arena, source), NULL));
    return logical_project(arena, rows, vars_of(arena, &start, 1));
}

static Plan *search(Planner *planner, const Logical *node, Closure closure, Plan *input, Scope scope)
{
    if (plan_is_empty(input))
        return input;
    Arena *arena = planner->arena;
    Plan *plan = plan_apply(planner, PLAN_CLOSURE, input, scope.level, 1);
    plan->closure = closure;
    Variable given[] = {closure.from, closure.graph};
    Scope inner = {.level = scope.level + 1, .correlated = vars_of(arena, given, 2), .correlator = plan};
    plan_add_branch(planner, plan, translate(planner, node->inputs[0], plan_feed(planner, plan), inner));
    plan->certain = vars_with(arena, plan->certain, closure.end.variable);
    plan->possible = vars_with(arena, plan->possible, closure.end.variable);
    plan->rows = input->rows * estimate_rows(planner, node, input->certain);
    return plan;
}

/* Between two variables, a path of no steps matches only the graph's own subjects and objects. */
static bool needs_node_test(const Logical *node, Closure closure, Scope scope)
{
    Slot ends[] = {closure.start, closure.end};
    for (unsigned i = 0; i < 2; i++)
        if (!slot_is_variable(ends[i]) || vars_has(scope.correlated, ends[i].variable) ||
            vars_has(node->closure.known_nodes, ends[i].variable))
            return false;
    return node->closure.may_stay;
}

Plan *translate_closure(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    Closure closure = node->closure.closure;
    bool has_constant = !slot_is_variable(closure.start) || !slot_is_variable(closure.end);
    if (!vars_has(input->certain, closure.start.variable) && vars_has(input->certain, closure.end.variable))
        closure = reversed(closure);
    if (vars_has(input->certain, closure.start.variable) &&
        (!has_constant || input->rows <= FEW_ROWS || closure.graph != NO_VARIABLE)) {
        if (needs_node_test(node, closure, scope))
            input = translate_exists(planner, graph_nodes(planner, node, closure.start.variable), input, scope, false,
                                     NO_VARIABLE);
        return search(planner, node, closure, input, scope);
    }
    if (slot_is_variable(closure.start) && has_constant)
        closure = reversed(closure);
    Plan *start = translate_start(planner, vars_of(planner->arena, &closure.graph, 1), scope);
    if (!has_constant) {
        Scope apart = scope_sealed(scope);
        apart.correlated = start->possible;
        start = translate(planner, all_starts(planner, node, closure), start, apart);
    }
    return plan_join(planner, input, search(planner, node, closure, start, scope));
}
