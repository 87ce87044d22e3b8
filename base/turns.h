/* A lock for something that threads use in turns, and that is of no use after a failure, such as a transaction. All
 * later turns fail with the first error, so a mere consequence never takes the place of the cause:
 *
 *     if (turn_begin(turns))
 *         work(&turns->failure);
 *     return turn_end(turns, error);
 */
#pragma once

#include "base/error.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock;
    GError *failure;
} Turns;

static inline void turns_init(Turns *turns)
{
    pthread_mutex_init(&turns->lock, NULL);
    turns->failure = NULL;
}

static inline void turns_clear(Turns *turns)
{
    pthread_mutex_destroy(&turns->lock);
    g_clear_error(&turns->failure);
}

/* Returns false if an earlier turn has failed. Call turn_end() either way. */
static inline bool turn_begin(Turns *turns)
{
    pthread_mutex_lock(&turns->lock);
    return !turns->failure;
}

static inline bool turn_end(Turns *turns, GError **error)
{
    bool is_sound = !turns->failure;
    if (!is_sound)
        g_propagate_error(error, g_error_copy(turns->failure));
    pthread_mutex_unlock(&turns->lock);
    return is_sound;
}
