/* Changes the runs of one order. Private to quadstore/. */
#pragma once

#include "quadstore/connection.h"

typedef struct {
    Key key;
    BlockId block;
    bool removes;
} Edit;

void edits_sort(Edit *edits, size_t n_edits);

/* Rewrites each run that the sorted, distinct `edits` touch, once. An added key must be absent and a removed one
 * present, or the file is damaged. */
bool runs_edit(Store *store, Order order, const Edit *edits, size_t n_edits, const Budget *budget, GError **error);
