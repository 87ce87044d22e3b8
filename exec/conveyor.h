/* Carries rows from one stage of a pipeline to the next, and tells each worker what to do. It takes no lock: the
 * caller holds one around every call.
 *
 * Problem: the threads should share a pipeline evenly, although a few rows of its scan may lead to most of the work,
 * and its rows must come in one order however many threads there are.
 * Method: the rows are shared out again at each stage. A stage cuts the output of the stage before it into tasks. Any
 * worker may run a task, and the outputs are joined in the order of the tasks. The first stage is a single task.
 * Invariant: where a task begins and ends depends only on the rows, never on timing. The oldest task of a stage waits
 * only for the next stage, so some worker can always go on.
 * Cost: one more copy of each row at each stage, and a few tasks' worth of rows in memory for each worker. */
#pragma once

#include "exec/batch.h"
#include "planner/plan.h"

/* Some batches of a task's output. */
typedef struct Piece Piece;
struct Piece {
    Table table;
    Piece *next;
};

typedef struct Task Task;

/* One turn of a worker: to fill `output` from a task. All of it is the worker's until conveyor_finish(). */
typedef struct {
    uint32_t stage;
    bool is_new;        /* the task starts with this turn */
    const Piece *input; /* the first of the task's list, which lasts until the task ends */
    Piece *output;
    uint32_t room; /* rows that `output` may get */
    Task *task;
} Turn;

typedef struct Conveyor Conveyor;

/* `parallel` is a PLAN_PARALLEL, and must outlive the conveyor like `budget`. At first only worker 0 takes turns. */
Conveyor *conveyor_new(Plan *parallel, uint32_t batch_rows, unsigned max_workers, Budget *budget);
void conveyor_free(Conveyor *conveyor);

/* The highest operator of a stage. */
Plan *conveyor_stage_top(const Conveyor *conveyor, uint32_t stage);

/* Lets the workers below `n_workers` take turns. If nothing has run yet, the stages that are for one thread go to the
 * last of them, which leaves worker 0 free to read the output. */
void conveyor_set_workers(Conveyor *conveyor, unsigned n_workers);

/* False if `worker` has nothing to do just now. */
bool conveyor_take(Conveyor *conveyor, unsigned worker, Turn *turn);
void conveyor_finish(Conveyor *conveyor, unsigned worker, const Turn *turn, bool task_has_ended);

/* Whether a sleeping worker has enough to do to be worth waking. */
bool conveyor_wants(const Conveyor *conveyor, unsigned worker);

/* Whether `worker` has begun a task that other workers may be waiting for, and can go on with it. */
bool conveyor_is_held_up_by(const Conveyor *conveyor, unsigned worker);

/* Lends the next piece of the last stage until the next call. NULL if none is ready. */
const Piece *conveyor_next_output(Conveyor *conveyor);

bool conveyor_has_output(const Conveyor *conveyor);

/* Whether all output has been taken. */
bool conveyor_has_ended(const Conveyor *conveyor);
