/* XSD values and inline ids, checked against independent arithmetic on seeded random cases. */
#include "quadstore/inline_id.h"
#include "rdf/moment.h"
#include "rdf/number.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <gmp.h>
#include <math.h>
#include <time.h>

enum { N_CASES = 5000, N_SAMPLES = 120 };

static Arena *arena;
static GRand *random_source;

static int32_t between(int32_t least, int32_t most)
{
    return g_rand_int_range(random_source, least, most + 1);
}

static uint64_t random_bits(void)
{
    uint64_t high = g_rand_int(random_source);
    return high << 32 | g_rand_int(random_source);
}

static Term literal(const char *text, const char *type)
{
    g_autofree char *datatype = g_strconcat(XSD_NAMESPACE, type, NULL);
    Term term = term_typed(text_of(text), text_of(datatype));
    return term_copy(arena, &term);
}

static Value parse(const char *text, const char *type)
{
    Term term = literal(text, type);
    return value_of_term(&term);
}

static const char *spelling(Value value)
{
    return arena_text(arena, value_to_term(&value, arena).value).data;
}

static bool is_inline(const char *text, const char *type)
{
    Term term = literal(text, type);
    return inline_id_of_term(&term).bits != 0;
}

static bool is_valid(const char *text, const char *type)
{
    return parse(text, type).type < VALUE_INVALID;
}

/* Many nines and zeros, for carries, and lengths on both sides of 64 and 128 bits. */
static Value random_exact(void)
{
    g_autoptr(GString) text = g_string_new(between(0, 1) ? "-" : "");
    int longest = between(0, 1) ? 3 : 42, n_whole = between(1, longest),
        n_fraction = between(0, 1) * between(1, longest);
    for (int i = 0; i < n_whole + n_fraction; i++)
        g_string_append_printf(text, "%s%d", i == n_whole ? "." : "",
                               between(0, 1) ? between(0, 9) : 9 * between(0, 1));
    return parse(text->str, n_fraction ? "decimal" : "integer");
}

static Value random_moment(void)
{
    static const char *const zones[] = {"", "", "Z", "+00:00", "-14:00", "+05:30", "+14:00"};
    static const char *const times[] = {"", "", "T00:00:00", "T13:59:59.9999995", "T24:00:00", "T10:00:00.5"};
    const char *time = times[between(0, G_N_ELEMENTS(times) - 1)];
    g_autofree char *text = g_strdup_printf("%04d-01-0%d%s%s", between(0, 3) ? 2000 : between(0, 1) * 10000,
                                            between(1, 3), time, zones[between(0, G_N_ELEMENTS(zones) - 1)]);
    return parse(text, *time ? "dateTime" : "date");
}

static Value random_value(void)
{
    static const char *const others[][2] = {
        {"NaN", "double"},   {"INF", "float"},      {"-INF", "double"}, {"-0", "double"},  {"0", "int"},
        {"true", "boolean"}, {"0", "boolean"},      {"x", "integer"},   {"", "string"},    {"a", "string"},
        {"P1M", "duration"}, {"P30D", "duration"},  {"1999", "gYear"},  {"a", "anyURI"},   {"16777217", "integer"},
        {"0.1", "decimal"},  {"16777216", "float"}, {"0.1", "float"},   {"0.1", "double"}, {"16777217", "double"}};
    const char *const *other = others[between(0, G_N_ELEMENTS(others) - 1)];
    Value exact = random_exact();
    switch (between(0, 5)) {
    case 0:
        return exact;
    case 1:
        return number_cast(&exact, between(0, 1) ? VALUE_FLOAT : VALUE_DOUBLE, arena);
    case 2:
        return random_moment();
    case 3:
        return value_of_term(&(Term){(TermKind)between(TERM_NONE, TERM_STRING), text_of(other[0]), TEXT("")});
    default:
        return parse(other[0], other[1]);
    }
}

static TermId random_inline_id(void)
{
    IdKind kind = (IdKind)between(ID_BOOLEAN, ID_DATE_TIME_UTC);
    uint64_t payload = (random_bits() & ID_PAYLOAD_MASK) >> between(0, ID_KIND_SHIFT);
    if (kind <= ID_DECIMAL && between(0, 1))
        payload = (payload + ID_PAYLOAD_MASK / 2) & ID_PAYLOAD_MASK;
    Value value = inline_id_to_value(id_make(kind, payload));
    return inline_id_of_value(&value);
}

static void only_canonical_spellings_are_inline(void **state G_GNUC_UNUSED)
{
    assert_true(is_inline("0", "integer") && is_inline("-576460752303423488", "integer"));
    assert_true(is_inline("1.0", "decimal") && is_inline("-0.00000001", "decimal") && is_inline("false", "boolean"));
    assert_true(is_inline("2024-02-29", "date") && is_inline("9999-12-31T23:59:59.999999Z", "dateTime"));
    static const char *const stored[][2] = {{"01", "integer"},
                                            {"+1", "integer"},
                                            {"-0", "integer"},
                                            {"", "integer"},
                                            {"1", "int"},
                                            {"1", "boolean"},
                                            {"576460752303423488", "integer"},
                                            {"1", "decimal"},
                                            {"1.50", "decimal"},
                                            {".5", "decimal"},
                                            {"-0.0", "decimal"},
                                            {"0.000000001", "decimal"},
                                            {"1.0E0", "double"},
                                            {"2023-02-29", "date"},
                                            {"2024-01-01Z", "date"},
                                            {"0000-01-01", "date"},
                                            {"2024-01-01T24:00:00", "dateTime"},
                                            {"2024-01-01T00:00:00+00:00", "dateTime"},
                                            {"2024-01-01T00:00:00.10", "dateTime"},
                                            {"2024-01-01T00:00:00.0000001", "dateTime"},
                                            {"2024-01-01T00:00:00.0000000000000000001", "dateTime"},
                                            {"2024-01-01T00:00:00Z", "dateTimeStamp"}};
    for (size_t i = 0; i < G_N_ELEMENTS(stored); i++)
        if (is_inline(stored[i][0], stored[i][1]))
            fail_msg("%s is inline as xsd:%s", stored[i][0], stored[i][1]);
}

static void spellings_must_fit_their_datatypes(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][3] = {
        /* a datatype, a right spelling and a wrong one */
        {"integer", "+007", "1.0"},
        {"integer", "-0", " 1"},
        {"decimal", "1.", "."},
        {"decimal", "-.5", "1e0"},
        {"double", ".5e-3", "1e"},
        {"double", "+INF", "inf"},
        {"float", "NaN", "-NaN"},
        {"double", "1.", "0x1"},
        {"byte", "-128", "128"},
        {"unsignedLong", "18446744073709551615", "18446744073709551616"},
        {"positiveInteger", "1000000000000000000000000000000000000000000", "0"},
        {"nonPositiveInteger", "0", "1"},
        {"long", "-9223372036854775808", "-1000000000000000000000000000000000000000000"},
        {"boolean", "1", "TRUE"},
        {"date", "2000-02-29", "1900-02-29"},
        {"date", "-0044-03-15", "044-03-15"},
        {"gYear", "12345", "01234"},
        {"dateTime", "2000-01-01T24:00:00", "2000-01-01T24:00:01"},
        {"time", "23:59:59+14:00", "23:59:59+14:01"},
        {"time", "01:02:03.4", "01:02:03."},
        {"dateTimeStamp", "2000-01-01T00:00:00Z", "2000-01-01T00:00:00"},
        {"gMonthDay", "--02-29", "--02-30"},
        {"gDay", "---31-05:00", "---32"},
        {"gYearMonth", "2000-12", "2000-13"},
        {"duration", "-P1Y2M3DT4H5M6.7S", "P1YT"},
        {"duration", "PT0S", "P"},
        {"dayTimeDuration", "PT1M", "P1M"},
        {"yearMonthDuration", "P1M", "P1D"},
        {"duration", "P1D", "P99999999999999999999D"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        if (!is_valid(cases[i][1], cases[i][0]) || is_valid(cases[i][2], cases[i][0]))
            fail_msg("xsd:%s must take %s and refuse %s", cases[i][0], cases[i][1], cases[i][2]);
}

static void inline_ids_come_back_from_their_text_and_keep_the_order_of_values(void **state G_GNUC_UNUSED)
{
    for (int i = 0; i < N_CASES * 4; i++) {
        TermId id = random_inline_id(), other = random_inline_id();
        char buffer[INLINE_TEXT_SIZE];
        Term term = inline_id_to_term(id, buffer);
        assert_true(id_is_inline(id));
        assert_int_equal(inline_id_of_term(&term).bits, id.bits);
        Value a = value_of_term(&term), b = inline_id_to_value(other);
        if (id_kind(id) == id_kind(other))
            assert_int_equal(value_compare(&a, COMPARE_LESS, &b) == TRUTH_TRUE, id.bits < other.bits);
    }
}

static void check_range_membership(TermId id, Comparison comparison, const Value *constant, const IdRange *ranges,
                                   size_t n_ranges)
{
    Value value = inline_id_to_value(id);
    if (!id_is_inline(id) || inline_id_of_value(&value).bits != id.bits)
        return;
    bool is_inside = false;
    for (size_t i = 0; i < n_ranges; i++)
        is_inside |= id.bits >= ranges[i].first.bits && id.bits <= ranges[i].last.bits;
    assert_int_equal(is_inside, value_compare(&value, comparison, constant) == TRUTH_TRUE);
}

static void ranges_hold_exactly_the_ids_that_satisfy_a_comparison(void **state G_GNUC_UNUSED)
{
    static const Comparison comparisons[] = {COMPARE_LESS, COMPARE_LESS_OR_EQUAL, COMPARE_EQUAL,
                                             COMPARE_GREATER_OR_EQUAL, COMPARE_GREATER};
    for (int i = 0; i < N_CASES; i++) {
        Value constant = between(0, 1) ? random_value() : inline_id_to_value(random_inline_id());
        Comparison comparison = comparisons[between(0, G_N_ELEMENTS(comparisons) - 1)];
        IdRange ranges[INLINE_MAX_RANGES];
        size_t n_ranges = inline_id_ranges(comparison, &constant, ranges);
        Value near = random_value();
        TermId probes[3 + 2 * INLINE_MAX_RANGES] = {random_inline_id(), inline_id_of_value(&near),
                                                    inline_id_of_value(&constant)};
        for (size_t r = 0; r < n_ranges; r++) {
            probes[3 + 2 * r] = ranges[r].first;
            probes[4 + 2 * r] = ranges[r].last;
        }
        for (size_t p = 0; p < G_N_ELEMENTS(probes); p++)
            for (uint64_t step = 0; step < 3; step++)
                check_range_membership((TermId){probes[p].bits + step - 1}, comparison, &constant, ranges, n_ranges);
    }
}

static int sign(int number)
{
    return (number > 0) - (number < 0);
}

static void the_order_is_total_and_agrees_with_less_than_and_with_its_keys(void **state G_GNUC_UNUSED)
{
    Value values[N_SAMPLES];
    static int order[N_SAMPLES][N_SAMPLES];
    for (int i = 0; i < N_SAMPLES; i++)
        values[i] = random_value();
    for (int i = 0; i < N_SAMPLES; i++)
        for (int j = 0; j < N_SAMPLES; j++) {
            order[i][j] = sign(value_order(&values[i], &values[j]));
            ValueKey a = value_order_key(&values[i]), b = value_order_key(&values[j]);
            if (value_compare(&values[i], COMPARE_LESS, &values[j]) == TRUTH_TRUE || a.high < b.high ||
                (a.high == b.high && a.low < b.low))
                assert_int_equal(order[i][j], -1);
        }
    for (int i = 0; i < N_SAMPLES; i++)
        for (int j = 0; j < N_SAMPLES; j++) {
            assert_int_equal(order[i][j], -order[j][i]);
            for (int k = 0; k < N_SAMPLES; k++)
                assert_false(order[i][j] <= 0 && order[j][k] <= 0 && order[i][k] > 0);
        }
}

static void set_fraction(mpq_t fraction, Value value)
{
    g_auto(GStrv) parts = g_strsplit(spelling(value), ".", 2);
    g_autofree char *zeros = g_strnfill(parts[1] ? strlen(parts[1]) : 0, '0');
    g_autofree char *text = g_strconcat(parts[0], parts[1] ? parts[1] : "", "/1", zeros, NULL);
    assert_int_equal(mpq_set_str(fraction, text, 10), 0);
    mpq_canonicalize(fraction);
}

static void exact_arithmetic_agrees_with_fractions(void **state G_GNUC_UNUSED)
{
    void (*const operations[])(mpq_ptr, mpq_srcptr, mpq_srcptr) = {mpq_add, mpq_sub, mpq_mul, mpq_div};
    mpq_t x, y, expected, actual;
    mpq_inits(x, y, expected, actual, NULL);
    for (int i = 0; i < N_CASES; i++) {
        Value a = random_exact(), b = random_exact();
        set_fraction(x, a);
        set_fraction(y, b);
        assert_int_equal(sign(decimal_compare(&a, &b)), sign(mpq_cmp(x, y)));
        mpz_fdiv_q(mpq_numref(expected), mpq_numref(x), mpq_denref(x));
        set_fraction(actual, decimal_round(&a, ROUND_DOWN, arena));
        assert_int_equal(mpq_cmp_z(actual, mpq_numref(expected)), 0);

        Arithmetic operation =
            (Arithmetic)between(ARITHMETIC_ADD, mpq_sgn(y) ? ARITHMETIC_DIVIDE : ARITHMETIC_MULTIPLY);
        operations[operation](expected, x, y);
        set_fraction(actual, number_calculate(&a, operation, &b, arena));
        mpq_sub(actual, actual, expected);
        double tolerance = operation == ARITHMETIC_DIVIDE ? MIN(1e-18, fabs(mpq_get_d(expected)) * 1e-8) : 0;
        assert_true(fabs(mpq_get_d(actual)) <= tolerance);
    }
    mpq_clears(x, y, expected, actual, NULL);
}

static void a_number_past_the_limit_is_an_error(void **state G_GNUC_UNUSED)
{
    g_autofree char *nines = g_strnfill(DECIMAL_MAX_DIGITS + 1, '9');
    Value largest = parse(nines + 1, "integer"), one = value_integer(1);
    assert_int_equal(parse(nines, "integer").type, VALUE_OPAQUE);
    assert_int_equal(decimal_multiply(&largest, &one, arena).type, VALUE_INTEGER);
    assert_int_equal(decimal_add(&largest, &one, arena).type, VALUE_ERROR);
}

static void floats_and_doubles_read_as_the_nearest_and_come_back_from_their_spelling(void **state G_GNUC_UNUSED)
{
    for (int i = 0; i < N_CASES; i++) {
        Value exact = random_exact();
        const char *digits = spelling(exact);
        assert_true(number_to_real(&exact, VALUE_DOUBLE) == strtod(digits, NULL));
        assert_true(number_to_real(&exact, VALUE_FLOAT) == strtof(digits, NULL));
        g_autofree char *text = g_strdup_printf("%se%d", digits, between(0, 1) ? between(-25, 25) : between(-350, 350));
        Value real = parse(text, "double"), single = parse(text, "float");
        assert_true(real.real == strtod(text, NULL) && single.real == strtof(text, NULL));
        real.term = single.term = (Term){0};
        assert_true(parse(spelling(real), "double").real == real.real);
        assert_true(parse(spelling(single), "float").real == single.real);
    }
    g_autofree char *just_past_a_tie = g_strdup_printf("9007199254740993.%01000d", 1);
    assert_true(parse(just_past_a_tie, "double").real == 9007199254740994.0);
}

static void the_calendar_agrees_with_the_c_library(void **state G_GNUC_UNUSED)
{
    for (int i = 0; i < N_CASES * 4; i++) {
        time_t seconds = (time_t)random_bits() >> between(12, 34);
        struct tm expected;
        gmtime_r(&seconds, &expected);
        Value value = {.type = VALUE_DATE_TIME, .moment = {seconds, 0}};
        CivilTime time = moment_civil_time(value.moment);
        assert_true(time.year == expected.tm_year + 1900 && time.month == expected.tm_mon + 1 &&
                    time.day == expected.tm_mday && time.hour == expected.tm_hour && time.minute == expected.tm_min &&
                    time.second == expected.tm_sec);
        assert_int_equal(parse(spelling(value), "dateTime").moment.seconds, seconds);
    }
}

int main(void)
{
    random_source = seeded_random();
    arena = arena_new();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_canonical_spellings_are_inline),
        cmocka_unit_test(spellings_must_fit_their_datatypes),
        cmocka_unit_test(inline_ids_come_back_from_their_text_and_keep_the_order_of_values),
        cmocka_unit_test(ranges_hold_exactly_the_ids_that_satisfy_a_comparison),
        cmocka_unit_test(the_order_is_total_and_agrees_with_less_than_and_with_its_keys),
        cmocka_unit_test(exact_arithmetic_agrees_with_fractions),
        cmocka_unit_test(a_number_past_the_limit_is_an_error),
        cmocka_unit_test(floats_and_doubles_read_as_the_nearest_and_come_back_from_their_spelling),
        cmocka_unit_test(the_calendar_agrees_with_the_c_library),
    };
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(arena);
    g_rand_free(random_source);
    return n_failed;
}
