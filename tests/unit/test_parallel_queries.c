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

static void counts_on_several_threads_are_right(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_BATCH_ROWS, 7);
    saint_set(test->db, SAINT_THREADS, 3);
    g_autoptr(SaintQuery) query = must_prepare(
        test, "SELECT (COUNT(*) AS ?all) (COUNT(?l) AS ?tagged) (COUNT(DISTINCT ?c) AS ?classes) {"
              " ?s :next ?t . ?t a ?c ; :name ?n FILTER(!CONTAINS(?n, 'item 599')) OPTIONAL { ?t :tag/:label ?l } }");
    g_autoptr(GString) plan = g_string_new(NULL);
    assert_int_equal(saint_explain(query, SAINT_TABLE, append_to_gstring, plan), SAINT_OK);
    assert_holds(plan->str, "on all threads");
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
        cmocka_unit_test(counts_on_several_threads_are_right),
        cmocka_unit_test(a_failure_late_in_the_answer_leaves_it_visibly_broken),
        cmocka_unit_test(other_threads_never_see_a_later_commit),
    };
    return cmocka_run_group_tests(tests, items_set_up, items_tear_down);
}
