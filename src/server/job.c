/* saint_cancel() reaches only work that has begun, so whoever waits for a stopped job repeats it until the job ends. */
#include "src/server/job.h"

#include <microhttpd.h>
#include <poll.h>

#include "src/server/pool_private.h"

enum {
    PIECE_BYTES = 256 * 1024, /* an answer that fails before this size still gets an error status */
    MAX_PIECES = 4,           /* that a worker may be ahead of its client */
    WATCH_MS = 50,            /* between looks at the client and the deadline */
    STALL_MS = 5000,          /* a queue that moves is only slow; one that stands still this long is refused */
    STATUS_CLIENT_GONE = 499  /* for the log; no client sees it */
};

Job *job_new(Pool *pool, JobWork work, void *context, int socket)
{
    int64_t now = g_get_monotonic_time();
    Job *job = g_new(Job, 1);
    *job = (Job){.pool = pool,
                 .work = work,
                 .context = context,
                 .socket = socket,
                 .started = now,
                 .deadline = now + pool->config->timeout_ms * G_TIME_SPAN_MILLISECOND,
                 .holders = 1,
                 .output = g_string_new(NULL),
                 .reply = {.status = MHD_HTTP_NO_CONTENT}};
    init_condition(&job->changed);
    return job;
}

void job_release(Job *job)
{
    if (atomic_fetch_sub(&job->holders, 1) > 1)
        return;
    while (!g_queue_is_empty(&job->pieces))
        g_string_free(g_queue_pop_head(&job->pieces), TRUE);
    pthread_cond_destroy(&job->changed);
    g_free(job->failure.message);
    g_free(job);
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

bool job_check_handle(Job *job, const SaintDb *db, SaintStatus status)
{
    if (status == SAINT_OK || status == SAINT_ROW || status == SAINT_DONE)
        return true;
    bool is_first = !job->failure.message;
    job_fail(job, http_status_of(status), "%s", saint_error(db));
    job->failure.temporary |= is_first && status == SAINT_BUSY;
    return false;
}

bool job_check(Job *job, SaintStatus status)
{
    return job_check_handle(job, job->worker->db, status);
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
void job_end(Job *job)
{
    if (job->stop != STOP_NONE && (job->failure.message || job->state == JOB_WAITING))
        explain_stop(job);
    job->state = JOB_ENDED;
    g_queue_push_tail(&job->pieces, g_steal_pointer(&job->output));
}

void job_stop(Job *job, StopReason reason)
{
    if (job->stop == STOP_NONE)
        job->stop = reason;
    if (job->state == JOB_WAITING) {
        g_queue_remove(&job->pool->waiting, job);
        job_end(job);
        pthread_cond_signal(&job->changed);
    } else if (job->state == JOB_RUNNING) {
        if (job->worker->db)
            saint_cancel(job->worker->db);
        pthread_cond_signal(&job->worker->wake);
    }
}

static bool has_hung_up(int socket)
{
    struct pollfd watched = {.fd = socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

static StopReason reason_to_stop(const Job *job)
{
    int64_t now = g_get_monotonic_time();
    if (job->stop != STOP_NONE)
        return job->stop;
    if (has_hung_up(job->socket))
        return STOP_HANG_UP;
    if (now >= job->deadline)
        return job->state == JOB_WAITING ? STOP_BUSY : STOP_DEADLINE;
    if (job->state == JOB_WAITING && now - MAX(job->started, job->pool->last_end) >= STALL_MS * G_TIME_SPAN_MILLISECOND)
        return STOP_BUSY;
    return STOP_NONE;
}

/* Returns false if WATCH_MS passed with no signal. */
static bool wait_briefly(Pool *pool, pthread_cond_t *condition)
{
    int64_t until = g_get_monotonic_time() + WATCH_MS * G_TIME_SPAN_MILLISECOND;
    struct timespec time = {.tv_sec = until / G_USEC_PER_SEC, .tv_nsec = until % G_USEC_PER_SEC * 1000};
    return pthread_cond_timedwait(condition, &pool->lock, &time) == 0;
}

static void wait_and_watch(Job *job, pthread_cond_t *condition)
{
    if (wait_briefly(job->pool, condition) && job->stop == STOP_NONE)
        return;
    StopReason reason = reason_to_stop(job);
    if (reason != STOP_NONE)
        job_stop(job, reason);
}

/* ---- For the owner ---- */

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
    job_stop(job, STOP_HANG_UP);
    while (job->state != JOB_ENDED)
        wait_and_watch(job, &job->changed);
    pthread_mutex_unlock(&job->pool->lock);
    job_release(job);
}

/* ---- For the work ---- */

void job_set_reply(Job *job, JobReply reply)
{
    job->reply = reply;
}

/* The worker watches for itself here, since the owner may be stuck in sending to a client that does not read. The piece
 * goes out even for a stopped job, so that the client's text has no hole before the mark that it is broken. */
static bool hand_over_piece(Job *job)
{
    pthread_mutex_lock(&job->pool->lock);
    if (g_get_monotonic_time() >= job->deadline)
        job_stop(job, STOP_DEADLINE);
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
