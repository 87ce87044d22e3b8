/* Random queries on random graphs must give what the naive evaluator gives.
 *
 * SAINT_SEED sets the seed and SAINT_GRAPHS the number of graphs. A failure is shrunk and printed in the form of
 * tests/queries/. To find a crash, SAINT_TRACE=1 prints each case before it runs. */
#include "sparql/parser.h"
#include "tests/support/naive.h"
#include "tests/support/random_sparql.h"
#include "tests/support/seed.h"
#include "tests/support/test_db.h"

#include <setjmp.h>

#include <cmocka.h>

enum { USUAL_GRAPHS = 60, QUERIES_PER_GRAPH = 40, MOST_REPORTS = 5, LARGE_SCALE = 8 };

typedef struct {
    char *data, *query;
    const char *options;
    bool optional_indexes, union_graph;
    int small_batch;
    TestDb *db;    /* holds `data` */
    Answer *quads; /* the same, with the store's blank labels */
} Case;

typedef struct {
    unsigned n_queries, n_compared, n_with_rows, n_failed;
} Tally;

static void unload(Case *test)
{
    g_clear_pointer(&test->db, test_db_free);
    g_clear_pointer(&test->quads, answer_free);
}

static void load(Case *test)
{
    unload(test);
    test->db = test_db_new();
    g_autofree char *failure = test_db_load(test->db, test->data, test->options);
    if (!failure && test->optional_indexes)
        failure = test_db_add_indexes(test->db);
    if (failure)
        fail_msg("%s, with the options '%s' and the data\n%s", failure, test->options, test->data);
    test->quads = test_db_quads(test->db);
    g_autoptr(Answer) given = quads_of_trig(test->data);
    assert_true(answer_matches(given, test->quads, MATCH_RENAMED_BLANKS));
}

static Query *parse(const char *query, GError **error)
{
    g_autofree char *text = g_strconcat(TEST_PROLOGUE, query, NULL);
    return parse_query(&(SparqlSource){.text = text_of(text)}, error);
}

static void print_case(const Case *test)
{
    g_print("--- data %s\n%s\n%s--- query%s\n%s\n", test->options, test->data,
            test->optional_indexes ? "--- indexes\n" : "", test->union_graph ? " union" : "", test->query);
}

/* NULL if the engine agrees, and also if the query is not valid. */
static char *find_disagreement(const Case *test, Tally *tally)
{
    g_autoptr(Query) query = parse(test->query, NULL);
    if (!query)
        return NULL;
    NaiveVerdict verdict;
    g_autoptr(Answer) expected = naive_answer(query, test->quads, test->union_graph, &verdict);
    if (verdict == NAIVE_TOO_LARGE)
        return NULL;
    tally->n_compared += verdict == NAIVE_ANSWERED;
    tally->n_with_rows += verdict == NAIVE_ANSWERED && expected->rows->len;
    if (g_getenv("SAINT_TRACE"))
        print_case(test);
    assert_int_equal(saint_set(test->db->db, SAINT_UNION_GRAPH, test->union_graph), SAINT_OK);
    Expectation expectation = {test->query, .answer = verdict == NAIVE_ANSWERED ? expected : NULL};
    g_autofree char *failure = test_db_check(test->db, &expectation, (int[]){USUAL_BATCH_ROWS, test->small_batch}, 2);
    if (!failure)
        return NULL;
    g_autofree char *rows = answer_to_text(expected);
    return g_strdup_printf("--- rows%s\n%s\nbut %s", query->root->kind == ALGEBRA_SLICE ? " (before slicing)" : "",
                           rows, failure);
}

/* ---- Shrinking ---- */

static char *join_without(char **parts, const char *separator, size_t first, size_t count)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; parts[i]; i++) {
        if ((i < first || i >= first + count) && *parts[i])
            g_string_append(g_string_append(text, text->len ? separator : ""), parts[i]);
    }
    return g_string_free(text, FALSE);
}

/* Takes `smaller`, and keeps it as `*text`, the data or the query, if the case still fails. */
static bool try_smaller(Case *test, char **text, char *smaller)
{
    char *before = *text;
    *text = smaller;
    if (text == &test->data)
        load(test);
    g_autofree char *failure = find_disagreement(test, &(Tally){0});
    g_free(failure ? before : smaller);
    *text = failure ? smaller : before;
    return failure != NULL;
}

/* Leaves out runs of words or lines, long ones first. Returns whether any could go. */
static bool shrink_text(Case *test, char **text, const char *separator, size_t longest_run)
{
    g_auto(GStrv) parts = g_strsplit(*text, separator, -1);
    size_t n_parts = g_strv_length(parts);
    bool shrunk = false;
    for (size_t count = MIN(longest_run, n_parts); count > 0; count--) {
        for (size_t first = 0; first + count <= n_parts; first++) {
            if (!*parts[first] || !try_smaller(test, text, join_without(parts, separator, first, count)))
                continue;
            for (size_t i = first; i < first + count; i++)
                *parts[i] = '\0';
            shrunk = true;
        }
    }
    return shrunk;
}

static void report(const Case *failed)
{
    Case test = *failed;
    test.data = g_strdup(failed->data);
    test.query = g_strdup(failed->query);
    test.db = NULL;
    test.quads = NULL;
    load(&test);
    for (bool shrunk = true; shrunk;) {
        shrunk = shrink_text(&test, &test.query, " ", SIZE_MAX);
        shrunk |= shrink_text(&test, &test.data, "\n", 1);
        load(&test);
    }
    g_autofree char *failure = find_disagreement(&test, &(Tally){0});
    print_case(&test);
    g_print("%s\n\n", failure ? failure : "failed once, but not again");
    unload(&test);
    g_free(test.data);
    g_free(test.query);
}

/* ---- Running ---- */

static void run_on_new_graph(GRand *random, char *(*make_query)(GRand *), Tally *tally)
{
    Case test = {.data = random_data(random, g_rand_int_range(random, 0, 10) ? 1 : LARGE_SCALE)};
    test.optional_indexes = g_rand_int_range(random, 0, 3) == 0;
    test.options = random_index_options(random);
    load(&test);
    for (int i = 0; i < QUERIES_PER_GRAPH && tally->n_failed < MOST_REPORTS; i++, tally->n_queries++) {
        g_autofree char *query = make_query(random);
        GError *error = NULL;
        query_free(parse(query, &error));
        g_assert_no_error(error);
        test.query = query;
        test.union_graph = g_rand_int_range(random, 0, 5) == 0;
        test.small_batch = g_rand_int_range(random, 1, 4);
        g_autofree char *failure = find_disagreement(&test, tally);
        if (failure)
            report(&test);
        tally->n_failed += failure != NULL;
    }
    unload(&test);
    g_free(test.data);
}

static void run_queries(char *(*make_query)(GRand *))
{
    g_autoptr(GRand) random = seeded_random();
    uint64_t n_graphs = random_graph_count(USUAL_GRAPHS);
    Tally tally = {0};
    for (uint64_t i = 0; i < n_graphs && tally.n_failed < MOST_REPORTS; i++)
        run_on_new_graph(random, make_query, &tally);
    print_message("%u queries, %u compared, %u of them with rows\n", tally.n_queries, tally.n_compared,
                  tally.n_with_rows);
    assert_int_equal(tally.n_failed, 0);
    /* Agreeing on empty answers proves little. */
    assert_true(n_graphs < USUAL_GRAPHS || tally.n_with_rows > tally.n_queries / 4);
}

static void basic_graph_patterns_agree_with_the_naive_evaluator(G_GNUC_UNUSED void **state)
{
    run_queries(random_basic_query);
}

static void all_operators_agree_with_the_naive_evaluator(G_GNUC_UNUSED void **state)
{
    run_queries(random_query);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(basic_graph_patterns_agree_with_the_naive_evaluator),
        cmocka_unit_test(all_operators_agree_with_the_naive_evaluator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
