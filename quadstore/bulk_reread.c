/* Takes all stored quads into a bulk load, for a rebuild.
 *
 * Only one connection sees the open transaction, so the threads take turns at it, to take a stretch of quads or to
 * fetch a chunk of terms. Most of the work is decoding and collecting the terms, which needs no lock. */
#include "quadstore/bulk_state.h"

#include "base/parallel.h"
#include "quadstore/dictionary.h"
#include "quadstore/run_cursor.h"

enum {
    CACHE_SHARE = 8,
    STRETCH_QUADS = 1 << 13, /* long, since neighbours share terms, and each collector keeps its own copy of a term */
    OPEN_QUADS = 16,         /* whose terms are in memory at once, in all lanes together; each may be megabytes long */
    MAX_LANES = 4,
};

static const char PHASE[] = "reading the database";

typedef struct {
    Bulk *bulk;
    ChunkCache *cache;
    uint64_t n_quads;
    uint32_t step;       /* each lane's share of OPEN_QUADS */
    atomic_bool is_over; /* the quads have run out, or a lane has failed */
    /* Only within a turn. */
    Cursor *cursor;
    uint64_t n_taken;
} Rereading;

typedef struct {
    Rereading *shared;
    unsigned worker;
    TermReader *terms;
    uint64_t first; /* how many quads come before this stretch */
    uint32_t n_quads;
    TermId ids[N_POSITIONS][STRETCH_QUADS];
} Lane;

/* Within a turn. Leaves the lane empty at the end. */
static void take_stretch(Lane *lane, GError **error)
{
    Rereading *shared = lane->shared;
    lane->first = shared->n_taken;
    lane->n_quads = 0;
    while (!shared->is_over && lane->n_quads + RUN_MAX_QUADS <= STRETCH_QUADS) {
        const QuadBatch *batch = shared->n_taken ? cursor_next(shared->cursor, error)
                                                 : cursor_seek(shared->cursor, &KEY_LOWEST, &KEY_HIGHEST, error);
        if (!batch || batch->n_quads == 0) {
            shared->is_over = true;
            return;
        }
        for (unsigned position = 0; position < N_POSITIONS; position++)
            memcpy(lane->ids[position] + lane->n_quads, batch->column[position], batch->n_quads * sizeof(TermId));
        lane->n_quads += batch->n_quads;
        shared->n_taken += batch->n_quads;
    }
}

static bool add_stretch(const Lane *lane, GError **error)
{
    const Rereading *shared = lane->shared;
    Statement statements[OPEN_QUADS];
    for (uint32_t first = 0; first < lane->n_quads; first += shared->step) {
        uint32_t n = MIN(shared->step, lane->n_quads - first);
        for (unsigned position = 0; position < N_POSITIONS; position++)
            if (!term_reader_read(lane->terms, lane->ids[position] + first, n, &statements->at[position], N_POSITIONS,
                                  error))
                return false;
        if (!bulk_add(shared->bulk, lane->worker, statements, n, BULK_STORED_DOCUMENT, error))
            return false;
        term_reader_release(lane->terms);
        if (!budget_check(shared->bulk->workspace->budget, error))
            return false;
    }
    return true;
}

static bool add_stretches(Lane *lane, GError **error)
{
    Rereading *shared = lane->shared;
    Turns *turns = &shared->bulk->turns;
    do {
        if (turn_begin(turns))
            take_stretch(lane, &turns->failure);
        if (!turn_end(turns, error) || !add_stretch(lane, error))
            return false;
        if (lane->worker == 0)
            progress_report(shared->bulk->workspace->progress, PHASE, lane->first, shared->n_quads, "quads");
    } while (lane->n_quads);
    return true;
}

static bool run_lane(void *context, G_GNUC_UNUSED size_t task, unsigned worker, GError **error)
{
    Rereading *shared = context;
    g_autoptr(TermReader) terms = term_reader_new_sharing(shared->bulk->store, shared->cache);
    term_reader_take_turns(terms, &shared->bulk->turns);
    g_autofree Lane *lane = g_new0(Lane, 1);
    lane->shared = shared;
    lane->worker = worker;
    lane->terms = terms;
    bool done = add_stretches(lane, error);
    shared->is_over = true;
    return done;
}

static bool add_quads(Bulk *bulk, ChunkCache *cache, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(bulk->store, ORDER_SPOG, false);
    Rereading shared = {.bulk = bulk, .cache = cache, .n_quads = store_totals(bulk->store).quads, .cursor = cursor};
    unsigned n_lanes = (unsigned)CLAMP(shared.n_quads / STRETCH_QUADS, 1, MIN(bulk->workspace->n_threads, MAX_LANES));
    shared.step = OPEN_QUADS / n_lanes;
    progress_report(bulk->workspace->progress, PHASE, 0, shared.n_quads, "quads");
    bool done = parallel_for(n_lanes, n_lanes, run_lane, &shared, error);
    /* A rebuild must not turn damage into a sound file with less in it. */
    return done && (shared.n_taken == shared.n_quads || DAMAGED(bulk->store, error, "its total of quads is wrong"));
}

static bool note_empty_graphs(Bulk *bulk, ChunkCache *cache, GError **error)
{
    g_autoptr(TermReader) terms = term_reader_new_sharing(bulk->store, cache);
    g_autoptr(GArray) graphs = store_list_graphs(bulk->store, error);
    if (!graphs)
        return false;
    g_autoptr(Cursor) cursor = cursor_open(bulk->store, ORDER_GSPO, false);
    for (size_t i = 0; i < graphs->len; i++) {
        TermId graph = g_array_index(graphs, TermId, i);
        Key low = {{graph}}, high = key_with_tail(low, 1, ID_MAX);
        const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
        if (!batch || !budget_check(bulk->workspace->budget, error))
            return false;
        if (batch->n_quads)
            continue;
        Term name;
        if (!term_reader_get(terms, graph, &name, error))
            return false;
        name = term_copy(bulk->graph_names, &name);
        g_array_append_val(bulk->empty_graphs, name);
        term_reader_release(terms);
    }
    return true;
}

bool bulk_add_stored(Bulk *bulk, GError **error)
{
    if (store_totals(bulk->store).terms == 0)
        return true;
    Budget *budget = bulk->workspace->budget;
    size_t cache_size = budget_left(budget) / CACHE_SHARE;
    if (!budget_take(budget, cache_size, PHASE, error))
        return false;
    ChunkCache *cache = chunk_cache_new(bulk->store, cache_size);
    bool done = add_quads(bulk, cache, error) && note_empty_graphs(bulk, cache, error);
    chunk_cache_free(cache);
    budget_give(budget, cache_size);
    return done;
}
