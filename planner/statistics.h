/* What the stored counts say about patterns, without the structural index. */
#pragma once

#include "planner/context.h"

typedef struct {
    double rows; /* 0 only if nothing matches */
    double distinct[N_POSITIONS];
} Statistics;

/* Reads a few pages the first time that it is asked about these constants. */
Statistics pattern_statistics(Planner *planner, const Pattern *pattern);

/* Sets `*count` if the stored counts tell exactly how many matches the pattern has. */
bool pattern_exact_count(Planner *planner, const Pattern *pattern, uint64_t *count);

/* Roughly how many rows a plan for `node` starts with, for each row that binds `bound`. */
double estimate_rows(Planner *planner, const Logical *node, Vars bound);
double estimate_pattern_rows(const Pattern *pattern, Statistics statistics, Vars bound);
