/* What the rest of quadstore/ may do with cursors beyond cursor.h. */
#pragma once

#include "quadstore/connection.h"
#include "quadstore/run.h"

/* A cursor that reads the runs even where vectors could answer. */
Cursor *cursor_open_on_runs(Store *store, Order order, bool with_blocks);

/* Sets `*run` to the first run whose last key is at least `key`, or to NULL if there is none. It is lent until the next
 * call on `cursor`, which must be a seek or one of these two. */
bool cursor_find_run(Cursor *cursor, const Key *key, Run **run, GError **error);

/* The same for the run after the one that was last found. */
bool cursor_next_run(Cursor *cursor, Run **run, GError **error);

/* Frees the pooled cursors of a connection that is closing. */
void cursors_forget(Store *store);

/* Loops over the batches of a range. Afterwards `batch`, declared by the caller, is NULL if reading failed. */
#define FOR_EACH_BATCH(batch, cursor, low, high, error)                                                                \
    for ((batch) = cursor_seek(cursor, low, high, error); (batch) && (batch)->n_quads;                                 \
         (batch) = cursor_next(cursor, error))
