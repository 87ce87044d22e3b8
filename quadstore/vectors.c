/* The first level of Hexastore's vectors, inside a SQLite file. A term's serial number gives the rowid of its segment
 * and its slot there. A snapshot reads each segment once, through a tree of integer keys that is at most three pages
 * deep, and from then on finds it in an array.
 * Invariant: each segment is exactly what gather() makes of the runs, so following and checking are both rebuilding. */
#include "quadstore/vectors.h"

#include "quadstore/followers.h"
#include "quadstore/run_cursor.h"
#include "quadstore/segment.h"

typedef enum { SIDE_SUBJECT, SIDE_OBJECT, N_SIDES } Side;

enum {
    SIDE_SHIFT = 40,
    CACHE_SHARE = 2, /* of the memory for pages, on top of it */
    CACHE_LINE = 64,
    PREFETCHED_BYTES = 8 * CACHE_LINE,
};

static uint64_t rowid_of(Side side, uint64_t number)
{
    return (uint64_t)side << SIDE_SHIFT | number;
}

static uint64_t count_segments(const Store *store)
{
    return store->state.terms / SEGMENT_TERMS + 1;
}

static bool is_stored(TermId id)
{
    return id_kind(id) >= ID_BLANK && id_kind(id) <= ID_TYPED;
}

bool vectors_exist(const Store *store)
{
    return store->state.has_vectors;
}

void vectors_set_enabled(Store *store, bool enabled)
{
    store->vectors_disabled = !enabled;
}

bool vectors_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return !vectors_exist(store) || sql_size_of_tables(store, "vectors", bytes, error);
}

/* ---- The cache ---- */

struct VectorCache {
    const uint8_t **segments; /* by number, then side */
    size_t n_slots;
    GArray *filled; /* of size_t: which of them are set, so that emptying costs no more than filling did */
    Arena *arena;
    GByteArray *row;
};

struct VectorBatch {
    TermId columns[N_POSITIONS][RUN_MAX_QUADS];
    uint8_t segment[SEGMENT_MAX_SIZE]; /* for when the cache is full */
};

void vectors_forget(Store *store)
{
    VectorCache *cache = store->vector_cache;
    if (!cache || cache->filled->len == 0)
        return;
    for (guint i = 0; i < cache->filled->len; i++)
        cache->segments[g_array_index(cache->filled, size_t, i)] = NULL;
    g_array_set_size(cache->filled, 0);
    arena_reset(cache->arena);
}

void vectors_free_cache(Store *store)
{
    VectorCache *cache = g_steal_pointer(&store->vector_cache);
    if (!cache)
        return;
    g_free(cache->segments);
    g_array_unref(cache->filled);
    arena_free(cache->arena);
    g_byte_array_unref(cache->row);
    g_free(cache);
}

bool vectors_prepare(Store *store)
{
    if (!vectors_exist(store) || store->vectors_disabled)
        return false;
    size_t n_slots = MIN(count_segments(store) * N_SIDES, store->cache_size / CACHE_SHARE / sizeof(void *));
    if (store->vector_cache && store->vector_cache->n_slots >= n_slots)
        return true;
    vectors_free_cache(store);
    store->vector_cache = g_new(VectorCache, 1);
    *store->vector_cache = (VectorCache){g_malloc0_n(n_slots, sizeof(void *)), n_slots,
                                         g_array_new(false, false, sizeof(size_t)), arena_new(), g_byte_array_new()};
    return true;
}

static const uint8_t *keep_segment(Store *store, size_t index, const GByteArray *row, VectorBatch *room)
{
    static const uint8_t EMPTY[SEGMENT_STEMS];
    VectorCache *cache = store->vector_cache;
    if (index >= cache->n_slots || arena_size(cache->arena) > store->cache_size / CACHE_SHARE)
        return row->len ? memcpy(room->segment, row->data, row->len) : EMPTY;
    const uint8_t *segment = row->len ? memcpy(arena_bytes(cache->arena, row->len), row->data, row->len) : EMPTY;
    g_array_append_val(cache->filled, index);
    cache->segments[index] = segment;
    return segment;
}

static const uint8_t *find_segment(Store *store, Side side, uint64_t number, VectorBatch *room, GError **error)
{
    const VectorCache *cache = store->vector_cache;
    size_t index = number * N_SIDES + side;
    const uint8_t *segment = index < cache->n_slots ? cache->segments[index] : NULL;
    if (G_LIKELY(segment))
        return segment;
    GByteArray *row = cache->row;
    if (sql_read_row(store, ROWS_OF_VECTORS, rowid_of(side, number), row, error)) {
        if (row->len == 0 || segment_is_intact(row->data, row->len, rowid_of(side, number)))
            segment = keep_segment(store, index, row, room);
        else
            store_set_damaged(store, error, "a segment of the vectors is corrupt");
    }
    return segment;
}

/* ---- Seeking ---- */

static inline Key key_of_link(Order order, TermId term, Link link)
{
    switch (order) {
    case ORDER_SPOG:
        return (Key){{term, link.predicate, link.other, link.graph}};
    case ORDER_OSPG:
        return (Key){{term, link.other, link.predicate, link.graph}};
    default:
        return (Key){{link.predicate, term, link.other, link.graph}};
    }
}

/* A term's links with one predicate are in the sequence of ORDER_PSOG or ORDER_POSG too, so filtering is enough. */
static uint32_t copy_links(const uint8_t *segment, Order order, TermId term, const Key *low, const Key *high,
                           VectorBatch *room)
{
    const uint8_t *rows = segment_rows(segment);
    size_t slot = id_payload(term) % SEGMENT_TERMS;
    bool is_whole_term = order == ORDER_SPOG || order == ORDER_OSPG;
    unsigned n_bound = is_whole_term ? 1 : 2;
    bool is_narrower = !key_tail_is(low, n_bound, ID_NONE) || !key_tail_is(high, n_bound, ID_MAX);
    uint32_t n_quads = 0;
    for (uint32_t row = segment_start(segment, slot), end = segment_start(segment, slot + 1); row < end; row++) {
        Key key = key_of_link(order, term, segment_link(segment, rows, row));
        if (key.column[0].bits != low->column[0].bits ||
            (is_narrower && (key_compare(&key, low) < 0 || key_compare(&key, high) > 0)))
            continue;
        room->columns[0][n_quads] = key.column[0];
        room->columns[1][n_quads] = key.column[1];
        room->columns[2][n_quads] = key.column[2];
        room->columns[3][n_quads++] = key.column[3];
    }
    return n_quads;
}

VectorAnswer vectors_seek(Store *store, Order order, const Key *low, const Key *high, VectorBatch **room,
                          QuadBatch *batch, GError **error)
{
    unsigned column = order == ORDER_PSOG || order == ORDER_POSG;
    TermId term = low->column[column];
    if (key_common_length(low, high) <= column || !is_stored(term) || id_payload(term) > store->state.terms)
        return VECTOR_ASK_RUNS;
    if (!*room)
        *room = g_new(VectorBatch, 1);
    Side side = order == ORDER_SPOG || order == ORDER_PSOG ? SIDE_SUBJECT : SIDE_OBJECT;
    const uint8_t *segment = find_segment(store, side, id_payload(term) / SEGMENT_TERMS, *room, error);
    if (!segment)
        return VECTOR_FAILED;
    /* The header leads to the rows and the rows to the stems. Waiting for each in turn would be most of a lookup. */
    for (size_t offset = CACHE_LINE; offset < PREFETCHED_BYTES; offset += CACHE_LINE)
        __builtin_prefetch((const void *)((uintptr_t)segment + offset));
    uint8_t kind = segment[SEGMENT_KINDS + id_payload(term) % SEGMENT_TERMS];
    if (kind == SEGMENT_SPILLED)
        return VECTOR_ASK_RUNS;
    *batch = (QuadBatch){kind == id_kind(term) ? copy_links(segment, order, term, low, high, *room) : 0,
                         {(*room)->columns[0], (*room)->columns[1], (*room)->columns[2], (*room)->columns[3]},
                         NULL};
    return VECTOR_FOUND;
}

/* ---- Making segments from the runs ---- */

typedef struct {
    Store *store;
    Side side;
    Cursor *cursors[ID_TYPED + 1]; /* one for each kind, so that each only moves forward */
    SegmentContent content;
    uint8_t bytes[SEGMENT_MAX_SIZE];
    Text segment;
} Maker;

static Maker *maker_new(Store *store, Side side)
{
    Maker *maker = g_new(Maker, 1);
    maker->store = store;
    maker->side = side;
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++)
        maker->cursors[kind] = cursor_open_on_runs(store, side == SIDE_SUBJECT ? ORDER_SPOG : ORDER_OSPG, false);
    return maker;
}

static void maker_free(Maker *maker)
{
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++)
        cursor_free(maker->cursors[kind]);
    g_free(maker);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Maker, maker_free)

/* Returns a term that has too many quads, or ID_NONE if the whole batch was taken. */
static TermId take_batch(Maker *maker, const QuadBatch *batch)
{
    SegmentContent *content = &maker->content;
    unsigned predicate_column = maker->side == SIDE_SUBJECT ? 1 : 2, other_column = maker->side == SIDE_SUBJECT ? 2 : 1;
    for (uint32_t row = 0; row < batch->n_quads; row++) {
        TermId term = batch->column[0][row];
        size_t slot = id_payload(term) % SEGMENT_TERMS;
        if (content->n_links[slot] == RUN_MAX_QUADS) {
            content->kinds[slot] = SEGMENT_SPILLED;
            return term;
        }
        content->kinds[slot] = (uint8_t)id_kind(term);
        content->links[slot][content->n_links[slot]++] =
            (Link){batch->column[predicate_column][row], batch->column[GRAPH][row], batch->column[other_column][row]};
    }
    return ID_NONE;
}

static bool gather_kind(Maker *maker, IdKind kind, uint64_t number, GError **error)
{
    Cursor *cursor = maker->cursors[kind];
    Key low = {{id_make(kind, number * SEGMENT_TERMS)}};
    Key high = {{{low.column[0].bits + SEGMENT_TERMS - 1}, ID_MAX, ID_MAX, ID_MAX}};
    const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
    while (batch && batch->n_quads) {
        TermId heavy = take_batch(maker, batch);
        if (heavy.bits)
            low.column[0].bits = heavy.bits + 1;
        batch = heavy.bits ? cursor_seek(cursor, &low, &high, error) : cursor_next(cursor, error);
    }
    return batch != NULL;
}

static bool gather(Maker *maker, uint64_t number, const Budget *budget, GError **error)
{
    memset(maker->content.kinds, 0, sizeof maker->content.kinds);
    memset(maker->content.n_links, 0, sizeof maker->content.n_links);
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++)
        if (!gather_kind(maker, kind, number, error))
            return false;
    maker->segment =
        text_of_bytes(maker->bytes, segment_encode(&maker->content, rowid_of(maker->side, number), maker->bytes));
    return budget_check(budget, error);
}

static bool refresh(Maker *maker, uint64_t number, const Budget *budget, GError **error)
{
    return gather(maker, number, budget, error) &&
           sql_change_row(maker->store,
                          maker->segment.length ? "INSERT OR REPLACE INTO vectors VALUES(?1, ?2)"
                                                : "DELETE FROM vectors WHERE number = ?1",
                          rowid_of(maker->side, number), maker->segment, error);
}

bool vectors_drop(Store *store, GError **error)
{
    vectors_forget(store);
    store->state.has_vectors = false;
    return sql_script(store, "DROP TABLE IF EXISTS vectors", error);
}

bool vectors_build(Store *store, Budget *budget, GError **error)
{
    vectors_forget(store);
    if (!sql_script(store, "CREATE TABLE IF NOT EXISTS vectors(number INTEGER PRIMARY KEY, data); DELETE FROM vectors",
                    error))
        return false;
    store->state.has_vectors = true;
    for (Side side = 0; side < N_SIDES; side++) {
        g_autoptr(Maker) maker = maker_new(store, side);
        for (uint64_t number = 0; number < count_segments(store); number++)
            if (!refresh(maker, number, budget, error))
                return false;
    }
    return true;
}

bool vectors_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    if (!vectors_exist(store))
        return true;
    vectors_forget(store);
    for (Side side = 0; side < N_SIDES; side++) {
        g_autoptr(Maker) maker = maker_new(store, side);
        g_autoptr(GArray) terms = distinct_terms(quads, n_quads, side == SIDE_SUBJECT ? SUBJECT : OBJECT);
        uint64_t previous = UINT64_MAX;
        for (guint i = 0; i < terms->len && is_stored(g_array_index(terms, TermId, i)); i++) {
            uint64_t number = id_payload(g_array_index(terms, TermId, i)) / SEGMENT_TERMS;
            if (number != previous && !refresh(maker, number, budget, error))
                return false;
            previous = number;
        }
    }
    return true;
}

bool vectors_check(Store *store, Budget *budget, GError **error)
{
    g_autoptr(GByteArray) row = g_byte_array_new();
    for (Side side = 0; vectors_exist(store) && side < N_SIDES; side++) {
        g_autoptr(Maker) maker = maker_new(store, side);
        for (uint64_t number = 0; number < count_segments(store); number++) {
            if (!gather(maker, number, budget, error) ||
                !sql_read_row(store, ROWS_OF_VECTORS, rowid_of(side, number), row, error))
                return false;
            if (!text_equal(maker->segment, text_of_bytes(row->data, row->len)))
                return DAMAGED(store, error, "the vectors disagree with the quads");
        }
    }
    return true;
}
