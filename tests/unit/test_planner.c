/* What the planner saves, seen in counts of quads and pages and in --explain. */
#include "tests/support/running.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* A handful of runs, against the tens of thousands of quads of a plan that missed the shortcut. */
enum { FEW_QUADS = 1500 };

static void check_reads_little(TestDb *test, const char *text, uint64_t n_rows)
{
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    g_free(must_serialise(query, SAINT_TSV));
    assert_int_equal(saint_stat(query, SAINT_STAT_ROWS), n_rows);
    assert_in_range(saint_stat(query, SAINT_STAT_QUADS_READ), 0, FEW_QUADS);
}

static char *plan_of(TestDb *test, const char *text)
{
    g_autoptr(SaintQuery) query = must_prepare(test, text);
    return must_explain(query);
}

static void check_plan(TestDb *test, const char *text, const char *part)
{
    g_autofree char *plan = plan_of(test, text);
    assert_holds(plan, part);
}

static void a_range_filter_becomes_a_range_scan(void **state)
{
    check_reads_little(*state, "SELECT * { ?s :number ?n FILTER(?n >= 100 && 110.5 > ?n) }", 11);
}

static void a_prefix_becomes_a_dictionary_range(void **state)
{
    check_reads_little(*state, "SELECT * { ?s :name ?n FILTER STRSTARTS(?n, 'item 123') }", 11);
    check_reads_little(*state, "SELECT * { ?s ?p ?n FILTER REGEX(?n, '^item 123.$') }", 10);
}

static void bindings_reach_into_nested_patterns(void **state)
{
    check_reads_little(*state, "SELECT * { { ?s :name ?v } UNION { ?s :number ?v } VALUES ?s { :i7 :i8 } }", 4);
    check_reads_little(*state, "SELECT * { ?s :number 7 OPTIONAL { ?s :next ?t OPTIONAL { ?t :name ?n } } }", 1);
    check_reads_little(*state, "SELECT * { ?s :number 7 FILTER EXISTS { ?s ?p ?o } MINUS { ?s :next :i9 } }", 1);
}

static void two_short_lists_of_values_are_multiplied_first(void **state)
{
    check_reads_little(*state, "SELECT * { VALUES ?p { :name :next } VALUES ?s { :i1 :i2 :i3 } ?s ?p ?o }", 6);
}

static void a_path_starts_from_its_bound_end(void **state)
{
    check_reads_little(*state, "SELECT * { ?s :next+ :i5 }", 5);
    check_reads_little(*state, "SELECT * { ?s :next* ?t . ?t :number 5 }", 6);
}

static void a_filter_on_a_key_moves_below_the_grouping(void **state)
{
    check_reads_little(*state, "SELECT * { { SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s } FILTER(?s = :i7) }",
                       1);
}

static void an_equality_between_separate_patterns_becomes_a_hash_join(void **state)
{
    check_plan(*state, "SELECT * { ?a :name ?x . ?b :label ?y FILTER(STR(?y) = UCASE(?x)) }", "hash join on ?");
}

static void a_limit_stops_early(void **state)
{
    check_reads_little(*state, "SELECT * { ?s ?p ?o } LIMIT 3", 3);
}

static void a_plain_count_comes_from_the_stored_counts(void **state)
{
    check_reads_little(*state, "SELECT (COUNT(*) AS ?n) { ?s :name ?o } HAVING (COUNT(?o) = 6000)", 1);
}

static void order_with_a_limit_is_a_top_k(void **state)
{
    const char *text = "SELECT DISTINCT ?n { ?s :number ?n } ORDER BY DESC(?n) LIMIT 2 OFFSET 1";
    check_plan(*state, text, "top-k first 3");
    g_autoptr(SaintQuery) query = must_prepare(*state, text);
    g_autofree char *answer = must_serialise(query, SAINT_TSV);
    assert_string_equal(answer, "?n\n5998\n5997\n");
}

static void the_index_skips_the_quads_of_other_blocks(void **state)
{
    check_reads_little(*state, "SELECT * { ?s :tag ?t ; :name ?n }", N_ITEMS / 10);
}

static void a_guaranteed_pattern_is_dropped(void **state)
{
    check_plan(*state, "SELECT * { ?s a :Even ; :tag ?t }", "the blocks guarantee them: { ?s rdf:type :Even }");
}

static void patterns_that_never_occur_together_are_named(void **state)
{
    check_plan(*state, "SELECT * { ?s :name ?n ; a :Odd ; :tag ?t }", "{ ?s rdf:type :Odd . ?s :tag ?t }");
}

static void a_branch_with_no_embedding_is_dropped(void **state)
{
    check_plan(*state, "SELECT * { ?s a :Odd { ?s :tag ?v } UNION { ?s :name ?v } }", "a branch was dropped");
    check_plan(*state, "SELECT * { ?s a :Odd OPTIONAL { ?s :tag ?v } }", "an OPTIONAL was dropped");
    check_plan(*state, "SELECT * { ?s a :Odd MINUS { ?s :tag ?v } }", "a MINUS was dropped");
}

static void a_materialised_path_serves_only_if_its_middle_is_unseen(void **state)
{
    TestDb *test = *state;
    const char *const steps[] = {"http://example.org/next", "http://example.org/name"};
    assert_int_equal(saint_add_path(test->db, "next name", steps, 2), SAINT_OK);
    check_plan(test, "SELECT * { ?s :next/:name ?n }", "materialised path");
    check_plan(test, "SELECT ?s ?n { ?t :name ?n . ?s :next ?t }", "materialised path");
    g_autofree char *plan = plan_of(test, "SELECT * { ?s :next ?t . ?t :name ?n }");
    assert_null(strstr(plan, "materialised"));
    assert_int_equal(saint_drop_path(test->db, "next name"), SAINT_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_range_filter_becomes_a_range_scan),
        cmocka_unit_test(a_prefix_becomes_a_dictionary_range),
        cmocka_unit_test(bindings_reach_into_nested_patterns),
        cmocka_unit_test(two_short_lists_of_values_are_multiplied_first),
        cmocka_unit_test(a_path_starts_from_its_bound_end),
        cmocka_unit_test(a_filter_on_a_key_moves_below_the_grouping),
        cmocka_unit_test(an_equality_between_separate_patterns_becomes_a_hash_join),
        cmocka_unit_test(a_limit_stops_early),
        cmocka_unit_test(a_plain_count_comes_from_the_stored_counts),
        cmocka_unit_test(order_with_a_limit_is_a_top_k),
        cmocka_unit_test(the_index_skips_the_quads_of_other_blocks),
        cmocka_unit_test(a_guaranteed_pattern_is_dropped),
        cmocka_unit_test(patterns_that_never_occur_together_are_named),
        cmocka_unit_test(a_branch_with_no_embedding_is_dropped),
        cmocka_unit_test(a_materialised_path_serves_only_if_its_middle_is_unseen),
    };
    return cmocka_run_group_tests(tests, items_set_up, items_tear_down);
}
