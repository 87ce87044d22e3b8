/* One run of a query, or of the WHERE of an update: its plan and its operators. */
#pragma once

#include "exec/op.h"
#include "planner/planner.h"
#include "sparql/update.h"
#include "src/db.h"

/* Start from {0}. It must not move while it is open. */
typedef struct {
    PlanRequest request;
    QueryPlan plan;
    Exec exec;
    Op *root;
    bool has_started;
} Execution;

typedef struct {
    const Query *query;
    const UpdateOperation *operation; /* NULL unless `query` is its WHERE */
    bool explaining;
} ExecutionOptions;

/* Plans with the bindings and the dataset of `statement`. Needs a snapshot or change, which like `budget` must outlive
 * the run. Close the run even if this fails. */
bool execution_open(Execution *run, const SaintQuery *statement, ExecutionOptions options, Budget *budget,
                    GError **error);
void execution_close(Execution *run);

/* As op_next(). It also ends the life of the terms that were read for the batch before. */
const Batch *execution_next(Execution *run, GError **error);

/* The ids of one of the answer's columns in such a batch. */
const TermId *execution_column(const Execution *run, const Batch *batch, uint32_t column);
