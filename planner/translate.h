/* From Logical nodes to plans.
 *
 * Each function gives a plan for the join of `input` with the node. Where it is sound, the rows of `input` are passed
 * into the node, so that its patterns become lookups. Where it is not, the node is planned apart and hash-joined. */
#pragma once

#include "planner/scope.h"

Plan *translate(Planner *planner, const Logical *node, Plan *input, Scope scope);

/* Where a plan for something that `mentions` those variables starts when it is to run apart from the rows beside it:
 * one empty row, or the one outer row that it depends on. */
Plan *translate_start(Planner *planner, Vars mentions, Scope scope);

/* Basic graph patterns and joins. */
Plan *translate_join(Planner *planner, const Logical *node, Plan *input, Scope scope);

Plan *translate_closure(Planner *planner, const Logical *node, Plan *input, Scope scope);

/* Grouping, ordering, projection, DISTINCT and slices. `start` is from translate_start(). */
Plan *translate_modifier(Planner *planner, const Logical *node, Plan *start, Scope scope);

/* Keeps the rows of `input` for which `pattern`, with their variables filled in, has a solution, or has none. With a
 * `mark`, keeps all and binds that to the answer. */
Plan *translate_exists(Planner *planner, const Logical *pattern, Plan *input, Scope scope, bool keeps_none,
                       Variable mark);
