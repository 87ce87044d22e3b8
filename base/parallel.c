#include "base/parallel.h"

#include "base/thread.h"

/* The locks are those of POSIX, which ThreadSanitizer understands, and not GLib's, which it does not. */
typedef struct Team Team;
struct Team {
    void (*work)(Team *team, unsigned worker);
    void *context;
    size_t n_tasks;
    pthread_mutex_t lock; /* guards what follows, also in the structs that start with a Team */
    size_t next_task;
    size_t failed_task;
    GError *error;
};

typedef struct {
    Team *team;
    unsigned worker;
    pthread_t thread;
} Member;

static void *run_member(void *data)
{
    Member *member = data;
    member->team->work(member->team, member->worker);
    return NULL;
}

static bool run_team(Team *team, unsigned n_threads, GError **error)
{
    n_threads = (unsigned)MIN(n_threads, team->n_tasks);
    g_autofree Member *members = g_new(Member, n_threads);
    pthread_mutex_init(&team->lock, NULL);
    unsigned n_started = 1;
    for (; n_started < n_threads; n_started++) {
        members[n_started] = (Member){.team = team, .worker = n_started};
        if (!thread_start(&members[n_started].thread, run_member, &members[n_started]))
            break;
    }
    team->work(team, 0);
    for (unsigned worker = 1; worker < n_started; worker++)
        pthread_join(members[worker].thread, NULL);
    pthread_mutex_destroy(&team->lock);
    if (!team->error)
        return true;
    g_propagate_error(error, team->error);
    return false;
}

/* Runs a step with the lock released, and keeps its error if no lower task has failed. */
static void run_step(Team *team, ParallelTask step, size_t task, unsigned worker)
{
    g_autoptr(GError) error = NULL;
    pthread_mutex_unlock(&team->lock);
    bool done = step(team->context, task, worker, &error);
    pthread_mutex_lock(&team->lock);
    g_assert(done || error);
    if (!done && (!team->error || task < team->failed_task)) {
        g_clear_error(&team->error);
        team->error = g_steal_pointer(&error);
        team->failed_task = task;
    }
}

typedef struct {
    Team team;
    ParallelTask run;
} Loop;

static void work_on_loop(Team *team, unsigned worker)
{
    ParallelTask run = ((Loop *)team)->run;
    pthread_mutex_lock(&team->lock);
    if (worker == 0)
        run_step(team, run, 0, worker);
    while (!team->error && team->next_task < team->n_tasks)
        run_step(team, run, team->next_task++, worker);
    pthread_mutex_unlock(&team->lock);
}

bool parallel_for(unsigned n_threads, size_t n_tasks, ParallelTask run, void *context, GError **error)
{
    Loop loop = {{.work = work_on_loop, .context = context, .n_tasks = n_tasks, .next_task = 1}, run};
    return n_tasks == 0 || run_team(&loop.team, n_threads, error);
}

/* Invariant: the tasks from `n_consumed` to before `next_task` each own the slot of their number modulo `n_slots`. */
typedef struct {
    Team team;
    ParallelTask produce, consume;
    unsigned n_slots;
    pthread_cond_t changed;
    size_t n_consumed;
    bool *ready; /* for each slot */
} Pipeline;

static void work_on_pipeline(Team *team, unsigned worker)
{
    Pipeline *pipeline = (Pipeline *)team;
    bool consumes = worker == 0;
    pthread_mutex_lock(&team->lock);
    while (!team->error && (consumes ? pipeline->n_consumed : team->next_task) < team->n_tasks) {
        unsigned slot = (unsigned)(pipeline->n_consumed % pipeline->n_slots);
        if (consumes && pipeline->ready[slot]) {
            run_step(team, pipeline->consume, pipeline->n_consumed, worker);
            pipeline->ready[slot] = false;
            pipeline->n_consumed++;
        } else if (team->next_task < MIN(team->n_tasks, pipeline->n_consumed + pipeline->n_slots)) {
            slot = (unsigned)(team->next_task % pipeline->n_slots);
            run_step(team, pipeline->produce, team->next_task++, worker);
            pipeline->ready[slot] = true;
        } else {
            pthread_cond_wait(&pipeline->changed, &team->lock);
            continue;
        }
        pthread_cond_broadcast(&pipeline->changed);
    }
    pthread_mutex_unlock(&team->lock);
}

bool parallel_pipeline(unsigned n_threads, size_t n_tasks, ParallelTask produce, ParallelTask consume, void *context,
                       GError **error)
{
    g_autofree bool *ready = g_new0(bool, parallel_slots(n_threads));
    Pipeline pipeline = {.team = {.work = work_on_pipeline, .context = context, .n_tasks = n_tasks},
                         .produce = produce,
                         .consume = consume,
                         .n_slots = parallel_slots(n_threads),
                         .ready = ready};
    pthread_cond_init(&pipeline.changed, NULL);
    bool done = run_team(&pipeline.team, n_threads, error);
    pthread_cond_destroy(&pipeline.changed);
    return done;
}
