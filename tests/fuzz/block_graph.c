/* Reads a block graph and a segment of its log from any bytes, and then uses the graph in every way that a query, a
 * write or a report does. The first byte gives the length of the segment, which ends the input. */
#include "simindex/block_edges.h"
#include "simindex/graph_codec.h"
#include "simindex/match.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { N_PATTERNS = 3, N_VARIABLES = 3, MAX_EMBEDDINGS = 16, MAX_BLOCKS = 64 };

static void match_some(const BlockGraph *graph)
{
    const Slot x = {.variable = 0};
    const Slot y = {.variable = 1};
    const Slot z = {.variable = 2};
    const Slot iri = {NO_VARIABLE, id_make(ID_IRI, 1)};
    const IdPattern patterns[N_PATTERNS] = {{{x, y, z}}, {{z, y, x}}, {{x, iri, iri}}};
    g_autoptr(Arena) arena = arena_new();
    for (uint32_t n_patterns = 1; n_patterns <= N_PATTERNS; n_patterns++) {
        const Match *match = match_patterns(graph, &(MatchRequest){patterns, n_patterns, N_VARIABLES, NULL, 0}, arena);
        if (match_is_empty(match))
            return;
        const BlockId *rows = NULL;
        size_t n_rows = 0;
        uint32_t n_ranges = 0;
        g_assert(match_estimate(match, n_patterns - 1).blocks_kept > 0);
        match_guarantees(match, n_patterns - 1);
        domain_ranges(match_domain(match, z.variable), &n_ranges);
        if (match_embeddings(match, MAX_EMBEDDINGS, &rows, &n_rows) && n_rows)
            match_block_ranges(match, 0, rows[0], OBJECT, &n_ranges);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0 || data[0] >= size)
        return 0;
    g_autoptr(GBytes) base = g_bytes_new(data + 1, size - 1 - data[0]);
    g_autoptr(GBytes) segment = g_bytes_new(data + size - data[0], data[0]);
    g_autoptr(BlockGraph) graph = graph_decode(base);
    if (!graph || !changes_replay(graph, segment) || graph->totals.n_blocks > MAX_BLOCKS)
        return 0;
    match_some(graph);
    block_graph_count_edges(graph);
    const Quad quad = {{id_make(ID_BLANK, 2), id_make(ID_IRI, 1), id_make(ID_INTEGER, 3)}};
    BlockId block = block_graph_insert(graph, &quad);
    match_some(graph);
    block_graph_delete(graph, &quad, block, true);
    g_autoptr(GBytes) encoded = graph_encode(graph);
    g_autoptr(BlockGraph) again = graph_decode(encoded);
    g_assert(again);
    return 0;
}
