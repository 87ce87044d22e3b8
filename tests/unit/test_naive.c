/* The engine is judged by the naive evaluator, so that is judged by the W3C suites. */
#include "tests/support/naive.h"
#include "tests/support/w3c_sparql.h"

#include <setjmp.h>

#include <cmocka.h>

static bool evaluates_query(const W3cTest *test)
{
    return test->query != NULL;
}

static char *check(const W3cTest *test)
{
    g_autoptr(Answer) quads = w3c_read_inputs(test->inputs);
    for (guint i = 0; i < test->inputs->len; i++) {
        Term name = term_iri(text_of(g_array_index(test->inputs, Input, i).graph));
        if (name.value.length)
            answer_add_row(quads)[GRAPH] = intern_term(&name);
    }
    NaiveVerdict verdict;
    g_autoptr(Answer) found = naive_answer(test->query, quads, false, &verdict);
    assert_int_not_equal(verdict, NAIVE_TOO_LARGE);
    g_ptr_array_remove_range(found->rows, 0, (guint)MIN(found->offset, found->rows->len));
    g_ptr_array_set_size(found->rows, (int)MIN(found->limit, found->rows->len));
    return w3c_compare(test, found);
}

static void the_naive_evaluator_passes_the_sparql_1_0_suite(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql10/manifest-evaluation.ttl", check, evaluates_query);
}

static void the_naive_evaluator_passes_the_query_suite(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql11/manifest-sparql11-query.ttl", check, evaluates_query);
}

static bool matches(const Answer *expected, const char *text, MatchFlags flags)
{
    g_autoptr(Answer) found = answer_from_text(text);
    return answer_matches(expected, found, flags);
}

static void answers_are_compared_as_multisets(G_GNUC_UNUSED void **state)
{
    g_autoptr(Answer) expected = answer_from_text("?a ?b\n1 :x\n1 :x\n2 UNDEF");
    assert_true(matches(expected, "?b ?a\nUNDEF 2\n:x 1\n:x 1", MATCH_EXACTLY));
    assert_false(matches(expected, "?a ?b\n1 :x\n2 UNDEF\n2 UNDEF", MATCH_EXACTLY));
    assert_false(matches(expected, "?a ?b\n1 :x\n01 :x\n2 UNDEF", MATCH_EXACTLY));
}

static void blank_nodes_are_renamed_one_to_one(G_GNUC_UNUSED void **state)
{
    g_autoptr(Answer) expected = answer_from_text("?a ?b\n_:x _:y\n_:y _:x");
    assert_true(matches(expected, "?a ?b\n_:v _:w\n_:w _:v", MATCH_RENAMED_BLANKS));
    assert_false(matches(expected, "?a ?b\n_:v _:w\n_:v _:w", MATCH_RENAMED_BLANKS));
}

static void a_slice_may_take_any_of_the_rows_that_tie(G_GNUC_UNUSED void **state)
{
    g_autoptr(Answer) expected = answer_from_text("?a\n1\n2\n3");
    g_array_index(expected->ranks, size_t, 1) = g_array_index(expected->ranks, size_t, 2) = 1;
    expected->limit = 2;
    assert_true(matches(expected, "?a\n1\n3", MATCH_EXACTLY));
    assert_false(matches(expected, "?a\n2\n1", MATCH_EXACTLY));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_naive_evaluator_passes_the_sparql_1_0_suite),
        cmocka_unit_test(the_naive_evaluator_passes_the_query_suite),
        cmocka_unit_test(answers_are_compared_as_multisets),
        cmocka_unit_test(blank_nodes_are_renamed_one_to_one),
        cmocka_unit_test(a_slice_may_take_any_of_the_rows_that_tie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
