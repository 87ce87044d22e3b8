/* Every operation first tries 128-bit coefficients, and on overflow does the work again with GMP. GMP numbers never
 * outlive a call: a big Value is kept as its spelling, so Values need no destructor. */
#include "rdf/decimal.h"

#include <gmp.h>
#include <math.h>

enum { WORD_DIGITS = 18, LEAST_QUOTIENT_DIGITS = DECIMAL_QUOTIENT_DIGITS / 2 };

Wide power_of_ten(unsigned exponent)
{
    static const int64_t powers[WORD_DIGITS + 1] = {
        (int64_t)1e0,  (int64_t)1e1,  (int64_t)1e2,  (int64_t)1e3,  (int64_t)1e4,  (int64_t)1e5,  (int64_t)1e6,
        (int64_t)1e7,  (int64_t)1e8,  (int64_t)1e9,  (int64_t)1e10, (int64_t)1e11, (int64_t)1e12, (int64_t)1e13,
        (int64_t)1e14, (int64_t)1e15, (int64_t)1e16, (int64_t)1e17, (int64_t)1e18};
    Wide power = 1;
    for (; exponent > WORD_DIGITS; exponent -= WORD_DIGITS)
        power *= powers[WORD_DIGITS];
    return power * powers[exponent];
}

static bool fits_word(Wide number)
{
    return number == (int64_t)number;
}

static bool is_small(Wide coefficient)
{
    return fits_word(coefficient) ||
           (coefficient < power_of_ten(DECIMAL_SMALL_DIGITS) && coefficient > -power_of_ten(DECIMAL_SMALL_DIGITS));
}

static Value small_value(ValueType type, Wide coefficient, unsigned scale)
{
    return (Value){.type = type, .scale = (uint8_t)scale, .coefficient = coefficient};
}

/* A spelling without the zeros that lead the whole part and trail the fraction. */
typedef struct {
    bool negative;
    Text whole, fraction;
} Digits;

static const char *skip_digits(const char *at, const char *end)
{
    while (at < end && *at >= '0' && *at <= '9')
        at++;
    return at;
}

static bool split_digits(Text text, bool may_have_point, Digits *digits)
{
    if (!text.length)
        return false;
    const char *end = text.data + text.length;
    const char *whole = text.data + (text.data[0] == '-' || text.data[0] == '+');
    const char *point = skip_digits(whole, end);
    const char *fraction = point + (may_have_point && point < end && *point == '.');
    if (skip_digits(fraction, end) != end || (whole == point && fraction == end))
        return false;
    while (whole < point && *whole == '0')
        whole++;
    while (end > fraction && end[-1] == '0')
        end--;
    *digits = (Digits){text.data[0] == '-', {whole, (size_t)(point - whole)}, {fraction, (size_t)(end - fraction)}};
    return true;
}

static Wide append_digits(Wide number, Text digits)
{
    for (size_t i = 0; i < digits.length; i++)
        number = number * 10 + (digits.data[i] - '0');
    return number;
}

void decimal_parse(Text text, ValueType type, Value *value)
{
    Digits digits;
    if (!split_digits(text, type == VALUE_DECIMAL, &digits)) {
        value->type = VALUE_INVALID;
        return;
    }
    size_t length = digits.whole.length + digits.fraction.length;
    value->type = length > DECIMAL_MAX_DIGITS ? VALUE_OPAQUE : type;
    value->is_big = length > DECIMAL_SMALL_DIGITS;
    Wide magnitude = value->is_big ? 1 : append_digits(append_digits(0, digits.whole), digits.fraction);
    value->coefficient = digits.negative ? -magnitude : magnitude; /* Of a big number, this is the sign. */
    value->scale = value->is_big ? 0 : (uint8_t)digits.fraction.length;
}

/* Lays out `digits` / 10^`scale`. `out` needs room for MAX(digits.length, scale) + 4 bytes. */
static size_t lay_out(bool negative, Text digits, size_t scale, ValueType type, char *out)
{
    char *at = out;
    if (negative)
        *at++ = '-';
    size_t n_whole = digits.length > scale ? digits.length - scale : 0;
    at = n_whole ? mempcpy(at, digits.data, n_whole) : mempcpy(at, "0", 1);
    if (type == VALUE_INTEGER)
        return (size_t)(at - out);
    *at++ = '.';
    const char *fraction = at;
    for (size_t zeros = digits.length - n_whole; zeros < scale; zeros++)
        *at++ = '0';
    at = mempcpy(at, digits.data + n_whole, digits.length - n_whole);
    while (at > fraction && at[-1] == '0')
        at--;
    if (at == fraction)
        *at++ = '0';
    return (size_t)(at - out);
}

size_t decimal_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE])
{
    char digits[DECIMAL_SMALL_DIGITS];
    char *end = digits + sizeof digits, *first = end;
    Wide magnitude = value->coefficient < 0 ? -value->coefficient : value->coefficient;
    for (; !fits_word(magnitude); magnitude /= 10)
        *--first = (char)('0' + (int)(magnitude % 10));
    for (uint64_t word = (uint64_t)magnitude; word; word /= 10)
        *--first = (char)('0' + word % 10);
    return lay_out(value->coefficient < 0, (Text){first, (size_t)(end - first)}, value->scale, value->type, buffer);
}

/* coefficient / 10^scale */
typedef struct {
    mpz_t coefficient;
    size_t scale;
} Big;

static void big_clear(Big *big)
{
    mpz_clear(big->coefficient);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Big, big_clear)

static Big big_of(const Value *value)
{
    char buffer[VALUE_SPELLING_SIZE];
    Digits digits = {0};
    split_digits(value->is_big ? value->term.value : (Text){buffer, decimal_spell(value, buffer)}, true, &digits);
    g_autofree char *joined = g_strdup_printf("%s0%.*s%.*s", digits.negative ? "-" : "", (int)digits.whole.length,
                                              digits.whole.data, (int)digits.fraction.length, digits.fraction.data);
    Big big = {.scale = digits.fraction.length};
    mpz_init_set_str(big.coefficient, joined, 10);
    return big;
}

static void multiply_by_power_of_ten(mpz_t number, size_t exponent)
{
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, exponent);
    mpz_mul(number, number, power);
    mpz_clear(power);
}

static void big_rescale(Big *big, size_t at_least)
{
    if (big->scale < at_least) {
        multiply_by_power_of_ten(big->coefficient, at_least - big->scale);
        big->scale = at_least;
    }
}

static void big_align(Big *a, Big *b)
{
    big_rescale(a, b->scale);
    big_rescale(b, a->scale);
}

static Value value_of_big(const Big *big, ValueType type, Arena *arena)
{
    size_t room = MAX(mpz_sizeinbase(big->coefficient, 10), big->scale) + 4;
    g_autoptr(Arena) work = arena_new();
    char *digits = arena_bytes(work, room), *spelling = arena_bytes(work, room);
    mpz_get_str(digits, 10, big->coefficient);
    bool negative = digits[0] == '-';
    Text text = {spelling, lay_out(negative, text_of(digits + negative), big->scale, type, spelling)};

    Value value = {0};
    decimal_parse(text, type, &value);
    if (value.type != type)
        return value_error();
    if (value.is_big)
        value.term = (Term){TERM_TYPED, arena_text(arena, text), value_datatype(&value)};
    return value;
}

Value decimal_as(const Value *value, ValueType type, Arena *arena)
{
    if (!value->is_big)
        return small_value(type, value->coefficient, value->scale);
    g_auto(Big) big = big_of(value);
    return value_of_big(&big, type, arena);
}

Value decimal_of_scientific(int64_t digits, int exponent, Arena *arena)
{
    if (exponent <= 0 && exponent >= -DECIMAL_SMALL_DIGITS)
        return small_value(VALUE_DECIMAL, digits, (unsigned)-exponent);
    g_auto(Big) big = {.scale = (size_t)MAX(-exponent, 0)};
    mpz_init_set_si(big.coefficient, digits);
    multiply_by_power_of_ten(big.coefficient, (size_t)MAX(exponent, 0));
    return value_of_big(&big, VALUE_DECIMAL, arena);
}

Value decimal_of_real(double real, Arena *arena)
{
    if (fabs(real) < 0x1p63)
        return value_integer((int64_t)real);
    g_auto(Big) big = {.scale = 0};
    mpz_init_set_d(big.coefficient, real);
    return value_of_big(&big, VALUE_INTEGER, arena);
}

int decimal_sign(const Value *value)
{
    return (value->coefficient > 0) - (value->coefficient < 0);
}

/* The coefficient at a scale that is not below the value's own. */
static bool rescale(const Value *value, unsigned scale, Wide *coefficient)
{
    *coefficient = value->coefficient;
    if (value->is_big || scale == value->scale)
        return !value->is_big;
    return scale - value->scale <= DECIMAL_SMALL_DIGITS &&
           !__builtin_mul_overflow(value->coefficient, power_of_ten(scale - value->scale), coefficient);
}

int decimal_compare(const Value *a, const Value *b)
{
    unsigned scale = MAX(a->scale, b->scale);
    Wide x, y;
    if (rescale(a, scale, &x) && rescale(b, scale, &y))
        return (x > y) - (x < y);
    g_auto(Big) big_a = big_of(a);
    g_auto(Big) big_b = big_of(b);
    big_align(&big_a, &big_b);
    return mpz_cmp(big_a.coefficient, big_b.coefficient);
}

int decimal_compare_real(const Value *a, double real)
{
    if (isinf(real))
        return real > 0 ? -1 : 1;
    g_auto(Big) big = big_of(a);
    mpq_t scaled;
    mpq_init(scaled);
    mpq_set_d(scaled, real);
    multiply_by_power_of_ten(mpq_numref(scaled), big.scale);
    mpq_canonicalize(scaled);
    int order = mpq_cmp_z(scaled, big.coefficient);
    mpq_clear(scaled);
    return (order < 0) - (order > 0);
}

Value decimal_negate(const Value *value, Arena *arena)
{
    if (!value->is_big)
        return small_value(value->type, -value->coefficient, value->scale);
    g_auto(Big) big = big_of(value);
    mpz_neg(big.coefficient, big.coefficient);
    return value_of_big(&big, value->type, arena);
}

Value decimal_add(const Value *a, const Value *b, Arena *arena)
{
    ValueType type = MAX(a->type, b->type);
    unsigned scale = MAX(a->scale, b->scale);
    Wide x, y, sum;
    if (rescale(a, scale, &x) && rescale(b, scale, &y) && !__builtin_add_overflow(x, y, &sum) && is_small(sum))
        return small_value(type, sum, scale);
    g_auto(Big) big_a = big_of(a);
    g_auto(Big) big_b = big_of(b);
    big_align(&big_a, &big_b);
    mpz_add(big_a.coefficient, big_a.coefficient, big_b.coefficient);
    return value_of_big(&big_a, type, arena);
}

Value decimal_multiply(const Value *a, const Value *b, Arena *arena)
{
    ValueType type = MAX(a->type, b->type);
    unsigned scale = (unsigned)a->scale + b->scale;
    Wide product;
    if (!a->is_big && !b->is_big && scale <= DECIMAL_SMALL_DIGITS &&
        !__builtin_mul_overflow(a->coefficient, b->coefficient, &product) && is_small(product))
        return small_value(type, product, scale);
    g_auto(Big) big_a = big_of(a);
    g_auto(Big) big_b = big_of(b);
    mpz_mul(big_a.coefficient, big_a.coefficient, big_b.coefficient);
    big_a.scale += big_b.scale;
    return value_of_big(&big_a, type, arena);
}

static Value divide_big(const Value *a, const Value *b, Arena *arena)
{
    g_auto(Big) dividend = big_of(a);
    g_auto(Big) divisor = big_of(b);
    g_auto(Big) quotient = {.scale = MAX(dividend.scale, DECIMAL_QUOTIENT_DIGITS)};
    mpz_init(quotient.coefficient);
    big_rescale(&dividend, quotient.scale + divisor.scale);
    mpz_tdiv_q(quotient.coefficient, dividend.coefficient, divisor.coefficient);
    if (mpz_cmpabs_ui(quotient.coefficient, (unsigned long)power_of_ten(LEAST_QUOTIENT_DIGITS - 1)) < 0) {
        size_t wanted = mpz_sizeinbase(divisor.coefficient, 10) + DECIMAL_QUOTIENT_DIGITS;
        quotient.scale += wanted - MIN(wanted, mpz_sizeinbase(dividend.coefficient, 10));
        big_rescale(&dividend, quotient.scale + divisor.scale);
        mpz_tdiv_q(quotient.coefficient, dividend.coefficient, divisor.coefficient);
    }
    return value_of_big(&quotient, VALUE_DECIMAL, arena);
}

Value decimal_divide(const Value *a, const Value *b, Arena *arena)
{
    if (!decimal_sign(b))
        return value_error();
    if (!decimal_sign(a))
        return small_value(VALUE_DECIMAL, 0, 0);
    Wide dividend;
    if (!b->is_big && a->scale <= DECIMAL_QUOTIENT_DIGITS &&
        rescale(a, DECIMAL_QUOTIENT_DIGITS + (unsigned)b->scale, &dividend) && is_small(dividend)) {
        Wide quotient = dividend / b->coefficient;
        if (ABS(quotient) >= power_of_ten(LEAST_QUOTIENT_DIGITS - 1))
            return small_value(VALUE_DECIMAL, quotient, DECIMAL_QUOTIENT_DIGITS);
    }
    return divide_big(a, b, arena);
}

static Value floor_of(const Value *value, Arena *arena)
{
    if (!value->is_big) {
        Wide unit = power_of_ten(value->scale);
        return small_value(VALUE_INTEGER, value->coefficient / unit - (value->coefficient % unit < 0), 0);
    }
    g_auto(Big) big = big_of(value);
    g_auto(Big) unit = {.scale = 0};
    mpz_init_set_ui(unit.coefficient, 1);
    big_rescale(&unit, big.scale);
    mpz_fdiv_q(big.coefficient, big.coefficient, unit.coefficient);
    big.scale = 0;
    return value_of_big(&big, VALUE_INTEGER, arena);
}

Value decimal_round(const Value *value, Rounding rounding, Arena *arena)
{
    if (value->type == VALUE_INTEGER)
        return decimal_as(value, VALUE_INTEGER, arena);
    if (rounding == ROUND_HALF_UP) {
        Value half = small_value(VALUE_DECIMAL, 5, 1);
        Value raised = decimal_add(value, &half, arena);
        return value_is_error(&raised) ? raised : floor_of(&raised, arena);
    }
    Value below = floor_of(value, arena);
    bool goes_up = rounding == ROUND_UP || (rounding == ROUND_TO_ZERO && decimal_sign(value) < 0);
    if (!goes_up || value_is_error(&below) || decimal_compare(&below, value) == 0)
        return below;
    Value one = value_integer(1);
    return decimal_add(&below, &one, arena);
}
