/* What the planner's files share. */
#pragma once

#include "planner/logical.h"
#include "planner/planner.h"

/* The first failure stays in `error`. Planning then goes on with empty plans, so callers need not check. */
typedef struct {
    const PlanRequest *request;
    Arena *arena;
    StoreTotals totals;
    GArray *uses;           /* of uint32_t: how often each variable occurs; its length is the number of variables */
    GHashTable *statistics; /* what pattern_statistics() has read */
    size_t charged;         /* for the arena */
    GError *error;
} Planner;

/* Checks time and memory. False once planning has failed. */
bool planner_continues(Planner *planner);

/* Where to report a failure: NULL if there is one already. */
static inline GError **planner_error(Planner *planner)
{
    return planner->error ? NULL : &planner->error;
}

Variable planner_new_variable(Planner *planner);

/* Notes an occurrence of `variable`, and returns it. */
Variable planner_use(Planner *planner, Variable variable);

TermId planner_id(Planner *planner, const Term *term);

/* A copy that lives as long as the plan. */
const char *planner_note(Planner *planner, const char *format, ...) G_GNUC_PRINTF(2, 3);
