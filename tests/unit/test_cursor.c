/* Cursors, counts, vectors and paths against a sorted array of quads. */
#include "quadstore/counts.h"
#include "quadstore/paths.h"
#include "quadstore/run_cursor.h"
#include "quadstore/vectors.h"
#include "tests/support/assert_ok.h"
#include "tests/support/open_change.h"
#include "tests/support/seed.h"

#define VOCABULARIES "../shared/data/vocabularies.nq.zst"

enum { N_NODES = 1500, N_PREDICATES = 4, N_GRAPHS = 3, ALL_BOUND = 15 };

static int compare_keys(const void *a, const void *b)
{
    return key_compare(a, b);
}

static GArray *read_range(Cursor *cursor, const Key *low, const Key *high)
{
    GArray *keys = g_array_new(false, false, sizeof(Key));
    const QuadBatch *batch;
    FOR_EACH_BATCH (batch, cursor, low, high, NULL)
        for (uint32_t row = 0; row < batch->n_quads; row++)
            g_array_append_vals(keys, (Key[]){key_of_row(batch, row)}, 1);
    assert_non_null(batch);
    return keys;
}

/* As keys of ORDER_SPOG, which have the layout of quads. */
static GArray *read_all(Store *store)
{
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_SPOG, false);
    return read_range(cursor, &KEY_LOWEST, &KEY_HIGHEST);
}

static void sort_distinct(GArray *keys)
{
    g_array_sort(keys, compare_keys);
    guint n_kept = 0;
    for (guint i = 0; i < keys->len; i++)
        if (i == 0 || key_compare(&g_array_index(keys, Key, i), &g_array_index(keys, Key, n_kept - 1)) != 0)
            g_array_index(keys, Key, n_kept++) = g_array_index(keys, Key, i);
    g_array_set_size(keys, n_kept);
}

static GArray *keys_in_order(const GArray *quads, Order order)
{
    GArray *keys = g_array_new(false, false, sizeof(Key));
    for (guint i = 0; i < quads->len; i++)
        if (g_array_index(quads, Quad, i).at[GRAPH].bits || !order_is_of_named_graphs(order))
            g_array_append_vals(keys, (Key[]){key_of_quad(order, &g_array_index(quads, Quad, i))}, 1);
    sort_distinct(keys);
    return keys;
}

/* How many keys come before `key`, or with `inclusive` not after it. */
static guint rank_of(const GArray *keys, const Key *key, bool inclusive)
{
    guint first = 0;
    for (guint end = keys->len; first < end;) {
        guint middle = (first + end) / 2;
        if (key_compare(&g_array_index(keys, Key, middle), key) < inclusive)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

static guint check_range(Cursor *cursor, const GArray *keys, const Key *low, const Key *high)
{
    guint first = rank_of(keys, low, false), end = MAX(first, rank_of(keys, high, true));
    g_autoptr(GArray) found = read_range(cursor, low, high);
    assert_int_equal(found->len, end - first);
    assert_true(first == end || memcmp(found->data, &g_array_index(keys, Key, first), found->len * sizeof(Key)) == 0);
    return end - first;
}

/* A stored key, or one just beside it, with its tail perhaps left open. */
static Key key_near(GRand *random, const GArray *keys, guint index, TermId filler)
{
    Key key = g_array_index(keys, Key, MIN(index, keys->len - 1));
    if (random_below(random, 3) == 0)
        key.column[random_below(random, N_POSITIONS)].bits += random_below(random, 2) ? 1 : UINT64_MAX;
    return key_with_tail(key, 1 + random_below(random, N_POSITIONS), filler);
}

static void check_random_seeks(GRand *random, Store *store, Order order, const GArray *keys, int n_seeks)
{
    g_autoptr(Cursor) cursor = cursor_open(store, order, random_below(random, 4) == 0);
    check_range(cursor, keys, &KEY_LOWEST, &KEY_HIGHEST);
    for (guint index = 0; keys->len > 0 && n_seeks > 0; n_seeks--) {
        index = (random_below(random, 2) ? index + random_below(random, 150) : g_rand_int(random)) % keys->len;
        Key low = key_near(random, keys, index, ID_NONE);
        Key high = key_near(random, keys, index + (random_below(random, 3) ? 0 : random_below(random, 400)), ID_MAX);
        guint n_keys = check_range(cursor, keys, &low, &high);
        uint64_t count;
        if (random_below(random, 4) == 0) {
            assert_succeeds(cursor_count(cursor, &low, &high, &count, &error));
            assert_int_equal(count, n_keys);
        }
    }
}

static void check_pattern(Store *store, GArray *const keys[], const Quad *pattern, unsigned bound)
{
    KeyPrefix prefix = prefix_of_pattern(pattern, bound);
    g_autoptr(Cursor) cursor = cursor_open(store, prefix.order, false);
    uint64_t count;
    assert_succeeds(counts_of_pattern(store, pattern, bound, &count, &error));
    assert_int_equal(count, check_range(cursor, keys[prefix.order], &prefix.low, &prefix.high));
}

static void check_against(GRand *random, Store *store, const GArray *quads)
{
    GArray *keys[N_QUAD_ORDERS];
    for (Order order = 0; order < (Order)N_QUAD_ORDERS; order++) {
        keys[order] = keys_in_order(quads, order);
        check_random_seeks(random, store, order, keys[order], 60);
    }
    assert_int_equal(store_totals(store).quads, quads->len);
    assert_int_equal(store_totals(store).named_quads, keys[ORDER_GSPO]->len);
    for (unsigned bound = 0; quads->len > 0 && bound <= ALL_BOUND; bound++) {
        const Quad *pattern = &g_array_index(quads, Quad, random_below(random, quads->len));
        if (bound != BOUND_GRAPH || pattern->at[GRAPH].bits)
            check_pattern(store, keys, pattern, bound);
    }
    for (Order order = 0; order < (Order)N_QUAD_ORDERS; order++)
        g_array_unref(keys[order]);
}

/* One node is very popular, and a few are somewhat. */
static TermId random_node(OpenChange *change, GRand *random, unsigned percent_popular)
{
    unsigned number =
        random_below(random, 100) < percent_popular ? 0 : random_below(random, random_below(random, 4) ? N_NODES : 40);
    return change_node(change, "n", number);
}

static GArray *random_quads(OpenChange *change, GRand *random, guint n_quads)
{
    GArray *quads = g_array_new(false, false, sizeof(Quad));
    for (guint i = 0; i < n_quads; i++) {
        g_autofree char *number = g_strdup_printf("%u", random_below(random, 3000));
        Term literal = random_below(random, 2) ? term_string(text_of(number))
                                               : term_typed(text_of(number), TEXT(XSD_NAMESPACE "integer"));
        Quad quad = {{random_node(change, random, 2), change_node(change, "p", random_below(random, N_PREDICATES)),
                      random_below(random, 3) ? random_node(change, random, 25) : change_intern(change, literal),
                      random_below(random, 3) ? ID_NONE : change_node(change, "g", random_below(random, N_GRAPHS))}};
        g_array_append_val(quads, quad);
    }
    return quads;
}

static void insert_some(OpenChange *change, GRand *random, GArray *quads, guint n_quads)
{
    g_autoptr(GArray) more = random_quads(change, random, n_quads);
    guint n_before = quads->len;
    sort_distinct(g_array_append_vals(quads, more->data, more->len));
    assert_int_equal(change_insert(change, (Quad *)(void *)more->data, more->len), quads->len - n_before);
}

/* A stretch, which empties whole runs, or a scattering. Each is named twice. */
static void delete_some(OpenChange *change, GRand *random, GArray *quads)
{
    g_autoptr(GArray) gone = g_array_new(false, false, sizeof(Quad));
    guint first = random_below(random, quads->len), stride = random_below(random, 2) ? 1 : 7, n_kept = 0;
    for (guint i = 0; i < quads->len; i++) {
        Quad quad = g_array_index(quads, Quad, i);
        if (i >= first && i < first + 1500 * stride && i % stride == 0)
            g_array_append_vals(gone, (Quad[]){quad, quad}, 2);
        else
            g_array_index(quads, Quad, n_kept++) = quad;
    }
    g_array_set_size(quads, n_kept);
    assert_int_equal(change_delete(change, (Quad *)(void *)gone->data, gone->len), gone->len / 2);
    assert_int_equal(change_delete(change, (Quad *)(void *)gone->data, gone->len), 0);
}

static void seeks_and_counts_agree_with_a_sorted_array_under_random_writes(void **state)
{
    OpenChange *change = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(GArray) quads = g_array_new(false, false, sizeof(Quad));
    check_against(random, change->store, quads);
    for (int round = 0; round < 16; round++) {
        if (round % 4 == 3)
            delete_some(change, random, quads);
        else
            insert_some(change, random, quads, round % 4 == 0 ? 5000 : 1 + random_below(random, 30));
        if (round == 5)
            assert_succeeds(vectors_build(change->store, &change->budget, &error));
        if (round == 10) {
            guint n_quads = quads->len;
            change_rebuild(change);
            g_array_unref(quads);
            quads = read_all(change->store);
            assert_int_equal(quads->len, n_quads);
        }
        check_against(random, change->store, quads);
        assert_succeeds(store_check(change->store, &change->budget, &error));
        change_restart(change, true);
    }
    assert_int_equal(change_delete(change, (Quad *)(void *)quads->data, quads->len), quads->len);
    check_against(random, change->store, g_array_set_size(quads, 0));
}

static uint64_t pages_read(Store *store)
{
    return store_counters(store).page_reads;
}

static void a_lookup_through_the_vectors_reads_at_most_three_pages_and_then_none(void **state)
{
    OpenChange *change = *state;
    enum { N_QUADS = 60000 };
    g_autofree Quad *quads = g_new(Quad, N_QUADS);
    TermId predicate = change_node(change, "p", 0);
    for (unsigned i = 0; i < N_QUADS; i++)
        quads[i] = (Quad){{change_node(change, "n", i / 3), predicate, change_node(change, "n", i * 7919 % 20011)}};
    change_insert(change, quads, N_QUADS);
    assert_succeeds(vectors_build(change->store, &change->budget, &error));
    change_restart(change, true);
    for (Order order = ORDER_SPOG; order <= ORDER_OSPG; order++) {
        g_autoptr(Cursor) cursor = cursor_open(change->store, order, false);
        for (uint64_t allowed = 3, pass = 0; pass < 2; pass++, allowed = 0) {
            for (unsigned i = 0; i < N_QUADS; i += 997) {
                Key low = key_with_tail(key_of_quad(order, &quads[i]), 2, ID_NONE),
                    high = key_with_tail(low, 2, ID_MAX);
                uint64_t before = pages_read(change->store);
                g_autoptr(GArray) found = read_range(cursor, &low, &high);
                assert_true(found->len > 0);
                assert_in_range(pages_read(change->store) - before, 0, allowed);
            }
        }
    }
}

typedef struct {
    Store *store;
    const GArray *keys;
    guint32 seed;
} Prober;

static gpointer probe(gpointer data)
{
    const Prober *prober = data;
    g_autoptr(GRand) random = g_rand_new_with_seed(prober->seed);
    g_autoptr(TermReader) reader = term_reader_new(prober->store, 0);
    for (int round = 0; round < 10; round++) {
        check_random_seeks(random, prober->store, ORDER_PSOG, prober->keys, 100);
        TermId id = g_array_index(prober->keys, Key, random_below(random, prober->keys->len)).column[1], found;
        Term term;
        assert_succeeds(term_reader_get(reader, id, &term, &error));
        assert_succeeds(dictionary_find(prober->store, &term, &found, &error));
        assert_int_equal(found.bits, id.bits);
    }
    return NULL;
}

static void several_threads_may_read_one_snapshot_through_twins(void **state)
{
    OpenChange *change = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(GArray) quads = g_array_new(false, false, sizeof(Quad));
    insert_some(change, random, quads, 8000);
    assert_succeeds(vectors_build(change->store, &change->budget, &error));
    change_restart(change, true);
    g_autoptr(GArray) keys = keys_in_order(quads, ORDER_PSOG);
    Prober probers[3];
    pthread_t threads[G_N_ELEMENTS(probers)];
    assert_null(store_borrow_twin(change->store)); /* a change has none */
    assert_succeeds(store_end_change(change->store, true, &error));
    assert_succeeds(store_begin_read(change->store, &error));
    for (size_t i = 0; i < G_N_ELEMENTS(probers); i++) {
        probers[i] = (Prober){store_borrow_twin(change->store), keys, g_rand_int(random)};
        assert_non_null(probers[i].store);
        assert_int_equal(pthread_create(&threads[i], NULL, probe, &probers[i]), 0);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(probers); i++) {
        pthread_join(threads[i], NULL);
        store_return_twin(change->store, probers[i].store);
    }
    store_end_read(change->store);
    assert_succeeds(store_begin_change(change->store, &error));
}

/* ---- Paths ---- */

/* Extends each walk, a key of (path, start, end), by one edge. */
static GArray *extend_walks(const GArray *walks, const GArray *quads, TermId predicate)
{
    GArray *longer = g_array_new(false, false, sizeof(Key));
    for (guint i = 0; i < walks->len; i++) {
        Key walk = g_array_index(walks, Key, i);
        for (const Quad *quad = (void *)quads->data; quad < &g_array_index(quads, Quad, quads->len); quad++)
            if (quad->at[SUBJECT].bits == walk.column[2].bits && quad->at[PREDICATE].bits == predicate.bits &&
                !quad->at[GRAPH].bits)
                g_array_append_vals(longer, &(Key){{walk.column[0], walk.column[1], quad->at[OBJECT]}}, 1);
    }
    return longer;
}

static void check_path(Store *store, const StoredPath *path, const GArray *quads)
{
    g_autoptr(GArray) walks = g_array_new(false, false, sizeof(Key));
    for (guint i = 0; i < quads->len; i++) {
        TermId start = g_array_index(quads, Quad, i).at[SUBJECT];
        g_array_append_vals(walks, &(Key){{path->id, start, start}}, 1);
    }
    sort_distinct(walks);
    for (uint32_t step = 0; step < path->n_steps; step++) {
        g_autoptr(GArray) shorter = walks;
        walks = extend_walks(shorter, quads, path->predicates[step]);
    }
    g_array_sort(walks, compare_keys);
    for (Key *walk = (void *)walks->data; walks->len && ++walk < &g_array_index(walks, Key, walks->len);)
        if (key_common_length(walk - 1, walk) >= GRAPH)
            walk->column[GRAPH].bits = walk[-1].column[GRAPH].bits + 1;
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_PATH_PSO, false);
    Key low = {{path->id}}, high = key_with_tail(low, 1, ID_MAX);
    assert_int_equal(check_range(cursor, walks, &low, &high), path->n_walks);
}

static void a_path_has_one_row_for_each_walk_under_random_writes(void **state)
{
    OpenChange *change = *state;
    g_autoptr(GRand) random = seeded_random();
    const char *const iris[] = {TEST_NAMESPACE "p0", TEST_NAMESPACE "p0", TEST_NAMESPACE "p1"};
    assert_succeeds(paths_add(change->store, "long", iris, 3, &change->budget, &error));
    assert_fails(paths_add(change->store, "long", iris, 2, &change->budget, &error), ERROR_FAILED, "already");
    assert_fails(paths_add(change->store, "one", iris, 1, &change->budget, &error), ERROR_MISUSE, "from 2 to");
    for (int round = 0; round < 150; round++) {
        Quad some[6];
        for (size_t i = 0; i < G_N_ELEMENTS(some); i++)
            some[i] = (Quad){{change_node(change, "n", random_below(random, 7)),
                              change_node(change, "p", random_below(random, 2)),
                              change_node(change, "n", random_below(random, 7)),
                              random_below(random, 5) ? ID_NONE : change_node(change, "g", 0)}};
        (random_below(random, 2) ? change_insert : change_delete)(change, some,
                                                                  1 + random_below(random, G_N_ELEMENTS(some)));
        if (round == 40)
            assert_succeeds(paths_add(change->store, "short", iris + 1, 2, &change->budget, &error));
        if (round == 80)
            change_rebuild(change);
        if (round == 120)
            assert_succeeds(paths_drop(change->store, "long", &change->budget, &error));
        const StoredPath *paths;
        size_t n_paths;
        assert_succeeds(paths_list(change->store, &paths, &n_paths, &error));
        assert_int_equal(n_paths, round >= 40 && round < 120 ? 2 : 1);
        g_autoptr(GArray) quads = read_all(change->store);
        for (size_t i = 0; i < n_paths; i++)
            check_path(change->store, &paths[i], quads);
    }
    assert_fails(paths_drop(change->store, "long", &change->budget, &error), ERROR_FAILED, "no path named 'long'");
}

/* ---- Real data ---- */

static uint64_t count_by_filtering(const GArray *quads, const Quad *pattern, unsigned bound)
{
    uint64_t count = 0;
    for (guint i = 0; i < quads->len; i++) {
        unsigned equal = 0;
        for (unsigned position = 0; position < N_POSITIONS; position++)
            equal |= (unsigned)(g_array_index(quads, Quad, i).at[position].bits == pattern->at[position].bits)
                     << position;
        count += (equal & bound) == bound;
    }
    return count;
}

static void check_access(Store *store, const GArray *quads, const Quad *pattern, unsigned bound)
{
    enum { FEW_PAGES = 8 };
    uint64_t expected = count_by_filtering(quads, pattern, bound), count, before = pages_read(store);
    assert_succeeds(counts_of_pattern(store, pattern, bound, &count, &error));
    assert_int_equal(count, expected);
    assert_in_range(pages_read(store) - before, 0, FEW_PAGES);

    KeyPrefix prefix = prefix_of_pattern(pattern, bound);
    g_autoptr(Cursor) cursor = cursor_open(store, prefix.order, false);
    uint64_t n_read_before = store_counters(store).quads_read;
    g_autoptr(GArray) found = read_range(cursor, &prefix.low, &prefix.high);
    assert_int_equal(store_counters(store).quads_read - n_read_before, expected);
    for (guint i = 0; i < found->len; i++)
        g_array_index(found, Quad, i) = quad_of_key(prefix.order, &g_array_index(found, Key, i));
    assert_int_equal(count_by_filtering(found, pattern, bound), expected);
}

static void check_predicate(Store *store, TermId predicate)
{
    double different[2] = {0};
    for (Order order = ORDER_PSOG; order <= ORDER_POSG; order++) {
        g_autoptr(Cursor) cursor = cursor_open(store, order, false);
        g_autoptr(GArray) keys = read_range(cursor, &(Key){{predicate}}, &(Key){{predicate, ID_MAX}});
        for (guint i = 0; i < keys->len; i++)
            different[order - ORDER_PSOG] +=
                i == 0 || key_common_length(&g_array_index(keys, Key, i - 1), &g_array_index(keys, Key, i)) < 2;
    }
    PredicateCounts counts;
    assert_succeeds(counts_of_predicate(store, predicate, &counts, &error));
    assert_true(counts.subjects == different[0] && counts.objects == different[1]);
}

static void all_sixteen_access_patterns_are_range_scans_with_quick_counts(void **state G_GNUC_UNUSED)
{
    if (!g_file_test(VOCABULARIES, G_FILE_TEST_EXISTS)) {
        print_message("skipped: %s is absent\n", VOCABULARIES);
        skip();
    }
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(TestDb) test = test_db_new();
    assert_ok(test->db, saint_load(test->db, VOCABULARIES));
    assert_succeeds(db_begin_read(test->db, &error));
    g_autoptr(GArray) quads = read_all(test->db->store);
    assert_int_equal(quads->len, 195350);
    for (int round = 0; round < 12; round++) {
        const Quad *pattern = &g_array_index(quads, Quad, random_below(random, quads->len));
        for (unsigned bound = 0; bound <= ALL_BOUND; bound++)
            check_access(test->db->store, quads, pattern, bound);
        check_predicate(test->db->store, pattern->at[PREDICATE]);
    }
    db_end_read(test->db);
    assert_ok(test->db, saint_check(test->db));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        open_change_test(seeks_and_counts_agree_with_a_sorted_array_under_random_writes),
        open_change_test(a_lookup_through_the_vectors_reads_at_most_three_pages_and_then_none),
        open_change_test(several_threads_may_read_one_snapshot_through_twins),
        open_change_test(a_path_has_one_row_for_each_walk_under_random_writes),
        cmocka_unit_test(all_sixteen_access_patterns_are_range_scans_with_quick_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
