#include "planner/statistics.h"

#include "quadstore/counts.h"

#include <math.h>
#include <xxhash.h>

/* Typical of real data, for where no count is stored. */
static const double QUADS_PER_SUBJECT = 6, QUADS_PER_OBJECT = 3, PREDICATES = 50, REACHED_BY_CLOSURE = 30;

typedef struct {
    Quad constants; /* ID_MAX for a variable */
    Statistics statistics;
} Remembered;

static Quad constants_of(const Pattern *pattern, unsigned *bound)
{
    Quad constants;
    *bound = 0;
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        bool is_free = slot_is_variable(pattern->at[position]) || (position == GRAPH && pattern->merges_graphs);
        constants.at[position] = is_free ? ID_MAX : pattern->at[position].constant;
        *bound |= is_free ? 0 : 1U << position;
    }
    return constants;
}

static Statistics read_statistics(Planner *planner, const Quad *constants, unsigned bound)
{
    Store *store = planner->request->store;
    Statistics result = {.distinct[GRAPH] = (double)planner->totals.graphs};
    unsigned in_triple = bound & ~(unsigned)BOUND_GRAPH;
    bool in_named_graph = (bound & BOUND_GRAPH) && constants->at[GRAPH].bits;
    if ((bound & BOUND_GRAPH) && !in_named_graph && !planner->totals.default_quads)
        return result;
    if (in_triple == BOUND_PREDICATE && !in_named_graph) {
        PredicateCounts counts = {0};
        counts_of_predicate(store, constants->at[PREDICATE], &counts, planner_error(planner));
        result.rows = (double)counts.quads;
        result.distinct[SUBJECT] = counts.subjects;
        result.distinct[OBJECT] = counts.objects;
    } else {
        uint64_t count = 0;
        counts_of_pattern(store, constants, bound, &count, planner_error(planner));
        result.rows = (double)count;
        result.distinct[SUBJECT] = in_triple ? result.rows : result.rows / QUADS_PER_SUBJECT;
        result.distinct[PREDICATE] = MIN(result.rows, PREDICATES);
        result.distinct[OBJECT] = in_triple ? result.rows : result.rows / QUADS_PER_OBJECT;
    }
    for (unsigned position = 0; position < N_POSITIONS; position++)
        result.distinct[position] = MAX(1, MIN(result.distinct[position], result.rows));
    return result;
}

static guint hash_quad(gconstpointer quad)
{
    return (guint)XXH3_64bits(quad, sizeof(Quad));
}

static gboolean same_quad(gconstpointer a, gconstpointer b)
{
    return memcmp(a, b, sizeof(Quad)) == 0;
}

Statistics pattern_statistics(Planner *planner, const Pattern *pattern)
{
    unsigned bound;
    Quad constants = constants_of(pattern, &bound);
    if (!planner->statistics)
        planner->statistics = g_hash_table_new(hash_quad, same_quad);
    Remembered *entry = g_hash_table_lookup(planner->statistics, &constants);
    if (!entry) {
        entry = ARENA_NEW(planner->arena, Remembered, 1);
        *entry = (Remembered){constants, read_statistics(planner, &constants, bound)};
        g_hash_table_add(planner->statistics, entry);
    }
    return entry->statistics;
}

bool pattern_exact_count(Planner *planner, const Pattern *pattern, uint64_t *count)
{
    unsigned bound;
    Quad constants = constants_of(pattern, &bound);
    uint32_t n_free = N_POSITIONS - (uint32_t)__builtin_popcount(bound);
    if (!(bound & BOUND_GRAPH) || pattern_variables(planner->arena, pattern).count != n_free)
        return false;
    if (!constants.at[GRAPH].bits && planner->totals.named_quads && bound != BOUND_GRAPH)
        return false; /* the default graph has no counts of its own */
    return counts_of_pattern(planner->request->store, &constants, bound, count, planner_error(planner));
}

double estimate_pattern_rows(const Pattern *pattern, Statistics statistics, Vars bound)
{
    double rows = statistics.rows;
    for (unsigned position = 0; position < N_POSITIONS; position++)
        if (slot_is_variable(pattern->at[position]) && vars_has(bound, pattern->at[position].variable))
            rows /= statistics.distinct[position];
    return rows;
}

static double estimate_closure(Planner *planner, const Closure *closure, Vars bound)
{
    Slot ends[] = {closure->start, closure->end};
    unsigned n_bound = 0;
    for (unsigned i = 0; i < 2; i++)
        n_bound += !slot_is_variable(ends[i]) || vars_has(bound, ends[i].variable);
    return n_bound == 2 ? 1 : n_bound ? REACHED_BY_CLOSURE : REACHED_BY_CLOSURE * (double)(planner->totals.quads + 1);
}

double estimate_rows(Planner *planner, const Logical *node, Vars bound)
{
    double rows = INFINITY;
    switch (node->kind) {
    case LOGICAL_PATTERNS:
        for (uint32_t i = 0; i < node->patterns.count; i++) {
            const Pattern *pattern = &node->patterns.items[i];
            rows = fmin(rows, estimate_pattern_rows(pattern, pattern_statistics(planner, pattern), bound));
        }
        return node->patterns.count ? rows : 1;
    case LOGICAL_VALUES:
        return vars_meet(node->certain, bound) ? 0 : (double)node->values.n_rows;
    case LOGICAL_CLOSURE:
        return estimate_closure(planner, &node->closure.closure, bound);
    case LOGICAL_JOIN:
        for (uint32_t i = 0; i < node->n_inputs; i++)
            rows = fmin(rows, estimate_rows(planner, node->inputs[i], bound));
        return rows;
    case LOGICAL_UNION:
        rows = 0;
        for (uint32_t i = 0; i < node->n_inputs; i++)
            rows += estimate_rows(planner, node->inputs[i], bound);
        return rows;
    case LOGICAL_LATERAL:
        return estimate_rows(planner, node->inputs[1], bound);
    case LOGICAL_GROUP:
        return node->group.keys.count ? estimate_rows(planner, node->inputs[0], bound) / QUADS_PER_SUBJECT : 1;
    case LOGICAL_SLICE:
        return fmin((double)node->slice.limit, estimate_rows(planner, node->inputs[0], bound));
    default:
        return estimate_rows(planner, node->inputs[0], bound);
    }
}
