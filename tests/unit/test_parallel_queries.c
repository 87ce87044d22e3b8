/* Queries on several threads. */
#include "tests/support/running.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static char *write_with_threads(TestDb *test, const char *text, SaintFormat format, int n_threads)
{
    saint_set(test->db, SAINT_THREADS, n_threads);
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    char *answer = must_serialise(query, format);
    assert_true(saint_stat(query, SAINT_STAT_ROWS) >= N_ITEMS);
    return answer;
}

static void check_same_bytes(TestDb *test, const char *text, SaintFormat format)
{
    g_autofree char *alone = write_with_threads(test, text, format, 1);
    g_autofree char *together = write_with_threads(test, text, format, 3);
    assert_true(strcmp(alone, together) == 0);
}

static void the_thread_count_changes_no_byte(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    for (SaintFormat format = SAINT_TSV; format <= SAINT_XML; format++)
        check_same_bytes(test,
                         "SELECT ?s ?m ?t ?none { ?s :next/:name ?n OPTIONAL { ?s :tag ?t } BIND(UCASE(?n) AS ?m) "
                         "{} UNION {} }",
                         format);
    check_same_bytes(test, "CONSTRUCT { ?s :has [ :value ?o ] } { ?s :name ?o }", SAINT_NTRIPLES);
}

static void batches_with_megabytes_of_text_keep_their_place(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 10);
    g_autofree char *filler = g_strnfill(60000, 'x');
    g_autofree char *text =
        g_strdup_printf("SELECT ?s (IF(?n < 5700, ?n, '%s') AS ?v) { ?s :number ?n } ORDER BY ?n", filler);
    check_same_bytes(test, text, SAINT_TSV);
}

static void a_failure_late_in_the_answer_leaves_it_visibly_broken(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 3);
    g_autoptr(SaintQuery) query =
        must_prepare(test, "SELECT (IF(?n = 5000, '\\u0001', 'fine') AS ?v) { ?s :number ?n } ORDER BY ?n");
    g_autoptr(GString) answer = g_string_new(NULL);
    assert_int_not_equal(saint_serialise(query, SAINT_XML, append_to_gstring, answer), SAINT_OK);
    assert_holds(answer->str, "fine");
    assert_null(strstr(answer->str, "</sparql>"));
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static char *with_sorted_lines(const char *text)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    g_autofree char *copy = g_strdup(text);
    for (char *rest = copy; rest;)
        g_ptr_array_add(lines, strsep(&rest, "\n"));
    g_ptr_array_sort(lines, compare_lines);
    g_ptr_array_add(lines, NULL);
    return g_strjoinv("\n", (char **)lines->pdata);
}

static char *answer_with_threads(TestDb *test, const char *text, int n_threads, bool is_staged)
{
    saint_set(test->db, SAINT_THREADS, n_threads);
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    g_autofree char *plan = must_explain(query);
    if ((strstr(plan, "parallel in") != NULL) != is_staged)
        fail_msg("the plan should %sbe in stages:\n%s", is_staged ? "" : "not ", plan);
    return must_serialise(query, SAINT_TSV);
}

static void check_same_in_stages(TestDb *test, const char *text)
{
    g_autofree char *alone = answer_with_threads(test, text, 1, true);
    g_autofree char *together = answer_with_threads(test, text, 3, true);
    assert_true(strcmp(alone, together) == 0);
}

/* A LIMIT keeps a pipeline in one piece, which gives the rows to compare with. */
static void check_stages(TestDb *test, const char *pattern)
{
    g_autofree char *text = g_strconcat("SELECT * ", pattern, NULL);
    g_autofree char *limited = g_strconcat(text, " LIMIT 1000000", NULL);
    check_same_in_stages(test, text);
    g_autofree char *staged = answer_with_threads(test, text, 2, true), *found = with_sorted_lines(staged);
    g_autofree char *whole = answer_with_threads(test, limited, 1, false), *expected = with_sorted_lines(whole);
    assert_true(strlen(expected) > N_ITEMS);
    assert_true(strcmp(found, expected) == 0);
}

static void stages_give_the_same_rows_in_one_order_on_any_number_of_threads(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    check_stages(test, "{ ?s :next ?t . ?t :next ?u . ?u :name ?n FILTER CONTAINS(?n, '7') }");
    check_stages(test, "{ ?s :next ?t OPTIONAL { ?t :tag/:label ?l } FILTER NOT EXISTS { ?s :tag ?x } }");
    check_stages(test, "{ ?s :number ?n FILTER(?n > 3000) { ?s :name ?v } UNION { ?v :next ?s } }");
    check_stages(test, "{ ?s :tag ?t . ?s :next? ?u . ?u :next ?v }");
    check_stages(test, "{ ?s :tag ?t . ?o :number ?n FILTER(?n < 20) ?o a ?c }");
    check_stages(test, "{ ?s :next ?t OPTIONAL { ?s :tag ?x } MINUS { ?x :label ?l } }");
    check_stages(test, "{ { ?s :next/:name ?v } UNION { ?s :next/:number ?v } }");
}

static void what_depends_on_the_order_of_rows_does_not_depend_on_threads(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    check_same_in_stages(test, "SELECT ?c (GROUP_CONCAT(?n) AS ?all) (SAMPLE(?s) AS ?one) (SUM(1e0 / (?n + 1)) AS ?sum)"
                               " { ?s :next ?t . ?t a ?c ; :number ?n } GROUP BY ?c");
    check_same_in_stages(test, "SELECT * { ?s :next ?t . ?t a ?c } ORDER BY ?c LIMIT 50");
    check_same_in_stages(test, "SELECT DISTINCT ?o { ?s ?p ?o }");
}

static void computed_terms_stay_on_their_thread(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    const char *text = "SELECT (COUNT(*) AS ?n) { VALUES ?x { '7' '88' } ?s :name ?name FILTER STRENDS(?name, ?x) }";
    g_autofree char *answer = answer_with_threads(test, text, 3, true);
    assert_string_equal(answer, "?n\n660\n");
}

static void a_join_with_an_empty_table_stops_all_stages(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 1);
    g_autoptr(SaintQuery) query = must_prepare(test, "SELECT * { ?s ?p ?o . :t0 :label ?l FILTER CONTAINS(?l, '?') }");
    g_autofree char *plan = must_explain(query);
    assert_holds(plan, "parallel in");
    assert_int_equal(saint_step(query), SAINT_DONE);
    assert_in_range(saint_stat(query, SAINT_STAT_QUADS_READ), 1, N_ITEMS / 4);
}

static void busy_threads_stop_at_a_reset_and_at_the_time_limit(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 3);
    g_autoptr(SaintQuery) rows = must_prepare(test, "SELECT * { ?a :name ?b . ?c :name ?d . ?e :name ?f }");
    for (int i = 0; i < 1000; i++)
        assert_int_equal(saint_step(rows), SAINT_ROW);
    saint_reset(rows);
    saint_set(test->db, SAINT_TIMEOUT_MS, 50);
    g_autoptr(SaintQuery) none =
        must_prepare(test, "SELECT * { ?a :name ?b . ?c :name ?d . ?e :name ?f FILTER(CONCAT(?b, ?d, ?f) = '') }");
    assert_int_equal(saint_step(none), SAINT_TIMEOUT);
    saint_set(test->db, SAINT_TIMEOUT_MS, 0);
}

static void counts_on_several_threads_are_right(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 3);
    g_autoptr(SaintQuery) query = must_prepare(
        test, "SELECT (COUNT(*) AS ?all) (COUNT(?l) AS ?tagged) (COUNT(DISTINCT ?c) AS ?classes) {"
              " ?s :next ?t . ?t a ?c ; :name ?n FILTER(!CONTAINS(?n, 'item 599')) OPTIONAL { ?t :tag/:label ?l } }");
    g_autofree char *plan = must_explain(query);
    assert_holds(plan, "parallel in");
    g_autofree char *answer = must_serialise(query, SAINT_TSV);
    assert_string_equal(answer, "?all\t?tagged\t?classes\n5988\t598\t2\n");
}

static void other_threads_never_see_a_later_commit(void **state)
{
    TestDb *test = *state;
    const char *text = "SELECT (COUNT(*) AS ?n) { ?s :next ?t . ?t :name ?name FILTER(?name != '') }";
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 3);
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    g_autofree char *path = g_build_filename(test->folder, "test.saint", NULL);
    SaintDb *writer;
    assert_int_equal(saint_open(path, SAINT_OPEN_WRITE, &writer), SAINT_OK);
    assert_int_equal(saint_begin(test->db, 0), SAINT_OK);
    assert_int_equal(saint_update(writer, TEST_PROLOGUE "INSERT DATA { :i9 :name 'nine' }"), SAINT_OK);
    saint_close(writer);
    g_autofree char *before = must_serialise(query, SAINT_TSV);
    assert_int_equal(saint_commit(test->db), SAINT_OK);
    g_autofree char *after = must_serialise(query, SAINT_TSV);
    assert_string_equal(before, "?n\n5999\n");
    assert_string_equal(after, "?n\n6000\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_thread_count_changes_no_byte),
        cmocka_unit_test(batches_with_megabytes_of_text_keep_their_place),
        cmocka_unit_test(stages_give_the_same_rows_in_one_order_on_any_number_of_threads),
        cmocka_unit_test(what_depends_on_the_order_of_rows_does_not_depend_on_threads),
        cmocka_unit_test(computed_terms_stay_on_their_thread),
        cmocka_unit_test(a_join_with_an_empty_table_stops_all_stages),
        cmocka_unit_test(busy_threads_stop_at_a_reset_and_at_the_time_limit),
        cmocka_unit_test(counts_on_several_threads_are_right),
        cmocka_unit_test(a_failure_late_in_the_answer_leaves_it_visibly_broken),
        cmocka_unit_test(other_threads_never_see_a_later_commit),
    };
    return cmocka_run_group_tests(tests, items_set_up, items_tear_down);
}
