#include "planner/assemble.h"

#include "sparql/evaluate.h"

static void stand_on(Planner *planner, Plan *plan, const Plan *child)
{
    plan->depth = MAX(plan->depth, child->depth + 1);
    if (plan->depth > PLAN_MAX_DEPTH)
        error_set(planner_error(planner), ERROR_LIMIT,
                  "the query is too large: it chains more than %d patterns and operators", PLAN_MAX_DEPTH);
}

Plan *plan_new(Planner *planner, PlanKind kind, Plan *input)
{
    Plan *plan = ARENA_NEW(planner->arena, Plan, 1);
    plan->kind = kind;
    plan->input = input;
    plan->fed_level = NOT_FED;
    plan->sorted_by = plan->apply.row = plan->apply.mark = NO_VARIABLE;
    if (input) {
        stand_on(planner, plan, input);
        plan->certain = input->certain;
        plan->possible = input->possible;
        plan->fed_level = input->fed_level;
        plan->sorted_by = input->sorted_by;
        plan->known = input->known;
        plan->rows = input->rows;
    }
    return plan;
}

Plan *plan_unit(Planner *planner)
{
    Plan *plan = plan_new(planner, PLAN_VALUES, NULL);
    plan->values.n_rows = 1;
    plan->rows = 1;
    return plan;
}

Plan *plan_empty(Planner *planner, const char *note)
{
    Plan *plan = plan_new(planner, PLAN_VALUES, NULL);
    plan->note = note;
    return plan;
}

Plan *plan_apply(Planner *planner, PlanKind kind, Plan *input, uint32_t level, uint32_t n_branches)
{
    Plan *plan = plan_new(planner, kind, input);
    plan->branches = ARENA_NEW(planner->arena, Plan *, n_branches);
    plan->sorted_by = NO_VARIABLE;
    plan->apply.level = level;
    plan->apply.row = kind == PLAN_UNION ? NO_VARIABLE : planner_new_variable(planner);
    return plan;
}

static const Known *with_domains_of(Arena *arena, const Known *known, const Known *source, Vars variables)
{
    for (uint32_t i = 0; i < variables.count && source; i++)
        known = known_add(arena, known, variables.items[i], known_domain(source, variables.items[i]));
    return known;
}

Plan *plan_feed_some(Planner *planner, Plan *apply, Vars wanted)
{
    Plan *feed = plan_new(planner, PLAN_FEED, NULL);
    feed->fed_by = apply;
    feed->fed_level = apply->apply.level;
    feed->rows = 1;
    if (apply->kind == PLAN_CLOSURE) {
        Variable given[] = {apply->closure.from, apply->closure.graph};
        feed->certain = feed->possible = vars_intersection(planner->arena, vars_of(planner->arena, given, 2), wanted);
    } else {
        feed->certain = vars_intersection(planner->arena, apply->input->certain, wanted);
        feed->possible = vars_intersection(planner->arena, apply->input->possible, wanted);
        feed->known = with_domains_of(planner->arena, NULL, apply->input->known, feed->certain);
    }
    return feed;
}

Plan *plan_feed(Planner *planner, Plan *apply)
{
    Vars wanted = apply->input->possible;
    if (apply->kind == PLAN_CLOSURE)
        wanted = vars_with(planner->arena, wanted, apply->closure.from);
    Plan *feed = plan_feed_some(planner, apply, wanted);
    feed->certain = vars_with(planner->arena, feed->certain, apply->apply.row);
    feed->possible = vars_with(planner->arena, feed->possible, apply->apply.row);
    feed->rows = apply->input->rows;
    feed->sorted_by = apply->kind == PLAN_CLOSURE ? NO_VARIABLE : apply->input->sorted_by;
    return feed;
}

void plan_add_branch(Planner *planner, Plan *plan, Plan *branch)
{
    plan->branches[plan->n_branches++] = branch;
    stand_on(planner, plan, branch);
    bool feeds = plan->kind != PLAN_HASH_JOIN && plan->kind != PLAN_HASH_MINUS;
    if (!feeds || branch->fed_level < plan->apply.level)
        plan->fed_level = MIN(plan->fed_level, branch->fed_level);
}

Plan *plan_access(Planner *planner, Plan *input, const Access *access, double rows)
{
    Plan *plan = plan_new(planner, input ? PLAN_LOOKUP : PLAN_SCAN, input);
    Vars variables = pattern_variables(planner->arena, &access->pattern);
    plan->access = *access;
    plan->certain = vars_union(planner->arena, plan->certain, variables);
    plan->possible = input && input->possible.count > input->certain.count
                         ? vars_union(planner->arena, plan->possible, variables)
                         : plan->certain;
    plan->rows = rows;
    plan->sorted_by = NO_VARIABLE;
    for (unsigned column = 0; column < N_POSITIONS && plan->sorted_by == NO_VARIABLE; column++)
        plan->sorted_by = access->pattern.at[ORDER_POSITIONS[access->order][column]].variable;
    return plan;
}

static Plan *hashing(Planner *planner, PlanKind kind, Plan *input, Plan *built, Vars shared)
{
    Arena *arena = planner->arena;
    Plan *plan = plan_new(planner, kind, input);
    plan->branches = ARENA_NEW(arena, Plan *, 1);
    plan_add_branch(planner, plan, built);
    plan->join.keys = vars_intersection(arena, shared, vars_intersection(arena, input->certain, built->certain));
    plan->join.loose = !plan->join.keys.count && shared.count;
    if (plan->join.loose) {
        Vars half_certain = vars_intersection(arena, shared, vars_union(arena, input->certain, built->certain));
        plan->join.keys = (Vars){half_certain.count ? half_certain.items : shared.items, 1};
    }
    plan->join.checked = vars_difference(arena, shared, plan->join.keys);
    plan->join.graph = NO_VARIABLE;
    return plan;
}

Plan *plan_hash_join(Planner *planner, Plan *input, Plan *built)
{
    if (plan_is_empty(input) || plan_is_unit(built))
        return input;
    if (plan_is_empty(built) || plan_is_unit(input))
        return built;
    Arena *arena = planner->arena;
    Vars shared = vars_intersection(arena, input->possible, built->possible);
    Plan *plan = hashing(planner, PLAN_HASH_JOIN, input, built, shared);
    plan->certain = vars_union(arena, input->certain, built->certain);
    plan->possible = vars_union(arena, input->possible, built->possible);
    plan->rows = shared.count ? MAX(input->rows, built->rows) : input->rows * built->rows;
    plan->known = with_domains_of(arena, plan->known, built->known, built->certain);
    return plan;
}

/* Whether a second run gives the same rows. */
static bool is_repeatable(const Plan *plan)
{
    bool repeatable = true;
    for (; plan && repeatable; plan = plan->input) {
        if (plan->kind == PLAN_EXTEND || plan->kind == PLAN_FILTER)
            repeatable = expr_is_deterministic(plan->expression.expr);
        for (uint32_t i = 0; plan->kind == PLAN_GROUP && i < plan->group.n_aggregates; i++)
            repeatable &=
                !plan->group.aggregates[i].argument || expr_is_deterministic(plan->group.aggregates[i].argument);
        for (uint32_t i = 0; i < plan->n_branches; i++)
            repeatable &= is_repeatable(plan->branches[i]);
    }
    return repeatable;
}

Plan *plan_join(Planner *planner, Plan *a, Plan *b)
{
    /* A side that is fed must be built again for each chunk, and the other read again. That pays only in a product,
     * where the other side is gone through for each row anyway. */
    bool may_swap = a->fed_level == NOT_FED || (!vars_meet(a->possible, b->possible) && is_repeatable(b));
    return may_swap && a->rows * 2 < b->rows ? plan_hash_join(planner, b, a) : plan_hash_join(planner, a, b);
}

Plan *plan_hash_minus(Planner *planner, Plan *input, Plan *removed, Vars shared, Variable graph)
{
    Plan *plan = hashing(planner, PLAN_HASH_MINUS, input, removed, shared);
    plan->join.graph = graph;
    return plan;
}

Plan *plan_restrict(Planner *planner, Plan *input, Variable variable, const Ranges *ranges)
{
    Plan *plan = plan_new(planner, PLAN_RESTRICT, input);
    plan->restriction.variable = variable;
    plan->restriction.ranges = ranges;
    return plan;
}

static Plan *evaluating(Planner *planner, PlanKind kind, Plan *input, Variable variable, const Expression *expression)
{
    Plan *plan = plan_new(planner, kind, input);
    plan->expression.expr = expression->expr;
    plan->expression.reads = expression->reads;
    plan->expression.variable = variable;
    return plan;
}

Plan *plan_filter(Planner *planner, Plan *input, const Expression *condition)
{
    if (plan_is_empty(input))
        return input;
    Plan *plan = evaluating(planner, PLAN_FILTER, input, NO_VARIABLE, condition);
    if (condition->expr->op == EXPR_BOUND && vars_within(condition->reads, input->possible))
        plan->certain = vars_union(planner->arena, plan->certain, condition->reads);
    return plan;
}

Plan *plan_extend(Planner *planner, Plan *input, Variable variable, const Expression *value)
{
    if (plan_is_empty(input))
        return input;
    Plan *plan = evaluating(planner, PLAN_EXTEND, input, variable, value);
    const Expr *expr = value->expr;
    plan->possible = vars_with(planner->arena, plan->possible, variable);
    if (expr->op == EXPR_CONSTANT || (expr->op == EXPR_VARIABLE && vars_has(input->certain, expr->variable)))
        plan->certain = vars_with(planner->arena, plan->certain, variable);
    return plan;
}

const Domain *known_domain(const Known *known, Variable variable)
{
    while (known && known->variable != variable)
        known = known->next;
    return known ? known->domain : NULL;
}

const Known *known_add(Arena *arena, const Known *known, Variable variable, const Domain *domain)
{
    return domain ? arena_copy(arena, &(Known){variable, domain, known}, sizeof(Known)) : known;
}
