/* Counts the triples of each block by position and shape. The graph is sound because of this pass alone, however the
 * blocks and shapes were chosen. */
#include "simindex/builder.h"
#include "simindex/tally.h"

enum { SHAPE_BITS = 32 };

/* Triples of a block in a row that have one shape at a position are counted together. */
typedef struct {
    uint32_t shape, count;
} Streak;

/* What one worker has counted. */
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
    EdgeCount *count = (EdgeCount *)context + chunk->worker;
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

/* Adds a worker's counts to the graph's blocks, and to `edges`. */
static bool add_counts(EdgeCount *count, BlockGraph *graph, GArray *edges, GError **error)
{
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        graph->blocks[block].size += count->blocks[block].size;
        graph->blocks[block].repeats |= count->blocks[block].repeats;
    }
    for (size_t list = 0; list < (size_t)graph->totals.n_blocks * N_TRIPLE_POSITIONS; list++)
        if (!end_streak(count, list, error))
            return false;
    const TallyEntry *entries = tally_entries(&count->counts);
    for (uint32_t i = 0; i < count->counts.n_keys; i++) {
        uint32_t list = (uint32_t)(entries[i].key >> SHAPE_BITS);
        Incident edge = {list / N_TRIPLE_POSITIONS, list % N_TRIPLE_POSITIONS, (uint32_t)entries[i].key,
                         entries[i].value};
        g_array_append_val(edges, edge);
        if (edge.node > graph->inline_shape) {
            edge.node = graph->inline_shape;
            g_array_append_val(edges, edge);
        }
    }
    return true;
}

bool builder_find_edges(const Builder *builder, BlockGraph *graph, GError **error)
{
    uint32_t n_blocks = builder->n_classes;
    g_autofree EdgeCount *counts = g_new(EdgeCount, builder->n_workers);
    for (EdgeCount *count = counts; count < counts + builder->n_workers; count++)
        *count = (EdgeCount){builder->shapes.data,
                             g_new0(Block, n_blocks),
                             g_new0(Streak, (size_t)n_blocks * N_TRIPLE_POSITIONS),
                             {.budget = builder->workspace->budget}};
    bool ok = builder_pass(builder, PASS_READS_CLASSES | PASS_IN_PARALLEL, count_chunk, counts, error);
    graph->blocks = g_new0(Block, n_blocks);
    g_autoptr(GArray) edges = g_array_new(false, false, sizeof(Incident));
    for (EdgeCount *count = counts; count < counts + builder->n_workers; count++) {
        ok = ok && add_counts(count, graph, edges, error);
        g_free(count->blocks);
        g_free(count->streaks);
        tally_clear(&count->counts);
    }
    incidence_init(&graph->terms, N_TRIPLE_POSITIONS, n_blocks, graph->totals.n_shapes, (Incident *)edges->data,
                   edges->len);
    return ok;
}
