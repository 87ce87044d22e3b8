/* Estimates a pattern's matches from the triple counts of its blocks. Within one block the positions are taken to be
 * independent, and the terms of a shape to be alike. */
#include "simindex/match_parts.h"

#include <math.h>

static double constant_share(const BlockGraph *graph, uint32_t shape, uint32_t block, uint32_t position, bool *is_whole)
{
    const Entry *edge = entries_find(blocks_of_node(&graph->terms, shape, position), block);
    uint64_t size = graph->blocks[block].size;
    *is_whole = edge->count == size;
    return (double)edge->count / (double)MAX(size, 1) / (double)MAX(graph->shapes[shape].n_terms, 1);
}

/* Clears `*is_exact` if several constants each match only a part of the block. */
static double rows_in_block(const BlockGraph *graph, const PatternState *pattern, uint32_t block, bool *is_exact)
{
    double rows = (double)graph->blocks[block].size;
    unsigned n_partial = 0;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        bool is_whole = true;
        if (is_constant(pattern->at[position]))
            rows *= constant_share(graph, pattern->shapes[position], block, position, &is_whole);
        n_partial += !is_whole;
    }
    *is_exact &= n_partial <= 1;
    return rows;
}

static double domain_share(const BlockGraph *graph, const Domain *domain, uint32_t block, uint32_t position)
{
    EntryList shapes = nodes_of_block(&graph->terms, block, position);
    uint64_t count = 0;
    for (uint32_t i = 0; i < shapes.length; i++)
        count += (uint64_t)bitset_has(domain->nodes, shapes.entries[i].item) * shapes.entries[i].count;
    return (double)count / (double)MAX(graph->blocks[block].size, 1);
}

static bool constants_are_known(const BlockGraph *graph, const PatternState *pattern)
{
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        if (is_constant(pattern->at[position]) && !shape_is_one_term(graph, pattern->shapes[position]))
            return false;
    return !pattern->repeats;
}

static void add_block(const Match *match, const PatternState *pattern, const Domain *const *domains, uint32_t block,
                      bool is_live, PatternEstimate *estimate)
{
    double alone = rows_in_block(match->graph, pattern, block, &estimate->alone_is_exact);
    double rows = alone;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        /* The domain of a variable that joins nothing was made from the live blocks, and so holds all of theirs. */
        bool takes_all = !domains[position] || (is_live && !match->variables[pattern->at[position].variable].joins);
        double share = takes_all ? 1 : domain_share(match->graph, domains[position], block, position);
        estimate->rows_by[position] += alone * share;
        rows *= share;
    }
    estimate->rows_alone += alone;
    estimate->rows += is_live ? rows : 0;
}

PatternEstimate match_estimate(const Match *match, uint32_t pattern)
{
    const PatternState *state = &match->patterns[pattern];
    BlockList live = live_blocks(match, pattern);
    BlockList alone = live.length == state->n_at_most ? live : blocks_alone(match, state);
    const Domain *domains[N_TRIPLE_POSITIONS];
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        domains[position] = is_constant(state->at[position]) ? NULL : match_domain(match, state->at[position].variable);
    PatternEstimate estimate = {.blocks_kept = live.length, .alone_is_exact = constants_are_known(match->graph, state)};
    for (uint32_t i = 0, next_live = 0; i < alone.length; i++) {
        bool is_live = next_live < live.length && live.items[next_live] == alone.items[i];
        add_block(match, state, domains, alone.items[i], is_live, &estimate);
        next_live += is_live;
    }
    if (estimate.alone_is_exact)
        estimate.rows_alone = round(estimate.rows_alone); /* undoes the error of dividing */
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        estimate.distinct[position] = MIN(estimate.rows, domains[position] ? domain_size(domains[position]) : 1);
    return estimate;
}
