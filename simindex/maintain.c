/* Keeps the block graph sound while triples come and go.
 *
 * Invariant: for each stored triple and position, the shape of the term there has an edge to the triple's block. That
 * holds whichever block a new triple joins, so the choice only decides how much pruning is lost. Terms never change
 * their shape. Cost: a few binary searches a triple, and a pass over one predicate's blocks when none fits. */
#include "simindex/graph_parts.h"

enum { EXACT_EXTRA_BLOCKS = 1024 }; /* that writes may add to an exact index */

/* Links and finer inline shapes describe which terms are equal, and no write can keep that up cheaply. */
static void give_up_exactness(BlockGraph *graph)
{
    if (!graph->has_links)
        return;
    graph->has_links = false;
    for (int kind = 0; kind < N_LINK_KINDS; kind++)
        incidence_clear(&graph->links[kind]);
    graph->totals.n_shapes = graph->inline_shape + 1;
    incidence_truncate(&graph->terms, graph->totals.n_shapes);
}

static void note_term(BlockGraph *graph, uint32_t shape, TermId id)
{
    uint32_t *n_terms = &graph->shapes[shape].n_terms;
    if (shape_is_inline(graph, shape))
        *n_terms += *n_terms < UINT32_MAX;
    else if (shape_is_fresh(graph, shape) && id_payload(id) > graph->n_built_terms + *n_terms)
        *n_terms = (uint32_t)MIN(id_payload(id) - graph->n_built_terms, UINT32_MAX);
}

static void apply_insert(BlockGraph *graph, const Change *change)
{
    give_up_exactness(graph);
    if (change->block == graph->totals.n_blocks) {
        graph->blocks = g_renew(Block, graph->blocks, ++graph->totals.n_blocks);
        graph->blocks[change->block] = (Block){0};
        incidence_add_block(&graph->terms);
    }
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        uint32_t shape = shape_of_id(graph, change->at[position]);
        incidence_raise(&graph->terms, change->block, position, shape);
        note_term(graph, shape, change->at[position]);
    }
    Block *block = &graph->blocks[change->block];
    block->size++;
    block->repeats |= repeats_of(change->at[SUBJECT].bits, change->at[PREDICATE].bits, change->at[OBJECT].bits);
    graph->totals.n_triples++;
    graph->totals.n_inserted++;
}

static void apply_delete(BlockGraph *graph, const Change *change)
{
    give_up_exactness(graph);
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        incidence_lower(&graph->terms, change->block, position, shape_of_id(graph, change->at[position]));
    Block *block = &graph->blocks[change->block];
    block->size -= block->size > 0;
    graph->totals.n_triples -= graph->totals.n_triples > 0;
    graph->totals.n_deleted++;
}

static Guarantee *guarantee_of(const BlockGraph *graph, const TermId *triple)
{
    return shape_guarantee(graph, shape_of_id(graph, triple[SUBJECT]), triple[PREDICATE], triple[OBJECT]);
}

void block_graph_apply(BlockGraph *graph, const Change *change)
{
    if (change->kind == CHANGE_INSERT) {
        apply_insert(graph, change);
    } else if (change->kind == CHANGE_DELETE) {
        apply_delete(graph, change);
    } else {
        Guarantee *guarantee = guarantee_of(graph, change->at);
        if (guarantee)
            *guarantee = (Guarantee){ID_NONE, ID_NONE};
    }
}

static void make_change(BlockGraph *graph, ChangeKind kind, const Quad *quad, uint32_t block)
{
    Change change = {kind, block, {quad->at[SUBJECT], quad->at[PREDICATE], quad->at[OBJECT]}};
    block_graph_apply(graph, &change);
    ChangeLog *log = &graph->log;
    log->needs_base |= log->changes->len >= log->limit;
    if (!log->needs_base)
        g_array_append_val(log->changes, change);
}

/* The blocks that already have the shapes of a new triple, by position. */
typedef struct {
    EntryList at[N_TRIPLE_POSITIONS];
} Candidates;

static unsigned count_fits(const Candidates *candidates, uint32_t block)
{
    unsigned n_fits = 0;
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
        n_fits += entries_find(candidates->at[position], block) != NULL;
    return n_fits;
}

/* A block that needs no new edge, so that no pruning is lost. */
static uint32_t find_fitting_block(const Candidates *candidates)
{
    EntryList shortest = candidates->at[SUBJECT];
    for (int position = PREDICATE; position <= OBJECT; position++)
        if (candidates->at[position].length < shortest.length)
            shortest = candidates->at[position];
    for (uint32_t i = 0; i < shortest.length; i++)
        if (count_fits(candidates, shortest.entries[i].item) == N_TRIPLE_POSITIONS)
            return shortest.entries[i].item;
    return NO_BLOCK;
}

/* The block that writes added for the triple's predicate, or for its class. Such a block is small, so its new edges
 * tie together few shapes. */
static uint32_t find_added_block(const BlockGraph *graph, const Candidates *candidates, bool names_class)
{
    EntryList blocks = candidates->at[PREDICATE];
    for (uint32_t i = entries_search(blocks, graph->n_built_blocks); i < blocks.length; i++)
        if (!names_class || entries_find(candidates->at[OBJECT], blocks.entries[i].item))
            return blocks.entries[i].item;
    return NO_BLOCK;
}

static uint32_t find_unused_block(const BlockGraph *graph)
{
    const IndexTotals *totals = &graph->totals;
    for (uint32_t block = graph->n_built_blocks; block < totals->n_blocks; block++)
        if (graph->blocks[block].size == 0)
            return block;
    uint32_t limit = totals->options.max_blocks;
    if (!limit)
        limit = totals->options.has_depth ? graph->n_built_blocks + EXACT_EXTRA_BLOCKS : DEFAULT_MAX_BLOCKS;
    return totals->n_blocks < MIN(limit, INDEX_MAX_BLOCKS) ? totals->n_blocks : NO_BLOCK;
}

/* Of the predicate's blocks, the one that needs the fewest new edges, and then the smallest. */
static uint32_t find_nearest_block(const BlockGraph *graph, const Candidates *candidates)
{
    uint32_t best = graph->totals.n_blocks - 1;
    unsigned best_fits = 0;
    for (uint32_t i = 0; i < candidates->at[PREDICATE].length; i++) {
        uint32_t block = candidates->at[PREDICATE].entries[i].item;
        unsigned n_fits = count_fits(candidates, block);
        if (n_fits > best_fits || (n_fits == best_fits && graph->blocks[block].size < graph->blocks[best].size)) {
            best = block;
            best_fits = n_fits;
        }
    }
    return best;
}

BlockId block_graph_insert(BlockGraph *graph, const Quad *quad)
{
    Candidates candidates;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        candidates.at[position] = blocks_of_node(&graph->terms, shape_of_id(graph, quad->at[position]), position);
    uint32_t block = find_fitting_block(&candidates);
    if (block == NO_BLOCK)
        block = find_added_block(graph, &candidates, quad->at[PREDICATE].bits == graph->rdf_type.bits);
    if (block == NO_BLOCK)
        block = find_unused_block(graph);
    if (block == NO_BLOCK)
        block = find_nearest_block(graph, &candidates);
    make_change(graph, CHANGE_INSERT, quad, block);
    return (BlockId){block};
}

void block_graph_delete(BlockGraph *graph, const Quad *quad, BlockId block, bool last_copy)
{
    /* Only a damaged file holds such a quad, and block_graph_check() says so. */
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
        if (shape_of_id(graph, quad->at[position]) == NO_SHAPE)
            return;
    if (quad->at[GRAPH].bits == ID_NONE.bits && guarantee_of(graph, quad->at))
        make_change(graph, CHANGE_WITHDRAW, quad, 0);
    if (last_copy && block.index < graph->totals.n_blocks)
        make_change(graph, CHANGE_DELETE, quad, block.index);
}
