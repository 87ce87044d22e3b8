/* The work of one request on a database handle, and its output.
 *
 * The library pushes its output and libmicrohttpd pulls it, so a job runs on a worker beside the thread that serves its
 * connection (its "owner") and hands its output over in pieces. The owner is thereby free to notice a hang-up or a
 * deadline. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "src/saint.h"

typedef struct Job Job;

/* Runs on a worker. `db` has the server's settings, and the work may change them for itself. */
typedef void (*JobWork)(Job *job, SaintDb *db, void *context);

/* What a job says besides its output. */
typedef struct {
    unsigned status;
    const char *media_type; /* static; NULL with no output */
    const char *location;   /* lives as long as the job's context; or NULL */
} JobReply;

typedef struct {
    unsigned status;
    char *message;  /* NULL if the job has not failed */
    bool temporary; /* the same request may succeed later; the status is then 503 */
} JobFailure;

typedef struct {
    GString *bytes;            /* the caller's to free */
    bool last;                 /* nothing follows */
    const JobFailure *failure; /* set once the job has ended badly, even if more pieces follow; lent by the job */
} JobPiece;

/* ---- For the owner ---- */

/* Waits for the next piece of output. A small answer is a single piece. Not to be called after the last. */
JobPiece job_take(Job *job);

/* Valid from the first piece on. */
const JobReply *job_reply(const Job *job);

/* Cancels the job if it has not ended, and waits for that. Accepts NULL. */
void job_free(Job *job);

/* ---- For the work ---- */

/* Before any output. The default is 204 No Content. */
void job_set_reply(Job *job, JobReply reply);

/* A SaintWrite whose context is the Job. Waits while the client is far behind, and refuses once the job is stopped. */
int job_write(void *context, const char *data, size_t length);

/* Only the first failure of a job counts. Returns false. */
bool job_fail(Job *job, unsigned status, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Returns whether `status` is a success. If not, fails the job with the library's message. */
bool job_check(Job *job, SaintStatus status);
