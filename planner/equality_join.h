/* Joins two plans that share no variable but must pass a filter such as ?a = ?b or STR(?a) = STR(?b). */
#pragma once

#include "planner/conjunct.h"

/* As plan_join(), but where there is such a filter it hashes on its two sides instead of making a product. The filter
 * must still be applied. */
Plan *plan_join_filtered(Planner *planner, Plan *a, Plan *b, const Conjunct *filters);
