/* Works out from the top what each operator must deliver. */
#pragma once

#include "planner/plan.h"

/* Sets `columns`, `as_set`, `apply.fed` and `expression.keep` throughout. The caller takes `wanted` from each batch
 * before it asks for the next. */
void prune_plan(Arena *arena, Plan *root, Vars wanted, bool as_set);
