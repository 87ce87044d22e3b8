/* A binary heap of the sources of a k-way merge, with the one whose item comes first at index 0. The functions are
 * inlined so that `before` is too. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef bool (*MergeBefore)(const void *a, const void *b);

/* Restores the heap after the source at `index` has advanced or been replaced. */
__attribute__((always_inline)) static inline void merge_heap_sink(void **heap, size_t count, size_t index,
                                                                  MergeBefore before)
{
    void *source = heap[index];
    for (size_t child = 2 * index + 1; child < count; child = 2 * index + 1) {
        if (child + 1 < count && before(heap[child + 1], heap[child]))
            child++;
        if (!before(heap[child], source))
            break;
        heap[index] = heap[child];
        index = child;
    }
    heap[index] = source;
}

__attribute__((always_inline)) static inline void merge_heap_build(void **heap, size_t count, MergeBefore before)
{
    for (size_t index = count / 2; index > 0; index--)
        merge_heap_sink(heap, count, index - 1, before);
}
