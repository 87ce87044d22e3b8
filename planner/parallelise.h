/* Cuts long pipelines into stages that several threads can work on. exec/conveyor.h says how they run. */
#pragma once

#include "planner/context.h"

/* Puts a PLAN_PARALLEL on each pipeline under `root` that is long and safe, and returns the new root. The plan must be
 * pruned. `may_stop_early` says that the caller may not want all rows.
 * The number of threads has no say here, so it cannot change the order of the rows. */
Plan *parallelise(Planner *planner, Plan *root, bool may_stop_early);
