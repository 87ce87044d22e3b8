/* Plans the templates of CONSTRUCT and of updates. */
#pragma once

#include "planner/lower.h"

/* Fills the request's templates with the rows of `input`, the plan for `solutions`. `out` names the
 * N_CONSTRUCT_COLUMNS variables that get the quads. */
Plan *plan_templates(Lowering lowering, const Logical *solutions, Plan *input, const Variable *out);
