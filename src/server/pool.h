/* Worker threads, each with its own open database handle, and a queue of the jobs that wait for one. */
#pragma once

#include "src/server/config.h"
#include "src/server/job.h"

typedef struct Pool Pool;

typedef enum {
    POOL_READERS, /* their handles cannot write */
    POOL_WRITER   /* one worker, so that changes take turns and never wait for each other's lock on the file */
} PoolKind;

/* `config` must outlive the pool. Returns NULL and a new string in `failure` if the database cannot be opened. */
Pool *pool_new(const Config *config, PoolKind kind, char **failure);

/* Runs `work` when a worker is free. The calling thread owns the job, which is cancelled if the client on `socket`
 * hangs up. If there is no room, the job is born failed. `context` must outlive the job. */
Job *pool_submit(Pool *pool, JobWork work, void *context, int socket);

/* Cancels every job and refuses new ones. Any thread. */
void pool_shut(Pool *pool);

/* Free all jobs first. */
void pool_free(Pool *pool);
