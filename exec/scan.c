/* Reads one pattern, skipping the ids that its ranges leave out. Terms are numbered by shape, so that is how a scan
 * skips the pages of other blocks and still comes out sorted. */
#include "exec/operators.h"
#include "exec/quad_reader.h"

/* Ranges of the first free column that are closer than this are read as one: a seek costs more than the gap. */
enum { SMALL_GAP = 24 };

typedef struct {
    Op base;
    QuadReader reader;
    Key high;
    uint32_t n_taken; /* of the reader's quads */
    enum { SCAN_NEW, SCAN_READING, SCAN_ENDED } state;
} Scan;

/* Raises `*id` to the first that `ranges` holds. */
static bool raise_into(const Ranges *ranges, TermId *id)
{
    if (!ranges)
        return true;
    uint32_t place = ranges_find(ranges, *id);
    if (place == ranges->count)
        return false;
    id->bits = MAX(id->bits, ranges->items[place].first.bits);
    return true;
}

static void zero_after(Key *key, unsigned column)
{
    while (++column < N_POSITIONS)
        key->column[column] = ID_NONE;
}

/* Raises `key` to the first whose two leading free columns are in their ranges. False if there is none. */
static bool raise_key(const Scan *scan, Key *key)
{
    unsigned lead = scan->reader.access->n_fixed;
    for (unsigned column = lead; column < MIN(lead + 2, N_POSITIONS);) {
        TermId before = key->column[column];
        if (raise_into(scan->reader.ranges[column], &key->column[column])) {
            if (key->column[column].bits != before.bits)
                zero_after(key, column);
            column++;
        } else if (column > lead && scan->reader.ranges[column]->count && key->column[lead].bits != ID_MAX.bits) {
            key->column[--column].bits++;
            zero_after(key, column);
        } else {
            return false;
        }
    }
    return true;
}

static bool seek_from(Scan *scan, Key low, GError **error)
{
    unsigned lead = scan->reader.access->n_fixed;
    scan->state = raise_key(scan, &low) ? SCAN_READING : SCAN_ENDED;
    if (scan->state == SCAN_ENDED)
        return true;
    for (unsigned column = 0; column < N_POSITIONS; column++)
        scan->high.column[column] = column < lead ? low.column[column] : ID_MAX;
    const Ranges *ranges = lead < N_POSITIONS ? scan->reader.ranges[lead] : NULL;
    if (ranges) {
        uint32_t place = ranges_find(ranges, low.column[lead]);
        while (place + 1 < ranges->count &&
               ranges->items[place + 1].first.bits - ranges->items[place].last.bits < SMALL_GAP)
            place++;
        scan->high.column[lead] = ranges->items[place].last;
    }
    return quad_reader_seek(&scan->reader, &low, &scan->high, error);
}

static bool read_more(Scan *scan, GError **error)
{
    QuadReader *reader = &scan->reader;
    unsigned lead = reader->access->n_fixed;
    Key key = {0};
    scan->n_taken = reader->n_quads = 0;
    if (scan->state == SCAN_NEW) {
        for (unsigned column = 0; column < lead; column++)
            key.column[column] = access_slot(reader->access, column).constant;
        quad_reader_forget(reader);
        return seek_from(scan, key, error);
    }
    if (!reader->ended) {
        key = reader->reached;
        bool in_gap = !raise_key(scan, &key) || memcmp(&key, &reader->reached, sizeof key) != 0;
        return in_gap ? seek_from(scan, reader->reached, error) : quad_reader_next(reader, error);
    }
    if (lead == N_POSITIONS || scan->high.column[lead].bits == ID_MAX.bits) {
        scan->state = SCAN_ENDED;
        return true;
    }
    key = scan->high;
    key.column[lead].bits++;
    zero_after(&key, lead);
    return seek_from(scan, key, error);
}

static const Batch *scan_next(Op *op, GError **error)
{
    Scan *scan = (Scan *)op;
    QuadReader *reader = &scan->reader;
    Batch *out = &op->out.rows;
    out->n_rows = 0;
    while (out->n_rows < op->exec->batch_rows && scan->state != SCAN_ENDED) {
        uint32_t n = MIN(reader->n_quads - scan->n_taken, op->exec->batch_rows - out->n_rows);
        if (!n) {
            if (!read_more(scan, error) || (!reader->n_quads && !budget_check(op->exec->budget, error)))
                return NULL;
            continue;
        }
        if (!table_reserve(&op->out, out->n_rows + n, error))
            return NULL;
        for (uint32_t i = 0; i < out->layout.count; i++)
            memcpy(out->column[i] + out->n_rows,
                   reader->column[access_column_of(reader->access, out->layout.items[i])] + scan->n_taken,
                   n * sizeof(TermId));
        out->n_rows += n;
        scan->n_taken += n;
    }
    return out;
}

static void scan_rewind(Op *op)
{
    Scan *scan = (Scan *)op;
    scan->state = SCAN_NEW;
    scan->n_taken = scan->reader.n_quads = 0;
}

static void scan_free(Op *op)
{
    quad_reader_clear(&((Scan *)op)->reader);
}

Op *scan_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {scan_next, scan_rewind, scan_free};
    Scan *scan = op_new(sizeof(Scan), &VTABLE, exec, plan, feeder);
    quad_reader_init(&scan->reader, exec, &plan->access);
    return &scan->base;
}
