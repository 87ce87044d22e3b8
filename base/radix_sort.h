/* The part of base/sorter.h that works in memory. */
#pragma once

#include "base/sorter.h"

typedef struct {
    const SortOrder *order;
    unsigned n_words;
    unsigned n_threads;
    const Budget *budget; /* only to notice cancellation; may be NULL */
} RadixSort;

/* As sort_records(), for fewer than 2^32 records. Updates `*n_records`. Fails only when the budget says to stop. */
bool radix_sort(const RadixSort *sort, const uint32_t *input, uint32_t *output, uint32_t *scratch, size_t *n_records,
                GError **error);

/* Compares two records by the keys from number `level` on. */
static inline int sort_order_compare(const SortOrder *order, unsigned level, const uint32_t *a, const uint32_t *b)
{
    for (; level < order->n_keys; level++) {
        unsigned word = order->keys[level];
        if (a[word] != b[word])
            return a[word] < b[word] ? -1 : 1;
    }
    return 0;
}
