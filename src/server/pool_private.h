/* What pool.c and job.c share. One mutex guards a pool, its workers and the shared part of its jobs. It is a pthread
 * mutex because ThreadSanitizer cannot see GLib's. Times are those of g_get_monotonic_time(). */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "src/server/pool.h"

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

/* Timed waits on it go by GLib's monotonic clock. */
static inline void init_condition(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

/* A job that waits, held by its owner alone. */
Job *job_new(Pool *pool, JobWork work, void *context, int socket);

/* Frees the job when its last holder lets go. Without the lock. */
void job_release(Job *job);

/* As job_check(), for a handle that is not yet the worker's. */
bool job_check_handle(Job *job, const SaintDb *db, SaintStatus status);

/* Ends a job that waits, and asks one that runs to end. The first reason counts. With the lock. */
void job_stop(Job *job, StopReason reason);

/* Hands over the last piece. With the lock; the caller then wakes the owner. */
void job_end(Job *job);
