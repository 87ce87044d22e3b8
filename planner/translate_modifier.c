/* Plans grouping, ordering, projection, DISTINCT and slices. */
#include "planner/translate.h"

#include "planner/assemble.h"
#include "planner/statistics.h"
#include "quadstore/inline_id.h"

/* A guess at how many rows make a group. */
static const double ROWS_PER_GROUP = 8;

/* The answer to plain counts over one pattern, or NULL if the stored counts cannot give it. */
static Plan *count_from_store(Planner *planner, const Logical *node, const Plan *start)
{
    const Logical *input = node->inputs[0];
    if (node->group.keys.count || !plan_is_unit(start) || input->kind != LOGICAL_PATTERNS || input->patterns.count != 1)
        return NULL;
    for (uint32_t i = 0; i < node->group.n_aggregates; i++) {
        const Aggregate *aggregate = &node->group.aggregates[i];
        const Expr *argument = aggregate->argument;
        if (aggregate->kind != AGGREGATE_COUNT || aggregate->distinct ||
            (argument && (argument->op != EXPR_VARIABLE || !vars_has(input->certain, argument->variable))))
            return NULL;
    }
    uint64_t count;
    if (!pattern_exact_count(planner, input->patterns.items, &count))
        return NULL;
    Value value = value_integer((int64_t)count);
    TermId *cells = ARENA_NEW(planner->arena, TermId, node->possible.count);
    for (uint32_t i = 0; i < node->possible.count; i++)
        cells[i] = inline_id_of_value(&value);
    Plan *plan = plan_unit(planner);
    plan->values.variables = plan->certain = plan->possible = node->possible;
    plan->values.cells = cells;
    plan->note = "from the stored counts";
    return plan;
}

static Plan *translate_group(Planner *planner, const Logical *node, Plan *start, Scope scope)
{
    Plan *plan = count_from_store(planner, node, start);
    if (plan)
        return plan;
    /* A filter on keys keeps or drops whole groups, so it may come first. */
    Scope inner = scope_sealed(scope);
    inner.filters = conjuncts_about(planner->arena, scope.filters, node->group.keys);
    Plan *input = translate(planner, node->inputs[0], start, inner);
    plan = plan_new(planner, PLAN_GROUP, input);
    plan->group.keys = node->group.keys;
    plan->group.aggregates = node->group.aggregates;
    plan->group.reads = node->group.reads;
    plan->group.n_aggregates = node->group.n_aggregates;
    plan->certain = vars_intersection(planner->arena, input->certain, node->group.keys);
    plan->possible = node->possible;
    plan->sorted_by = NO_VARIABLE;
    plan->rows = node->group.keys.count ? MAX(1, input->rows / ROWS_PER_GROUP) : 1;
    /* What follows, such as an EXISTS in HAVING, may need the outer row too. */
    Vars outer = vars_difference(planner->arena, scope.correlated, node->possible);
    return plan_hash_join(planner, plan,
                          translate_start(planner, vars_intersection(planner->arena, outer, node->mentions), scope));
}

static Plan *translate_slice(Planner *planner, const Logical *node, Plan *input)
{
    Plan *plan = plan_new(planner, PLAN_SLICE, input);
    plan->slice.offset = node->slice.offset;
    plan->slice.limit = node->slice.limit;
    plan->rows = MIN(input->rows, (double)node->slice.limit);
    Plan *below = input->kind == PLAN_PROJECT ? input->input : input;
    if (below->kind == PLAN_SORT && node->slice.limit < NO_LIMIT - node->slice.offset)
        below->sort.limit = node->slice.offset + node->slice.limit;
    return plan;
}

Plan *translate_modifier(Planner *planner, const Logical *node, Plan *start, Scope scope)
{
    if (node->kind == LOGICAL_GROUP)
        return translate_group(planner, node, start, scope);
    if (node->kind == LOGICAL_SLICE)
        scope = scope_sealed(scope); /* a filter from above would change which rows it counts */
    const Logical *below = node->inputs[0];
    Plan *input = logical_is_modifier(below) ? translate_modifier(planner, below, start, scope)
                                             : translate(planner, below, start, scope);
    if (plan_is_empty(input))
        return input;
    if (node->kind == LOGICAL_SLICE)
        return translate_slice(planner, node, input);
    if (node->kind == LOGICAL_DISTINCT)
        return plan_new(planner, PLAN_DISTINCT, input);
    if (node->kind == LOGICAL_PROJECT) {
        Plan *plan = plan_new(planner, PLAN_PROJECT, input);
        plan->certain = vars_intersection(planner->arena, input->certain, node->possible);
        plan->possible = vars_intersection(planner->arena, input->possible, node->possible);
        return plan;
    }
    Plan *plan = plan_new(planner, PLAN_SORT, input);
    plan->sort.keys = node->order.keys;
    plan->sort.n_keys = node->order.n_keys;
    plan->sort.limit = NO_LIMIT;
    plan->sorted_by = NO_VARIABLE;
    return plan;
}
