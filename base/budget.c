#include "base/budget.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Some thirty years. A longer limit could overflow the deadline. */
#define MOST_SECONDS 1e9

/* Returns 0 if the file is missing or says "max". */
static size_t read_limit(const char *path)
{
    g_autofree char *content = NULL;
    return g_file_get_contents(path, &content, NULL, NULL) ? g_ascii_strtoull(content, NULL, 10) : 0;
}

size_t budget_default_limit(void)
{
    static atomic_size_t known;
    if (!known) {
        static const char *const cgroup_files[] = {"/sys/fs/cgroup/memory.max",
                                                   "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
        size_t memory = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
        for (size_t i = 0; i < G_N_ELEMENTS(cgroup_files); i++) {
            size_t limit = read_limit(cgroup_files[i]);
            if (limit && limit < memory)
                memory = limit;
        }
        known = memory / 2;
    }
    return known;
}

void budget_init(Budget *budget, size_t limit, double seconds, const atomic_bool *cancelled)
{
    budget->limit = limit ? limit : budget_default_limit();
    atomic_init(&budget->used, 0);
    budget->seconds = seconds;
    budget->deadline =
        seconds > 0 ? g_get_monotonic_time() + (int64_t)(MIN(seconds, MOST_SECONDS) * G_USEC_PER_SEC) : 0;
    budget->cancelled = cancelled;
}

bool budget_check(const Budget *budget, GError **error)
{
    if (budget->cancelled && atomic_load_explicit(budget->cancelled, memory_order_relaxed))
        return FAIL(error, ERROR_CANCELLED, "cancelled");
    if (budget->deadline && g_get_monotonic_time() > budget->deadline)
        return FAIL(error, ERROR_TIMEOUT, "timeout: stopped at the time limit of %g s", budget->seconds);
    return true;
}

bool budget_try_take(Budget *budget, size_t size)
{
    size_t used = atomic_load(&budget->used);
    do {
        if (size > budget->limit - used)
            return false;
    } while (!atomic_compare_exchange_weak(&budget->used, &used, used + size));
    return true;
}

bool budget_take(Budget *budget, size_t size, const char *purpose, GError **error)
{
    if (budget_try_take(budget, size))
        return true;
    g_autofree char *limit = g_format_size_full(budget->limit, G_FORMAT_SIZE_IEC_UNITS);
    return FAIL(error, ERROR_MEMORY, "%s needs more memory than the budget of %s; raise it with --memory", purpose,
                limit);
}

void budget_give(Budget *budget, size_t size)
{
    atomic_fetch_sub(&budget->used, size);
}

size_t budget_left(const Budget *budget)
{
    return budget->limit - atomic_load(&budget->used);
}

bool buffer_reserve(Buffer *buffer, size_t size, Budget *budget, const char *purpose, GError **error)
{
    if (size <= buffer->size)
        return true;
    size_t grown = MAX(size, buffer->size * 2);
    if (!budget_try_take(budget, grown - buffer->size)) {
        grown = MAX(size, buffer->size + buffer->size / 8);
        if (!budget_take(budget, grown - buffer->size, purpose, error))
            return false;
    }
    void *data = realloc(buffer->data, grown);
    if (!data) {
        budget_give(budget, grown - buffer->size);
        return FAIL(error, ERROR_MEMORY, "%s needs more memory than the system has", purpose);
    }
    *buffer = (Buffer){data, grown};
    return true;
}

void buffer_release(Buffer *buffer, Budget *budget)
{
    free(buffer->data);
    budget_give(budget, buffer->size);
    *buffer = (Buffer){0};
}
