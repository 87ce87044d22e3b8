/* Keeps the block graph in the store, as a base and a log of later changes. The log is cut into segments, so that a
 * small write stores only the last. It may grow to a fixed share of the base before the base is written again, which
 * bounds both the time to load and the average cost of a change. */
#include "quadstore/store.h"
#include "simindex/graph_codec.h"

#define BASE_NAME "index"
#define SEGMENT_PREFIX BASE_NAME "."

enum {
    SEGMENT_CHANGES = 32,
    MIN_LOG_CHANGES = 512,
    BASE_BYTES_PER_CHANGE = 96,
    SEGMENT_NAME_SIZE = 32,
};

static void name_segment(char name[SEGMENT_NAME_SIZE], uint32_t segment)
{
    g_snprintf(name, SEGMENT_NAME_SIZE, SEGMENT_PREFIX "%u", segment);
}

static void start_log(BlockGraph *graph, size_t base_bytes)
{
    g_array_set_size(graph->log.changes, 0);
    graph->log.n_saved = 0;
    graph->totals.n_bytes = base_bytes;
    graph->log.limit = (uint32_t)MAX(MIN_LOG_CHANGES, base_bytes / BASE_BYTES_PER_CHANGE);
    graph->log.needs_base = false;
}

/* Its log has no room, so the first change asks for a base. */
static BlockGraph *empty_graph(void)
{
    BlockGraph *graph = block_graph_new();
    graph->inline_shape = ID_TYPED - ID_BLANK + 1;
    graph->totals.n_shapes = graph->inline_shape + 1;
    graph->shapes = g_new0(Shape, graph->totals.n_shapes + 1);
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++)
        graph->shapes[kind - ID_BLANK].first = id_make(kind, 0);
    graph->shapes[graph->inline_shape].first = id_make(ID_BOOLEAN, 0);
    incidence_init(&graph->terms, N_TRIPLE_POSITIONS, 0, graph->totals.n_shapes, NULL, 0);
    return graph;
}

static bool fail_damaged(const Store *store, GError **error)
{
    return DAMAGED(store, error, "its structural index cannot be read");
}

static bool load_log(BlockGraph *graph, Store *store, GError **error)
{
    for (uint32_t segment = 0; graph->log.changes->len == segment * SEGMENT_CHANGES; segment++) {
        char name[SEGMENT_NAME_SIZE];
        name_segment(name, segment);
        g_autoptr(GBytes) bytes = NULL;
        if (!store_get_blob(store, name, &bytes, error))
            return false;
        if (bytes && !changes_replay(graph, bytes))
            return fail_damaged(store, error);
        graph->totals.n_bytes += bytes ? g_bytes_get_size(bytes) : 0;
    }
    graph->log.n_saved = graph->log.changes->len;
    return true;
}

/* A lost base or segment must not pass for a smaller index, which would hide answers. */
static bool check_size(const BlockGraph *graph, const Store *store, GError **error)
{
    StoreTotals totals = store_totals(store);
    uint64_t n_triples = graph->totals.n_triples;
    bool fits = n_triples >= MAX(totals.default_quads, totals.quads > 0) && n_triples <= totals.quads;
    return fits || fail_damaged(store, error);
}

BlockGraph *block_graph_load(Store *store, GError **error)
{
    g_autoptr(GBytes) base = NULL;
    if (!store_get_blob(store, BASE_NAME, &base, error))
        return NULL;
    g_autoptr(BlockGraph) graph = base ? graph_decode(base) : empty_graph();
    if (!graph) {
        fail_damaged(store, error);
        return NULL;
    }
    if (base) {
        start_log(graph, g_bytes_get_size(base));
        if (!load_log(graph, store, error))
            return NULL;
    }
    return check_size(graph, store, error) ? g_steal_pointer(&graph) : NULL;
}

static bool put_bytes(Store *store, const char *name, GBytes *bytes, GError **error)
{
    return store_put_blob(store, name, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error);
}

static bool save_base(BlockGraph *graph, Store *store, GError **error)
{
    g_autoptr(GBytes) base = graph_encode(graph);
    start_log(graph, g_bytes_get_size(base));
    return store_delete_blobs(store, SEGMENT_PREFIX, error) && put_bytes(store, BASE_NAME, base, error);
}

static GBytes *encode_log(const ChangeLog *log, uint32_t first, uint32_t end)
{
    return changes_encode(&g_array_index(log->changes, Change, first), MIN(end, log->changes->len) - first);
}

static bool save_log(BlockGraph *graph, Store *store, GError **error)
{
    ChangeLog *log = &graph->log;
    for (uint32_t segment = log->n_saved / SEGMENT_CHANGES; segment * SEGMENT_CHANGES < log->changes->len; segment++) {
        char name[SEGMENT_NAME_SIZE];
        name_segment(name, segment);
        g_autoptr(GBytes) bytes = encode_log(log, segment * SEGMENT_CHANGES, (segment + 1) * SEGMENT_CHANGES);
        if (!put_bytes(store, name, bytes, error))
            return false;
    }
    g_autoptr(GBytes) added = encode_log(log, log->n_saved, UINT32_MAX);
    graph->totals.n_bytes += g_bytes_get_size(added);
    log->n_saved = log->changes->len;
    return true;
}

bool block_graph_save(BlockGraph *graph, Store *store, GError **error)
{
    if (graph->log.needs_base)
        return save_base(graph, store, error);
    return graph->log.n_saved == graph->log.changes->len || save_log(graph, store, error);
}
