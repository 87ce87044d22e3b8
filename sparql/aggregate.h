/* The running state of one aggregate in one group. The caller does DISTINCT. */
#pragma once

#include "sparql/evaluate.h"

/* Start from all zero. It may be moved in memory, and needs 8-byte alignment. Only COUNT has no need of the fields
 * after `count`, which a caller may raise by itself. */
typedef struct {
    uint64_t count;
    Value value;
    Buffer text; /* what `value` borrows, charged to the evaluator's budget */
} AggregateState;

/* Adds the argument's value in one solution, errors included; for COUNT(*), any other value. It keeps no pointer into
 * `value`. A spent budget shows in evaluator_check(). */
void aggregate_add(Evaluator *evaluator, const Aggregate *aggregate, AggregateState *state, const Value *value);

/* The result borrows from `state` or from scratch memory. */
Value aggregate_result(Evaluator *evaluator, const Aggregate *aggregate, const AggregateState *state);

void aggregate_clear(Evaluator *evaluator, AggregateState *state);
