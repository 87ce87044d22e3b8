/* Spools, big arrays, threads and the sorter, in memory and spilled. */
#include "base/big_array.h"
#include "base/parallel.h"
#include "base/sorter.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { ROOMY = 256 << 20, TIGHT = 512 << 10 };

static Workspace workspace_of(Budget *budget, size_t limit, unsigned n_threads)
{
    budget_init(budget, limit, 0, NULL);
    return (Workspace){.budget = budget, .n_threads = n_threads, .folder = g_get_tmp_dir()};
}

static void assert_holds(const Spool *spool, const void *records, size_t n_records)
{
    size_t size = spool_record_size(spool), n_seen = 0;
    assert_int_equal(spool_count(spool), n_records);
    g_auto(SpoolReader) reader = spool_reader(spool, 0, n_records);
    while (spool_reader_next(&reader, NULL)) {
        assert_int_equal(reader.first, n_seen);
        assert_int_equal(memcmp(reader.records, (const char *)records + n_seen * size, reader.n_records * size), 0);
        n_seen += reader.n_records;
    }
    assert_false(reader.failed);
    assert_int_equal(n_seen, n_records);
}

static void a_spool_keeps_its_records_as_it_grows_and_spills(G_GNUC_UNUSED void **state)
{
    enum { RECORD_SIZE = 7, N_RECORDS = 900000 };
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *records = g_malloc(RECORD_SIZE * N_RECORDS);
    for (size_t i = 0; i < RECORD_SIZE * N_RECORDS; i++)
        records[i] = (char)(i * i >> 7);
    for (size_t limit = TIGHT; limit <= ROOMY; limit *= 8) {
        Budget budget;
        Workspace workspace = workspace_of(&budget, limit, 1);
        Spool *spool = spool_new(RECORD_SIZE, &workspace);
        for (size_t done = 0, count; done < N_RECORDS; done += count) {
            count = (size_t)g_rand_int_range(random, 0, 9000);
            count = MIN(count, N_RECORDS - done);
            assert_true(spool_append(spool, records + done * RECORD_SIZE, count, NULL));
            assert_true(budget_left(&budget) >= limit / 4);
        }
        assert_int_equal(spool_data(spool) != NULL, limit / 2 > RECORD_SIZE * N_RECORDS);
        assert_holds(spool, records, N_RECORDS);
        spool_free(spool);
        assert_int_equal(budget_left(&budget), limit);
    }
}

static void a_big_array_is_zeroed_and_survives_trimming_on_disk(G_GNUC_UNUSED void **state)
{
    enum { COUNT = 1 << 19 };
    for (size_t limit = TIGHT; limit <= ROOMY; limit *= ROOMY / TIGHT) {
        Budget budget;
        Workspace workspace = workspace_of(&budget, limit, 1);
        BigArray array;
        assert_true(big_array_init(&array, COUNT * sizeof(uint32_t), &workspace, NULL));
        assert_int_equal(array.on_disk, limit == TIGHT);
        uint32_t *values = array.data;
        for (uint32_t i = 0; i < COUNT; i += 2)
            values[i] = i;
        big_array_trim(&array);
        for (uint32_t i = 0; i < COUNT; i++)
            assert_int_equal(values[i], i % 2 ? 0 : i);
        big_array_clear(&array);
        assert_int_equal(budget_left(&budget), limit);
    }
}

static void growing_past_the_budget_names_the_purpose_and_changes_nothing(G_GNUC_UNUSED void **state)
{
    Budget budget;
    budget_init(&budget, TIGHT, 0, NULL);
    g_auto(BigArray) array = {0};
    g_autoptr(GError) error = NULL;
    assert_true(big_array_grow(&array, 100, &budget, "counting", NULL));
    assert_false(big_array_grow(&array, TIGHT + 1, &budget, "counting", &error));
    assert_true(g_str_has_prefix(error->message, "counting needs more memory than the budget"));
    assert_int_equal(array.size, 100);
}

typedef struct {
    SortOrder order;
    unsigned n_words;
} Layout;

static int compare_records(const void *a, const void *b, void *context)
{
    const SortOrder *order = context;
    for (unsigned key = 0; key < order->n_keys; key++) {
        uint32_t left = ((const uint32_t *)a)[order->keys[key]], right = ((const uint32_t *)b)[order->keys[key]];
        if (left != right)
            return left < right ? -1 : 1;
    }
    return 0;
}

/* GLib's sort is stable. */
static size_t sort_plainly(uint32_t *records, size_t n_records, Layout *layout)
{
    size_t n_words = layout->n_words, n_kept = 0;
    g_qsort_with_data(records, (int)n_records, n_words * sizeof *records, compare_records, &layout->order);
    for (size_t i = 0; i < n_records; i++) {
        if (!layout->order.distinct || n_kept == 0 ||
            compare_records(records + i * n_words, records + (n_kept - 1) * n_words, &layout->order))
            memmove(records + n_kept++ * n_words, records + i * n_words, n_words * sizeof *records);
    }
    return n_kept;
}

static Layout random_layout(GRand *random)
{
    Layout layout = {.n_words = (unsigned)g_rand_int_range(random, 1, SORT_MAX_WORDS + 1)};
    layout.order.n_keys = (unsigned)g_rand_int_range(random, 1, (int)layout.n_words + 1);
    layout.order.distinct = g_rand_boolean(random);
    for (unsigned key = 0; key < layout.order.n_keys; key++)
        layout.order.keys[key] = (uint8_t)g_rand_int_range(random, 0, (int)layout.n_words);
    return layout;
}

/* Each word has a width of its own, and in some most values are the same. */
static uint32_t *random_records(GRand *random, size_t n_records, size_t n_words)
{
    uint32_t *records = g_new(uint32_t, n_records * n_words + 1);
    for (size_t word = 0; word < n_words; word++) {
        int shift = g_rand_int_range(random, 0, 33);
        uint32_t usual = g_rand_int(random), skew = g_rand_boolean(random) ? 7 : 0;
        for (size_t i = 0; i < n_records; i++) {
            uint64_t value = g_rand_int(random);
            records[i * n_words + word] = usual + (value & skew ? 0 : (uint32_t)(value >> shift));
        }
    }
    return records;
}

static void sorting_is_stable_and_the_same_for_any_budget_and_threads(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(SpareFiles) spares = spare_files_new();
    for (unsigned round = 0; round < 160; round++) {
        Layout layout = random_layout(random);
        size_t n_records = (size_t)g_rand_int_range(random, 0, round % 10 ? 1 << round % 13 : 200000);
        g_autofree uint32_t *records = random_records(random, n_records, layout.n_words);
        Budget budget;
        Workspace workspace = workspace_of(&budget, round % 20 < 10 ? ROOMY : TIGHT, 1 + round % 3);
        workspace.spares = spares;
        Spool *input = spool_new(layout.n_words * sizeof *records, &workspace);
        assert_true(spool_append(input, records, n_records, NULL));
        Spool *sorted = sort_spool(input, &layout.order, &workspace, NULL);
        assert_non_null(sorted);
        assert_holds(input, records, n_records);
        assert_holds(sorted, records, sort_plainly(records, n_records, &layout));
        spool_free(input);
        spool_free(sorted);
        assert_int_equal(budget_left(&budget), budget.limit);
    }
}

static void a_cancelled_sort_stops(G_GNUC_UNUSED void **state)
{
    enum { N_RECORDS = 1000 };
    static const uint32_t records[N_RECORDS] = {1};
    atomic_bool cancelled = true;
    Budget budget;
    Workspace workspace = workspace_of(&budget, ROOMY, 2);
    budget.cancelled = &cancelled;
    g_autoptr(Spool) input = spool_new(sizeof *records, &workspace);
    assert_true(spool_append(input, records, N_RECORDS, NULL));
    g_autoptr(GError) error = NULL;
    assert_null(sort_spool(input, &(SortOrder){.n_keys = 1}, &workspace, &error));
    assert_int_equal(error->code, ERROR_CANCELLED);
}

enum { N_THREADS = 4, N_TASKS = 2000, FIRST_FAILURE = 1500 };

typedef struct {
    GThread *caller;
    unsigned n_threads;
    size_t slots[2 * N_THREADS];
    size_t n_consumed;
} Line;

static bool fail_late(G_GNUC_UNUSED void *context, size_t task, G_GNUC_UNUSED unsigned worker, GError **error)
{
    return task < FIRST_FAILURE || FAIL(error, ERROR_FAILED, "%zu", task);
}

static bool produce(void *context, size_t task, unsigned worker, GError **error)
{
    Line *line = context;
    line->slots[parallel_slot_of(line->n_threads, task)] = task;
    return (worker == 0) == (g_thread_self() == line->caller) || FAIL(error, ERROR_FAILED, "the wrong worker");
}

static bool consume(void *context, size_t task, unsigned worker, GError **error)
{
    Line *line = context;
    return (worker == 0 && g_thread_self() == line->caller &&
            line->slots[parallel_slot_of(line->n_threads, task)] == task && line->n_consumed++ == task) ||
           FAIL(error, ERROR_FAILED, "out of turn");
}

static void the_lowest_failed_task_gives_the_error(G_GNUC_UNUSED void **state)
{
    g_autoptr(GError) error = NULL;
    assert_false(parallel_for(N_THREADS, N_TASKS, fail_late, NULL, &error));
    assert_int_equal(g_ascii_strtoull(error->message, NULL, 10), FIRST_FAILURE);
}

static void a_pipeline_consumes_in_order_on_the_calling_thread(G_GNUC_UNUSED void **state)
{
    for (unsigned n_threads = 1; n_threads <= N_THREADS; n_threads++) {
        Line line = {.caller = g_thread_self(), .n_threads = n_threads};
        assert_true(parallel_pipeline(n_threads, N_TASKS, produce, consume, &line, NULL));
        assert_int_equal(line.n_consumed, N_TASKS);
        assert_false(parallel_pipeline(n_threads, N_TASKS, produce, fail_late, &line, NULL));
        assert_false(parallel_pipeline(n_threads, N_TASKS, fail_late, produce, &line, NULL));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spool_keeps_its_records_as_it_grows_and_spills),
        cmocka_unit_test(a_big_array_is_zeroed_and_survives_trimming_on_disk),
        cmocka_unit_test(growing_past_the_budget_names_the_purpose_and_changes_nothing),
        cmocka_unit_test(sorting_is_stable_and_the_same_for_any_budget_and_threads),
        cmocka_unit_test(a_cancelled_sort_stops),
        cmocka_unit_test(the_lowest_failed_task_gives_the_error),
        cmocka_unit_test(a_pipeline_consumes_in_order_on_the_calling_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
