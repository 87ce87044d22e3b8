/* How the counts and the optional indexes follow the quads. Private to quadstore/. */
#pragma once

#include "quadstore/connection.h"
#include "quadstore/run_edit.h"

/* The terms at one position of `quads`, as an ascending array of TermId. */
GArray *distinct_terms(const Quad *quads, size_t n_quads, unsigned position);

/* ---- Counts ---- */

/* Counts anew, into an empty table. */
bool counts_build(Store *store, GError **error);

/* After `edits` were applied to `order`. They all add, or all remove. */
bool counts_follow(Store *store, Order order, const Edit *edits, size_t n_edits, GError **error);

bool counts_check(Store *store, Budget *budget, GError **error);

/* ---- Optional indexes. Each function does nothing if its index does not exist. ----
 * The *_follow() functions run after `quads` were added to or removed from all orders. */

bool text_index_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error);
bool text_index_check(Store *store, Budget *budget, GError **error);

bool paths_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error);
bool paths_rebuild(Store *store, Budget *budget, GError **error);
/* `n_rows` is how many the path orders hold. */
bool paths_check(Store *store, uint64_t n_rows, Budget *budget, GError **error);

/* Drops the list that paths_list() lends. */
void paths_forget(Store *store);

bool vectors_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error);
bool vectors_check(Store *store, Budget *budget, GError **error);

/* Whether cursors should use the vectors; if so, makes the cache ready for vectors_seek(). */
bool vectors_prepare(Store *store);

/* Empty the cache of segments, and free it. */
void vectors_forget(Store *store);
void vectors_free_cache(Store *store);

/* A cursor's room for answers from the vectors. Made on demand; free it with g_free(). */
typedef struct VectorBatch VectorBatch;

typedef enum { VECTOR_FAILED, VECTOR_FOUND, VECTOR_ASK_RUNS } VectorAnswer;

/* On VECTOR_FOUND, `batch` holds the whole range. */
VectorAnswer vectors_seek(Store *store, Order order, const Key *low, const Key *high, VectorBatch **room,
                          QuadBatch *batch, GError **error);
