/* Turns a connected set of patterns into operators, under each strategy. */
#include "planner/basic.h"

#include "planner/assemble.h"
#include "planner/describe.h"
#include "planner/join_order.h"
#include "simindex/block_graph.h"

/* M1 makes a plan for each embedding, and stops before they hold more patterns than this. */
enum { M1_MAX_PATTERNS = 250000 };

typedef struct {
    Planner *planner;
    const Relation *relations;
    Plan *input;
    Conjunct *filters;
} Builder;

static Access access_for(const Builder *builder, const Relation *relation, unsigned keys, Variable wanted, double bonus)
{
    Arena *arena = builder->planner->arena;
    Access access = relation_access(arena, relation, keys, wanted, bonus);
    const Pattern *pattern = &relation->pattern;
    if (access.blocks)
        access.n_blocks = block_graph_totals(builder->planner->request->index)->n_blocks;
    if (pattern_reads_default_graph(pattern) && !pattern->path && builder->planner->totals.named_quads)
        access.ranges[GRAPH] = ranges_of_ids(arena, &ID_NONE, 1);
    return access;
}

/* The order for a scan whose reader wants none. A filter reads the dictionary in sequence if its variable leads, and
 * else the subject's order is the likeliest to save a sort later. */
static Variable useful_lead(const Builder *builder, const Pattern *pattern)
{
    Variable object = pattern->at[OBJECT].variable;
    for (const Conjunct *filter = builder->filters; filter && object != NO_VARIABLE; filter = filter->next)
        if (filter->variable == object && !filter->applied)
            return object;
    return pattern->at[SUBJECT].variable;
}

static Plan *build_scan(const Builder *builder, const Relation *relation, Variable wanted)
{
    double rows = relation->statistics.rows;
    Access access = wanted != NO_VARIABLE ? access_for(builder, relation, 0, wanted, sort_cost(rows))
                                          : access_for(builder, relation, 0, useful_lead(builder, &relation->pattern),
                                                       sort_cost(rows) / 4);
    return conjuncts_apply(builder->planner, builder->filters, plan_access(builder->planner, NULL, &access, rows));
}

static Plan *build_lookup(const Builder *builder, const JoinTree *tree, Plan *left)
{
    const Relation *relation = &builder->relations[tree->relation];
    unsigned keys = 0;
    bool is_loose = false;
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        Variable variable = relation->pattern.at[position].variable;
        keys |= vars_has(left->certain, variable) ? 1U << position : 0;
        is_loose |= vars_has(left->possible, variable) && !vars_has(left->certain, variable);
    }
    if (is_loose || !keys)
        return plan_hash_join(builder->planner, left, build_scan(builder, relation, NO_VARIABLE));
    /* Keys from outside one block would each cost a seek, once for every embedding. */
    for (unsigned position = 0; relation->block && position < GRAPH; position++)
        if (keys >> position & 1)
            left = plan_restrict(builder->planner, left, relation->pattern.at[position].variable,
                                 relation->ranges[position]);
    Access access = access_for(builder, relation, keys, tree->key, 0);
    return plan_access(builder->planner, left, &access, tree->rows);
}

static Plan *build(const Builder *builder, const JoinTree *tree, Variable wanted)
{
    if (tree->kind == TREE_INPUT)
        return builder->input;
    if (tree->kind == TREE_SCAN)
        return build_scan(builder, &builder->relations[tree->relation], wanted);
    Plan *plan = build(builder, tree->left, tree->kind == TREE_LOOKUP ? tree->key : wanted);
    if (tree->kind == TREE_LOOKUP)
        plan = build_lookup(builder, tree, plan);
    else
        plan = plan_hash_join(builder->planner, plan, build(builder, tree->right, NO_VARIABLE));
    plan->rows = tree->rows;
    return conjuncts_apply(builder->planner, builder->filters, plan);
}

static bool has_variable(const Relation *relation, Variable variable)
{
    for (unsigned position = 0; position < GRAPH; position++)
        if (relation->pattern.at[position].variable == variable)
            return true;
    return false;
}

static bool is_guaranteed(const Basic *basic, const Relation *relation)
{
    const Pattern *pattern = &relation->pattern;
    bool has_default_graph = pattern->merges_graphs ? !pattern->graphs : pattern_reads_default_graph(pattern);
    return has_default_graph && match_guarantees(basic->match, relation->number);
}

/* Holds `variable` to its domain wherever it is bound. False if only `dropped` binds it. */
static bool enforce_domain(Builder *builder, const Basic *basic, Relation *relations, uint32_t n_relations,
                           const Relation *dropped)
{
    Planner *planner = builder->planner;
    Variable variable = dropped->pattern.at[SUBJECT].variable;
    const Ranges *domain = basic_domain(planner->arena, basic, variable);
    if (builder->input && vars_has(builder->input->certain, variable)) {
        builder->input = plan_restrict(planner, builder->input, variable, domain);
        return true;
    }
    bool is_bound = false;
    for (Relation *other = relations; other < relations + n_relations; other++) {
        if (other == dropped || !has_variable(other, variable))
            continue;
        for (unsigned position = 0; position < GRAPH; position++)
            if (other->pattern.at[position].variable == variable) {
                other->ranges[position] = ranges_intersection(planner->arena, other->ranges[position], domain);
                other->spare_ranges &= ~(1U << position);
            }
        is_bound = other->uses_index = true;
    }
    return is_bound;
}

/* Leaves out the patterns that every term of their variable's domain matches exactly once. */
static uint32_t drop_guaranteed(Builder *builder, const Basic *basic, Relation *relations, uint32_t n_relations,
                                GString *dropped)
{
    for (uint32_t i = n_relations; i-- > 0;) {
        if (!is_guaranteed(basic, &relations[i]) ||
            !enforce_domain(builder, basic, relations, n_relations, &relations[i]))
            continue;
        if (dropped) {
            g_string_append(dropped, dropped->len ? " . " : "");
            describe_pattern(dropped, builder->planner->request, &relations[i].pattern);
        }
        memmove(&relations[i], &relations[i + 1], (--n_relations - i) * sizeof *relations);
    }
    return n_relations;
}

/* Takes materialised paths if the plan is cheaper with them. */
static const JoinTree *order_with_paths(Builder *builder, uint32_t n_relations)
{
    Planner *planner = builder->planner;
    const JoinTree *tree = order_joins(planner, builder->relations, n_relations, builder->input);
    if (!planner->request->use_paths || n_relations < 2)
        return tree;
    Relation *shortened = arena_copy(planner->arena, builder->relations, n_relations * sizeof *shortened);
    uint32_t n_left = basic_use_paths(planner, shortened, n_relations, builder->filters);
    const JoinTree *other = n_left < n_relations ? order_joins(planner, shortened, n_left, builder->input) : tree;
    if (other->cost >= tree->cost)
        return tree;
    builder->relations = shortened;
    return other;
}

static Plan *plan_m3(Builder *builder, const Basic *basic, Relation *relations, uint32_t n_relations)
{
    Planner *planner = builder->planner;
    g_autoptr(GString) dropped = planner->request->explaining ? g_string_new(NULL) : NULL;
    n_relations = drop_guaranteed(builder, basic, relations, n_relations, dropped);
    Plan *plan = n_relations ? build(builder, order_with_paths(builder, n_relations), NO_VARIABLE) : builder->input;
    if (plan && dropped && dropped->len)
        plan->note = planner_note(planner, "dropped, as the blocks guarantee them: { %s }", dropped->str);
    return plan;
}

/* Holds the relation to its blocks, or to one of them. */
static void restrict_to_blocks(Arena *arena, const Basic *basic, Relation *relation, const BlockId *block)
{
    relation->uses_index = true;
    relation->block = block;
    relation->blocks = block ? NULL : match_blocks(basic->match, relation->number);
    for (unsigned position = 0; position < GRAPH; position++) {
        Variable variable = relation->pattern.at[position].variable;
        if (variable == NO_VARIABLE)
            continue;
        uint32_t count = 0;
        const IdRange *items =
            block ? match_block_ranges(basic->match, relation->number, *block, position, &count) : NULL;
        const Ranges *allowed = block ? ranges_view(arena, items, count) : basic_domain(arena, basic, variable);
        relation->ranges[position] = ranges_intersection(arena, relation->ranges[position], allowed);
    }
}

static Plan *plan_m2(Builder *builder, const Basic *basic, Relation *relations, uint32_t n_relations)
{
    const JoinTree *tree = order_joins(builder->planner, relations, n_relations, builder->input);
    for (uint32_t i = 0; i < n_relations; i++)
        restrict_to_blocks(builder->planner->arena, basic, &relations[i], NULL);
    return build(builder, tree, NO_VARIABLE);
}

static Plan *plan_m1(Builder *builder, const Basic *whole, const Component *component, uint32_t level)
{
    Planner *planner = builder->planner;
    Arena *arena = planner->arena;
    uint32_t n = component->n_relations;
    /* The embeddings of separate components multiply, so each is matched on its own. */
    Basic basic = basic_match_component(planner, whole, component);
    const BlockId *embeddings = NULL;
    size_t n_embeddings = 0;
    if (!match_is_empty(basic.match) && !match_embeddings(basic.match, M1_MAX_PATTERNS / n, &embeddings, &n_embeddings))
        error_set(planner_error(planner), ERROR_LIMIT,
                  "strategy m1 would explode: it runs one join per embedding, and this query has too many embeddings "
                  "(the limit is %u); use --strategy m2 or m3",
                  M1_MAX_PATTERNS / n);
    if (!n_embeddings || planner->error)
        return plan_empty(planner, "empty by structure: no embedding in the block graph");

    Plan *input = builder->input;
    const JoinTree *tree = order_joins(planner, component->relations, n, input);
    Plan *all = plan_apply(planner, PLAN_UNION, input ? input : plan_unit(planner), level, (uint32_t)n_embeddings);
    bool *applied = conjuncts_start_tally(arena, builder->filters);
    Relation *relations = ARENA_NEW(arena, Relation, n);
    for (size_t embedding = 0; embedding < n_embeddings && planner_continues(planner); embedding++) {
        for (uint32_t i = 0; i < n; i++) {
            relations[i] = component->relations[i];
            relations[i].number = i;
            restrict_to_blocks(arena, &basic, &relations[i], &embeddings[embedding * n + i]);
        }
        Builder one = {planner, relations, input ? plan_feed(planner, all) : NULL,
                       conjuncts_copy(arena, builder->filters)};
        Plan *branch = build(&one, tree, NO_VARIABLE);
        plan_add_branch(planner, all, branch);
        all->certain = branch->certain;
        all->possible = branch->possible;
        conjuncts_tally(one.filters, applied);
    }
    conjuncts_end_tally(builder->filters, applied);
    all->rows = tree->rows;
    all->note = "one branch for each embedding";
    return all;
}

Plan *basic_plan(Planner *planner, const Basic *basic, const Component *component, Plan *input, Scope scope)
{
    Builder builder = {planner, component->relations, input, scope.filters};
    Plan *plan;
    switch (planner->request->strategy) {
    case STRATEGY_M1:
        plan = plan_m1(&builder, basic, component, scope.level);
        break;
    case STRATEGY_M2:
        plan = plan_m2(&builder, basic, component->relations, component->n_relations);
        break;
    case STRATEGY_M3:
        plan = plan_m3(&builder, basic, component->relations, component->n_relations);
        break;
    default:
        return build(&builder, order_with_paths(&builder, component->n_relations), NO_VARIABLE);
    }
    g_assert(plan); /* without an input, the last pattern is never dropped */
    for (uint32_t i = 0; i < component->variables.count; i++) {
        Variable variable = component->variables.items[i];
        const Domain *domain = match_domain(basic->match, vars_find(basic->variables, variable));
        plan->known = known_add(planner->arena, plan->known, variable, domain);
    }
    return plan;
}
