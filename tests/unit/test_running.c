/* Parameters, datasets and the limits of a run, through saint.h. */
#include "tests/support/running.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define ENDLESS "{ ?a :name ?b . ?c :name ?d . ?e :name ?f }"

static SaintTerm term_of(SaintTermKind kind, const char *value)
{
    return (SaintTerm){.kind = kind, .value = value, .length = strlen(value)};
}

static void check_answer(SaintQuery *query, const char *expected)
{
    g_autofree char *answer = must_serialise(query, SAINT_TSV);
    assert_string_equal(answer, expected);
}

static void check_fails(TestDb *test, const char *text, SaintStatus status, const char *message)
{
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    assert_int_equal(saint_step(query), status);
    assert_holds(saint_error(test->db), message);
}

static void a_parameter_stands_for_its_term_everywhere(void **state)
{
    g_autoptr(SaintQuery) query = must_prepare(
        *state, "SELECT ?name (SUM(?n) AS ?sum) { ?s :name ?name ; :number ?n FILTER BOUND(?name) } GROUP BY ?name");
    SaintTerm name = term_of(SAINT_LITERAL, "item 12");
    assert_int_equal(saint_bind(query, "name", &name), SAINT_OK);
    check_answer(query, "?name\t?sum\n\"item 12\"\t12\n");
    name = term_of(SAINT_LITERAL, "x\" } UNION { ?s ?p ?n");
    assert_int_equal(saint_bind(query, "name", &name), SAINT_OK);
    check_answer(query, "?name\t?sum\n");
    assert_int_equal(saint_bind(query, "name", NULL), SAINT_OK);
    g_free(must_serialise(query, SAINT_TSV));
    assert_int_equal(saint_stat(query, SAINT_STAT_ROWS), N_ITEMS);
}

static void a_parameter_is_joined_with_values(void **state)
{
    g_autoptr(SaintQuery) query =
        must_prepare(*state, "SELECT * { VALUES (?x ?y) { ('a' 1) ('b' 2) (UNDEF 3) } } ORDER BY ?y");
    SaintTerm x = term_of(SAINT_LITERAL, "b");
    assert_int_equal(saint_bind(query, "x", &x), SAINT_OK);
    check_answer(query, "?x\t?y\n\"b\"\t2\n\"b\"\t3\n");
}

static void a_parameter_counts_as_shared_in_minus(void **state)
{
    g_autoptr(SaintQuery) query = must_prepare(*state, "SELECT ?n { ?s :number ?n MINUS { ?s :tag ?t } }");
    SaintTerm tagged = term_of(SAINT_IRI, TEST_NAMESPACE "i10"), plain = term_of(SAINT_IRI, TEST_NAMESPACE "i11");
    assert_int_equal(saint_bind(query, "s", &tagged), SAINT_OK);
    check_answer(query, "?n\n");
    assert_int_equal(saint_bind(query, "s", &plain), SAINT_OK);
    check_answer(query, "?n\n11\n");
}

static void planning_long_lists_keeps_to_the_budget(void **state)
{
    TestDb *test = *state;
    g_autoptr(GString) text = g_string_new("SELECT ?s { { ?s :tag ?v }");
    for (int i = 0; i < 20000; i++)
        g_string_append_printf(text, " UNION { ?s :tag ?v%d }", i);
    saint_set(test->db, SAINT_MEMORY_BYTES, 32 << 20);
    check_fails(test, g_string_append(text, " }")->str, SAINT_MEMORY, "planning needs more memory");
    saint_set(test->db, SAINT_MEMORY_BYTES, 0);
}

static void a_bad_parameter_is_refused(void **state)
{
    g_autoptr(SaintQuery) query = must_prepare(*state, "SELECT * { ?s ?p ?o }");
    const SaintTerm bad[] = {term_of(SAINT_IRI, "relative"),
                             term_of(SAINT_IRI, "urn:a> <urn:b"),
                             term_of(SAINT_BLANK, "two words"),
                             term_of(SAINT_LITERAL, "\xff"),
                             {SAINT_LITERAL, "a", 1, NULL, "not a tag"},
                             {SAINT_LITERAL, "a", 1, "urn:type", "en"}};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_int_equal(saint_bind(query, "o", &bad[i]), SAINT_MISUSE);
    assert_int_equal(saint_bind(query, "misspelt", NULL), SAINT_MISUSE);
}

static void an_update_takes_parameters_and_a_query_takes_a_dataset(void **state)
{
    TestDb *test = *state;
    const char *text = "INSERT { GRAPH <urn:g> { <urn:s> <urn:p> ?o } } WHERE {}";
    g_autoptr(SaintQuery) update = NULL;
    assert_int_equal(saint_prepare_update(test->db, &(SaintSource){.text = text, .length = strlen(text)}, &update),
                     SAINT_OK);
    assert_int_equal(saint_bind(update, "o", &(SaintTerm){SAINT_LITERAL, "a\0b", 3, NULL, "EN"}), SAINT_OK);
    assert_int_equal(saint_step(update), SAINT_DONE);
    assert_int_equal(saint_stat(update, SAINT_STAT_INSERTED), 1);

    g_autoptr(SaintQuery) query = must_prepare(test, "SELECT ?o FROM <urn:other> { ?s ?p ?o }");
    assert_int_equal(saint_add_graph(query, "urn:g", 0), SAINT_OK);
    assert_int_equal(saint_step(query), SAINT_ROW);
    const SaintTerm *term = saint_column(query, 0);
    assert_int_equal(term->length, 3);
    assert_memory_equal(term->value, "a\0b", 4);
    assert_string_equal(term->language, "en");
    assert_int_equal(saint_step(query), SAINT_DONE);
    assert_null(saint_column(query, 0));
}

static void ask_gives_the_same_answer_stepped_and_written(void **state)
{
    g_autoptr(SaintQuery) yes = must_prepare(*state, "ASK { :i1 :number 1 }");
    g_autoptr(SaintQuery) no = must_prepare(*state, "ASK { :i1 :number 2 }");
    check_answer(yes, "true\n");
    check_answer(no, "false\n");
    assert_int_equal(saint_step(yes), SAINT_ROW);
    assert_string_equal(saint_column(yes, 0)->value, "true");
    assert_int_equal(saint_step(yes), SAINT_DONE);
}

static void a_timeout_stops_operators_that_give_no_rows(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_TIMEOUT_MS, 20);
    check_fails(test, "SELECT (COUNT(*) AS ?n) " ENDLESS, SAINT_TIMEOUT, "timeout");
    check_fails(test, "ASK { " ENDLESS " FILTER(CONCAT(?b, ?d, ?f) = '') }", SAINT_TIMEOUT, "timeout");
    saint_set(test->db, SAINT_TIMEOUT_MS, 0);
}

static void operators_that_hold_rows_fail_at_the_budget_and_others_stream(void **state)
{
    TestDb *test = *state;
    saint_set(test->db, SAINT_MEMORY_BYTES, 8 << 20);
    check_fails(test, "SELECT * " ENDLESS " ORDER BY ?b", SAINT_MEMORY, "sorting needs more memory");
    check_fails(test, "SELECT (COUNT(DISTINCT *) AS ?n) " ENDLESS, SAINT_MEMORY, "grouping needs more memory");
    g_autoptr(SaintQuery) query = must_prepare(test, "SELECT (CONCAT(?b, ?d, ?f) AS ?x) " ENDLESS " LIMIT 300000");
    g_free(must_serialise(query, SAINT_CSV));
    saint_set(test->db, SAINT_MEMORY_BYTES, 0);
}

static void cancelling_ends_the_run_and_not_the_next(void **state)
{
    TestDb *test = *state;
    g_autoptr(SaintQuery) query = must_prepare(test, "SELECT * " ENDLESS);
    assert_int_equal(saint_step(query), SAINT_ROW);
    saint_cancel(test->db);
    assert_int_equal(saint_step(query), SAINT_CANCELLED);
    assert_int_equal(saint_step(query), SAINT_ROW);
}

static void a_long_chain_of_patterns_runs_and_a_longer_one_is_refused(void **state)
{
    g_autoptr(GString) text = g_string_new("SELECT ?n { :i0 :next");
    for (int i = 1; i < 1500; i++)
        g_string_append(text, "/:next");
    g_autofree char *chain = g_strconcat(text->str, "/:number ?n }", NULL);
    g_autoptr(SaintQuery) query = must_prepare(*state, chain);
    check_answer(query, "?n\n1500\n");
    for (int i = 0; i < 3000; i++)
        g_string_append(text, "/:next");
    check_fails(*state, g_string_append(text, " ?n }")->str, SAINT_LIMIT, "too large");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_parameter_stands_for_its_term_everywhere),
        cmocka_unit_test(a_parameter_is_joined_with_values),
        cmocka_unit_test(a_parameter_counts_as_shared_in_minus),
        cmocka_unit_test(planning_long_lists_keeps_to_the_budget),
        cmocka_unit_test(a_bad_parameter_is_refused),
        cmocka_unit_test(an_update_takes_parameters_and_a_query_takes_a_dataset),
        cmocka_unit_test(ask_gives_the_same_answer_stepped_and_written),
        cmocka_unit_test(a_timeout_stops_operators_that_give_no_rows),
        cmocka_unit_test(operators_that_hold_rows_fail_at_the_budget_and_others_stream),
        cmocka_unit_test(cancelling_ends_the_run_and_not_the_next),
        cmocka_unit_test(a_long_chain_of_patterns_runs_and_a_longer_one_is_refused),
    };
    return cmocka_run_group_tests(tests, items_set_up, items_tear_down);
}
