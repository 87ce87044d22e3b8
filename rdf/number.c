#include "rdf/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* The midpoint of two doubles has at most 768 significant digits, so later ones matter only by not being zero. */
    DECISIVE_DIGITS = 800,
    EXPONENT_TEXT_SIZE = 24,
    /* The greatest powers of ten that a float and a double hold exactly. */
    FLOAT_EXACT_POWER = 10,
    DOUBLE_EXACT_POWER = 22,
};

#define EXPONENT_CAP INT64_C(1000000000000)

/* digits * 10^exponent */
typedef struct {
    char digits[DECISIVE_DIGITS + 1 + EXPONENT_TEXT_SIZE];
    size_t n_digits;
    int64_t exponent;
} Scientific;

/* One operation on exact operands rounds correctly, which covers most numbers in real data. */
static bool scale_exactly(Wide digits, int64_t exponent, ValueType type, double *real)
{
    bool is_float = type == VALUE_FLOAT;
    if (ABS(digits) > (Wide)1 << (is_float ? FLT_MANT_DIG : DBL_MANT_DIG) ||
        ABS(exponent) > (is_float ? FLOAT_EXACT_POWER : DOUBLE_EXACT_POWER))
        return false;
    double power = exponent ? (double)power_of_ten((unsigned)ABS(exponent)) : 1;
    double result = exponent < 0 ? (double)(int64_t)digits / power : (double)(int64_t)digits * power;
    *real = is_float ? (float)result : result;
    return true;
}

/* strtod() never sees a decimal point, the one thing that it takes from the locale. */
static double nearest_real(Scientific *number, ValueType type)
{
    if (number->n_digits <= DBL_DIG) {
        int64_t digits = 0;
        for (size_t i = 0; i < number->n_digits; i++)
            digits = digits * 10 + (number->digits[i] - '0');
        double real = 0;
        if (!digits || scale_exactly(digits, number->exponent, type, &real))
            return real;
    }
    snprintf(number->digits + number->n_digits, EXPONENT_TEXT_SIZE, "e%" G_GINT64_FORMAT, number->exponent);
    return type == VALUE_FLOAT ? strtof(number->digits, NULL) : strtod(number->digits, NULL);
}

/* Returns where the mantissa ends, or NULL if it has no digit. */
static const char *read_mantissa(const char *at, const char *end, Scientific *number)
{
    bool after_point = false, has_digit = false;
    for (; at < end && (g_ascii_isdigit(*at) || (*at == '.' && !after_point)); at++) {
        if (*at == '.') {
            after_point = true;
            continue;
        }
        has_digit = true;
        number->exponent -= after_point;
        if (number->n_digits > DECISIVE_DIGITS) {
            number->exponent++;
            if (*at != '0')
                number->digits[DECISIVE_DIGITS] = '1';
        } else if (number->n_digits || *at != '0') {
            number->digits[number->n_digits++] = *at;
        }
    }
    return has_digit ? at : NULL;
}

static bool read_exponent(const char *at, const char *end, Scientific *number)
{
    if (at == end)
        return true;
    if (*at != 'e' && *at != 'E')
        return false;
    bool negative = ++at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    const char *first = at;
    int64_t exponent = 0;
    for (; at < end && g_ascii_isdigit(*at); at++)
        exponent = MIN(exponent * 10 + (*at - '0'), EXPONENT_CAP);
    number->exponent += negative ? -exponent : exponent;
    return at > first && at == end;
}

bool real_parse(Text text, ValueType type, double *real)
{
    if (!text.length)
        return false;
    if (text_equal(text, TEXT("NaN"))) {
        *real = NAN;
        return true;
    }
    const char *end = text.data + text.length;
    const char *at = text.data + (text.data[0] == '-' || text.data[0] == '+');
    double magnitude = INFINITY;
    if (!text_equal((Text){at, (size_t)(end - at)}, TEXT("INF"))) {
        Scientific number;
        number.n_digits = 0;
        number.exponent = 0;
        at = read_mantissa(at, end, &number);
        if (!at || !read_exponent(at, end, &number))
            return false;
        magnitude = nearest_real(&number, type);
    }
    *real = text.data[0] == '-' ? -magnitude : magnitude;
    return true;
}

static void round_to_digits(double magnitude, int n_digits, Scientific *number)
{
    char printed[VALUE_SPELLING_SIZE];
    snprintf(printed, sizeof printed, "%.*e", n_digits - 1, magnitude);
    const char *mark = strrchr(printed, 'e');
    number->n_digits = 0;
    for (const char *at = printed; at < mark; at++)
        if (g_ascii_isdigit(*at))
            number->digits[number->n_digits++] = *at;
    while (number->n_digits > 1 && number->digits[number->n_digits - 1] == '0')
        number->n_digits--;
    number->exponent = strtol(mark + 1, NULL, 10) + 1 - (int64_t)number->n_digits;
}

/* The magnitude of a finite float or double, in the fewest digits that read back as it. */
static void shortest_digits(const Value *value, Scientific *number)
{
    double magnitude = fabs(value->real);
    bool is_float = value->type == VALUE_FLOAT;
    bool is_subnormal = magnitude < (is_float ? FLT_MIN : DBL_MIN);
    int n_digits = is_subnormal ? 1 : is_float ? FLT_DIG : DBL_DIG;
    do
        round_to_digits(magnitude, n_digits++, number);
    while (n_digits <= DBL_DECIMAL_DIG && nearest_real(number, value->type) != magnitude);
}

size_t real_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE])
{
    if (!isfinite(value->real))
        return g_strlcpy(buffer, isnan(value->real) ? "NaN" : value->real > 0 ? "INF" : "-INF", VALUE_SPELLING_SIZE);
    Scientific number = {0};
    shortest_digits(value, &number);
    Text fraction = number.n_digits > 1 ? (Text){number.digits + 1, number.n_digits - 1} : TEXT("0");
    return (size_t)snprintf(buffer, VALUE_SPELLING_SIZE, "%s%c.%.*sE%d", signbit(value->real) ? "-" : "",
                            number.digits[0], (int)fraction.length, fraction.data,
                            (int)number.exponent + (int)number.n_digits - 1);
}

double number_to_real(const Value *number, ValueType type)
{
    if (!value_is_exact(number))
        return type == VALUE_FLOAT ? (float)number->real : number->real;
    double real = 0;
    if (number->is_big || !scale_exactly(number->coefficient, -number->scale, type, &real)) {
        char buffer[VALUE_SPELLING_SIZE];
        real_parse(value_spell(number, buffer).value, type, &real);
    }
    return real;
}

static Value real_value(ValueType type, double real)
{
    return (Value){.type = type, .real = type == VALUE_FLOAT ? (float)real : real};
}

static Value real_to_decimal(const Value *value, Arena *arena)
{
    Scientific number;
    shortest_digits(value, &number);
    number.digits[number.n_digits] = '\0';
    int64_t digits = g_ascii_strtoll(number.digits, NULL, 10);
    return decimal_of_scientific(value->real < 0 ? -digits : digits, (int)number.exponent, arena);
}

Value number_cast(const Value *number, ValueType type, Arena *arena)
{
    if (type >= VALUE_FLOAT)
        return real_value(type, number_to_real(number, type));
    if (value_is_exact(number))
        return type == VALUE_INTEGER ? decimal_round(number, ROUND_TO_ZERO, arena) : decimal_as(number, type, arena);
    if (!isfinite(number->real))
        return value_error();
    return type == VALUE_INTEGER ? decimal_of_real(number->real, arena) : real_to_decimal(number, arena);
}

static Value calculate_exactly(const Value *a, Arithmetic operation, const Value *b, Arena *arena)
{
    if (operation == ARITHMETIC_MULTIPLY)
        return decimal_multiply(a, b, arena);
    if (operation == ARITHMETIC_DIVIDE)
        return decimal_divide(a, b, arena);
    if (operation == ARITHMETIC_ADD)
        return decimal_add(a, b, arena);
    Value negated = decimal_negate(b, arena);
    return decimal_add(a, &negated, arena);
}

Value number_calculate(const Value *a, Arithmetic operation, const Value *b, Arena *arena)
{
    if (!value_is_number(a) || !value_is_number(b))
        return value_error();
    ValueType type = MAX(a->type, b->type);
    if (type <= VALUE_DECIMAL)
        return calculate_exactly(a, operation, b, arena);
    /* Floats are worked as doubles: with over twice the bits, rounding twice gives the same as rounding once. */
    double x = number_to_real(a, type), y = number_to_real(b, type);
    switch (operation) {
    case ARITHMETIC_ADD:
        return real_value(type, x + y);
    case ARITHMETIC_SUBTRACT:
        return real_value(type, x - y);
    case ARITHMETIC_MULTIPLY:
        return real_value(type, x * y);
    default:
        return real_value(type, x / y);
    }
}

Value number_negate(const Value *value, Arena *arena)
{
    if (!value_is_number(value))
        return value_error();
    return value_is_exact(value) ? decimal_negate(value, arena) : real_value(value->type, -value->real);
}

Value number_absolute(const Value *value, Arena *arena)
{
    if (!value_is_number(value))
        return value_error();
    if (!value_is_exact(value))
        return real_value(value->type, fabs(value->real));
    return decimal_sign(value) < 0 ? decimal_negate(value, arena) : decimal_as(value, value->type, arena);
}

static double round_real(double real, Rounding rounding)
{
    switch (rounding) {
    case ROUND_DOWN:
        return floor(real);
    case ROUND_UP:
        return ceil(real);
    case ROUND_TO_ZERO:
        return trunc(real);
    default: /* floor(real + 0.5) would round twice. */
        return real - floor(real) >= 0.5 ? ceil(real) : floor(real);
    }
}

Value number_round(const Value *value, Rounding rounding, Arena *arena)
{
    if (!value_is_number(value))
        return value_error();
    if (!value_is_exact(value))
        return real_value(value->type, round_real(value->real, rounding));
    Value whole = decimal_round(value, rounding, arena);
    return value_is_error(&whole) ? whole : decimal_as(&whole, value->type, arena);
}
