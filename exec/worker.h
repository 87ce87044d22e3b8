/* One thread's own operators for the stages of a PLAN_PARALLEL. One thread at a time. */
#pragma once

#include "exec/conveyor.h"
#include "exec/op.h"

typedef struct Worker Worker;

/* Reads from `store` with the settings of `exec`. It gives up its turn once `*is_stopped` is set. All four must outlive
 * it. Call it on the thread of `exec`. */
Worker *worker_new(Exec *exec, Store *store, const Conveyor *conveyor, const atomic_bool *is_stopped);
void worker_free(Worker *worker);

typedef enum {
    TURN_FAILED,
    TURN_FULL,      /* the task has more to give */
    TURN_ENDED,     /* the task has given all its rows */
    TURN_ENDED_ALL, /* the stage left its input unread, as a join with an empty table does: no task will give a row */
} TurnResult;

TurnResult worker_run(Worker *worker, const Turn *turn, GError **error);
