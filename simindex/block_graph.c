#include "simindex/graph_parts.h"

BlockGraph *block_graph_new(void)
{
    BlockGraph *graph = g_new0(BlockGraph, 1);
    graph->log.changes = g_array_new(false, false, sizeof(Change));
    return graph;
}

void block_graph_free(BlockGraph *graph)
{
    if (!graph)
        return;
    g_free(graph->blocks);
    g_free(graph->shapes);
    g_free(graph->guarantees);
    incidence_clear(&graph->terms);
    for (int kind = 0; kind < N_LINK_KINDS; kind++)
        incidence_clear(&graph->links[kind]);
    g_array_unref(graph->log.changes);
    g_free(graph);
}

const IndexTotals *block_graph_totals(const BlockGraph *graph)
{
    return &graph->totals;
}

uint32_t shape_of_id(const BlockGraph *graph, TermId id)
{
    if (id_is_inline(id))
        return graph->inline_shape;
    if (id_kind(id) < ID_BLANK || id_kind(id) > ID_TYPED)
        return NO_SHAPE;
    uint32_t shape = 0;
    for (uint32_t n_left = graph->inline_shape; n_left > 1;) {
        uint32_t half = n_left / 2;
        shape += graph->shapes[shape + half].first.bits <= id.bits ? half : 0;
        n_left -= half;
    }
    return shape;
}

IdRange shape_range(const BlockGraph *graph, uint32_t shape)
{
    if (shape_is_inline(graph, shape))
        return (IdRange){id_range_of_kind(ID_BOOLEAN).first, id_range_of_kind(ID_DATE_TIME_UTC).last};
    TermId first = graph->shapes[shape].first;
    if (shape_is_fresh(graph, shape))
        return (IdRange){first, id_range_of_kind(id_kind(first)).last};
    return (IdRange){first, {graph->shapes[shape + 1].first.bits - 1}};
}

Guarantee *shape_guarantee(const BlockGraph *graph, uint32_t shape, TermId predicate, TermId object)
{
    for (uint32_t i = graph->shapes[shape].first_guarantee; i < graph->shapes[shape + 1].first_guarantee; i++) {
        Guarantee *guarantee = &graph->guarantees[i];
        if (guarantee->predicate.bits == predicate.bits && guarantee->object.bits == object.bits)
            return guarantee;
    }
    return NULL;
}
