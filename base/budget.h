/* What one load, query or update may spend: memory and time. Also the place where cancellation is noticed.
 * All threads of the job may use one Budget at once. */
#pragma once

#include "base/error.h"

#include <stdatomic.h>
#include <stdint.h>

typedef struct {
    size_t limit; /* bytes */
    atomic_size_t used;
    double seconds;               /* 0 for no time limit */
    int64_t deadline;             /* on the clock of g_get_monotonic_time() */
    const atomic_bool *cancelled; /* borrowed; may be NULL */
} Budget;

/* Starts the clock. A `limit` of 0 means budget_default_limit(). */
void budget_init(Budget *budget, size_t limit, double seconds, const atomic_bool *cancelled);

/* Half of the memory of the machine, or of the container if that is less. */
size_t budget_default_limit(void);

/* Fails if the job was cancelled or its time is up. Cheap enough for once per batch. */
bool budget_check(const Budget *budget, GError **error);

/* Charges `size` bytes, or returns false and charges nothing. For callers that can spill. */
bool budget_try_take(Budget *budget, size_t size);

/* The same for callers that cannot. `purpose` completes "... needs more memory", as in "sorting". */
bool budget_take(Budget *budget, size_t size, const char *purpose, GError **error);

void budget_give(Budget *budget, size_t size);

size_t budget_left(const Budget *budget);

/* A charged allocation that grows. Start from {0}. */
typedef struct {
    void *data;
    size_t size;
} Buffer;

/* Makes `buffer` at least `size` bytes, growing geometrically and keeping its content. New bytes are not zeroed. */
bool buffer_reserve(Buffer *buffer, size_t size, Budget *budget, const char *purpose, GError **error);

void buffer_release(Buffer *buffer, Budget *budget);
