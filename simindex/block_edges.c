#include "simindex/block_edges.h"

#include "simindex/graph_parts.h"

enum { STRIPE_BLOCKS = 64 };

/* The shapes that variables use: the finer inline shapes if there are any, and else their union. */
static bool is_in_use(const BlockGraph *graph, uint32_t shape)
{
    return shape != graph->inline_shape || !has_finer_inline_shapes(graph);
}

/* `reached` has, for each shape, a bit for each block of one stripe in which it occurs. */
static uint64_t count_edges_to_stripe(const BlockGraph *graph, const uint64_t *reached)
{
    uint64_t n_edges = 0;
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        uint64_t neighbours = 0;
        for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
            EntryList shapes = nodes_of_block(&graph->terms, block, position);
            for (uint32_t i = 0; i < shapes.length; i++)
                neighbours |= reached[shapes.entries[i].item];
        }
        n_edges += (uint64_t)__builtin_popcountll(neighbours);
    }
    return n_edges;
}

uint64_t block_graph_count_edges(const BlockGraph *graph)
{
    uint64_t n_edges = 0;
    for (uint32_t first = 0; first < graph->totals.n_blocks; first += STRIPE_BLOCKS) {
        g_autofree uint64_t *reached = g_new0(uint64_t, graph->totals.n_shapes);
        for (uint32_t block = first; block < MIN(first + STRIPE_BLOCKS, graph->totals.n_blocks); block++) {
            for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
                EntryList shapes = nodes_of_block(&graph->terms, block, position);
                for (uint32_t i = 0; i < shapes.length; i++)
                    if (is_in_use(graph, shapes.entries[i].item))
                        reached[shapes.entries[i].item] |= UINT64_C(1) << (block - first);
            }
        }
        n_edges += count_edges_to_stripe(graph, reached);
    }
    return n_edges;
}

void block_graph_edges_of(const BlockGraph *graph, BlockId block, uint16_t *equalities)
{
    memset(equalities, 0, graph->totals.n_blocks * sizeof *equalities);
    for (uint32_t role = 0; role < N_LINK_ROLES; role++) {
        EntryList shapes = nodes_of_block(&graph->terms, block.index, role / N_TRIPLE_POSITIONS);
        for (uint32_t i = 0; i < shapes.length; i++) {
            uint32_t shape = shapes.entries[i].item;
            EntryList blocks = blocks_of_node(&graph->terms, shape, role % N_TRIPLE_POSITIONS);
            for (uint32_t j = 0; j < blocks.length && is_in_use(graph, shape); j++)
                equalities[blocks.entries[j].item] |= (uint16_t)(1U << role);
        }
    }
}
