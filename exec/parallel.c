/* Runs the stages under it on several threads; exec/conveyor.h has the method. The calling thread is worker 0, and
 * takes a turn whenever no output is ready. The others each have a connection of their own. They start once the query
 * has proved long, work ahead between calls as far as there is room, and end with the operator. */
#include "base/thread.h"
#include "exec/operators.h"
#include "exec/worker.h"

enum {
    MAX_WORKERS = 16,
    BYTES_PER_WORKER_AND_STAGE = 64 << 20,
    /* A thread, its connection and its fresh memory cost about as much as this, so a shorter run does without. */
    MICROSECONDS_ALONE = 3000,
    /* A source with this many batches is sure to take longer. */
    LONG_SOURCE_BATCHES = 256,
};

typedef struct Parallel Parallel;

typedef struct {
    Parallel *parallel;
    Store *store;
    Worker *worker;
    pthread_t thread;
    pthread_cond_t woken;
    bool is_asleep;
} Member;

struct Parallel {
    Op base;
    int64_t start_time; /* 0 before the first call */
    const Piece *piece;
    uint32_t n_given; /* of that piece */
    unsigned n_wanted;

    pthread_mutex_t lock; /* guards the rest. It is POSIX's, which ThreadSanitizer understands. */
    Conveyor *conveyor;
    Member members[MAX_WORKERS];
    unsigned n_members;
    atomic_bool is_stopped; /* by `error`, by a stage that can give no row, or by the end of the operator */
    GError *error;
};

static bool has_news_for_caller(const Parallel *parallel)
{
    return conveyor_has_output(parallel->conveyor) || conveyor_has_ended(parallel->conveyor);
}

static void wake_others(Parallel *parallel)
{
    for (unsigned number = 0; number < parallel->n_members; number++) {
        Member *member = &parallel->members[number];
        if (member->is_asleep && (parallel->is_stopped || (number == 0 && has_news_for_caller(parallel)) ||
                                  conveyor_wants(parallel->conveyor, number))) {
            member->is_asleep = false;
            pthread_cond_signal(&member->woken);
        }
    }
}

/* Takes one turn with the lock released, or sleeps until there may be one. */
static void work_or_sleep(Parallel *parallel, unsigned number)
{
    Member *member = &parallel->members[number];
    Turn turn;
    if (!conveyor_take(parallel->conveyor, number, &turn)) {
        member->is_asleep = true;
        while (member->is_asleep)
            pthread_cond_wait(&member->woken, &parallel->lock);
        return;
    }
    wake_others(parallel);
    pthread_mutex_unlock(&parallel->lock);
    g_autoptr(GError) error = NULL;
    TurnResult result = worker_run(member->worker, &turn, &error);
    pthread_mutex_lock(&parallel->lock);
    conveyor_finish(parallel->conveyor, number, &turn, result != TURN_FULL);
    if (!parallel->is_stopped && (result == TURN_FAILED || result == TURN_ENDED_ALL)) {
        parallel->error = g_steal_pointer(&error);
        parallel->is_stopped = true;
    }
    wake_others(parallel);
}

static void *run_member(void *context)
{
    Member *member = context;
    Parallel *parallel = member->parallel;
    pthread_mutex_lock(&parallel->lock);
    while (!parallel->is_stopped)
        work_or_sleep(parallel, (unsigned)(member - parallel->members));
    pthread_mutex_unlock(&parallel->lock);
    return NULL;
}

static Member *add_member(Parallel *parallel, Store *store)
{
    Member *member = &parallel->members[parallel->n_members++];
    *member = (Member){.parallel = parallel,
                       .store = store,
                       .worker = worker_new(parallel->base.exec, store, parallel->conveyor, &parallel->is_stopped)};
    pthread_cond_init(&member->woken, NULL);
    return member;
}

static void remove_last_member(Parallel *parallel)
{
    Member *member = &parallel->members[--parallel->n_members];
    worker_free(member->worker);
    pthread_cond_destroy(&member->woken);
    if (parallel->n_members > 0)
        store_return_twin(parallel->base.exec->store, member->store);
}

/* With no connection or thread to be had, those that there are do the work. */
static void add_thread(Parallel *parallel)
{
    Store *twin = store_borrow_twin(parallel->base.exec->store);
    Member *member = twin ? add_member(parallel, twin) : NULL;
    if (member && thread_start(&member->thread, run_member, member)) {
        conveyor_set_workers(parallel->conveyor, parallel->n_members);
        return;
    }
    if (member)
        remove_last_member(parallel);
    parallel->n_wanted = parallel->n_members;
}

/* One more each time that the run has lasted as long again as one costs. */
static void consider_thread(Parallel *parallel)
{
    if (parallel->n_members < parallel->n_wanted &&
        g_get_monotonic_time() - parallel->start_time > (int64_t)parallel->n_members * MICROSECONDS_ALONE)
        add_thread(parallel);
}

static void start(Parallel *parallel)
{
    const Exec *exec = parallel->base.exec;
    parallel->start_time = g_get_monotonic_time();
    add_member(parallel, exec->store);
    if (parallel->n_wanted > 1 &&
        conveyor_stage_top(parallel->conveyor, 0)->rows >= (double)LONG_SOURCE_BATCHES * exec->batch_rows)
        add_thread(parallel);
}

/* Leaves `parallel->piece` NULL at the end. */
static bool fetch_piece(Parallel *parallel, GError **error)
{
    Conveyor *conveyor = parallel->conveyor;
    pthread_mutex_lock(&parallel->lock);
    if (!parallel->start_time)
        start(parallel);
    while (!parallel->is_stopped && !conveyor_has_ended(conveyor)) {
        consider_thread(parallel);
        if (conveyor_has_output(conveyor) && !conveyor_is_held_up_by(conveyor, 0))
            break;
        work_or_sleep(parallel, 0);
    }
    parallel->piece = parallel->is_stopped ? NULL : conveyor_next_output(conveyor);
    parallel->n_given = 0;
    wake_others(parallel);
    bool is_well = !parallel->error;
    if (!is_well)
        g_propagate_error(error, g_error_copy(parallel->error));
    pthread_mutex_unlock(&parallel->lock);
    return is_well;
}

static const Batch *parallel_next(Op *op, GError **error)
{
    Parallel *parallel = (Parallel *)op;
    if ((!parallel->piece || parallel->n_given == parallel->piece->table.rows.n_rows) && !fetch_piece(parallel, error))
        return NULL;
    return parallel->piece ? op_lend_next(op, &parallel->piece->table.rows, &parallel->n_given) : &NO_MORE_ROWS;
}

/* An operator's measures include those of its input, which at the start of a stage it has not seen. */
static void add_earlier_stages_to_profile(const Parallel *parallel)
{
    for (uint32_t stage = 1; stage < parallel->base.plan->n_stages; stage++) {
        const Plan *earlier = conveyor_stage_top(parallel->conveyor, stage - 1);
        for (Plan *plan = conveyor_stage_top(parallel->conveyor, stage); plan != earlier; plan = plan->input) {
            plan->actual.pages += earlier->actual.pages;
            plan->actual.microseconds += earlier->actual.microseconds;
        }
    }
}

static void parallel_free(Op *op)
{
    Parallel *parallel = (Parallel *)op;
    pthread_mutex_lock(&parallel->lock);
    parallel->is_stopped = true;
    wake_others(parallel);
    pthread_mutex_unlock(&parallel->lock);
    for (unsigned number = 1; number < parallel->n_members; number++)
        pthread_join(parallel->members[number].thread, NULL);
    while (parallel->n_members)
        remove_last_member(parallel);
    add_earlier_stages_to_profile(parallel);
    conveyor_free(parallel->conveyor);
    g_clear_error(&parallel->error);
    pthread_mutex_destroy(&parallel->lock);
}

/* It stands only where it runs once, and so is never rewound. */
Op *parallel_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {parallel_next, NULL, parallel_free};
    Parallel *parallel = op_new(sizeof(Parallel), &VTABLE, exec, plan, feeder);
    size_t affordable = budget_left(exec->budget) / BYTES_PER_WORKER_AND_STAGE / (plan->n_stages + 1);
    /* The counts of a profile are not guarded. */
    parallel->n_wanted = exec->profiles ? 1 : (unsigned)CLAMP(MIN(exec->n_threads, affordable), 1, MAX_WORKERS);
    parallel->conveyor = conveyor_new(plan, exec->batch_rows, parallel->n_wanted, exec->budget);
    pthread_mutex_init(&parallel->lock, NULL);
    return &parallel->base;
}
