/* The parts of filters on their way down a plan. Each is applied at the first node that binds all its variables, and
 * may narrow the scans that bind them. */
#pragma once

#include "planner/context.h"

typedef struct Conjunct Conjunct;
struct Conjunct {
    const Expression *expression;
    bool movable; /* deterministic, and free of EXISTS */
    bool applied;
    Variable variable;    /* the only one that it reads, or NO_VARIABLE */
    const Ranges *ranges; /* holds every value of `variable` that passes; NULL if nothing is known */
    double selectivity;
    Conjunct *next;
};

/* Puts the parts of `condition`, split at each &&, in front of `rest`. */
Conjunct *conjuncts_split(Planner *planner, const Expression *condition, Conjunct *rest);

/* For one of several alternatives, each of which must apply them for itself. */
Conjunct *conjuncts_copy(Arena *arena, const Conjunct *list);

/* Copies of those that read some of `variables` and nothing else, to be applied once more. */
Conjunct *conjuncts_about(Arena *arena, const Conjunct *list, Vars variables);

/* After planning with `copy`: clears `all_applied[i]` unless the i-th was applied there. */
void conjuncts_tally(const Conjunct *copy, bool *all_applied);
bool *conjuncts_start_tally(Arena *arena, const Conjunct *list);
void conjuncts_end_tally(Conjunct *list, const bool *all_applied);

/* Filters `plan` by those that can be applied to it. */
Plan *conjuncts_apply(Planner *planner, Conjunct *list, Plan *plan);

/* What the list allows for `variable`, and the share of rows that is likely to pass. */
const Ranges *conjuncts_ranges(Arena *arena, const Conjunct *list, Variable variable, double *selectivity);
