/* Evaluates an expression on rows of a batch. */
#pragma once

#include "exec/op.h"

typedef struct {
    const Expr *expr;
    Vars reads;
    /* Tells solutions apart for BNODE(): the number of the batch's first row. Operators that see the same solutions
     * must count alike, and others not. */
    uint64_t solution;
} Evaluation;

/* A `solution` that no other operator of the run will reach, and the last such that was handed out. */
uint64_t evaluation_new_series(Exec *exec);
uint64_t evaluation_last_series(const Exec *exec);

/* Receives the values for `rows[0]` to `rows[n - 1]`. They die when it returns. */
typedef bool (*ValueReceiver)(void *context, const uint32_t *rows, const Value *values, uint32_t n, GError **error);

/* Evaluates on the listed rows, some at a time. */
bool evaluate_rows(Exec *exec, const Evaluation *evaluation, const Batch *batch, const uint32_t *rows, uint32_t n_rows,
                   ValueReceiver receive, void *context, GError **error);

Evaluator *exec_evaluator(Exec *exec);
