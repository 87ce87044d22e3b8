/* The decoders of stored rows. The input is given a right checksum, as a crafted file would have. */
#include "quadstore/bucket.h"
#include "quadstore/chunk.h"
#include "quadstore/run.h"
#include "quadstore/segment.h"
#include "quadstore/term_key.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void try_sealed(void (*decode)(const uint8_t *row, size_t size), uint64_t seed, const uint8_t *data, size_t size)
{
    uint8_t *row = g_malloc0(CHECKSUM_SIZE + size + PADDING);
    memcpy(row + CHECKSUM_SIZE, data, size);
    row_seal(row, CHECKSUM_SIZE + size, seed);
    decode(row, CHECKSUM_SIZE + size);
    g_free(row);
}

static void try_run(const uint8_t *row, size_t size)
{
    g_autofree Run *run = g_new0(Run, 1);
    if (!run_copy(run, TEXT("\0\0\0\0"), (Text){(const char *)row, size}) || !run_parse(run))
        return;
    QuadBatch batch;
    BlockId blocks[RUN_MAX_QUADS];
    run_read(run, (RowRange){run->n_quads / 2, run->n_quads / 2 + 1}, &batch, blocks);
    Key key = key_of_row(&batch, 0), high = key_with_tail(key, 1, ID_MAX);
    run_starts_by(run, &key);
    RowRange rows = run_find(run, &key, &high);
    g_assert(rows.first <= rows.end && rows.end <= run->n_quads);
    run_read(run, (RowRange){0, run->n_quads}, &batch, blocks);
}

static void try_chunk(const uint8_t *row, size_t size)
{
    g_autoptr(Arena) arena = arena_new();
    const Chunk *chunk = chunk_decode(row, size, 0, arena);
    for (uint32_t i = 0; chunk && i < chunk->n_terms; i++) {
        const ChunkEntry *entry = &chunk->entries[i];
        Term term;
        g_assert(!entry->key || (term_key_read((Text){entry->key, entry->length}, &term) &&
                                 term.value.data == entry->key + entry->value_start && !entry->key[entry->length]));
    }
}

static void try_bucket(const uint8_t *row, size_t size)
{
    Bucket bucket;
    bucket_read(TEXT(""), (Text){(const char *)row, size}, NULL, &bucket);
    bucket_read(TEXT(""), (Text){(const char *)row, size}, &TEXT("key"), &bucket);
}

static void try_segment(const uint8_t *row, size_t size)
{
    if (!segment_is_intact(row, size, 0))
        return;
    volatile uint64_t sum = 0;
    for (size_t slot = 0; slot < SEGMENT_TERMS; slot++)
        for (uint32_t at = segment_start(row, slot); at < segment_start(row, slot + 1); at++)
            sum = sum + segment_link(row, segment_rows(row), at).other.bits;
}

/* The other direction: any numbers must come back from their encoding. */
static void try_round_trip(const uint8_t *data, size_t size)
{
    uint64_t values[RUN_MAX_QUADS];
    uint8_t bytes[COLUMN_MAX_SIZE + PADDING] = {0};
    uint32_t n_values = (uint32_t)MIN(size / sizeof *values, RUN_MAX_QUADS);
    if (n_values == 0)
        return;
    memcpy(values, data, n_values * sizeof *values);
    g_autofree Column *column = g_new0(Column, 1);
    const uint8_t *end = column_write(bytes, values, n_values, &(ColumnHint){0});
    g_assert(column_open(column, bytes, end, n_values) == end);
    column_decode(column, 0, n_values);
    g_assert(memcmp(column->values, values, n_values * sizeof *values) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_sealed(try_run, run_seed(&KEY_LOWEST), data, size);
    try_sealed(try_chunk, 0, data, size);
    try_sealed(try_bucket, hash_bytes("", 0, 0), data, size);
    try_sealed(try_segment, 0, data, size);
    try_round_trip(data, size);
    return 0;
}
