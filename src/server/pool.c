/* One mutex guards a pool, its workers and the shared part of its jobs. It is a pthread mutex because ThreadSanitizer
 * cannot see GLib's.
 *
 * Admission: a job goes to the worker that was busy last (its caches are warm), else to a new worker, else into a
 * bounded queue. A queue that moves is only slow; one that has stood still for STALL_MS is refused.
 *
 * Stopping: saint_cancel() reaches only work that has begun, so the owner repeats it until the job has ended. */
#include "src/server/pool.h"

#include <microhttpd.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>

enum {
    PIECE_BYTES = 256 * 1024, /* an answer that fails before this size still gets an error status */
    MAX_PIECES = 4,           /* that a worker may be ahead of its client */
    WATCH_MS = 50,
    STALL_MS = 5000,
    STATUS_CLIENT_GONE = 499 /* for the log; no client sees it */
};

typedef enum { JOB_WAITING, JOB_RUNNING, JOB_ENDED } JobState;
typedef enum { STOP_NONE, STOP_HANG_UP, STOP_DEADLINE, STOP_BUSY, STOP_SHUTDOWN } StopReason;

typedef struct {
    Pool *pool;
    pthread_t thread;
    pthread_cond_t wake; /* there is a job, room for output or a reason to stop */
    SaintDb *db;
    Job *job;
} Worker;

struct Pool {
    const Config *config;
    unsigned open_flags;
    unsigned max_workers;
    pthread_mutex_t lock;
    GPtrArray *workers;
    GPtrArray *idle;
    GQueue waiting;
    int64_t last_end; /* when a worker last ended a job */
    bool shut;
};

struct Job {
    Pool *pool;
    JobWork work;
    void *context;
    int socket;
    int64_t started, deadline;
    atomic_uint holders; /* the owner, and the worker until it has woken the owner */

    /* Under the pool's lock. */
    JobState state;
    StopReason stop;
    Worker *worker;
    GQueue pieces;
    pthread_cond_t changed; /* there is a piece, or the job has ended */

    /* The worker's alone while the job runs. */
    GString *output;
    JobReply reply;
    JobFailure failure;
};

static int64_t now_ms(void)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

/* ---- Failures ---- */

bool job_fail(Job *job, unsigned status, const char *format, ...)
{
    if (job->failure.message)
        return false;
    va_list arguments;
    va_start(arguments, format);
    job->failure = (JobFailure){.status = status, .message = g_strdup_vprintf(format, arguments)};
    va_end(arguments);
    return false;
}

static unsigned http_status_of(SaintStatus status)
{
    switch (status) {
    case SAINT_SYNTAX:
    case SAINT_UNSUPPORTED:
    case SAINT_LIMIT:
    case SAINT_MISUSE:
    case SAINT_FAILED:
        return MHD_HTTP_BAD_REQUEST;
    case SAINT_READ_ONLY:
        return MHD_HTTP_FORBIDDEN;
    case SAINT_BUSY:
    case SAINT_MEMORY:
    case SAINT_TIMEOUT:
    case SAINT_CANCELLED:
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    default:
        return MHD_HTTP_INTERNAL_SERVER_ERROR;
    }
}

static bool check_handle(Job *job, const SaintDb *db, SaintStatus status)
{
    if (status == SAINT_OK || status == SAINT_ROW || status == SAINT_DONE)
        return true;
    job_fail(job, http_status_of(status), "%s", saint_error(db));
    job->failure.temporary = status == SAINT_BUSY;
    return false;
}

bool job_check(Job *job, SaintStatus status)
{
    return check_handle(job, job->worker->db, status);
}

/* Replaces the library's "cancelled" with the cause. */
static void explain_stop(Job *job)
{
    g_clear_pointer(&job->failure.message, g_free);
    if (job->stop == STOP_HANG_UP)
        job_fail(job, STATUS_CLIENT_GONE, "the client hung up");
    else if (job->stop == STOP_DEADLINE)
        job_fail(job, MHD_HTTP_SERVICE_UNAVAILABLE, "timed out: the server's time limit is %g seconds",
                 (double)job->pool->config->timeout_ms / 1000);
    else if (job->stop == STOP_BUSY)
        job_fail(job, MHD_HTTP_SERVICE_UNAVAILABLE, "the server is busy with other requests; try again soon");
    else
        job_fail(job, MHD_HTTP_SERVICE_UNAVAILABLE, "the server is stopping");
    job->failure.temporary = job->stop == STOP_BUSY || job->stop == STOP_SHUTDOWN;
}

/* ---- With the lock held ---- */

/* Work that succeeded stays a success even if it was asked to stop: its change is committed. */
static void end_job(Job *job)
{
    if (job->stop != STOP_NONE && (job->failure.message || job->state == JOB_WAITING))
        explain_stop(job);
    job->state = JOB_ENDED;
    g_queue_push_tail(&job->pieces, g_steal_pointer(&job->output));
}

static void stop_job(Job *job, StopReason reason)
{
    if (job->stop == STOP_NONE)
        job->stop = reason;
    if (job->state == JOB_WAITING) {
        g_queue_remove(&job->pool->waiting, job);
        end_job(job);
        pthread_cond_signal(&job->changed);
    } else if (job->state == JOB_RUNNING) {
        if (job->worker->db)
            saint_cancel(job->worker->db);
        pthread_cond_signal(&job->worker->wake);
    }
}

static void assign(Worker *worker, Job *job)
{
    worker->job = job;
    job->worker = worker;
    job->holders++;
    job->state = JOB_RUNNING;
}

static bool has_hung_up(int socket)
{
    struct pollfd watched = {.fd = socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

static StopReason reason_to_stop(const Job *job)
{
    int64_t now = now_ms();
    if (job->stop != STOP_NONE)
        return job->stop;
    if (has_hung_up(job->socket))
        return STOP_HANG_UP;
    if (now >= job->deadline)
        return job->state == JOB_WAITING ? STOP_BUSY : STOP_DEADLINE;
    if (job->state == JOB_WAITING && now - MAX(job->started, job->pool->last_end) >= STALL_MS)
        return STOP_BUSY;
    return STOP_NONE;
}

/* Returns false if WATCH_MS passed with no signal. */
static bool wait_briefly(Pool *pool, pthread_cond_t *condition)
{
    int64_t until = now_ms() + WATCH_MS;
    struct timespec time = {.tv_sec = until / 1000, .tv_nsec = until % 1000 * 1000000};
    return pthread_cond_timedwait(condition, &pool->lock, &time) == 0;
}

static void wait_and_watch(Job *job, pthread_cond_t *condition)
{
    if (wait_briefly(job->pool, condition) && job->stop == STOP_NONE)
        return;
    StopReason reason = reason_to_stop(job);
    if (reason != STOP_NONE)
        stop_job(job, reason);
}

static void init_condition(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

/* ---- Workers ---- */

static void release_job(Job *job)
{
    if (atomic_fetch_sub(&job->holders, 1) > 1)
        return;
    while (!g_queue_is_empty(&job->pieces))
        g_string_free(g_queue_pop_head(&job->pieces), TRUE);
    pthread_cond_destroy(&job->changed);
    g_free(job->failure.message);
    g_free(job);
}

static bool open_handle(Worker *worker, Job *job)
{
    SaintDb *db = NULL;
    SaintStatus status = saint_open(worker->pool->config->database, worker->pool->open_flags, &db);
    if (!check_handle(job, db, status)) {
        saint_close(db);
        return false;
    }
    pthread_mutex_lock(&worker->pool->lock);
    worker->db = db;
    pthread_mutex_unlock(&worker->pool->lock);
    return true;
}

static void run_job(Worker *worker, Job *job, unsigned n_running)
{
    if (!worker->db && !open_handle(worker, job))
        return;
    const Config *config = worker->pool->config;
    SaintDb *db = worker->db;
    saint_set(db, SAINT_MEMORY_BYTES, config->memory_bytes);
    saint_set(db, SAINT_TIMEOUT_MS, config->timeout_ms);
    saint_set(db, SAINT_THREADS, MAX(1, config->threads / n_running));
    saint_set(db, SAINT_ALLOW_LOAD, config->allow_load);
    saint_set(db, SAINT_UNION_GRAPH, config->union_graph);
    saint_set(db, SAINT_STRATEGY, SAINT_STRATEGY_M3);
    saint_set(db, SAINT_PROFILE, 0);
    job->work(job, db, job->context);
}

/* Returns NULL once the pool is shut. */
static Job *await_job(Worker *worker, unsigned *n_running)
{
    Pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    while (!worker->job && !pool->shut)
        pthread_cond_wait(&worker->wake, &pool->lock);
    Job *job = worker->job;
    *n_running = pool->workers->len - pool->idle->len;
    pthread_mutex_unlock(&pool->lock);
    return job;
}

/* Wakes the owner outside the lock. Inside it, the owner would often take our core only to block on the lock. */
static void finish_job(Worker *worker, Job *job)
{
    Pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    end_job(job);
    pool->last_end = now_ms();
    worker->job = NULL;
    if (g_queue_is_empty(&pool->waiting))
        g_ptr_array_add(pool->idle, worker);
    else
        assign(worker, g_queue_pop_head(&pool->waiting));
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&job->changed);
    release_job(job);
}

static void *work_until_shut(void *worker)
{
    unsigned n_running = 0;
    for (Job *job = NULL; (job = await_job(worker, &n_running));) {
        run_job(worker, job, n_running);
        finish_job(worker, job);
    }
    return NULL;
}

static void worker_free(Worker *worker)
{
    saint_close(worker->db);
    pthread_cond_destroy(&worker->wake);
    g_free(worker);
}

/* Adds an idle worker if the system allows. It takes `db`, or with NULL opens its own at its first job. */
static void add_worker(Pool *pool, SaintDb *db)
{
    Worker *worker = g_new(Worker, 1);
    *worker = (Worker){.pool = pool, .db = db};
    init_condition(&worker->wake);
    if (pthread_create(&worker->thread, NULL, work_until_shut, worker) != 0) {
        worker_free(worker);
        return;
    }
    g_ptr_array_add(pool->workers, worker);
    g_ptr_array_add(pool->idle, worker);
}

/* ---- Pools ---- */

Pool *pool_new(const Config *config, bool writes, char **failure)
{
    unsigned open_flags = writes ? SAINT_OPEN_WRITE : SAINT_OPEN_READ;
    SaintDb *db = NULL;
    if (saint_open(config->database, open_flags, &db) != SAINT_OK) {
        *failure = g_strdup(saint_error(db));
        saint_close(db);
        return NULL;
    }
    Pool *pool = g_new(Pool, 1);
    *pool = (Pool){.config = config,
                   .open_flags = open_flags,
                   .max_workers = writes ? 1 : config->max_queries,
                   .workers = g_ptr_array_new(),
                   .idle = g_ptr_array_new()};
    pthread_mutex_init(&pool->lock, NULL);
    add_worker(pool, db);
    return pool;
}

void pool_shut(Pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->shut = true;
    while (!g_queue_is_empty(&pool->waiting))
        stop_job(g_queue_peek_head(&pool->waiting), STOP_SHUTDOWN);
    for (unsigned i = 0; i < pool->workers->len; i++) {
        Worker *worker = g_ptr_array_index(pool->workers, i);
        if (worker->job)
            stop_job(worker->job, STOP_SHUTDOWN);
        pthread_cond_signal(&worker->wake);
    }
    pthread_mutex_unlock(&pool->lock);
}

void pool_free(Pool *pool)
{
    pool_shut(pool);
    for (unsigned i = 0; i < pool->workers->len; i++) {
        Worker *worker = g_ptr_array_index(pool->workers, i);
        pthread_join(worker->thread, NULL);
        worker_free(worker);
    }
    g_ptr_array_unref(pool->workers);
    g_ptr_array_unref(pool->idle);
    pthread_mutex_destroy(&pool->lock);
    g_free(pool);
}

/* ---- Jobs ---- */

/* Returns the worker to wake, if any. */
static Worker *admit(Pool *pool, Job *job)
{
    if (pool->shut) {
        stop_job(job, STOP_SHUTDOWN);
        return NULL;
    }
    if (pool->idle->len == 0 && pool->workers->len < pool->max_workers)
        add_worker(pool, NULL);
    if (pool->idle->len > 0) {
        Worker *worker = g_ptr_array_steal_index(pool->idle, pool->idle->len - 1);
        assign(worker, job);
        return worker;
    }
    if (pool->waiting.length < pool->config->max_waiting)
        g_queue_push_tail(&pool->waiting, job);
    else
        stop_job(job, STOP_BUSY);
    return NULL;
}

Job *job_start(Pool *pool, JobWork work, void *context, int socket)
{
    int64_t now = now_ms();
    Job *job = g_new(Job, 1);
    *job = (Job){.pool = pool,
                 .work = work,
                 .context = context,
                 .socket = socket,
                 .started = now,
                 .deadline = now + pool->config->timeout_ms,
                 .holders = 1,
                 .output = g_string_new(NULL),
                 .reply = {.status = MHD_HTTP_NO_CONTENT}};
    init_condition(&job->changed);
    pthread_mutex_lock(&pool->lock);
    Worker *worker = admit(pool, job);
    pthread_mutex_unlock(&pool->lock);
    if (worker)
        pthread_cond_signal(&worker->wake);
    return job;
}

JobPiece job_take(Job *job)
{
    pthread_mutex_lock(&job->pool->lock);
    while (g_queue_is_empty(&job->pieces))
        wait_and_watch(job, &job->changed);
    JobPiece piece = {.bytes = g_queue_pop_head(&job->pieces)};
    if (job->state == JOB_ENDED) {
        piece.last = g_queue_is_empty(&job->pieces);
        piece.failure = job->failure.message ? &job->failure : NULL;
    } else {
        pthread_cond_signal(&job->worker->wake);
    }
    pthread_mutex_unlock(&job->pool->lock);
    return piece;
}

const JobReply *job_reply(const Job *job)
{
    return &job->reply;
}

void job_free(Job *job)
{
    if (!job)
        return;
    pthread_mutex_lock(&job->pool->lock);
    stop_job(job, STOP_HANG_UP);
    while (job->state != JOB_ENDED)
        wait_and_watch(job, &job->changed);
    pthread_mutex_unlock(&job->pool->lock);
    release_job(job);
}

void job_set_reply(Job *job, JobReply reply)
{
    job->reply = reply;
}

/* The worker watches for itself here, since the owner may be stuck in sending to a client that does not read. The piece
 * goes out even for a stopped job, so that the client's text has no hole before the mark that it is broken. */
static bool hand_over_piece(Job *job)
{
    pthread_mutex_lock(&job->pool->lock);
    if (now_ms() >= job->deadline)
        stop_job(job, STOP_DEADLINE);
    while (job->pieces.length >= MAX_PIECES && job->stop == STOP_NONE)
        wait_and_watch(job, &job->worker->wake);
    g_queue_push_tail(&job->pieces, job->output);
    pthread_cond_signal(&job->changed);
    bool stopped = job->stop != STOP_NONE;
    pthread_mutex_unlock(&job->pool->lock);
    job->output = g_string_sized_new(PIECE_BYTES);
    return !stopped;
}

int job_write(void *context, const char *data, size_t length)
{
    Job *job = context;
    bool wanted = job->output->len < PIECE_BYTES || hand_over_piece(job);
    g_string_append_len(job->output, data, (gssize)length);
    if (!wanted)
        job_fail(job, MHD_HTTP_SERVICE_UNAVAILABLE, "cancelled");
    return !wanted;
}
