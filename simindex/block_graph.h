/* The structural index as it is kept in memory and in the file: which shapes of terms occur where in which blocks.
 * A BlockGraph belongs to one snapshot or change of one store, and to one thread at a time. */
#pragma once

#include "base/budget.h"
#include "quadstore/id.h"
#include "simindex/options.h"

typedef struct BlockGraph BlockGraph;
typedef struct Store Store;

/* Reads the graph of the store's current snapshot. A store in which none was ever saved must have no quads, and gives
 * the graph of no triples. Returns NULL if the graph is damaged or cannot be read. */
BlockGraph *block_graph_load(Store *store, GError **error);

/* Within a write: stores what changed since the graph was loaded or last saved, which for a newly built graph is all of
 * it, in place of any other. Does nothing if nothing changed. The graph stays valid after the commit. After a rollback
 * of anything that it has noted, or a failure here, free it and load again. */
bool block_graph_save(BlockGraph *graph, Store *store, GError **error);

void block_graph_free(BlockGraph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BlockGraph, block_graph_free)

/* Notes a triple that no graph of the database holds yet, and returns its block. Do not call it for a further copy of a
 * stored triple: that takes the block of the others, and changes nothing here. The GRAPH position is ignored. */
BlockId block_graph_insert(BlockGraph *graph, const Quad *quad);

/* Notes that a stored quad of `block` is gone. Call it for every such quad. `last_copy` says that no graph holds its
 * triple any more, and must be true exactly once for each triple that leaves the database. */
void block_graph_delete(BlockGraph *graph, const Quad *quad, BlockId block, bool last_copy);

/* Reads every quad, and fails with ERROR_DAMAGED if the graph could hide an answer, guarantees something false or has a
 * wrong count. */
bool block_graph_check(const BlockGraph *graph, Store *store, const Budget *budget, GError **error);

typedef struct {
    IndexOptions options; /* as the user gave them; pass them to the builder to get the same kind of index again */
    uint32_t depth;       /* that the builder reached; for DEPTH_FULL, the one after which nothing changed */
    uint32_t max_blocks;  /* the builder's budget, or 0 for an exact index */
    uint32_t n_blocks;    /* every BlockId is below this */
    uint32_t n_shapes;
    uint64_t n_triples;       /* distinct triples of all graphs */
    uint64_t n_built_triples; /* the same when the index was built */
    uint64_t n_inserted;      /* triples since then */
    uint64_t n_deleted;
    uint64_t n_bytes; /* in the file, when last loaded or saved */
} IndexTotals;

/* Lent for the life of `graph`. */
const IndexTotals *block_graph_totals(const BlockGraph *graph);
