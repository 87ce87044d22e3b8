#include "planner/conjunct.h"

#include "planner/assemble.h"
#include "planner/filter_ranges.h"

/* Rules of thumb: there are no histograms. */
static double guess_selectivity(const Expr *expr)
{
    switch (expr->op) {
    case EXPR_EQUAL:
    case EXPR_SAME_TERM:
    case EXPR_IN:
    case EXPR_STRSTARTS:
    case EXPR_STRENDS:
    case EXPR_CONTAINS:
    case EXPR_REGEX:
        return 0.1;
    case EXPR_LESS:
    case EXPR_GREATER:
    case EXPR_LESS_EQUAL:
    case EXPR_GREATER_EQUAL:
        return 0.3;
    default:
        return 0.7;
    }
}

static Conjunct *split(Planner *planner, const Expr *expr, const Existence *existences, Conjunct *rest)
{
    if (expr->op == EXPR_AND) {
        for (uint32_t i = expr->n_args; i-- > 0 && planner_continues(planner);)
            rest = split(planner, expr->args[i], existences, rest);
        return rest;
    }
    Conjunct *conjunct = ARENA_NEW(planner->arena, Conjunct, 1);
    const Expression *expression = expression_of(planner->arena, expr, existences);
    conjunct->expression = expression;
    conjunct->movable = expression->deterministic && !expression->existences;
    conjunct->variable = conjunct->movable && expression->reads.count == 1 ? expression->reads.items[0] : NO_VARIABLE;
    if (conjunct->variable != NO_VARIABLE)
        conjunct->ranges = ranges_of_test(planner, expr);
    conjunct->selectivity = guess_selectivity(expr);
    conjunct->next = rest;
    return conjunct;
}

Conjunct *conjuncts_split(Planner *planner, const Expression *condition, Conjunct *rest)
{
    Conjunct *list = split(planner, condition->expr, condition->existences, rest);
    /* The two ends of a span of time are separate parts, and usually neighbours. */
    for (Conjunct *conjunct = list; conjunct != rest;) {
        Conjunct *first = conjunct;
        Years years = ALL_YEARS;
        for (; conjunct != rest && conjunct->variable == first->variable; conjunct = conjunct->next)
            years_narrow(&years, conjunct->expression->expr);
        if (first->variable != NO_VARIABLE)
            first->ranges = ranges_intersection(planner->arena, first->ranges, ranges_of_years(planner, years));
    }
    return list;
}

Conjunct *conjuncts_copy(Arena *arena, const Conjunct *list)
{
    Conjunct *first = NULL;
    for (Conjunct **link = &first; list; list = list->next, link = &(*link)->next)
        *link = arena_copy(arena, list, sizeof *list);
    return first;
}

Conjunct *conjuncts_about(Arena *arena, const Conjunct *list, Vars variables)
{
    Conjunct *first = NULL;
    for (; list; list = list->next) {
        if (!list->expression->reads.count || !vars_within(list->expression->reads, variables))
            continue;
        Conjunct *copy = arena_copy(arena, list, sizeof *list);
        copy->applied = false;
        copy->next = first;
        first = copy;
    }
    return first;
}

bool *conjuncts_start_tally(Arena *arena, const Conjunct *list)
{
    size_t count = 0;
    for (; list; list = list->next)
        count++;
    return memset(ARENA_NEW(arena, bool, count), true, count);
}

void conjuncts_tally(const Conjunct *copy, bool *all_applied)
{
    for (; copy; copy = copy->next)
        *all_applied++ &= copy->applied;
}

void conjuncts_end_tally(Conjunct *list, const bool *all_applied)
{
    for (; list; list = list->next)
        list->applied |= *all_applied++;
}

Plan *conjuncts_apply(Planner *planner, Conjunct *list, Plan *plan)
{
    for (; list && !plan_is_empty(plan); list = list->next) {
        if (list->applied || !list->movable || !vars_within(list->expression->reads, plan->certain))
            continue;
        list->applied = true;
        plan = plan_filter(planner, plan, list->expression);
    }
    return plan;
}

const Ranges *conjuncts_ranges(Arena *arena, const Conjunct *list, Variable variable, double *selectivity)
{
    const Ranges *ranges = NULL;
    *selectivity = 1;
    for (; list; list = list->next)
        if (list->variable == variable) {
            ranges = ranges_intersection(arena, ranges, list->ranges);
            *selectivity *= list->selectivity;
        }
    return ranges;
}
