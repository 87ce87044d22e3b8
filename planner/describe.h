/* Parts of a plan as short text on one line. Each function appends to `out`. */
#pragma once

#include "planner/planner.h"

void describe_pattern(GString *out, const PlanRequest *request, const Pattern *pattern);

/* The operator's name, such as "hash join". */
const char *describe_kind(const Plan *plan);

/* What it works on: its pattern, expression or variables. May be empty. */
void describe_detail(GString *out, const PlanRequest *request, const Plan *plan);
