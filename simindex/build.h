/* Builds the structural index in the middle of a bulk load:
 *
 *     bulk_gather() -> index_build() -> bulk_number() -> index_build_finish() -> bulk_write(), block_graph_save()
 *
 * The result depends on the triples and the options alone. */
#pragma once

#include "quadstore/bulk.h"
#include "simindex/block_graph.h"

typedef struct IndexBuild IndexBuild;

/* Gives each triple a block and each term a shape. `triples` is not needed afterwards; the workspace's budget is.
 * Returns NULL on failure, with ERROR_LIMIT if an exact index would be too large. */
IndexBuild *index_build(const BulkTriples *triples, const IndexOptions *options, const Workspace *workspace,
                        GError **error);
void index_build_free(IndexBuild *build);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(IndexBuild, index_build_free)

/* For bulk_number(). Lent for the life of `build`. */
const BulkPartition *index_build_partition(const IndexBuild *build);

/* After bulk_number(), once: the block graph, which the caller owns and has yet to save. */
BlockGraph *index_build_finish(IndexBuild *build, const Bulk *bulk);
