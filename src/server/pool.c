/* A job goes to the worker that was busy last (its caches are warm), else to a new one, else into a bounded queue. */
#include "src/server/pool.h"

#include "src/server/pool_private.h"

/* ---- Workers ---- */

/* With the lock. */
static void assign(Worker *worker, Job *job)
{
    worker->job = job;
    job->worker = worker;
    job->holders++;
    job->state = JOB_RUNNING;
}

static bool open_handle(Worker *worker, Job *job)
{
    SaintDb *db = NULL;
    SaintStatus status = saint_open(worker->pool->config->database, worker->pool->open_flags, &db);
    if (!job_check_handle(job, db, status)) {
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
    job_end(job);
    pool->last_end = g_get_monotonic_time();
    worker->job = NULL;
    if (g_queue_is_empty(&pool->waiting))
        g_ptr_array_add(pool->idle, worker);
    else
        assign(worker, g_queue_pop_head(&pool->waiting));
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&job->changed);
    job_release(job);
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

Pool *pool_new(const Config *config, PoolKind kind, char **failure)
{
    unsigned open_flags = kind == POOL_WRITER ? SAINT_OPEN_WRITE : SAINT_OPEN_READ;
    SaintDb *db = NULL;
    if (saint_open(config->database, open_flags, &db) != SAINT_OK) {
        *failure = g_strdup(saint_error(db));
        saint_close(db);
        return NULL;
    }
    Pool *pool = g_new(Pool, 1);
    *pool = (Pool){.config = config,
                   .open_flags = open_flags,
                   .max_workers = kind == POOL_WRITER ? 1 : config->max_queries,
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
        job_stop(g_queue_peek_head(&pool->waiting), STOP_SHUTDOWN);
    for (unsigned i = 0; i < pool->workers->len; i++) {
        Worker *worker = g_ptr_array_index(pool->workers, i);
        if (worker->job)
            job_stop(worker->job, STOP_SHUTDOWN);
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

/* With the lock. Returns the worker to wake, if any. */
static Worker *admit(Pool *pool, Job *job)
{
    if (pool->shut) {
        job_stop(job, STOP_SHUTDOWN);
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
        job_stop(job, STOP_BUSY);
    return NULL;
}

Job *pool_submit(Pool *pool, JobWork work, void *context, int socket)
{
    Job *job = job_new(pool, work, context, socket);
    pthread_mutex_lock(&pool->lock);
    Worker *worker = admit(pool, job);
    pthread_mutex_unlock(&pool->lock);
    if (worker)
        pthread_cond_signal(&worker->wake);
    return job;
}
