/* The builder against the definition of guarded simulation, written out as directly as can be. */
#include "simindex/build.h"
#include "simindex/trie_cut.h"
#include "tests/support/indexed.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { N_CASES = 1200, MAX_TRIPLES = 18, FULL_DEPTH = MAX_TRIPLES * MAX_TRIPLES };

typedef struct {
    bool below[MAX_TRIPLES][MAX_TRIPLES]; /* [t][u]: u simulates t */
} Relation;

static unsigned equality_type(const SmallTriple *t, const SmallTriple *u)
{
    unsigned type = 0;
    for (int i = 0; i < N_TRIPLE_POSITIONS; i++)
        for (int j = 0; j < N_TRIPLE_POSITIONS; j++)
            type = type << 1 | (t->at[i] == u->at[j]);
    return type;
}

static bool have_one_label(const SmallTriple *t, const SmallTriple *u, IndexLabels labels)
{
    if (labels == LABELS_NONE)
        return true;
    bool needs_object = labels == LABELS_CLASS && t->at[PREDICATE] == 0;
    return t->at[PREDICATE] == u->at[PREDICATE] && (!needs_object || t->at[OBJECT] == u->at[OBJECT]);
}

static bool answers_every_move(const Indexed *indexed, const Relation *shallower, uint32_t t, uint32_t u)
{
    const SmallTriple *triples = indexed->triples;
    for (uint32_t move = 0; move < indexed->n_triples; move++) {
        bool answered = false;
        for (uint32_t answer = 0; !answered && answer < indexed->n_triples; answer++)
            answered = shallower->below[move][answer] &&
                       !(equality_type(&triples[t], &triples[move]) & ~equality_type(&triples[u], &triples[answer]));
        if (!answered)
            return false;
    }
    return true;
}

static Relation simulation_by_definition(const Indexed *indexed, unsigned depth, IndexLabels labels)
{
    Relation relation = {0};
    for (unsigned round = 0; round <= depth; round++) {
        Relation shallower = relation;
        for (uint32_t t = 0; t < indexed->n_triples; t++)
            for (uint32_t u = 0; u < indexed->n_triples; u++)
                relation.below[t][u] = have_one_label(&indexed->triples[t], &indexed->triples[u], labels) &&
                                       (round == 0 || answers_every_move(indexed, &shallower, t, u));
        if (memcmp(&relation, &shallower, sizeof relation) == 0)
            break;
    }
    return relation;
}

static void check_partition(Indexed *indexed, unsigned depth, IndexLabels labels)
{
    g_autofree char *depth_text = depth == FULL_DEPTH ? g_strdup("full") : g_strdup_printf("%u", depth);
    indexed_load(indexed, depth_text, index_labels_name(labels), NULL);
    Relation relation = simulation_by_definition(indexed, depth, labels);
    for (uint32_t t = 0; t < indexed->n_triples; t++)
        for (uint32_t u = 0; u < t; u++)
            assert_int_equal(indexed->triples[t].block == indexed->triples[u].block,
                             relation.below[t][u] && relation.below[u][t]);
    for (uint32_t block = 0; block < indexed->graph->totals.n_blocks; block++)
        assert_int_not_equal(indexed->graph->blocks[block].size, 0);
}

/* Half of the graph is a copy of the other half on other terms, with some triples left out, so that triples which
 * simulate each other are common. */
static void add_random_triples(Indexed *indexed, GRand *random)
{
    uint32_t n_iris = (uint32_t)g_rand_int_range(random, 2, N_SMALL_IRIS / 2);
    bool copies = g_rand_boolean(random);
    for (int n_left = g_rand_int_range(random, 1, MAX_TRIPLES / (copies ? 2 : 1) + 1); n_left > 0; n_left--) {
        SmallTriple triple = random_triple(random, n_iris, true);
        indexed_add(indexed, triple);
        for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
            if (triple.at[position] > 1 && triple.at[position] < N_SMALL_IRIS)
                triple.at[position] += N_SMALL_IRIS / 2;
        if (copies && g_rand_int_range(random, 0, 5) > 0)
            indexed_add(indexed, triple);
    }
}

static void blocks_are_the_classes_of_mutual_simulation(void **state)
{
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    const unsigned depths[] = {0, 1, 2, 3, FULL_DEPTH};
    const IndexLabels labels[] = {LABELS_NONE, LABELS_NONE, LABELS_PREDICATE, LABELS_CLASS};
    for (size_t i = 0; i < N_CASES; i++) {
        indexed_reset(indexed);
        add_random_triples(indexed, random);
        check_partition(indexed, depths[i % G_N_ELEMENTS(depths)], labels[i % G_N_ELEMENTS(labels)]);
    }
}

static void a_branch_that_another_simulates_splits_no_block(void **state)
{
    Indexed *indexed = *state;
    /* 2 and 12 both start a path of three steps, but only 12 also has a dead end. Bisimulation would part them. */
    const uint32_t edges[][2] = {{2, 3}, {3, 4}, {4, 5}, {12, 13}, {13, 14}, {14, 15}, {13, 16}};
    for (size_t i = 0; i < G_N_ELEMENTS(edges); i++)
        indexed_add(indexed, (SmallTriple){{edges[i][0], 1, edges[i][1]}, .graphs = 1});
    check_partition(indexed, FULL_DEPTH, LABELS_NONE);
    assert_int_equal(indexed->triples[0].block, indexed->triples[3].block);
    assert_int_equal(indexed->graph->totals.n_blocks, 4);
}

static void a_budget_is_never_exceeded_and_leaves_no_block_empty(void **state)
{
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    const char *depths[] = {NULL, "2", "full"};
    for (uint32_t budget = 1; budget <= 30; budget++) {
        indexed_reset(indexed);
        for (int i = 0; i < MAX_SMALL_TRIPLES; i++)
            indexed_add(indexed, random_triple(random, N_SMALL_IRIS, false));
        g_autofree char *max_blocks = g_strdup_printf("%u", budget);
        indexed_load(indexed, depths[budget % G_N_ELEMENTS(depths)], NULL, max_blocks);
        assert_in_range(indexed->graph->totals.n_blocks, 1, budget);
        for (uint32_t block = 0; block < indexed->graph->totals.n_blocks; block++)
            assert_int_not_equal(indexed->graph->blocks[block].size, 0);
    }
}

/* The blocks and shapes of a large irregular graph, as bytes. */
static GBytes *partition_within(size_t memory, unsigned n_threads, IndexOptions options)
{
    enum { N_SUBJECTS = 60000, N_PREDICATES = 5, STRIDE = 7919 };
    Budget budget;
    budget_init(&budget, memory, 0, NULL);
    Workspace workspace = {.budget = &budget, .n_threads = n_threads};
    g_autoptr(GArray) list = g_array_new(false, false, sizeof(BulkTriple));
    for (uint32_t subject = 1; subject < N_SUBJECTS; subject++) {
        for (uint32_t predicate = 1; predicate <= N_PREDICATES; predicate++) {
            BulkTriple triple = {{subject, predicate, 1 + subject * predicate * STRIDE % (N_SUBJECTS - 1)}};
            if (subject % (predicate + 1))
                g_array_append_val(list, triple);
        }
    }
    g_autoptr(Spool) triples = spool_new(sizeof(BulkTriple), &workspace);
    assert_true(spool_append(triples, list->data, list->len, NULL));
    BulkTriples input = {.triples = triples, .n_terms = N_SUBJECTS};
    for (int kind = 0; kind <= N_ID_KINDS; kind++)
        input.kind_start[kind] = kind <= ID_IRI ? 1 : N_SUBJECTS;
    size_t used_before = atomic_load(&budget.used);
    g_autoptr(GError) error = NULL;
    IndexBuild *build = index_build(&input, &options, &workspace, &error);
    if (!build)
        fail_msg("%s", error->message);
    const BulkPartition *partition = index_build_partition(build);
    GByteArray *bytes = g_byte_array_new();
    g_byte_array_append(bytes, spool_read(partition->blocks, 0, list->len, list->data, NULL), list->len * 4);
    g_byte_array_append(bytes, partition->shapes->data, N_SUBJECTS * 4);
    index_build_free(build);
    assert_int_equal(atomic_load(&budget.used), used_before);
    return g_byte_array_free_to_bytes(bytes);
}

static void memory_and_threads_do_not_change_the_partition(G_GNUC_UNUSED void **state)
{
    const IndexOptions options[] = {{0}, {.has_depth = true, .depth = 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        g_autoptr(GBytes) roomy = partition_within((size_t)1 << 30, 2, options[i]);
        g_autoptr(GBytes) tight = partition_within((size_t)8 << 20, 1, options[i]);
        assert_true(g_bytes_equal(roomy, tight));
    }
}

static void the_heaviest_group_is_split_where_its_sequences_part_first(G_GNUC_UNUSED void **state)
{
    const uint32_t words[][3] = {{1, 1, 1}, {1, 1, 2}, {1, 2, 1}, {2, 1, 1}, {2, 1, 2}};
    const uint64_t weights[] = {50, 50, 1, 10, 10};
    const bool starts[] = {true, false, true, true, false};
    Leaf leaves[G_N_ELEMENTS(words)];
    for (uint32_t i = 0; i < G_N_ELEMENTS(words); i++)
        leaves[G_N_ELEMENTS(words) - 1 - i] = (Leaf){{words[i], 3}, weights[i], i, false};
    trie_cut(leaves, G_N_ELEMENTS(leaves), 1, 3);
    for (uint32_t i = 0; i < G_N_ELEMENTS(words); i++) {
        assert_int_equal(leaves[i].number, i);
        assert_int_equal(leaves[i].starts_group, starts[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        INDEXED_TEST(blocks_are_the_classes_of_mutual_simulation),
        INDEXED_TEST(a_branch_that_another_simulates_splits_no_block),
        INDEXED_TEST(a_budget_is_never_exceeded_and_leaves_no_block_empty),
        cmocka_unit_test(memory_and_threads_do_not_change_the_partition),
        cmocka_unit_test(the_heaviest_group_is_split_where_its_sequences_part_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
