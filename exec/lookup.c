/* Joins the input with one pattern.
 * Method: sort a chunk of the input by the join key, then merge it with the pattern's runs, seeking over the gaps. On
 * sorted input that is a merge join, and on scattered keys an index join. Either way the keys of one side decide which
 * pages of the other are read.
 * Keys that lie close together form a window that is read as one range. A lone key reads its own quads only. */
#include "exec/chunker.h"
#include "exec/operators.h"
#include "exec/quad_reader.h"
#include "exec/row_sort.h"

enum { WINDOW_GAP = 48 };

typedef struct {
    Op base;
    QuadReader reader;
    Chunker chunker;
    RowSort sort;
    Buffer key_cells, matches;
    unsigned lead, width;      /* the key is the reader's columns from `lead` on, constants among them */
    TermId *keys[N_POSITIONS]; /* of the chunk, sorted */
    bool one_match;            /* a row's further matches would only repeat it */
    Key high;
    uint32_t window_end;
    uint32_t first_row;          /* the first that the current quads may match */
    uint32_t row, quad, n_given; /* where merging goes on; `n_given` matches of that row are out already */
    uint32_t matched_end;        /* past the last row that had a match */
} Lookup;

/* `a` and `b` are `width` columns each. */
static inline __attribute__((always_inline)) int compare(const TermId *const *a, uint32_t i, const TermId *const *b,
                                                         uint32_t j, unsigned width)
{
    for (unsigned column = 0; column < width; column++)
        if (a[column][i].bits != b[column][j].bits)
            return a[column][i].bits < b[column][j].bits ? -1 : 1;
    return 0;
}

/* The first place in `a` from `i` on, up to `end`, whose key is not below key `j` of `b`. */
static inline __attribute__((always_inline)) uint32_t gallop(const TermId *const *a, uint32_t i, uint32_t end,
                                                             const TermId *const *b, uint32_t j, unsigned width)
{
    uint32_t step = 1;
    for (; i + step <= end && compare(a, i + step - 1, b, j, width) < 0; step *= 2)
        i += step;
    for (step /= 2; step; step /= 2)
        i += i + step <= end && compare(a, i + step - 1, b, j, width) < 0 ? step : 0;
    return i;
}

/* Lists up to `room` pairs of a place in the sorted chunk and a quad. Fewer means that the quads are used up. */
static inline __attribute__((always_inline)) uint32_t merge(Lookup *lookup, uint32_t *restrict rows,
                                                            uint32_t *restrict quads, uint32_t room, unsigned width)
{
    const TermId *keys[N_POSITIONS], *stored[N_POSITIONS];
    for (unsigned column = 0; column < width; column++) {
        keys[column] = lookup->keys[column];
        stored[column] = lookup->reader.column[lookup->lead + column];
    }
    uint32_t row = lookup->row, quad = lookup->quad, n_rows = lookup->window_end, n_quads = lookup->reader.n_quads;
    uint32_t n_given = lookup->n_given, n = 0;
    bool one_match = lookup->one_match;
    while (row < n_rows && quad < n_quads && n < room) {
        int order = compare(stored, quad, keys, row, width);
        if (order < 0) {
            quad = gallop(stored, quad + 1, n_quads, keys, row, width);
            continue;
        }
        if (order > 0) {
            row = gallop(keys, row + 1, n_rows, stored, quad, width);
            continue;
        }
        uint32_t match = quad + n_given;
        bool has_more;
        do {
            rows[n] = row;
            quads[n++] = match++;
            has_more = !one_match && match < n_quads && compare(stored, match, keys, row, width) == 0;
        } while (has_more && n < room);
        n_given = has_more ? match - quad : 0;
        if (!has_more && ++row < n_rows && compare(keys, row, keys, row - 1, width) != 0)
            quad = match;
    }
    lookup->row = row;
    lookup->quad = quad;
    lookup->n_given = n_given;
    if (n)
        lookup->matched_end = rows[n - 1] + 1;
    return n;
}

static Key key_of_row(const Lookup *lookup, uint32_t row, TermId rest)
{
    Key key;
    for (unsigned column = 0; column < N_POSITIONS; column++)
        key.column[column] = column < lookup->lead ? access_slot(lookup->reader.access, column).constant
                             : column < lookup->lead + lookup->width ? lookup->keys[column - lookup->lead][row]
                                                                     : rest;
    return key;
}

static bool seek_row(Lookup *lookup, GError **error)
{
    Key low = key_of_row(lookup, lookup->first_row, ID_NONE);
    return quad_reader_seek(&lookup->reader, &low, &lookup->high, error);
}

static bool open_window(Lookup *lookup, GError **error)
{
    const TermId *leading = lookup->keys[0];
    uint32_t end = lookup->window_end + 1, n_rows = lookup->chunker.chunk.rows.n_rows;
    while (end < n_rows && leading[end].bits - leading[end - 1].bits <= WINDOW_GAP)
        end++;
    lookup->row = lookup->first_row = lookup->window_end;
    lookup->window_end = end;
    lookup->high = key_of_row(lookup, end - 1, ID_MAX);
    return seek_row(lookup, error);
}

/* Reads the next quads that a row of the chunk may match. Sets `*found` to false if no row is left. */
static bool read_more(Lookup *lookup, bool *found, GError **error)
{
    QuadReader *reader = &lookup->reader;
    const TermId *const *keys = (const TermId *const *)lookup->keys, *reached[N_POSITIONS];
    lookup->quad = 0;
    *found = true;
    if (lookup->first_row < lookup->window_end && !reader->ended) {
        for (unsigned column = 0; column < lookup->width; column++)
            reached[column] = &reader->reached.column[lookup->lead + column];
        /* The quads of the key that was reached may go on in the next run, so its rows are merged again. */
        uint32_t row = lookup->one_match ? MAX(lookup->first_row, lookup->matched_end) : lookup->first_row;
        lookup->row = lookup->first_row = row = gallop(keys, row, lookup->window_end, reached, 0, lookup->width);
        if (row < lookup->window_end)
            return compare(keys, row, reached, 0, lookup->width) == 0 ? quad_reader_next(reader, error)
                                                                      : seek_row(lookup, error);
    }
    if (lookup->window_end < lookup->chunker.chunk.rows.n_rows)
        return open_window(lookup, error);
    *found = false;
    reader->n_quads = 0;
    lookup->first_row = lookup->window_end;
    return true;
}

static void forget_chunk(Lookup *lookup)
{
    lookup->window_end = lookup->first_row = lookup->row = lookup->n_given = lookup->matched_end = 0;
    lookup->reader.n_quads = 0;
    quad_reader_forget(&lookup->reader);
}

static bool sort_chunk(Lookup *lookup, GError **error)
{
    const Batch *chunk = &lookup->chunker.chunk.rows;
    Budget *budget = lookup->base.exec->budget;
    const TermId *columns[N_POSITIONS];
    uint32_t n_columns = 0;
    for (unsigned i = 0; i < lookup->width; i++) {
        Slot slot = access_slot(lookup->reader.access, lookup->lead + i);
        if (slot_is_variable(slot))
            columns[n_columns++] = batch_column(chunk, slot.variable);
    }
    if (!row_sort(&lookup->sort, columns, n_columns, chunk->n_rows, budget, error) ||
        !buffer_reserve(&lookup->key_cells, sizeof(TermId) * lookup->width * chunk->n_rows, budget, "joining", error))
        return false;
    for (unsigned i = 0; i < lookup->width; i++) {
        Slot slot = access_slot(lookup->reader.access, lookup->lead + i);
        lookup->keys[i] = (TermId *)lookup->key_cells.data + (size_t)i * chunk->n_rows;
        if (slot_is_variable(slot))
            ids_gather(lookup->keys[i], batch_column(chunk, slot.variable), lookup->sort.order, chunk->n_rows);
        else
            ids_fill(lookup->keys[i], slot.constant, chunk->n_rows);
    }
    return true;
}

/* Fills the output from the current chunk, as far as that goes. */
static bool join_chunk(Lookup *lookup, GError **error)
{
    Op *op = &lookup->base;
    Batch *out = &op->out.rows;
    const Batch *chunk = &lookup->chunker.chunk.rows;
    uint32_t room = op->exec->batch_rows, *rows = lookup->matches.data, *quads = rows + room;
    uint32_t new_places[N_POSITIONS], new_columns[N_POSITIONS], n_new = 0;
    for (uint32_t i = 0; i < out->layout.count; i++)
        if (!vars_has(op->plan->input->possible, out->layout.items[i])) {
            new_places[n_new] = i;
            new_columns[n_new++] = access_column_of(lookup->reader.access, out->layout.items[i]);
        }
    for (bool found = true; found && out->n_rows < room;) {
        uint32_t *next = rows + out->n_rows, left = room - out->n_rows;
        uint32_t n = lookup->width == 1   ? merge(lookup, next, quads, left, 1)
                     : lookup->width == 2 ? merge(lookup, next, quads, left, 2)
                                          : merge(lookup, next, quads, left, lookup->width);
        for (uint32_t i = 0; i < n_new && n; i++)
            ids_gather(out->column[new_places[i]] + out->n_rows, lookup->reader.column[new_columns[i]], quads, n);
        out->n_rows += n;
        if (n < left && (!read_more(lookup, &found, error) || (!n && !budget_check(op->exec->budget, error))))
            return false;
    }
    for (uint32_t i = 0; i < out->n_rows; i++)
        rows[i] = lookup->sort.order[rows[i]];
    for (uint32_t i = 0; i < out->layout.count; i++)
        if (vars_has(op->plan->input->possible, out->layout.items[i]))
            ids_gather(out->column[i], batch_column(chunk, out->layout.items[i]), rows, out->n_rows);
    return true;
}

static const Batch *lookup_next(Op *op, GError **error)
{
    Lookup *lookup = (Lookup *)op;
    uint32_t batch_rows = op->exec->batch_rows;
    op->out.rows.n_rows = 0;
    for (;;) {
        if (lookup->chunker.chunk.rows.n_rows && !join_chunk(lookup, error))
            return NULL;
        if (op->out.rows.n_rows)
            return &op->out.rows;
        forget_chunk(lookup);
        if (!chunker_next(&lookup->chunker, op->input, error))
            return NULL;
        if (!lookup->chunker.chunk.rows.n_rows)
            return &NO_MORE_ROWS;
        if (!op_start_batch(op, batch_rows, error) || !sort_chunk(lookup, error) ||
            !buffer_reserve(&lookup->matches, 2 * sizeof(uint32_t) * batch_rows, op->exec->budget, "joining", error))
            return NULL;
    }
}

static void lookup_rewind(Op *op)
{
    chunker_rewind(&((Lookup *)op)->chunker);
}

static void lookup_free(Op *op)
{
    Lookup *lookup = (Lookup *)op;
    quad_reader_clear(&lookup->reader);
    chunker_clear(&lookup->chunker);
    row_sort_clear(&lookup->sort, op->exec->budget);
    buffer_release(&lookup->key_cells, op->exec->budget);
    buffer_release(&lookup->matches, op->exec->budget);
}

Op *lookup_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {lookup_next, lookup_rewind, lookup_free};
    /* Sorted input gains nothing from large chunks, and small ones stay in the cache. */
    enum { BATCHES_PER_SORTED_CHUNK = 4 };
    Lookup *lookup = op_new(sizeof(Lookup), &VTABLE, exec, plan, feeder);
    quad_reader_init(&lookup->reader, exec, &plan->access);
    chunker_init(&lookup->chunker, &lookup->base);
    while (!slot_is_variable(access_slot(&plan->access, lookup->lead)))
        lookup->lead++;
    lookup->width = plan->access.n_fixed - lookup->lead;
    lookup->one_match =
        plan->access.n_fixed == N_POSITIONS || (plan->as_set && vars_within(plan->columns, plan->input->possible));
    if (plan_is_merge_join(plan))
        lookup->chunker.limit = MIN(lookup->chunker.limit, BATCHES_PER_SORTED_CHUNK * exec->batch_rows);
    return &lookup->base;
}
