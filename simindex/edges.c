/* Counts the triples of each block by position and shape. The graph is sound because of this pass alone, however the
 * blocks and shapes were chosen. */
#include "simindex/builder.h"
#include "simindex/tally.h"

enum { SHAPE_BITS = 32 };

/* Triples of a block in a row that have one shape at a position are counted together. */
typedef struct {
    uint32_t shape, count;
} Streak;

typedef struct {
    const uint32_t *shapes;
    Block *blocks;
    Streak *streaks; /* for each block and position */
    Tally counts;
} EdgeCount;

static inline bool end_streak(EdgeCount *count, size_t list, GError **error)
{
    Streak streak = count->streaks[list];
    return !streak.count || tally_add(&count->counts, (uint64_t)list << SHAPE_BITS | streak.shape, streak.count, error);
}

static bool count_chunk(void *context, const Chunk *chunk, GError **error)
{
    EdgeCount *count = context;
    for (size_t row = 0; row < chunk->n_triples; row++) {
        const uint32_t *at = chunk->triples[row].at;
        Block *block = &count->blocks[chunk->classes[row]];
        block->size++;
        block->repeats |= repeats_of(at[SUBJECT], at[PREDICATE], at[OBJECT]);
        for (size_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
            size_t list = (size_t)chunk->classes[row] * N_TRIPLE_POSITIONS + position;
            uint32_t shape = count->shapes[at[position]];
            if (count->streaks[list].shape != shape) {
                if (!end_streak(count, list, error))
                    return false;
                count->streaks[list] = (Streak){shape, 0};
            }
            count->streaks[list].count++;
        }
    }
    return true;
}

static void make_edges(BlockGraph *graph, Tally *counts)
{
    const TallyEntry *entries = tally_entries(counts);
    g_autoptr(GArray) edges = g_array_sized_new(false, false, sizeof(Incident), counts->n_keys);
    for (uint32_t i = 0; i < counts->n_keys; i++) {
        uint32_t list = (uint32_t)(entries[i].key >> SHAPE_BITS);
        Incident edge = {list / N_TRIPLE_POSITIONS, list % N_TRIPLE_POSITIONS, (uint32_t)entries[i].key,
                         entries[i].value};
        g_array_append_val(edges, edge);
        if (edge.node > graph->inline_shape) {
            edge.node = graph->inline_shape;
            g_array_append_val(edges, edge);
        }
    }
    incidence_init(&graph->terms, N_TRIPLE_POSITIONS, graph->totals.n_blocks, graph->totals.n_shapes,
                   (Incident *)edges->data, edges->len);
}

bool builder_find_edges(const Builder *builder, BlockGraph *graph, GError **error)
{
    size_t n_lists = (size_t)builder->n_classes * N_TRIPLE_POSITIONS;
    g_autofree Streak *streaks = g_new0(Streak, n_lists);
    graph->blocks = g_new0(Block, builder->n_classes);
    EdgeCount count = {builder->shapes.data, graph->blocks, streaks, {.budget = builder->workspace->budget}};
    bool ok = builder_pass(builder, PASS_READS_CLASSES, count_chunk, &count, error);
    for (size_t list = 0; ok && list < n_lists; list++)
        ok = end_streak(&count, list, error);
    if (ok)
        make_edges(graph, &count.counts);
    tally_clear(&count.counts);
    return ok;
}
