/* Runs the branch on several threads, each with operators and a connection of its own, which take chunks of the one
 * input in turn. The threads work until each has a full table of rows or the input ends. They do not outlive a call. */
#include "base/parallel.h"
#include "exec/chunker.h"
#include "exec/evaluation.h"
#include "exec/operators.h"

#include <pthread.h>

enum { MAX_WORKERS = 16, BYTES_PER_WORKER = 2 * TERM_CACHE_BYTES, BATCHES_PER_TURN = 32 };

typedef struct {
    Exec exec;
    Table chunk, rows;
    Feeder feeder;
    Op *branch;
    bool is_running;
} Worker;

typedef struct {
    Op base;
    pthread_mutex_t lock; /* guards the input, `chunker` and `has_ended` */
    Chunker chunker;
    bool has_ended;
    Worker *workers;
    unsigned n_workers, current;
    uint32_t n_given; /* of the current worker's rows */
} Parallel;

static bool take_chunk(Parallel *parallel, Worker *worker, GError **error)
{
    pthread_mutex_lock(&parallel->lock);
    bool done = parallel->has_ended || chunker_next(&parallel->chunker, parallel->base.input, error);
    parallel->has_ended |= !done || !parallel->chunker.chunk.rows.n_rows;
    worker->is_running = !parallel->has_ended;
    if (worker->is_running) {
        Table full = parallel->chunker.chunk;
        parallel->chunker.chunk = worker->chunk;
        worker->chunk = full;
    }
    pthread_mutex_unlock(&parallel->lock);
    op_rewind(worker->branch);
    return done;
}

static bool work(void *context, size_t task, G_GNUC_UNUSED unsigned thread, GError **error)
{
    Parallel *parallel = context;
    Worker *worker = &parallel->workers[task];
    Batch *rows = &worker->rows.rows;
    /* Rows with no columns take no room. */
    uint32_t room = rows->layout.count ? BATCHES_PER_CHUNK * worker->exec.batch_rows : INT32_MAX / 2;
    for (rows->n_rows = 0; rows->n_rows < room;) {
        if (!worker->is_running && !take_chunk(parallel, worker, error))
            return false;
        if (!worker->is_running)
            break;
        const Batch *batch = op_next(worker->branch, error);
        if (!batch || !table_append(&worker->rows, batch, 0, batch->n_rows, error))
            return false;
        worker->is_running = batch->n_rows;
    }
    return true;
}

static bool has_work(const Parallel *parallel)
{
    bool found = !parallel->has_ended;
    for (unsigned i = 0; i < parallel->n_workers; i++)
        found |= parallel->workers[i].is_running;
    return found;
}

static const Batch *parallel_next(Op *op, GError **error)
{
    Parallel *parallel = (Parallel *)op;
    for (;;) {
        for (; parallel->current < parallel->n_workers; parallel->current++, parallel->n_given = 0) {
            const Batch *rows = &parallel->workers[parallel->current].rows.rows;
            uint32_t first = parallel->n_given, n = MIN(op->exec->batch_rows, rows->n_rows - first);
            parallel->n_given += n;
            op->out.rows.n_rows = 0;
            if (n)
                return table_append(&op->out, rows, first, n, error) ? &op->out.rows : NULL;
        }
        if (!has_work(parallel))
            return &NO_MORE_ROWS;
        if (!parallel_for(parallel->n_workers, parallel->n_workers, work, parallel, error))
            return NULL;
        parallel->current = 0;
    }
}

static void parallel_rewind(Op *op)
{
    Parallel *parallel = (Parallel *)op;
    chunker_rewind(&parallel->chunker);
    parallel->has_ended = false;
    parallel->current = parallel->n_workers;
    parallel->n_given = 0;
    for (unsigned i = 0; i < parallel->n_workers; i++)
        parallel->workers[i].is_running = false;
}

static void parallel_free(Op *op)
{
    Parallel *parallel = (Parallel *)op;
    for (Worker *worker = parallel->workers; worker < parallel->workers + parallel->n_workers; worker++) {
        op_free(worker->branch);
        table_clear(&worker->chunk);
        table_clear(&worker->rows);
        exec_clear(&worker->exec);
        term_table_free(worker->exec.terms);
        if (worker->exec.store != op->exec->store)
            store_return_twin(op->exec->store, worker->exec.store);
    }
    g_free(parallel->workers);
    chunker_clear(&parallel->chunker);
    pthread_mutex_destroy(&parallel->lock);
}

static void start_worker(Worker *worker, Store *store, const Op *owner)
{
    Exec *exec = owner->exec;
    worker->exec = *exec;
    worker->exec.store = store;
    worker->exec.terms = term_table_new(store, exec->budget);
    worker->exec.evaluator = evaluator_fork(exec_evaluator(exec));
    worker->exec.row = worker->exec.values = (Buffer){0};
    table_init(&worker->chunk, owner->plan->input->columns, exec->budget, "running the query");
    table_init(&worker->rows, owner->plan->columns, exec->budget, "running the query");
    worker->feeder = (Feeder){owner->plan, &worker->chunk.rows, NULL};
    worker->branch = op_open(&worker->exec, owner->plan->branches[0], &worker->feeder);
}

Op *parallel_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {parallel_next, parallel_rewind, parallel_free};
    Parallel *parallel = op_new(sizeof(Parallel), &VTABLE, exec, plan, feeder);
    pthread_mutex_init(&parallel->lock, NULL);
    chunker_init(&parallel->chunker, &parallel->base);
    parallel->chunker.limit = MIN(parallel->chunker.limit, BATCHES_PER_TURN * exec->batch_rows);
    size_t affordable = CLAMP(budget_left(exec->budget) / BYTES_PER_WORKER, 1, MAX_WORKERS);
    /* The counts of a profile are not guarded. */
    size_t n_wanted = exec->profiles ? 1 : MIN(exec->n_threads, affordable);
    parallel->workers = g_new0(Worker, n_wanted);
    for (Store *twin; n_wanted > 1 && parallel->n_workers < n_wanted && (twin = store_borrow_twin(exec->store));)
        start_worker(&parallel->workers[parallel->n_workers++], twin, &parallel->base);
    if (!parallel->n_workers)
        start_worker(&parallel->workers[parallel->n_workers++], exec->store, &parallel->base);
    parallel_rewind(&parallel->base);
    return &parallel->base;
}
