/* Shows a plan to people, and to programs as JSON. */
#pragma once

#include "base/sink.h"
#include "planner/planner.h"

typedef struct {
    const PlanRequest *request;
    bool measured; /* the plan has been run with profiling on */
    bool vectors;  /* lookups may use the vectors */
} Explanation;

void explain_as_text(Sink *sink, const Explanation *explanation, const Plan *root);
void explain_as_json(Sink *sink, const Explanation *explanation, const Plan *root);
