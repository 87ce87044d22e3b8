/* The two ways to compare values: the operators, which promote numbers and may fail, and the total order of sorting. */
#include "rdf/moment.h"
#include "rdf/number.h"
#include "rdf/value.h"

#include <math.h>

#define SIGN_OF_DIFFERENCE(a, b) (((a) > (b)) - ((a) < (b)))

typedef enum {
    OUTCOME_LESS = COMPARE_LESS,
    OUTCOME_EQUAL = COMPARE_EQUAL,
    OUTCOME_GREATER = COMPARE_GREATER,
    OUTCOME_NAN = 8,        /* only != is true, and nothing is an error */
    OUTCOME_SAME = 16,      /* equal, but not of a type with an order */
    OUTCOME_DIFFERENT = 32, /* not equal, and not ordered */
    OUTCOME_UNKNOWN = 64,
} Outcome;

static Outcome outcome_of(int order)
{
    return order < 0 ? OUTCOME_LESS : order > 0 ? OUTCOME_GREATER : OUTCOME_EQUAL;
}

static Outcome compare_numbers(const Value *a, const Value *b)
{
    ValueType type = MAX(a->type, b->type);
    if (type <= VALUE_DECIMAL)
        return outcome_of(decimal_compare(a, b));
    double x = number_to_real(a, type), y = number_to_real(b, type);
    return isunordered(x, y) ? OUTCOME_NAN : outcome_of(SIGN_OF_DIFFERENCE(x, y));
}

/* SPARQL compares dateTimes as XPath does, with an implicit time zone; ours is UTC. It leaves the other moments to XSD,
 * where a missing zone may be any zone. */
static Outcome compare_moments(const Value *a, const Value *b)
{
    if (a->type == VALUE_DATE_TIME || (a->zone == ZONE_NONE) == (b->zone == ZONE_NONE))
        return outcome_of(moment_compare(a, 0, b));
    const int64_t doubt = ZONE_MAX_MINUTES * SECONDS_PER_MINUTE;
    if (moment_compare(a, doubt, b) < 0)
        return OUTCOME_LESS;
    return moment_compare(a, -doubt, b) > 0 ? OUTCOME_GREATER : OUTCOME_UNKNOWN;
}

/* Months have no fixed length, so only durations whose parts agree are ordered. */
static Outcome compare_durations(Duration a, Duration b)
{
    int months = SIGN_OF_DIFFERENCE(a.months, b.months), rest = SIGN_OF_DIFFERENCE(a.microseconds, b.microseconds);
    return months * rest < 0 ? OUTCOME_DIFFERENT : outcome_of(months + rest);
}

/* Two literals with unknown values might be equal. Known values of different types are not, and nothing else can
 * equal a literal with a language tag. */
static Outcome compare_terms(const Value *a, const Value *b)
{
    if (value_is_error(a) || value_is_error(b))
        return OUTCOME_UNKNOWN;
    if (a->type == b->type && term_equal(&a->term, &b->term))
        return OUTCOME_SAME;
    if (!value_is_literal(a) || !value_is_literal(b) || a->type == VALUE_TAGGED || b->type == VALUE_TAGGED)
        return OUTCOME_DIFFERENT;
    return MAX(a->type, b->type) >= VALUE_INVALID ? OUTCOME_UNKNOWN : OUTCOME_DIFFERENT;
}

static Outcome compare(const Value *a, const Value *b)
{
    if (value_is_number(a) && value_is_number(b))
        return compare_numbers(a, b);
    if (a->type == b->type) {
        if (a->type == VALUE_STRING)
            return outcome_of(text_compare(a->term.value, b->term.value));
        if (a->type == VALUE_BOOLEAN)
            return outcome_of(a->boolean - b->boolean);
        if (value_is_moment(a))
            return compare_moments(a, b);
        if (a->type == VALUE_DURATION)
            return compare_durations(a->duration, b->duration);
    }
    return compare_terms(a, b);
}

Truth value_compare(const Value *a, Comparison comparison, const Value *b)
{
    Outcome outcome = compare(a, b);
    if (outcome == OUTCOME_UNKNOWN)
        return TRUTH_ERROR;
    if (comparison == COMPARE_EQUAL || comparison == COMPARE_NOT_EQUAL) {
        bool equal = outcome == OUTCOME_EQUAL || outcome == OUTCOME_SAME;
        return equal == (comparison == COMPARE_EQUAL) ? TRUTH_TRUE : TRUTH_FALSE;
    }
    if (outcome == OUTCOME_SAME || outcome == OUTCOME_DIFFERENT)
        return TRUTH_ERROR;
    return (unsigned)outcome & (unsigned)comparison ? TRUTH_TRUE : TRUTH_FALSE;
}

/* Values of one rank sort among each other, and ranks follow the order of ValueType. */
static ValueType rank_of(const Value *value)
{
    if (value_is_number(value))
        return VALUE_INTEGER;
    return value_is_text(value) ? VALUE_STRING : MIN(value->type, VALUE_INVALID);
}

/* Promotion rounds, which is not transitive, so this compares the true values. NaN comes last. */
static int order_numbers(const Value *a, const Value *b)
{
    if (value_is_exact(a) && value_is_exact(b))
        return decimal_compare(a, b);
    double x = number_to_real(a, VALUE_DOUBLE), y = number_to_real(b, VALUE_DOUBLE);
    if (isunordered(x, y))
        return !isnan(y) - !isnan(x);
    if (x != y)
        return x < y ? -1 : 1;
    return value_is_exact(a) ? decimal_compare_real(a, y) : value_is_exact(b) ? -decimal_compare_real(b, x) : 0;
}

int value_order(const Value *a, const Value *b)
{
    ValueType rank = rank_of(a);
    if (rank != rank_of(b))
        return rank - rank_of(b);
    if (value_is_number(a))
        return order_numbers(a, b);
    if (value_is_moment(a))
        return moment_compare(a, 0, b);
    if (rank == VALUE_ERROR)
        return 0;
    if (rank == VALUE_BOOLEAN)
        return a->boolean - b->boolean;
    if (rank == VALUE_DURATION)
        return a->duration.months != b->duration.months
                   ? SIGN_OF_DIFFERENCE(a->duration.months, b->duration.months)
                   : SIGN_OF_DIFFERENCE(a->duration.microseconds, b->duration.microseconds);
    int order = text_compare(a->term.value, b->term.value);
    return order ? order : text_compare(a->term.suffix, b->term.suffix);
}

#define SIGN_BIT (UINT64_C(1) << 63)

static uint64_t ordered_integer(int64_t integer)
{
    return (uint64_t)integer ^ SIGN_BIT;
}

static uint64_t ordered_real(double real)
{
    if (isnan(real))
        return UINT64_MAX;
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    return real < 0 ? ~bits : bits | SIGN_BIT;
}

static ValueKey key_within_rank(const Value *value)
{
    if (value_is_number(value))
        return (ValueKey){ordered_real(number_to_real(value, VALUE_DOUBLE)), 0};
    if (value_is_moment(value))
        return (ValueKey){ordered_integer(moment_utc_seconds(value)), (uint64_t)value->moment.attoseconds};
    if (value->type == VALUE_BOOLEAN)
        return (ValueKey){value->boolean, 0};
    if (value->type == VALUE_DURATION)
        return (ValueKey){ordered_integer(value->duration.months), ordered_integer(value->duration.microseconds)};
    uint64_t words[2] = {0};
    if (value->term.value.length && !value_is_error(value))
        memcpy(words, value->term.value.data, MIN(value->term.value.length, sizeof words));
    return (ValueKey){GUINT64_FROM_BE(words[0]), GUINT64_FROM_BE(words[1])};
}

ValueKey value_order_key(const Value *value)
{
    enum { RANK_BITS = 8, OTHER_BITS = 64 - RANK_BITS };
    ValueKey key = key_within_rank(value);
    return (ValueKey){(uint64_t)rank_of(value) << OTHER_BITS | key.high >> RANK_BITS,
                      key.high << OTHER_BITS | key.low >> RANK_BITS};
}
