/* Sorts row numbers by columns of ids. */
#pragma once

#include "exec/batch.h"

/* Start from {0}. It keeps its memory from one sort to the next. */
typedef struct {
    uint32_t *order; /* the result: row numbers */
    Buffer memory;
} RowSort;

/* A stable sort of the rows from 0 to `n_rows` - 1, by the bits of `keys[0]`, then `keys[1]` and so on. Rows that are
 * in order already cost one pass. */
bool row_sort(RowSort *sort, const TermId *const *keys, uint32_t n_keys, uint32_t n_rows, Budget *budget,
              GError **error);

void row_sort_clear(RowSort *sort, Budget *budget);
