/* Makers of plan nodes. Each works out the node's variables and estimate, and passes an empty input straight on. */
#pragma once

#include "planner/context.h"

/* A node that binds what `input` binds, for the caller to complete. `input` is NULL for a leaf. */
Plan *plan_new(Planner *planner, PlanKind kind, Plan *input);

Plan *plan_unit(Planner *planner);
Plan *plan_empty(Planner *planner, const char *note);

/* An operator with a feed, and room for `n_branches` to be added. `level` is how many such operators enclose it. */
Plan *plan_apply(Planner *planner, PlanKind kind, Plan *input, uint32_t level, uint32_t n_branches);

/* The chunk of `apply`: all its variables and the row number, or only those of `wanted`. */
Plan *plan_feed(Planner *planner, Plan *apply);
Plan *plan_feed_some(Planner *planner, Plan *apply, Vars wanted);

/* Its place in `plan->branches` must have been made. */
void plan_add_branch(Planner *planner, Plan *plan, Plan *branch);

/* A scan if `input` is NULL, else a lookup. */
Plan *plan_access(Planner *planner, Plan *input, const Access *access, double rows);

/* Streams `input` past a table of `built`. */
Plan *plan_hash_join(Planner *planner, Plan *input, Plan *built);

/* A hash join with the sides in the cheaper roles. */
Plan *plan_join(Planner *planner, Plan *a, Plan *b);

Plan *plan_hash_minus(Planner *planner, Plan *input, Plan *removed, Vars shared, Variable graph);
Plan *plan_restrict(Planner *planner, Plan *input, Variable variable, const Ranges *ranges);
Plan *plan_filter(Planner *planner, Plan *input, const Expression *condition);
Plan *plan_extend(Planner *planner, Plan *input, Variable variable, const Expression *value);

/* NULL if nothing is known. */
const Domain *known_domain(const Known *known, Variable variable);
const Known *known_add(Arena *arena, const Known *known, Variable variable, const Domain *domain);
