/* Matches a basic graph pattern against the block graph, estimates its patterns and splits it into components. */
#include "planner/basic.h"

#include "planner/assemble.h"
#include "planner/describe.h"

#include <math.h>

/* List entries that M3 lets the match visit for each pattern. Stopping early only prunes less. */
enum { M3_WORK_PER_PATTERN = 50000 };

static const Match *match_against_index(Planner *planner, const Logical *node, Vars variables, const Known *from_input,
                                        const Known *hints)
{
    Arena *arena = planner->arena;
    uint32_t count = node->patterns.count;
    IdPattern *patterns = ARENA_NEW(arena, IdPattern, count);
    for (uint32_t i = 0; i < count; i++)
        for (unsigned position = 0; position < GRAPH; position++) {
            Slot slot = node->patterns.items[i].at[position];
            patterns[i].at[position] =
                slot_is_variable(slot) ? slot_of_variable(vars_find(variables, slot.variable)) : slot;
        }
    const Domain **given = ARENA_NEW(arena, const Domain *, variables.count);
    for (uint32_t i = 0; i < variables.count; i++) {
        const Domain *a = known_domain(from_input, variables.items[i]), *b = known_domain(hints, variables.items[i]);
        given[i] = a && (!b || domain_size(a) <= domain_size(b)) ? a : b;
    }
    uint64_t work_limit = planner->request->strategy == STRATEGY_M3 ? (uint64_t)M3_WORK_PER_PATTERN * count : 0;
    return match_patterns(planner->request->index, &(MatchRequest){patterns, count, variables.count, given, work_limit},
                          arena);
}

Basic basic_match_component(Planner *planner, const Basic *basic, const Component *component)
{
    if (basic->n_components == 1)
        return *basic;
    Pattern *patterns = ARENA_NEW(planner->arena, Pattern, component->n_relations);
    for (uint32_t i = 0; i < component->n_relations; i++)
        patterns[i] = component->relations[i].pattern;
    const Logical *node = logical_patterns(planner->arena, patterns, component->n_relations);
    return (Basic){.match = match_against_index(planner, node, node->certain, NULL, basic->known),
                   .variables = node->certain};
}

static const char *describe_conflict(Planner *planner, const Logical *node, const Match *match)
{
    if (!planner->request->explaining)
        return "";
    bool *in_conflict = ARENA_NEW(planner->arena, bool, node->patterns.count);
    match_conflict(match, in_conflict);
    g_autoptr(GString) list = g_string_new(NULL);
    uint32_t count = 0;
    for (uint32_t i = 0; i < node->patterns.count; i++) {
        if (!in_conflict[i])
            continue;
        g_string_append(list, count++ ? " . " : "");
        describe_pattern(list, planner->request, &node->patterns.items[i]);
    }
    return planner_note(
        planner, "empty by structure: %s { %s }",
        count > 1 ? "these patterns never occur together:" : "this pattern never occurs here:", list->str);
}

static const Ranges *ranges_of_domain(Arena *arena, const Domain *domain)
{
    uint32_t count;
    const IdRange *items = domain_ranges(domain, &count);
    return ranges_view(arena, items, count);
}

const Ranges *basic_domain(Arena *arena, const Basic *basic, Variable variable)
{
    return ranges_of_domain(arena, match_domain(basic->match, vars_find(basic->variables, variable)));
}

static void take_statistics(Relation *relation, Statistics statistics)
{
    relation->statistics = statistics;
    for (unsigned position = 0; position < N_POSITIONS; position++)
        relation->scanned[position] = statistics.rows;
}

static void estimate_from_blocks(Planner *planner, const Basic *basic, Relation *relation)
{
    const Pattern *pattern = &relation->pattern;
    PatternEstimate estimate = match_estimate(basic->match, relation->number);
    Statistics alone = {.rows = estimate.rows_alone, .distinct[GRAPH] = 1};
    bool from_index = estimate.alone_is_exact && !planner->totals.named_quads && !slot_is_variable(pattern->at[GRAPH]);
    if (!from_index)
        alone = pattern_statistics(planner, pattern);
    take_statistics(relation, alone);
    double whole = MAX(estimate.rows_alone, 1e-9), share = CLAMP(estimate.rows / whole, 1e-9, 1);
    relation->statistics.rows = relation->indexed_rows = alone.rows * share;
    for (unsigned position = 0; position < GRAPH; position++) {
        Variable variable = pattern->at[position].variable;
        double distinct = estimate.distinct[position];
        if (!from_index && !estimate.alone_is_exact)
            distinct = alone.distinct[position];
        relation->statistics.distinct[position] = MAX(1, MIN(distinct, relation->statistics.rows));
        double kept = estimate.rows_by[position] / whole;
        if (variable == NO_VARIABLE || kept > WORTHWHILE_SHARE)
            continue;
        relation->ranges[position] = basic_domain(planner->arena, basic, variable);
        relation->scanned[position] = alone.rows * kept;
        relation->spare_ranges |= 1U << position;
        relation->uses_index = true;
    }
}

/* How many ids the ranges hold. */
static double count_terms(const Ranges *ranges)
{
    double count = 0;
    for (uint32_t i = 0; i < ranges->count; i++)
        count += (double)(ranges->items[i].last.bits - ranges->items[i].first.bits) + 1;
    return count;
}

void basic_add_filters(Arena *arena, Relation *relation, const Conjunct *filters)
{
    Statistics *statistics = &relation->statistics;
    for (unsigned position = 0; position < N_POSITIONS && filters; position++) {
        Variable variable = relation->pattern.at[position].variable;
        if (variable == NO_VARIABLE)
            continue;
        double share;
        const Ranges *ranges = conjuncts_ranges(arena, filters, variable, &share);
        if (ranges) {
            share = fmin(share, (count_terms(ranges) + 0.5) / statistics->distinct[position]);
            relation->scanned[position] *= share;
            relation->spare_ranges = 0;
            relation->ranges[position] = ranges_intersection(arena, relation->ranges[position], ranges);
        }
        statistics->rows *= share;
        statistics->distinct[position] = MAX(1, statistics->distinct[position] * share);
    }
}

static uint32_t find_root(uint32_t *parents, uint32_t item)
{
    while (parents[item] != item)
        item = parents[item] = parents[parents[item]];
    return item;
}

/* Sets `roots[i]` to the first pattern of the component of pattern i. */
static void connect(Arena *arena, const Logical *node, uint32_t *roots)
{
    uint32_t *first_use = ARENA_NEW(arena, uint32_t, node->certain.count); /* counts from 1 */
    for (uint32_t i = 0; i < node->patterns.count; i++) {
        roots[i] = i;
        for (unsigned position = 0; position < N_POSITIONS; position++) {
            uint32_t number = vars_find(node->certain, node->patterns.items[i].at[position].variable);
            if (number == NOT_FOUND)
                continue;
            first_use[number] = first_use[number] ? first_use[number] : i + 1;
            uint32_t a = find_root(roots, i), b = find_root(roots, first_use[number] - 1);
            roots[MAX(a, b)] = MIN(a, b);
        }
    }
    for (uint32_t i = 0; i < node->patterns.count; i++)
        roots[i] = find_root(roots, i);
}

static void split_into_components(Arena *arena, const Logical *node, const Relation *relations, Basic *basic)
{
    uint32_t count = node->patterns.count;
    uint32_t *roots = ARENA_NEW(arena, uint32_t, count), *sizes = ARENA_NEW(arena, uint32_t, count);
    Component **of_root = ARENA_NEW(arena, Component *, count);
    connect(arena, node, roots);
    for (uint32_t i = 0; i < count; i++)
        sizes[roots[i]]++;
    basic->components = ARENA_NEW(arena, Component, count);
    for (uint32_t i = 0; i < count; i++) {
        if (roots[i] == i) {
            of_root[i] = &basic->components[basic->n_components++];
            of_root[i]->relations = ARENA_NEW(arena, Relation, sizes[i]);
        }
        Component *component = of_root[roots[i]];
        component->relations[component->n_relations++] = relations[i];
        component->variables = sizes[0] == count ? node->certain
                                                 : vars_union(arena, component->variables,
                                                              pattern_variables(arena, &relations[i].pattern));
    }
}

Basic basic_analyse(Planner *planner, const Logical *patterns, const Plan *input, Scope scope)
{
    Arena *arena = planner->arena;
    Strategy strategy = planner->request->strategy;
    Basic basic = {.variables = patterns->certain, .n_patterns = patterns->patterns.count, .known = scope.hints};
    if (basic.n_patterns > PLAN_MAX_DEPTH) {
        error_set(planner_error(planner), ERROR_LIMIT, "the query is too large: a group has more than %d patterns",
                  PLAN_MAX_DEPTH);
        return (Basic){.emptiness = ""};
    }
    if (strategy != STRATEGY_NONE && basic.n_patterns) {
        basic.match = match_against_index(planner, patterns, basic.variables, input->known, scope.hints);
        if (match_is_empty(basic.match))
            return (Basic){.emptiness = describe_conflict(planner, patterns, basic.match)};
        for (uint32_t i = 0; i < basic.variables.count; i++)
            basic.known = known_add(arena, basic.known, basic.variables.items[i], match_domain(basic.match, i));
    }
    Relation *relations = ARENA_NEW(arena, Relation, basic.n_patterns);
    for (uint32_t i = 0; i < basic.n_patterns; i++) {
        Relation *relation = &relations[i];
        relation->pattern = patterns->patterns.items[i];
        relation->number = i;
        if (basic.match && planner->request->explaining)
            relation->blocks_kept = match_blocks(basic.match, i);
        if (strategy == STRATEGY_M3)
            estimate_from_blocks(planner, &basic, relation);
        else /* M1 and M2 keep the baseline's estimates, and with them its join order */
            take_statistics(relation, pattern_statistics(planner, &relation->pattern));
        if (relation->statistics.rows == 0)
            return (Basic){.emptiness = "a pattern matches no triple"};
        basic_add_filters(arena, relation, scope.filters);
    }
    split_into_components(arena, patterns, relations, &basic);
    return basic;
}
