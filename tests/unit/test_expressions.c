/* Expressions and aggregates. Most cases are lines of tests/expressions.txt. */
#include "sparql/aggregate.h"
#include "sparql/parser.h"
#include "sparql/regex_syntax.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define BASE "http://example.org/base/"

enum { MEMORY_LIMIT = 8 << 20, MAX_VARIABLES = 4 };

static const Value UNBOUND[MAX_VARIABLES];
static Budget budget;
static atomic_bool cancelled;
static Evaluator *evaluator;
static GPtrArray *queries;
static Arena *arena;

static int start(void **state G_GNUC_UNUSED)
{
    cancelled = false;
    budget_init(&budget, MEMORY_LIMIT, 0, &cancelled);
    evaluator = evaluator_new(BASE, &budget);
    queries = g_ptr_array_new_with_free_func((GDestroyNotify)query_free);
    arena = arena_new();
    return 0;
}

static int finish(void **state G_GNUC_UNUSED)
{
    evaluator_free(evaluator);
    g_ptr_array_unref(queries);
    arena_free(arena);
    return budget_left(&budget) != MEMORY_LIMIT;
}

static const Expr *parse(const char *expression)
{
    g_autofree char *text = g_strdup_printf("PREFIX xsd: <" XSD_NAMESPACE "> PREFIX rdf: <" RDF_NAMESPACE "> "
                                            "PREFIX : <http://example.org/> SELECT (%s AS ?result) {}",
                                            expression);
    g_autoptr(GError) error = NULL;
    Query *query = parse_query(&(SparqlSource){.text = text_of(text), .base = BASE}, &error);
    g_assert_no_error(error);
    g_ptr_array_add(queries, query);
    return query->root->inputs[0]->expr;
}

static Value value_of(const char *expression)
{
    return evaluate(evaluator, parse(expression), UNBOUND);
}

static bool gives(const char *expression, Value actual, const char *expected)
{
    Term term = value_to_term(&actual, arena);
    if (term_equal(&term, strcmp(expected, "error") == 0 ? &(Term){0} : parse(expected)->term))
        return true;
    print_error("%s gives '%.*s' '%.*s', not %s\n", expression, (int)term.value.length,
                term.value.length ? term.value.data : "", (int)term.suffix.length,
                term.suffix.length ? term.suffix.data : "", expected);
    return false;
}

static void assert_fatal(ErrorCode code)
{
    g_autoptr(GError) error = NULL;
    assert_false(evaluator_check(evaluator, &error));
    assert_int_equal(error->code, code);
}

static void every_listed_expression_gives_its_term(void **state G_GNUC_UNUSED)
{
    g_autofree char *text = NULL;
    assert_true(g_file_get_contents("tests/expressions.txt", &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    unsigned n_cases = 0, n_right = 0;
    for (char **line = lines; *line; line++) {
        if (!**line || **line == '#')
            continue;
        g_auto(GStrv) sides = g_strsplit(*line, " => ", 2);
        n_cases++;
        n_right += gives(sides[0], value_of(sides[0]), sides[1]);
        evaluator_reset(evaluator);
    }
    assert_true(n_cases > 0 && evaluator_check(evaluator, NULL));
    assert_int_equal(n_right, n_cases);
}

static void check_aggregate(AggregateKind kind, const char *list, const char *expected)
{
    g_autofree char *call = g_strdup_printf("COALESCE(%s)", list);
    const Expr *items = parse(call);
    Aggregate aggregate = {.kind = kind, .separator = TEXT("|")};
    AggregateState state = {0};
    for (uint32_t i = 0; i < items->n_args; i++) {
        g_autoptr(Arena) short_lived = arena_new();
        Value item = evaluate(evaluator, items->args[i], UNBOUND), copy = value_copy(&item, short_lived);
        aggregate_add(evaluator, &aggregate, &state, &copy);
        evaluator_reset(evaluator);
    }
    assert_true(gives(list, aggregate_result(evaluator, &aggregate, &state), expected));
    aggregate_clear(evaluator, &state);
}

static void aggregates_of_nothing_are_as_the_standard_says(void **state G_GNUC_UNUSED)
{
    check_aggregate(AGGREGATE_COUNT, "", "0");
    check_aggregate(AGGREGATE_SUM, "", "0");
    check_aggregate(AGGREGATE_AVG, "", "0");
    check_aggregate(AGGREGATE_MAX, "", "error");
    check_aggregate(AGGREGATE_SAMPLE, "", "error");
    check_aggregate(AGGREGATE_GROUP_CONCAT, "", "''");
}

static void sums_promote_and_never_overflow(void **state G_GNUC_UNUSED)
{
    check_aggregate(AGGREGATE_SUM, "01", "1");
    check_aggregate(AGGREGATE_SUM, "9223372036854775807, 9223372036854775807, 2", "18446744073709551616");
    check_aggregate(AGGREGATE_SUM, "99999999999999999999999999999999999999, 1, 0.5",
                    "100000000000000000000000000000000000000.5");
    check_aggregate(AGGREGATE_SUM, "1, 0.5, 1e0", "2.5E0");
    check_aggregate(AGGREGATE_AVG, "1, 2", "1.5");
}

static void each_aggregate_has_its_rule_for_errors(void **state G_GNUC_UNUSED)
{
    check_aggregate(AGGREGATE_COUNT, "1, ?u, 'a'", "2");
    check_aggregate(AGGREGATE_SUM, "1, 'a', 1", "error");
    check_aggregate(AGGREGATE_AVG, "?u, 1", "error");
    check_aggregate(AGGREGATE_MIN, "1, ?u, 0", "error");
    check_aggregate(AGGREGATE_MAX, "?u, 02, 1, ?u", "02");
    check_aggregate(AGGREGATE_SAMPLE, "?u, 'a'@en", "'a'@en");
    check_aggregate(AGGREGATE_GROUP_CONCAT, "'a', ?u, 'b'", "error");
}

static void the_order_of_equal_values_does_not_change_min_and_max(void **state G_GNUC_UNUSED)
{
    check_aggregate(AGGREGATE_MIN, "1.0, 0 + 1, 01", "01");
    check_aggregate(AGGREGATE_MIN, "01, 0 + 1, 1.0", "01");
    check_aggregate(AGGREGATE_MAX, "1.0, 0 + 1, 01", "1.0");
    check_aggregate(AGGREGATE_MAX, "01, 0 + 1, 1.0", "1.0");
}

static void aggregates_keep_their_own_copies_of_text(void **state G_GNUC_UNUSED)
{
    check_aggregate(AGGREGATE_MIN, "'b', 'a long one'@en, 'c'", "'a long one'@en");
    check_aggregate(AGGREGATE_MIN, "'a', :z, 1", ":z");
    check_aggregate(AGGREGATE_GROUP_CONCAT, "'', 'a'@en, 1 + 1, :b", "'|a|2|http://example.org/b'");
}

static void named_blank_nodes_differ_between_solutions_but_not_between_threads(void **state G_GNUC_UNUSED)
{
    g_autoptr(Evaluator) fork = evaluator_fork(evaluator);
    Value first = value_of("BNODE('a')"), forked = evaluate(fork, parse("BNODE('a')"), UNBOUND);
    evaluator_set_solution(evaluator, 1);
    Value second = value_of("BNODE('a')");
    assert_true(value_same_term(&first, &forked) && !value_same_term(&first, &second));
    assert_false(expr_is_deterministic(parse("STR(BNODE()) = 1")));
    assert_true(expr_is_deterministic(parse("YEAR(NOW())")));
}

static Value in_new_run_after_seeding_glib(const char *expression)
{
    g_random_set_seed(1);
    g_autoptr(Evaluator) run = evaluator_new(NULL, &budget);
    Value value = evaluate(run, parse(expression), UNBOUND);
    return value_copy(&value, arena);
}

static void runs_draw_different_values_whatever_the_state_of_the_process(void **state G_GNUC_UNUSED)
{
    static const char *const calls[] = {"UUID()", "STRUUID()", "RAND()", "BNODE()", "BNODE('a')"};
    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++) {
        Value first = in_new_run_after_seeding_glib(calls[i]), second = in_new_run_after_seeding_glib(calls[i]);
        assert_false(value_same_term(&first, &second));
    }
}

static const char *prefix_of(const char *pattern, const char *flags)
{
    return regex_literal_prefix(arena, text_of(pattern), text_of(flags)).data;
}

static void a_prefix_is_only_what_every_match_starts_with(void **state G_GNUC_UNUSED)
{
    assert_string_equal(prefix_of("^a\\.é(x|y)", "s"), "a.é");
    assert_string_equal(prefix_of("^abé?c", ""), "ab");
    assert_string_equal(prefix_of("^a b{0,2}", "x"), "a");
    assert_string_equal(prefix_of("^ab.*", ""), "ab");
    static const char *const none[][2] = {{"ab", ""},   {"^ab|c", ""}, {"^?ab", ""}, {"^ab", "i"},
                                          {"^ab", "m"}, {"^ab", "q"},  {"^ab(", ""}, {"^(ab)?", ""}};
    for (size_t i = 0; i < G_N_ELEMENTS(none); i++)
        assert_string_equal(prefix_of(none[i][0], none[i][1]), "");
}

/* `expression` with ?s bound to `length` times 'a' and then "éb". */
static Value on_long_text(const char *expression, size_t length)
{
    g_autofree char *run = g_strnfill(length, 'a');
    g_autofree char *text = g_strconcat(run, "éb", NULL);
    Value row[MAX_VARIABLES];
    for (size_t i = 0; i < MAX_VARIABLES; i++)
        row[i] = value_string(text_of(text));
    return evaluate(evaluator, parse(expression), row);
}

static void a_match_is_found_wherever_it_lies_in_a_long_text(void **state G_GNUC_UNUSED)
{
    for (size_t length = 508; length < 516; length++)
        assert_true(on_long_text("REGEX(?s, 'éb') && REGEX(?s, 'b$') && !REGEX(?s, '^é')", length).boolean);
    assert_true(on_long_text("REGEX(?s, '^(a|é)*b$')", 200000).boolean);
    assert_true(evaluator_check(evaluator, NULL));
}

static void endless_backtracking_ends_the_query(void **state G_GNUC_UNUSED)
{
    on_long_text("REGEX(?s, '^(a|aa)+b')", 100);
    assert_fatal(ERROR_LIMIT);
}

static void a_long_search_notices_cancellation(void **state G_GNUC_UNUSED)
{
    on_long_text("REGEX(?s, '[ac]+b')", 1);
    cancelled = true;
    on_long_text("REGEX(?s, '[ac]+b')", 1000);
    assert_fatal(ERROR_CANCELLED);
}

static void any_function_of_a_long_text_notices_cancellation(void **state G_GNUC_UNUSED)
{
    cancelled = true;
    on_long_text("SHA512(?s)", 100000);
    assert_fatal(ERROR_CANCELLED);
}

static void a_huge_string_spends_the_budget_and_no_more(void **state G_GNUC_UNUSED)
{
    assert_int_equal(on_long_text("REPLACE(?s, 'a', ?s)", 100000).type, VALUE_ERROR);
    assert_fatal(ERROR_MEMORY);
}

static void long_numbers_are_charged_to_the_budget(void **state G_GNUC_UNUSED)
{
    g_autofree char *digits = g_strnfill(5000, '1'), *sum = g_strconcat(digits, " + 1", NULL);
    const Expr *expr = parse(sum);
    for (int row = 0; row < 2 * MEMORY_LIMIT / 5000; row++)
        evaluate(evaluator, expr, UNBOUND);
    assert_fatal(ERROR_MEMORY);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, finish)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_listed_expression_gives_its_term),
        TEST(aggregates_of_nothing_are_as_the_standard_says),
        TEST(sums_promote_and_never_overflow),
        TEST(each_aggregate_has_its_rule_for_errors),
        TEST(the_order_of_equal_values_does_not_change_min_and_max),
        TEST(aggregates_keep_their_own_copies_of_text),
        TEST(named_blank_nodes_differ_between_solutions_but_not_between_threads),
        TEST(runs_draw_different_values_whatever_the_state_of_the_process),
        TEST(a_prefix_is_only_what_every_match_starts_with),
        TEST(a_match_is_found_wherever_it_lies_in_a_long_text),
        TEST(endless_backtracking_ends_the_query),
        TEST(a_long_search_notices_cancellation),
        TEST(any_function_of_a_long_text_notices_cancellation),
        TEST(a_huge_string_spends_the_budget_and_no_more),
        TEST(long_numbers_are_charged_to_the_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
