#include "base/big_array.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    MAPPED_FROM = 128 << 10, /* smaller arrays come from malloc(), which needs no system call */
    MAPPED_UNIT = 64 << 10,  /* a multiple of every usual page size */
    /* An array is rounded up to whole huge pages if one of them is at most this fraction of the budget. */
    HUGE_PAGES_IN_BUDGET = 64,
};

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static size_t capacity_for(size_t size, const Budget *budget)
{
    if (size < MAPPED_FROM)
        return MAX(size, 1);
    bool roomy = budget->limit / HUGE_PAGES_IN_BUDGET >= HUGE_PAGE;
    return round_up(size, roomy && size >= HUGE_PAGE / 4 ? HUGE_PAGE : MAPPED_UNIT);
}

/* The system uses huge pages only at addresses that are multiples of their size. */
static char *map_aligned(size_t capacity)
{
    char *mapped = mmap(NULL, capacity + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t head = round_up((uintptr_t)mapped, HUGE_PAGE) - (uintptr_t)mapped;
    if (head)
        munmap(mapped, head);
    munmap(mapped + head + capacity, HUGE_PAGE - head);
    madvise(mapped + head, capacity, MADV_HUGEPAGE);
    return mapped + head;
}

static void release(const BigArray *array)
{
    if (array->on_disk || array->capacity >= MAPPED_FROM)
        munmap(array->data, array->capacity);
    else
        free(array->data);
}

/* Returns the content of `array` in a place of `capacity` bytes, and ends the life of the old one; or NULL. */
static void *move_to(const BigArray *array, size_t capacity)
{
    char *data = capacity < MAPPED_FROM ? calloc(capacity, 1) : map_aligned(capacity);
    if (!data || !array->data)
        return data;
    if (array->capacity < HUGE_PAGE) {
        memcpy(data, array->data, array->size);
        release(array);
    } else if (mremap(array->data, array->capacity, capacity, MREMAP_MAYMOVE | MREMAP_FIXED, data) == MAP_FAILED) {
        munmap(data, capacity);
        return NULL;
    }
    return data;
}

bool big_array_try_grow(BigArray *array, size_t size, Budget *budget)
{
    g_assert(!array->on_disk);
    if (size > budget->limit)
        return false;
    size_t capacity = capacity_for(size, budget);
    if (capacity > array->capacity) {
        if (!budget_try_take(budget, capacity - array->capacity))
            return false;
        void *data = move_to(array, capacity);
        if (!data) {
            budget_give(budget, capacity - array->capacity);
            return false;
        }
        array->data = data;
        array->capacity = capacity;
        array->budget = budget;
    }
    array->size = MAX(array->size, size);
    return true;
}

bool big_array_grow(BigArray *array, size_t size, Budget *budget, const char *purpose, GError **error)
{
    if (big_array_try_grow(array, size, budget))
        return true;
    size_t more = size > budget->limit ? size : capacity_for(size, budget) - array->capacity;
    if (!budget_take(budget, more, purpose, error))
        return false;
    budget_give(budget, more);
    /* Another thread may have made room since the first try. */
    return big_array_try_grow(array, size, budget) ||
           FAIL(error, ERROR_MEMORY, "%s needs more memory than the system has", purpose);
}

static bool map_file(BigArray *array, size_t size, const Workspace *workspace, GError **error)
{
    int file = workspace_open_file(workspace, error);
    if (file < 0)
        return false;
    /* Without the blocks in hand, a full disk would be a signal at the first write. */
    int failure = posix_fallocate(file, 0, (off_t)size);
    void *data = failure ? MAP_FAILED : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (data == MAP_FAILED && !failure)
        failure = errno;
    close(file);
    if (failure)
        return workspace_file_failed(workspace, failure, error);
    *array = (BigArray){.data = data, .size = size, .capacity = size, .on_disk = true};
    return true;
}

bool big_array_init(BigArray *array, size_t size, const Workspace *workspace, GError **error)
{
    *array = (BigArray){0};
    Budget *budget = workspace->budget;
    if (size <= budget_left(budget) / 4 * 3 && big_array_try_grow(array, size, budget))
        return true;
    return map_file(array, MAX(size, 1), workspace, error);
}

void big_array_trim(const BigArray *array)
{
    if (array->on_disk)
        madvise(array->data, array->capacity, MADV_DONTNEED);
}

void big_array_clear(BigArray *array)
{
    release(array);
    if (array->budget)
        budget_give(array->budget, array->capacity);
    *array = (BigArray){0};
}
