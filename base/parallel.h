/* Runs numbered tasks on several threads. The calling thread is worker 0, and no thread outlives a call. If the system
 * refuses threads, fewer do the work, so a task must never wait for another. */
#pragma once

#include "base/error.h"

/* `worker` is below `n_threads`, and no two tasks run with the same one at once. */
typedef bool (*ParallelTask)(void *context, size_t task, unsigned worker, GError **error);

/* Runs the tasks from 0 to `n_tasks` - 1, starting them in that order, and task 0 on the calling thread. After a
 * failure no more are started, and the error is that of the lowest task that failed. */
bool parallel_for(unsigned n_threads, size_t n_tasks, ParallelTask run, void *context, GError **error);

/* How many tasks of a pipeline may be under way at once. */
static inline unsigned parallel_slots(unsigned n_threads)
{
    return 2 * n_threads;
}

/* The slot that belongs to `task` from its production until it is consumed. */
static inline size_t parallel_slot_of(unsigned n_threads, size_t task)
{
    return task % parallel_slots(n_threads);
}

/* Runs `produce` for each task on any thread, and then `consume` on the calling thread, in the order of the tasks. */
bool parallel_pipeline(unsigned n_threads, size_t n_tasks, ParallelTask produce, ParallelTask consume, void *context,
                       GError **error);
