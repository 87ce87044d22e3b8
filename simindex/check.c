/* Counts again, from the stored quads, what the block graph claims about them. */
#include "quadstore/store.h"
#include "simindex/graph_parts.h"
#include "simindex/quad_scan.h"

typedef struct {
    const BlockGraph *graph;
    const Store *store;
    uint64_t *block_sizes;
    uint64_t *edge_counts;      /* beside the pool of the blocks' lists */
    uint64_t *guarantee_counts; /* terms for which each holds */
    BlockId previous_block;
} Recount;

static bool fail_check(const Recount *recount, const char *fault, GError **error)
{
    return DAMAGED(recount->store, error, "its structural index %s", fault);
}

static bool count_triple(Recount *recount, const TermId *triple, uint32_t block, GError **error)
{
    const BlockGraph *graph = recount->graph;
    if (block >= graph->totals.n_blocks)
        return fail_check(recount, "lacks the block of a stored triple", error);
    recount->block_sizes[block]++;
    if (repeats_of(triple[SUBJECT].bits, triple[PREDICATE].bits, triple[OBJECT].bits) & ~graph->blocks[block].repeats)
        return fail_check(recount, "overlooks a triple that repeats a term", error);
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        const Entry *edge =
            entries_find(nodes_of_block(&graph->terms, block, position), shape_of_id(graph, triple[position]));
        if (!edge)
            return fail_check(recount, "lacks an edge of a stored triple", error);
        recount->edge_counts[edge - graph->terms.of_block.pool]++;
    }
    return true;
}

static bool count_quads(void *context, const ScannedQuad *quads, size_t n_quads, GError **error)
{
    Recount *recount = context;
    const BlockGraph *graph = recount->graph;
    for (const ScannedQuad *scanned = quads; scanned < quads + n_quads; scanned++) {
        const TermId *at = scanned->quad.at;
        if (scanned->is_copy) {
            if (scanned->block.index != recount->previous_block.index)
                return fail_check(recount, "has one triple in two blocks", error);
            continue;
        }
        if (!count_triple(recount, at, scanned->block.index, error))
            return false;
        recount->previous_block = scanned->block;
        /* The default graph sorts first, so its quad is never a copy. */
        const Guarantee *guarantee = shape_guarantee(graph, shape_of_id(graph, at[SUBJECT]), at[PREDICATE], at[OBJECT]);
        if (guarantee && at[GRAPH].bits == ID_NONE.bits)
            recount->guarantee_counts[guarantee - graph->guarantees]++;
    }
    return true;
}

static bool block_counts_agree(const Recount *recount, uint32_t block)
{
    const BlockGraph *graph = recount->graph;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        EntryList shapes = nodes_of_block(&graph->terms, block, position);
        for (const Entry *edge = shapes.entries; edge < shapes.entries + shapes.length; edge++)
            if (edge->item <= graph->inline_shape && edge->count != UINT32_MAX &&
                edge->count != recount->edge_counts[edge - graph->terms.of_block.pool])
                return false;
    }
    return recount->block_sizes[block] == graph->blocks[block].size;
}

static bool guarantees_hold(const Recount *recount, uint32_t shape)
{
    const BlockGraph *graph = recount->graph;
    for (uint32_t i = graph->shapes[shape].first_guarantee; i < graph->shapes[shape + 1].first_guarantee; i++)
        if (graph->guarantees[i].predicate.bits != ID_NONE.bits &&
            recount->guarantee_counts[i] != graph->shapes[shape].n_terms)
            return false;
    return true;
}

bool block_graph_check(const BlockGraph *graph, Store *store, const Budget *budget, GError **error)
{
    const IndexTotals *totals = &graph->totals;
    g_autofree uint64_t *block_sizes = g_new0(uint64_t, totals->n_blocks);
    g_autofree uint64_t *edge_counts = g_new0(uint64_t, graph->terms.of_block.pool_used);
    g_autofree uint64_t *guarantee_counts = g_new0(uint64_t, graph->shapes[totals->n_shapes].first_guarantee);
    Recount recount = {graph, store, block_sizes, edge_counts, guarantee_counts, {NO_BLOCK}};
    if (!scan_quads(store, budget, count_quads, &recount, error))
        return false;
    for (uint32_t block = 0; block < totals->n_blocks; block++)
        if (!block_counts_agree(&recount, block))
            return fail_check(&recount, "has a wrong count of triples", error);
    for (uint32_t shape = 0; shape < totals->n_shapes; shape++)
        if (!guarantees_hold(&recount, shape))
            return fail_check(&recount, "guarantees a triple that is not stored", error);
    return true;
}
