/* The block graph in the file: what a write stores, and what damage does. */
#include "quadstore/store.h"
#include "simindex/graph_codec.h"
#include "tests/support/indexed.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void load_some_triples(Indexed *indexed, GRand *random, const char *depth)
{
    for (int i = 0; i < 12; i++)
        indexed_add(indexed, random_triple(random, 8, false));
    indexed_load(indexed, depth, NULL, NULL);
}

static GBytes *stored_blob(const Indexed *indexed, const char *name)
{
    GBytes *bytes = NULL;
    assert_true(store_get_blob(indexed->db->store, name, &bytes, NULL));
    return bytes;
}

static void toggle_random_triple(Indexed *indexed, GRand *random)
{
    enum { FEW = 20 };
    if (indexed->n_triples > FEW)
        indexed_write(indexed, indexed->triples[g_rand_int_range(random, 0, FEW)], false);
    else
        indexed_write(indexed, random_triple(random, N_SMALL_IRIS, false), true);
}

static void writes_go_to_a_log_that_reads_back_the_same_and_does_not_grow_for_ever(void **state)
{
    enum { FEW_WRITES = 100, MANY_WRITES = 700 };
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    load_some_triples(indexed, random, "2");
    g_autoptr(GBytes) first_base = stored_blob(indexed, "index");
    for (int write = 1; write <= MANY_WRITES; write++) {
        toggle_random_triple(indexed, random);
        if (write % FEW_WRITES)
            continue;
        g_autoptr(GBytes) before = graph_encode(indexed->graph);
        indexed_reload(indexed);
        g_autoptr(GBytes) after = graph_encode(indexed->graph);
        assert_true(g_bytes_equal(before, after));
        g_autoptr(GBytes) base = stored_blob(indexed, "index");
        if (write == FEW_WRITES || write == MANY_WRITES)
            assert_int_equal(g_bytes_equal(base, first_base), write == FEW_WRITES);
    }
}

static void check_load_fails(const Indexed *indexed)
{
    g_autoptr(GError) error = NULL;
    assert_null(block_graph_load(indexed->db->store, &error));
    assert_true(g_error_matches(error, SAINT_ERROR, ERROR_DAMAGED));
}

static void a_lost_log_or_base_is_damage(void **state)
{
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    load_some_triples(indexed, random, NULL);
    indexed_write(indexed, (SmallTriple){{20, 21, 22}, .graphs = 1}, true);
    indexed_reload(indexed);
    assert_true(store_delete_blobs(indexed->db->store, "index.", NULL));
    check_load_fails(indexed);
    assert_true(store_delete_blobs(indexed->db->store, "index", NULL));
    check_load_fails(indexed);
}

static void a_cut_graph_is_refused_and_a_changed_one_is_refused_or_safe_to_use(void **state)
{
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    load_some_triples(indexed, random, "1");
    g_autoptr(GBytes) whole = graph_encode(indexed->graph);
    size_t size = g_bytes_get_size(whole);
    const IdPattern patterns[] = {{{{.variable = 0}, {.variable = 1}, {.variable = 2}}},
                                  {{{.variable = 2}, {.variable = 1}, {NO_VARIABLE, indexed->ids[1]}}}};
    for (size_t place = 0; place < size; place++) {
        g_autoptr(GBytes) cut = g_bytes_new(g_bytes_get_data(whole, NULL), place);
        assert_null(graph_decode(cut));
        uint8_t *data = g_memdup2(g_bytes_get_data(whole, NULL), size);
        data[place] ^= (uint8_t)g_rand_int_range(random, 1, 1 << 8);
        g_autoptr(GBytes) changed = g_bytes_new_take(data, size);
        g_autoptr(BlockGraph) graph = graph_decode(changed);
        if (!graph)
            continue;
        g_autoptr(Arena) arena = arena_new();
        const Match *match = match_patterns(graph, &(MatchRequest){patterns, 2, 3, NULL, 0}, arena);
        if (!match_is_empty(match))
            assert_in_range(match_estimate(match, 0).blocks_kept, 1, graph->totals.n_blocks);
    }
}

static void a_block_larger_than_any_file_is_refused(void **state)
{
    Indexed *indexed = *state;
    indexed_add(indexed, (SmallTriple){{1, 2, 3}, .graphs = 1});
    indexed_load(indexed, NULL, NULL, NULL);
    indexed->graph->blocks[0].size = UINT64_MAX;
    g_autoptr(GBytes) bytes = graph_encode(indexed->graph);
    assert_null(graph_decode(bytes));
}

static void check_finds(const Indexed *indexed, const char *fault)
{
    Budget budget;
    budget_init(&budget, 0, 0, NULL);
    g_autoptr(GError) error = NULL;
    assert_false(block_graph_check(indexed->graph, indexed->db->store, &budget, &error));
    assert_non_null(strstr(error->message, fault));
}

static void the_check_finds_each_kind_of_false_claim(void **state)
{
    Indexed *indexed = *state;
    indexed_add(indexed, (SmallTriple){{2, 0, 1}, .graphs = 1});
    indexed_add(indexed, (SmallTriple){{3, 0, 1}, .graphs = 1});
    indexed_add(indexed, (SmallTriple){{4, 5, 4}, .graphs = 1});
    indexed_load(indexed, NULL, NULL, NULL);
    BlockGraph *graph = indexed->graph;
    const SmallTriple *loop = &indexed->triples[2];
    graph->guarantees[0].object = indexed->ids[4];
    check_finds(indexed, "guarantees a triple");
    graph->blocks[0].size++;
    check_finds(indexed, "wrong count");
    incidence_lower(&graph->terms, loop->block, OBJECT, shape_of_id(graph, indexed->ids[4]));
    check_finds(indexed, "lacks an edge");
    graph->blocks[loop->block].repeats = 0;
    check_finds(indexed, "repeats a term");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        INDEXED_TEST(writes_go_to_a_log_that_reads_back_the_same_and_does_not_grow_for_ever),
        INDEXED_TEST(a_lost_log_or_base_is_damage),
        INDEXED_TEST(a_cut_graph_is_refused_and_a_changed_one_is_refused_or_safe_to_use),
        INDEXED_TEST(a_block_larger_than_any_file_is_refused),
        INDEXED_TEST(the_check_finds_each_kind_of_false_claim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
