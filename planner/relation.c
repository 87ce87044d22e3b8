#include "planner/relation.h"

#include <math.h>

/* Nanoseconds for each. */
static const double SEEK = 900, QUAD = 2.5, RANGE = 150, PROBE = 5, SORTED_ROW = 11, OUTPUT_ROW = 4, BUILT_ROW = 22,
                    HASH_PROBE = 9, HASH_TABLE = 600;

/* A lookup sorts this many rows at a time, and goes through the runs once for each such chunk. Terms are numbered by
 * shape and text, so the keys of a chunk lie close together, and all chunks together read the runs only a few times. */
static const double CHUNK_ROWS = 65536, MAX_PASSES = 3;

/* A table of this many rows has left the cache, and each use of it costs that many times more. */
static const double LARGE_TABLE_ROWS = 200000, LARGE_TABLE_FACTOR = 4;

static unsigned constant_positions(const Pattern *pattern)
{
    unsigned positions = 0;
    for (unsigned position = 0; position < GRAPH; position++)
        positions |= slot_is_variable(pattern->at[position]) ? 0 : 1U << position;
    /* The default graph is no prefix of any order. */
    return positions | (!slot_is_variable(pattern->at[GRAPH]) && pattern->at[GRAPH].constant.bits ? 1U << GRAPH : 0);
}

static bool starts_with(Order order, unsigned positions)
{
    unsigned leading = 0;
    for (unsigned column = 0; leading != positions && column < N_POSITIONS; column++)
        leading |= 1U << ORDER_POSITIONS[order][column];
    return leading == positions;
}

/* The four orders that can serve, or two for a path. */
static void candidate_orders(const Pattern *pattern, unsigned fixed, Order *first, Order *last)
{
    *first = pattern->path ? ORDER_PATH_PSO : fixed & 1U << GRAPH ? ORDER_GSPO : ORDER_SPOG;
    *last = pattern->path ? ORDER_PATH_POS : fixed & 1U << GRAPH ? ORDER_GOSP : ORDER_OSPG;
}

static unsigned count_leading(Order order, unsigned positions)
{
    unsigned column = 0;
    while (column < N_POSITIONS && positions >> ORDER_POSITIONS[order][column] & 1)
        column++;
    return column;
}

/* The position of the first variable in the order. N_POSITIONS if there is none. */
static unsigned lead_of(const Pattern *pattern, Order order)
{
    for (unsigned column = 0; column < N_POSITIONS; column++)
        if (slot_is_variable(pattern->at[ORDER_POSITIONS[order][column]]))
            return ORDER_POSITIONS[order][column];
    return N_POSITIONS;
}

static double cost_of_scan(const Relation *relation, unsigned lead)
{
    if (lead == N_POSITIONS)
        return SEEK;
    double n_ranges = relation->ranges[lead] ? relation->ranges[lead]->count : 0;
    return SEEK + relation->scanned[lead] * QUAD + MIN(n_ranges, relation->scanned[lead]) * RANGE;
}

double relation_scan_cost(const Relation *relation, Variable wanted)
{
    const Pattern *pattern = &relation->pattern;
    unsigned fixed = constant_positions(pattern);
    double best = INFINITY;
    Order first, last;
    candidate_orders(pattern, fixed, &first, &last);
    for (Order order = first; order <= last; order++) {
        unsigned lead = lead_of(pattern, order);
        if (starts_with(order, fixed) &&
            (wanted == NO_VARIABLE || (lead < N_POSITIONS && pattern->at[lead].variable == wanted)))
            best = fmin(best, cost_of_scan(relation, lead));
    }
    return best;
}

static Order choose_order(const Relation *relation, unsigned keys, Variable wanted, double bonus)
{
    const Pattern *pattern = &relation->pattern;
    unsigned constants = constant_positions(pattern);
    double best_cost = INFINITY;
    Order first, last;
    candidate_orders(pattern, constants | keys, &first, &last);
    Order best = first;
    for (Order order = first; order <= last; order++) {
        if (!starts_with(order, constants | keys))
            continue;
        unsigned lead = lead_of(pattern, order);
        bool is_wanted = lead < N_POSITIONS && pattern->at[lead].variable == wanted;
        /* With constants in front, the keys of a lookup lie close together. */
        double cost = keys ? -2.0 * count_leading(order, constants) - is_wanted
                           : cost_of_scan(relation, lead) - (is_wanted ? bonus : 0);
        if (cost < best_cost) {
            best_cost = cost;
            best = order;
        }
    }
    return best;
}

Access relation_access(Arena *arena, const Relation *relation, unsigned keys, Variable wanted, double bonus)
{
    const Pattern *pattern = &relation->pattern;
    Access access = {.pattern = *pattern,
                     .order = choose_order(relation, keys, wanted, bonus),
                     .blocks = relation->blocks,
                     .block = relation->block,
                     .blocks_kept = relation->blocks_kept,
                     .uses_index = relation->uses_index};
    unsigned fixed = constant_positions(pattern) | keys;
    access.n_fixed = (uint32_t)__builtin_popcount(fixed);
    /* One variable's domain often implies the others', and testing those would drop nothing. */
    unsigned lead = lead_of(pattern, access.order), untested = fixed;
    if (lead < GRAPH && relation->indexed_rows > WORTHWHILE_SHARE * relation->scanned[lead])
        untested |= relation->spare_ranges & ~(1U << lead);
    for (unsigned position = 0; position < GRAPH; position++)
        access.ranges[position] = untested >> position & 1 ? NULL : relation->ranges[position];
    access.ranges[GRAPH] = ranges_intersection(arena, pattern->graphs, relation->ranges[GRAPH]);
    return access;
}

double sort_cost(double n_rows)
{
    return n_rows * SORTED_ROW;
}

double relation_lookup_cost(const Relation *relation, unsigned position, double n_rows, double n_keys, double n_matches,
                            bool sorted)
{
    double n_passes = sorted ? 1 : fmin(ceil(n_rows / CHUNK_ROWS), MAX_PASSES);
    double by_seeking = MIN(n_rows, n_keys * n_passes) * SEEK + n_matches * QUAD;
    double by_merging = n_passes * cost_of_scan(relation, position);
    return n_rows * PROBE + (sorted ? 0 : sort_cost(n_rows)) + fmin(by_seeking, by_merging) + n_matches * OUTPUT_ROW;
}

double hash_join_cost(double n_probes, double n_built, double n_matches)
{
    double slowdown = 1 + (LARGE_TABLE_FACTOR - 1) * fmin(1, n_built / LARGE_TABLE_ROWS);
    return HASH_TABLE + slowdown * (n_built * BUILT_ROW + n_probes * HASH_PROBE) + n_matches * OUTPUT_ROW;
}
