#include "quadstore/run.h"

enum { RUN_MIN_QUADS = 32 };

G_STATIC_ASSERT(RUN_HEADER_SIZE + N_RUN_COLUMNS * (1 + TAGGED_MAX_SIZE + 8 * RUN_MIN_QUADS) <= RUN_MAX_SIZE);

const uint8_t ORDER_POSITIONS[N_ORDERS][N_POSITIONS] = {
    [ORDER_SPOG] = {SUBJECT, PREDICATE, OBJECT, GRAPH},     [ORDER_PSOG] = {PREDICATE, SUBJECT, OBJECT, GRAPH},
    [ORDER_POSG] = {PREDICATE, OBJECT, SUBJECT, GRAPH},     [ORDER_OSPG] = {OBJECT, SUBJECT, PREDICATE, GRAPH},
    [ORDER_GSPO] = {GRAPH, SUBJECT, PREDICATE, OBJECT},     [ORDER_GPSO] = {GRAPH, PREDICATE, SUBJECT, OBJECT},
    [ORDER_GPOS] = {GRAPH, PREDICATE, OBJECT, SUBJECT},     [ORDER_GOSP] = {GRAPH, OBJECT, SUBJECT, PREDICATE},
    [ORDER_PATH_PSO] = {PREDICATE, SUBJECT, OBJECT, GRAPH}, [ORDER_PATH_POS] = {PREDICATE, OBJECT, SUBJECT, GRAPH},
};

const char *const ORDER_NAMES[N_ORDERS] = {"SPOG", "PSOG", "POSG", "OSPG",     "GSPO",
                                           "GPSO", "GPOS", "GOSP", "path PSO", "path POS"};

uint64_t run_seed(const Key *last)
{
    uint64_t seed = 0;
    for (unsigned column = 0; column < N_POSITIONS; column++)
        seed = seed * UINT64_C(0x9E3779B97F4A7C15) + last->column[column].bits;
    return seed;
}

/* ---- Writing ---- */

static void encode(RunWriter *writer, const QuadColumns *quads, size_t first, uint32_t n_quads)
{
    static const uint64_t ZEROS[RUN_MAX_QUADS];
    uint8_t *at = writer->bytes + RUN_HEADER_SIZE;
    writer->bytes[CHECKSUM_SIZE] = (uint8_t)(n_quads - 1);
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        const uint64_t *values = quads->column[column] ? (const uint64_t *)(quads->column[column] + first) : ZEROS;
        at = column_write(at, values, n_quads, &writer->hints[column]);
        writer->last.column[column].bits = values[n_quads - 1];
    }
    uint64_t blocks[RUN_MAX_QUADS];
    for (uint32_t row = 0; quads->blocks && row < n_quads; row++)
        blocks[row] = quads->blocks[first + row].index;
    at = column_write(at, quads->blocks ? blocks : ZEROS, n_quads, &writer->hints[BLOCK_COLUMN]);
    writer->size = (size_t)(at - writer->bytes);
}

uint32_t run_write(RunWriter *writer, const QuadColumns *quads, size_t first)
{
    size_t n_left = quads->n_quads - first;
    uint32_t n_quads;
    do {
        /* Equal shares, or adding one quad to a full run would split off a run of one. */
        size_t n_wanted = writer->n_wanted ? writer->n_wanted : RUN_MAX_QUADS;
        size_t n_runs = (n_left + n_wanted - 1) / n_wanted;
        n_quads = (uint32_t)((n_left + n_runs - 1) / n_runs);
        encode(writer, quads, first, n_quads);
        writer->n_wanted = (uint32_t)CLAMP(n_quads * RUN_TARGET_SIZE / writer->size, RUN_MIN_QUADS, RUN_MAX_QUADS);
    } while (writer->size > RUN_MAX_SIZE);
    row_seal(writer->bytes, writer->size, run_seed(&writer->last));
    return n_quads;
}

void run_writer_imitate(RunWriter *writer, const Run *run)
{
    for (unsigned column = 0; column < N_RUN_COLUMNS; column++)
        writer->hints[column] = column_hint(&run->columns[column]);
    writer->n_wanted = 0;
}

/* ---- Reading ---- */

bool run_copy(Run *run, Text key, Text row)
{
    if (row.length <= RUN_HEADER_SIZE || row.length > RUN_MAX_SIZE)
        return false;
    memcpy(run->bytes, row.data, row.length);
    run->size = row.length;
    return key_parse(key, N_POSITIONS, &run->last);
}

bool run_parse(Run *run)
{
    if (!row_is_intact(run->bytes, run->size, run_seed(&run->last)))
        return false;
    run->n_quads = run->bytes[CHECKSUM_SIZE] + 1U;
    const uint8_t *at = run->bytes + RUN_HEADER_SIZE, *end = run->bytes + run->size;
    for (unsigned column = 0; at && column < N_RUN_COLUMNS; column++)
        at = column_open(&run->columns[column], at, end, run->n_quads);
    return at == end;
}

bool run_starts_by(const Run *run, const Key *key)
{
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        uint64_t first = column_first_value(&run->columns[column]);
        if (key->column[column].bits != first)
            return key->column[column].bits > first;
    }
    return true;
}

/* The first of the rows whose value is at least `value`. Without branches, which would be mispredicted. */
static uint32_t first_at_least(const uint64_t *values, RowRange rows, uint64_t value)
{
    uint32_t first = rows.first, n_rows = rows.end - rows.first;
    if (n_rows == 0)
        return first;
    while (n_rows > 1) {
        uint32_t half = n_rows / 2;
        first += half & -(uint32_t)(values[first + half - 1] < value);
        n_rows -= half;
    }
    return first + (values[first] < value);
}

/* Among `rows`, in which the column ascends, those that hold `value`; if none, the place where they would be. */
static RowRange rows_equal_to(Column *column, RowRange rows, uint64_t value)
{
    if (column_is_constant(column))
        return (RowRange){value > column->base ? rows.end : rows.first, value < column->base ? rows.first : rows.end};
    column_decode(column, rows.first, rows.end);
    uint32_t first = first_at_least(column->values, rows, value);
    return (RowRange){first, value == UINT64_MAX ? rows.end : first_at_least(column->values, rows, value + 1)};
}

/* Narrows `rows` to those that equal `key` from `column` on, stopping where the rest of `key` is `filler`. */
static RowRange narrow(Run *run, RowRange rows, const Key *key, unsigned column, TermId filler)
{
    for (; rows.first < rows.end && !key_tail_is(key, column, filler); column++)
        rows = rows_equal_to(&run->columns[column], rows, key->column[column].bits);
    return rows;
}

RowRange run_find(Run *run, const Key *low, const Key *high)
{
    RowRange rows = {0, run->n_quads};
    unsigned column = 0;
    for (unsigned n_common = low && high ? key_common_length(low, high) : 0; column < n_common; column++) {
        rows = rows_equal_to(&run->columns[column], rows, low->column[column].bits);
        if (rows.first >= rows.end)
            return (RowRange){0, 0};
    }
    uint32_t first = low ? narrow(run, rows, low, column, ID_NONE).first : rows.first;
    uint32_t end = high ? narrow(run, rows, high, column, ID_MAX).end : rows.end;
    return (RowRange){first, MAX(first, end)};
}

void run_read(Run *run, RowRange rows, QuadBatch *batch, BlockId *blocks)
{
    batch->n_quads = rows.end - rows.first;
    batch->blocks = blocks;
    for (unsigned column = 0; column < N_POSITIONS; column++) {
        column_decode(&run->columns[column], rows.first, rows.end);
        batch->column[column] = (const TermId *)(run->columns[column].values + rows.first);
    }
    if (!blocks)
        return;
    Column *column = &run->columns[BLOCK_COLUMN];
    column_decode(column, rows.first, rows.end);
    for (uint32_t row = rows.first; row < rows.end; row++)
        blocks[row - rows.first].index = (uint32_t)column->values[row];
}
