/* Small writes, at a cost in proportion to their size. All need a change. Adding is quads_keep_absent(), choosing the
 * missing blocks, then quads_add(). Removing is quads_keep_present(), then quads_remove(). */
#pragma once

#include "quadstore/store.h"

#define BLOCK_UNKNOWN ((BlockId){UINT32_MAX})

/* Sorts `quads` by subject, predicate, object and graph, and keeps one of each that is not stored. `blocks[i]` becomes
 * the block of the triple if another graph has it, else BLOCK_UNKNOWN. */
bool quads_keep_absent(Store *store, Quad *quads, BlockId *blocks, size_t *n_quads, GError **error);

/* Sorts in the same way, and keeps one of each that is stored, with its block. */
bool quads_keep_present(Store *store, Quad *quads, BlockId *blocks, size_t *n_quads, GError **error);

/* Sets `*block` to the block of the triple, or to BLOCK_UNKNOWN if no graph has it. `triple`'s graph is ignored. */
bool quads_find_triple(Store *store, const Quad *triple, BlockId *block, GError **error);

/* Change all orders, the totals, the counts, the list of graphs and the optional indexes. The quads must be as the
 * functions above left them. A triple has the same block in every graph. */
bool quads_add(Store *store, const Quad *quads, const BlockId *blocks, size_t n_quads, Budget *budget, GError **error);
bool quads_remove(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error);
