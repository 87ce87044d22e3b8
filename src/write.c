/* Small writes: the store's quads and the block graph change together. */
#include "quadstore/write.h"
#include "simindex/block_graph.h"
#include "src/db.h"

enum {
    /* Larger slices rewrite each run fewer times. */
    MAX_SLICE_QUADS = 1 << 20,
    MIN_SLICE_QUADS = 1 << 10,
    BYTES_PER_QUAD = 256, /* a generous bound on what sorting and editing take */
};

typedef bool SliceWriter(SaintDb *db, Quad *quads, BlockId *blocks, size_t *n_quads, Budget *budget, GError **error);

static bool is_same_triple(const Quad *a, const Quad *b)
{
    return memcmp(a->at, b->at, GRAPH * sizeof(TermId)) == 0;
}

static bool insert_slice(SaintDb *db, Quad *quads, BlockId *blocks, size_t *n_quads, Budget *budget, GError **error)
{
    if (!quads_keep_absent(db->store, quads, blocks, n_quads, error))
        return false;
    for (size_t i = 0; i < *n_quads; i++) {
        if (i > 0 && is_same_triple(&quads[i - 1], &quads[i]))
            blocks[i] = blocks[i - 1];
        else if (blocks[i].index == BLOCK_UNKNOWN.index)
            blocks[i] = block_graph_insert(db->index, &quads[i]);
    }
    return quads_add(db->store, quads, blocks, *n_quads, budget, error);
}

static bool delete_slice(SaintDb *db, Quad *quads, BlockId *blocks, size_t *n_quads, Budget *budget, GError **error)
{
    if (!quads_keep_present(db->store, quads, blocks, n_quads, error))
        return false;
    bool may_have_copies = store_totals(db->store).named_quads > 0;
    if (!quads_remove(db->store, quads, *n_quads, budget, error))
        return false;
    for (size_t i = 0; i < *n_quads; i++) {
        bool is_last = i + 1 == *n_quads || !is_same_triple(&quads[i], &quads[i + 1]);
        BlockId remaining = BLOCK_UNKNOWN;
        if (is_last && may_have_copies && !quads_find_triple(db->store, &quads[i], &remaining, error))
            return false;
        block_graph_delete(db->index, &quads[i], blocks[i], is_last && remaining.index == BLOCK_UNKNOWN.index);
    }
    return true;
}

static bool write_in_slices(SaintDb *db, SliceWriter *write_slice, Quad *quads, size_t n_quads, Budget *budget,
                            uint64_t *n_changed, GError **error)
{
    if (n_quads == 0)
        return true;
    if (!db_index(db, error))
        return false;
    size_t slice_size = CLAMP(budget_left(budget) / BYTES_PER_QUAD, MIN_SLICE_QUADS, MAX_SLICE_QUADS);
    g_autofree BlockId *blocks = g_new(BlockId, MIN(slice_size, n_quads));
    for (size_t first = 0; first < n_quads; first += slice_size) {
        size_t n_written = MIN(slice_size, n_quads - first);
        if (!write_slice(db, quads + first, blocks, &n_written, budget, error))
            return false;
        *n_changed += n_written;
    }
    return true;
}

bool db_insert(SaintDb *db, Quad *quads, size_t n_quads, Budget *budget, uint64_t *n_changed, GError **error)
{
    return write_in_slices(db, insert_slice, quads, n_quads, budget, n_changed, error);
}

bool db_delete(SaintDb *db, Quad *quads, size_t n_quads, Budget *budget, uint64_t *n_changed, GError **error)
{
    return write_in_slices(db, delete_slice, quads, n_quads, budget, n_changed, error);
}
