/* The edges between blocks, which the graph holds only through its shapes. For reports: queries never need them. */
#pragma once

#include "simindex/block_graph.h"

/* The ordered pairs of blocks that share a shape, a block with itself included. */
uint64_t block_graph_count_edges(const BlockGraph *graph);

/* For each block c, sets `equalities[c]` to the pairs of positions (i, j) such that some shape occurs at i in `block`
 * and at j in c. A pair is bit 3 * i + j. */
void block_graph_edges_of(const BlockGraph *graph, BlockId block, uint16_t *equalities);
