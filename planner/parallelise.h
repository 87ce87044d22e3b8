/* Spreads a long pipeline over several threads. */
#pragma once

#include "planner/context.h"

/* Returns `plan` itself where that would not pay or is not safe. The rows then come in no fixed order, so it is only
 * for a consumer whose result cannot depend on that. */
Plan *parallelise(Planner *planner, Plan *plan);
