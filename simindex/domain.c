/* Sets of shapes as the ids that they stand for. */
#include "simindex/match_parts.h"

/* Each range starts where a stretch of members or a kind does. */
static size_t count_ranges_at_most(const Domain *domain)
{
    size_t n_ranges = ID_TYPED + 1;
    for (size_t word = 0; word < bitset_words(domain->graph->totals.n_shapes); word++)
        if (domain->nodes[word])
            n_ranges += (size_t)__builtin_popcountll(domain->nodes[word] & ~(domain->nodes[word] << 1));
    return n_ranges;
}

static void make_ranges(Domain *domain)
{
    const BlockGraph *graph = domain->graph;
    IdRange *ranges = ARENA_NEW(domain->arena, IdRange, count_ranges_at_most(domain));
    uint32_t n_ranges = 0;
    BITSET_FOR_EACH(shape, domain->nodes, graph->totals.n_shapes)
    {
        IdRange range = shape_range(graph, (uint32_t)shape);
        if (n_ranges > 0 && ranges[n_ranges - 1].last.bits + 1 == range.first.bits)
            ranges[n_ranges - 1].last = range.last;
        else
            ranges[n_ranges++] = range;
        if (shape_is_inline(graph, (uint32_t)shape))
            break;
    }
    domain->ranges = ranges;
    domain->n_ranges = n_ranges;
}

const IdRange *domain_ranges(const Domain *domain, uint32_t *n_ranges)
{
    if (!domain->ranges)
        make_ranges((Domain *)domain);
    *n_ranges = domain->n_ranges;
    return domain->ranges;
}

double domain_size(const Domain *domain)
{
    if (domain->size == 0) {
        uint64_t n_terms = 0;
        BITSET_FOR_EACH(shape, domain->nodes, domain->graph->totals.n_shapes)
        {
            n_terms += domain->graph->shapes[shape].n_terms;
        }
        ((Domain *)domain)->size = (double)n_terms;
    }
    return domain->size;
}

static Domain *domain_in_block(const Match *match, uint32_t variable, uint32_t block, uint32_t position)
{
    const Domain *whole = match_domain(match, variable);
    size_t size = bitset_words(match->graph->totals.n_shapes) * sizeof(uint64_t);
    Domain *part = ARENA_NEW(match->arena, Domain, 1);
    *part = (Domain){.graph = match->graph, .arena = match->arena, .nodes = g_memdup2(whole->nodes, size)};
    domain_narrow((Match *)match, part, &match->graph->terms, (BlockList){&block, 1}, position);
    make_ranges(part);
    /* There may be one of these for every block and pattern, so only the ranges stay. */
    g_free(g_steal_pointer(&part->nodes));
    return part;
}

static int compare_blocks(const void *first, const void *second)
{
    return (int)*(const uint32_t *)first - (int)*(const uint32_t *)second;
}

const IdRange *match_block_ranges(const Match *match, uint32_t pattern, BlockId block, unsigned position,
                                  uint32_t *n_ranges)
{
    PatternState *state = &match->patterns[pattern];
    BlockList live = live_blocks(match, pattern);
    const uint32_t *found = bsearch(&block.index, live.items, live.length, sizeof(uint32_t), compare_blocks);
    g_assert(found && !is_constant(state->at[position]));
    if (!state->block_domains)
        state->block_domains = ARENA_NEW(match->arena, Domain *, (size_t)live.length * N_TRIPLE_POSITIONS);
    Domain **cached = &state->block_domains[(found - live.items) * N_TRIPLE_POSITIONS + position];
    if (!*cached)
        *cached = domain_in_block(match, state->at[position].variable, block.index, position);
    return domain_ranges(*cached, n_ranges);
}
