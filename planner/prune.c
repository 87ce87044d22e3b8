#include "planner/prune.h"

#include "sparql/evaluate.h"

/* What the operators above ask of a plan. */
typedef struct {
    Vars wanted;
    Vars compared; /* equal terms must have equal ids */
    bool as_set;
    bool streams; /* none of them keeps a row past the next batch */
} Demand;

static void prune(Arena *arena, Plan *plan, Demand demand);

static Demand also_reading(Arena *arena, Demand demand, Vars variables)
{
    demand.wanted = vars_union(arena, demand.wanted, variables);
    return demand;
}

static Demand also_comparing(Arena *arena, Demand demand, Vars variables)
{
    demand.compared = vars_union(arena, demand.compared, variables);
    return also_reading(arena, demand, variables);
}

static Demand keeping(Demand demand)
{
    demand.streams = false;
    return demand;
}

static Demand below_extend(Arena *arena, Plan *plan, Demand demand)
{
    Vars target = {&plan->expression.variable, 1};
    if (vars_meet(target, plan->input->possible))
        demand = also_comparing(arena, demand, vars_of(arena, target.items, 1));
    bool is_compared = vars_meet(target, demand.compared);
    plan->expression.keep = is_compared ? KEEP_SHARED : demand.streams ? KEEP_BATCH : KEEP_RUN;
    demand.as_set &= expr_is_deterministic(plan->expression.expr);
    bool copies_id = plan->expression.expr->op == EXPR_VARIABLE;
    return (copies_id && is_compared ? also_comparing : also_reading)(arena, demand, plan->expression.reads);
}

static Demand below_group(Arena *arena, const Plan *plan)
{
    Demand demand = also_comparing(arena, (Demand){.as_set = true, .streams = true}, plan->group.keys);
    for (uint32_t i = 0; i < plan->group.n_aggregates; i++) {
        const Aggregate *aggregate = &plan->group.aggregates[i];
        demand = (aggregate->distinct ? also_comparing : also_reading)(arena, demand, plan->group.reads[i]);
        demand.as_set &= aggregate->distinct || aggregate->kind == AGGREGATE_MIN || aggregate->kind == AGGREGATE_MAX;
    }
    return demand;
}

static Demand below_sort(Arena *arena, const Plan *plan, Demand demand)
{
    for (uint32_t i = 0; i < plan->sort.n_keys; i++)
        demand.wanted = vars_with(arena, demand.wanted, plan->sort.keys[i].variable);
    return keeping(demand);
}

/* Prunes the branches, which tells what their feeds need of the input. */
static Demand below_apply(Arena *arena, Plan *plan, Demand demand)
{
    Demand inner = demand;
    Vars row = vars_of(arena, &plan->apply.row, 1);
    if (plan->kind == PLAN_OPTIONAL) {
        inner.wanted = vars_union(arena, row, vars_intersection(arena, demand.wanted, plan->apply.gives));
    } else if (plan->kind == PLAN_EXISTS) {
        inner = (Demand){.wanted = row, .as_set = true};
    } else if (plan->kind == PLAN_CLOSURE) {
        inner = (Demand){.wanted = vars_with(arena, row, plan->closure.to), .as_set = true};
        Variable ends[] = {plan->closure.start.variable, plan->closure.end.variable, plan->closure.graph};
        demand = also_comparing(arena, demand, vars_of(arena, ends, G_N_ELEMENTS(ends)));
    }
    for (uint32_t i = 0; i < plan->n_branches; i++)
        prune(arena, plan->branches[i], inner);
    if (plan->kind == PLAN_UNION)
        demand.wanted = NO_VARS; /* whatever passes through does so by way of the feeds */
    if (plan->kind != PLAN_CLOSURE)
        demand = also_comparing(arena, demand, vars_difference(arena, plan->apply.fed, row));
    return keeping(demand);
}

static Demand below(Arena *arena, Plan *plan, Demand demand)
{
    switch (plan->kind) {
    case PLAN_LOOKUP:
        return keeping(also_comparing(arena, demand, pattern_variables(arena, &plan->access.pattern)));
    case PLAN_HASH_JOIN:
    case PLAN_HASH_MINUS: {
        Vars shared = vars_union(arena, plan->join.keys, plan->join.checked);
        demand = also_comparing(arena, demand, shared);
        prune(arena, plan->branches[0],
              plan->kind == PLAN_HASH_JOIN ? keeping(demand) : (Demand){shared, shared, .as_set = true});
        return demand;
    }
    case PLAN_RESTRICT:
        return also_comparing(arena, demand, vars_of(arena, &plan->restriction.variable, 1));
    case PLAN_FILTER:
        demand.as_set &= expr_is_deterministic(plan->expression.expr);
        return also_reading(arena, demand, plan->expression.reads);
    case PLAN_EXTEND:
        return below_extend(arena, plan, demand);
    case PLAN_GROUP:
        return below_group(arena, plan);
    case PLAN_SORT:
        return below_sort(arena, plan, demand);
    case PLAN_PROJECT:
        return demand;
    case PLAN_DISTINCT:
        demand.as_set = true;
        return also_comparing(arena, demand, plan->possible);
    case PLAN_SLICE:
        demand.as_set &= plan->slice.offset == 0 && plan->slice.limit <= 1;
        return demand;
    case PLAN_CONSTRUCT:
        return (Demand){plan->construct.reads, plan->construct.reads, .as_set = !plan->construct.n_blanks};
    default:
        return below_apply(arena, plan, demand);
    }
}

static void prune(Arena *arena, Plan *plan, Demand demand)
{
    plan->columns = demand.wanted = vars_intersection(arena, demand.wanted, plan->possible);
    demand.compared = vars_intersection(arena, demand.compared, plan->columns);
    plan->as_set = demand.as_set;
    if (plan->kind == PLAN_FEED)
        plan->fed_by->apply.fed = vars_union(arena, plan->fed_by->apply.fed, plan->columns);
    if (plan->input)
        prune(arena, plan->input, below(arena, plan, demand));
}

void prune_plan(Arena *arena, Plan *root, Vars wanted, bool as_set)
{
    prune(arena, root, (Demand){.wanted = wanted, .as_set = as_set, .streams = true});
}
