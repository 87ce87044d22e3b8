/* The encodings of rows: packed numbers, columns, runs, chunks and buckets. */
#include "quadstore/bucket.h"
#include "quadstore/chunk.h"
#include "quadstore/run.h"
#include "tests/support/assert_ok.h"
#include "tests/support/seed.h"

static uint64_t random_bits(GRand *random, unsigned width)
{
    return ((uint64_t)g_rand_int(random) << 32 | g_rand_int(random)) & low_bits(width);
}

static void every_unpacker_undoes_packing_at_every_width(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = seeded_random();
    Unpack *unpackers[MAX_UNPACKERS];
    size_t n_unpackers = bit_unpackers(unpackers);
    for (unsigned width = 0; width <= PACK_MAX_NARROW; width++) {
        uint64_t values[RUN_MAX_QUADS], found[RUN_MAX_QUADS], base = random_bits(random, 63);
        for (size_t i = 0; i < RUN_MAX_QUADS; i++)
            values[i] = base + random_bits(random, width);
        g_autofree uint8_t *packed = g_malloc0(pack_size(RUN_MAX_QUADS, width) + PADDING);
        assert_ptr_equal(bit_pack(packed, values, RUN_MAX_QUADS, base, width),
                         packed + pack_size(RUN_MAX_QUADS, width));
        for (size_t i = 0; i < n_unpackers; i++) {
            memset(found, 0, sizeof found);
            unpackers[i](packed, RUN_MAX_QUADS / PACK_GROUP, base, width, found);
            assert_memory_equal(found, values, sizeof values);
        }
    }
}

static void keys_compare_as_their_spellings_do(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = seeded_random();
    for (int round = 0; round < 20000; round++) {
        Key keys[2], parsed;
        KeyBytes spelled[2];
        for (int i = 0; i < 2; i++) {
            for (unsigned column = 0; column < N_POSITIONS; column++)
                keys[i].column[column].bits =
                    random_below(random, 2) ? 0 : random_bits(random, random_below(random, 65));
            key_spell(&keys[i], N_POSITIONS, &spelled[i]);
            assert_true(key_parse(key_bytes_text(&spelled[i]), N_POSITIONS, &parsed));
            assert_memory_equal(&parsed, &keys[i], sizeof parsed);
        }
        int by_bytes = text_compare(key_bytes_text(&spelled[0]), key_bytes_text(&spelled[1]));
        assert_int_equal((by_bytes > 0) - (by_bytes < 0), key_compare(&keys[0], &keys[1]));
    }
}

/* Noise, clusters or steps with jumps, of any width. */
static void fill_column(GRand *random, uint64_t *values, uint32_t n_values)
{
    uint64_t bases[80];
    uint32_t n_bases = 1 + random_below(random, random_below(random, 2) ? 4 : G_N_ELEMENTS(bases)),
             style = random_below(random, 2);
    unsigned width = random_below(random, random_below(random, 4) ? 12 : 65);
    for (uint32_t i = 0; i < n_bases; i++)
        bases[i] = random_bits(random, random_below(random, 2) ? 64 : 20);
    for (uint32_t i = 0; i < n_values; i++) {
        bool follows = style == 1 && i > 0 && random_below(random, 20) > 0;
        values[i] = (follows ? values[i - 1] : bases[random_below(random, n_bases)]) + random_bits(random, width);
    }
}

static void any_slice_of_any_column_reads_back(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = seeded_random();
    g_autofree Column *column = g_new0(Column, 1);
    ColumnHint hint = {0};
    unsigned n_by_coding[CODING_PALETTE + 1] = {0};
    for (int round = 0; round < 10000; round++) {
        uint64_t values[RUN_MAX_QUADS];
        uint8_t bytes[COLUMN_MAX_SIZE + PADDING] = {0};
        uint32_t n_values = 1 + random_below(random, RUN_MAX_QUADS);
        fill_column(random, values, n_values);
        const uint8_t *end = column_write(bytes, values, n_values, &hint);
        assert_true(end - bytes <= COLUMN_MAX_SIZE);
        assert_ptr_equal(column_open(column, bytes, end, n_values), end);
        assert_int_equal(column_first_value(column), values[0]);
        for (int slice = 0; slice < 3; slice++) {
            uint32_t first = random_below(random, n_values), count = 1 + random_below(random, n_values - first);
            column_decode(column, first, first + count);
            assert_memory_equal(column->values + first, values + first, count * sizeof *values);
        }
        n_by_coding[column->coding]++;
        assert_null(column_open(column, bytes, end - 1, n_values));
    }
    for (size_t coding = 0; coding < G_N_ELEMENTS(n_by_coding); coding++)
        assert_true(n_by_coding[coding] > 500);
}

static size_t size_of_column(uint64_t (*value_at)(uint32_t))
{
    uint64_t values[RUN_MAX_QUADS];
    uint8_t bytes[COLUMN_MAX_SIZE + PADDING];
    for (uint32_t i = 0; i < RUN_MAX_QUADS; i++)
        values[i] = value_at(i);
    return (size_t)(column_write(bytes, values, RUN_MAX_QUADS, &(ColumnHint){0}) - bytes);
}

static uint64_t constant(uint32_t row G_GNUC_UNUSED)
{
    return id_make(ID_IRI, 70000).bits;
}

static uint64_t counting_with_a_gap(uint32_t row)
{
    return id_make(ID_IRI, row + (row < 100 ? 5 : 5000000)).bits;
}

static uint64_t four_kinds_in_turn(uint32_t row)
{
    return id_make((IdKind)(ID_BLANK + row % 4), 65536 * (row % 4) + row * 7 % 16).bits;
}

static void regular_columns_take_few_bits(void **state G_GNUC_UNUSED)
{
    assert_int_equal(size_of_column(constant), 5);
    assert_in_range(size_of_column(counting_with_a_gap), 0, RUN_MAX_QUADS * 1 / 8 + 16);
    assert_in_range(size_of_column(four_kinds_in_turn), 0, RUN_MAX_QUADS * 6 / 8 + 20);
}

static bool reads_as_run(Run *run, const RunWriter *writer)
{
    KeyBytes key;
    key_spell(&writer->last, N_POSITIONS, &key);
    return run_copy(run, key_bytes_text(&key), (Text){(const char *)writer->bytes, writer->size}) && run_parse(run);
}

static void a_run_with_any_bit_flipped_or_under_another_key_is_refused(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = seeded_random();
    TermId subjects[1000], objects[G_N_ELEMENTS(subjects)];
    for (size_t i = 0; i < G_N_ELEMENTS(subjects); i++) {
        subjects[i] = id_make(ID_IRI, i + 1);
        objects[i].bits = random_bits(random, 64);
    }
    g_autofree RunWriter *writer = g_new0(RunWriter, 1);
    g_autofree Run *run = g_new0(Run, 1);
    uint32_t n_quads = run_write(writer, &(QuadColumns){G_N_ELEMENTS(subjects), {subjects, objects}, NULL}, 0);
    assert_true(reads_as_run(run, writer));
    assert_int_equal(run->n_quads, n_quads);
    for (size_t bit = 0; bit < 8 * writer->size; bit++) {
        writer->bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_false(reads_as_run(run, writer));
        writer->bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    writer->last.column[0].bits++;
    assert_false(reads_as_run(run, writer));
}

static void a_chunk_keeps_its_keys_and_notices_damage(void **state G_GNUC_UNUSED)
{
    const Text keys[] = {TEXT("\2a:long/common/start/of/more/than/one/stride/1"),
                         TEXT("\2a:long/common/start/of/more/than/one/stride/12"),
                         TEXT("\3"),
                         TEXT("\3a\0b"),
                         TEXT("\4en\0cat"),
                         TEXT("\4en\0cats"),
                         TEXT("\4en-gb\0cat")};
    const uint32_t value_starts[] = {1, 1, 1, 1, 4, 4, 7};
    g_autoptr(GByteArray) row = g_byte_array_new();
    g_autoptr(Arena) arena = arena_new();
    chunk_encode(row, 9, keys, G_N_ELEMENTS(keys));
    size_t size = row->len;
    g_byte_array_set_size(row, row->len + PADDING);
    const Chunk *chunk = chunk_decode(row->data, size, 9, arena);
    assert_non_null(chunk);
    assert_int_equal(chunk->n_terms, G_N_ELEMENTS(keys));
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        assert_int_equal(chunk->entries[i].length, keys[i].length);
        assert_memory_equal(chunk->entries[i].key, keys[i].data, keys[i].length + 1);
        assert_int_equal(chunk->entries[i].value_start, value_starts[i]);
    }
    assert_null(chunk_decode(row->data, size, 10, arena));
    for (size_t i = 0; i < size; i++) {
        row->data[i]++;
        assert_null(chunk_decode(row->data, size, 9, arena));
        row->data[i]--;
    }
}

static void a_separator_is_the_shortest_that_parts_two_keys(void **state G_GNUC_UNUSED)
{
    assert_true(text_equal(bucket_separator(TEXT("apple"), TEXT("apricot")), TEXT("apr")));
    assert_true(text_equal(bucket_separator(TEXT("app"), TEXT("apple")), TEXT("appl")));
    assert_true(text_equal(bucket_separator(TEXT(""), TEXT("apple")), TEXT("")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_unpacker_undoes_packing_at_every_width),
        cmocka_unit_test(keys_compare_as_their_spellings_do),
        cmocka_unit_test(any_slice_of_any_column_reads_back),
        cmocka_unit_test(regular_columns_take_few_bits),
        cmocka_unit_test(a_run_with_any_bit_flipped_or_under_another_key_is_refused),
        cmocka_unit_test(a_chunk_keeps_its_keys_and_notices_damage),
        cmocka_unit_test(a_separator_is_the_shortest_that_parts_two_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
