/* Large zeroed arrays for random access, charged to a budget and kept on huge pages where the system has them. */
#pragma once

#include "base/workspace.h"

/* Start from {0}. Any thread may use `data`. */
typedef struct {
    void *data;
    size_t size;
    /* private */
    Budget *budget;
    size_t capacity;
    bool on_disk;
} BigArray;

/* Makes an array of `size` bytes. If that would take more than three quarters of what is left of the budget, the array
 * is a mapped temporary file instead, which is slower, and whose user must call big_array_trim(). */
bool big_array_init(BigArray *array, size_t size, const Workspace *workspace, GError **error);

/* Lets the system take the touched pages of an array on disk out of this process, keeping their content. Call it after
 * each chunk of work. Does nothing to an array in memory. Safe while other threads use the array. */
void big_array_trim(const BigArray *array);

/* Makes or grows an array in memory, keeping its content and zeroing the rest. `data` may move. Returns false and
 * changes nothing if the budget or the system has no room. */
bool big_array_try_grow(BigArray *array, size_t size, Budget *budget);

/* The same for callers that cannot spill. `purpose` is as for budget_take(). */
bool big_array_grow(BigArray *array, size_t size, Budget *budget, const char *purpose, GError **error);

void big_array_clear(BigArray *array);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(BigArray, big_array_clear)
