/* A pattern of a basic graph pattern with all that is known about it, and the ways to read it. */
#pragma once

#include "planner/plan.h"
#include "planner/statistics.h"

/* M3 restricts a variable only if that leaves less than this share of the matches. */
#define WORTHWHILE_SHARE 0.85

typedef struct {
    Pattern pattern;
    uint32_t number;                   /* in the match against the block graph, or NOT_FOUND */
    const Ranges *ranges[N_POSITIONS]; /* what filters and the index allow for each variable */
    unsigned spare_ranges;             /* a bit for each of those that no answer depends on */
    double indexed_rows;               /* matches within all that the index allows */
    const uint64_t *blocks;            /* to test each quad against, or NULL */
    const BlockId *block;
    const uint64_t *blocks_kept;
    bool uses_index;
    Statistics statistics;       /* after ranges and filters */
    double scanned[N_POSITIONS]; /* quads that a scan reads when it is led by that position */
} Relation;

/* Of the orders in which the constants and the positions in `keys` (a bit for each) come first, takes the one that is
 * cheapest, or if it costs less than `bonus` more, one that is sorted by `wanted`. */
Access relation_access(Arena *arena, const Relation *relation, unsigned keys, Variable wanted, double bonus);

/* Costs are in nanoseconds, roughly. */

/* Of the cheapest scan, or of the cheapest that is sorted by `wanted`: INFINITY if there is none. */
double relation_scan_cost(const Relation *relation, Variable wanted);

/* Of probing with `n_rows` rows, whose `n_keys` different keys are at `position` and match `n_matches` quads. */
double relation_lookup_cost(const Relation *relation, unsigned position, double n_rows, double n_keys, double n_matches,
                            bool sorted);

double sort_cost(double n_rows);
double hash_join_cost(double n_probes, double n_built, double n_matches);
