#include "exec/quad_reader.h"

#include "base/bitset.h"

uint32_t access_column_of(const Access *access, Variable variable)
{
    for (uint32_t column = 0; column < N_POSITIONS; column++)
        if (access_slot(access, column).variable == variable)
            return column;
    return NOT_FOUND;
}

void quad_reader_init(QuadReader *reader, const Exec *exec, const Access *access)
{
    bool with_blocks = access->blocks || access->block;
    *reader = (QuadReader){.access = access,
                           .exec = exec,
                           .cursor = cursor_open(exec->store, access->order, with_blocks),
                           .filters = with_blocks || access->pattern.merges_graphs};
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        Slot slot = access_slot(access, column);
        bool may_repeat = column >= access->n_fixed && slot_is_variable(slot);
        reader->ranges[column] = access->ranges[ORDER_POSITIONS[access->order][column]];
        reader->same_as[column] = (uint8_t)(may_repeat ? access_column_of(access, slot.variable) : column);
        reader->filters |= reader->ranges[column] || reader->same_as[column] != column;
    }
}

void quad_reader_clear(QuadReader *reader)
{
    cursor_free(reader->cursor);
    buffer_release(&reader->kept, reader->exec->budget);
}

static uint32_t select_blocks(const Access *access, const BlockId *blocks, uint32_t *rows, uint32_t n)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n; i++) {
        uint32_t block = blocks[rows[i]].index;
        rows[n_kept] = rows[i];
        n_kept += access->block ? block == access->block->index
                                : block < access->n_blocks && bitset_has(access->blocks, block);
    }
    return n_kept;
}

static uint32_t select_equal(const TermId *a, const TermId *b, uint32_t *rows, uint32_t n)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n; i++) {
        rows[n_kept] = rows[i];
        n_kept += a[rows[i]].bits == b[rows[i]].bits;
    }
    return n_kept;
}

/* The graph is the last column, so the copies of a triple are neighbours. */
static uint32_t select_first_copies(QuadReader *reader, const QuadBatch *batch, uint32_t *rows, uint32_t n)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n; i++) {
        bool differs = false;
        for (unsigned column = 0; column < GRAPH; column++) {
            differs |= reader->last_triple.column[column].bits != batch->column[column][rows[i]].bits;
            reader->last_triple.column[column] = batch->column[column][rows[i]];
        }
        rows[n_kept] = rows[i];
        n_kept += differs;
    }
    return n_kept;
}

/* A sorted column needs no test if one range holds both its ends. */
static bool is_within_one_range(const Ranges *ranges, const TermId *ids, uint32_t n)
{
    uint32_t place = ranges_find(ranges, ids[n - 1]);
    return place < ranges->count && ranges->items[place].first.bits <= ids[0].bits;
}

static bool keep_wanted(QuadReader *reader, const QuadBatch *batch, GError **error)
{
    const Access *access = reader->access;
    uint32_t rows[RUN_MAX_QUADS], n = batch->n_quads, last = n - 1;
    rows_count_up(rows, 0, n);
    bool is_sorted = true;
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        const TermId *ids = batch->column[column];
        const Ranges *ranges = reader->ranges[column];
        if (ranges && !(is_sorted && is_within_one_range(ranges, ids, batch->n_quads)))
            n = ranges_select(ranges, ids, rows, n);
        if (reader->same_as[column] != column)
            n = select_equal(ids, batch->column[reader->same_as[column]], rows, n);
        is_sorted &= ids[0].bits == ids[last].bits;
    }
    if (batch->blocks)
        n = select_blocks(access, batch->blocks, rows, n);
    if (access->pattern.merges_graphs)
        n = select_first_copies(reader, batch, rows, n);
    reader->n_quads = n;
    if (n == batch->n_quads || !n)
        return true;
    if (!buffer_reserve(&reader->kept, sizeof(TermId[N_POSITIONS][RUN_MAX_QUADS]), reader->exec->budget, "scanning",
                        error))
        return false;
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        TermId *kept = (TermId *)reader->kept.data + column * RUN_MAX_QUADS;
        ids_gather(kept, batch->column[column], rows, n);
        reader->column[column] = kept;
    }
    return true;
}

static bool take(QuadReader *reader, const QuadBatch *batch, GError **error)
{
    if (!batch)
        return false;
    reader->n_quads = batch->n_quads;
    reader->ended = !batch->n_quads;
    if (reader->ended)
        return true;
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        reader->column[column] = batch->column[column];
        reader->reached.column[column] = batch->column[column][batch->n_quads - 1];
    }
    return !reader->filters || keep_wanted(reader, batch, error);
}

bool quad_reader_seek(QuadReader *reader, const Key *low, const Key *high, GError **error)
{
    return take(reader, cursor_seek(reader->cursor, low, high, error), error);
}

bool quad_reader_next(QuadReader *reader, GError **error)
{
    return take(reader, cursor_next(reader->cursor, error), error);
}
