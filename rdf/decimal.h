/* Exact numbers: the Values for which value_is_exact() holds. Up to 38 digits cost no allocation. A longer result is
 * spelled into `arena`, and one past DECIMAL_MAX_DIGITS is the error value. */
#pragma once

#include "rdf/value.h"

enum {
    DECIMAL_SMALL_DIGITS = 38,
    DECIMAL_MAX_DIGITS = 10000,
    DECIMAL_QUOTIENT_DIGITS = 18,
};

typedef enum { ROUND_DOWN, ROUND_UP, ROUND_HALF_UP, ROUND_TO_ZERO } Rounding;

/* `exponent` is at most DECIMAL_SMALL_DIGITS. */
Wide power_of_ten(unsigned exponent);

/* `type` is VALUE_INTEGER or VALUE_DECIMAL. Sets all of `value` but its term, which must hold `text` if the number
 * turns out big. The type becomes VALUE_INVALID for a wrong spelling and VALUE_OPAQUE past the limit. */
void decimal_parse(Text text, ValueType type, Value *value);

/* The canonical spelling of a number that is not big, as in 12, 12.0 and -0.5. Returns its length. */
size_t decimal_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE]);

/* The same number as a computed value of `type`. It must be whole if that is VALUE_INTEGER. */
Value decimal_as(const Value *value, ValueType type, Arena *arena);

/* The decimal `digits` * 10^`exponent`. */
Value decimal_of_scientific(int64_t digits, int exponent, Arena *arena);

/* The integer part of a finite number. */
Value decimal_of_real(double real, Arena *arena);

int decimal_sign(const Value *value);
int decimal_compare(const Value *a, const Value *b);

/* Compares without rounding either side. `real` is not NaN. */
int decimal_compare_real(const Value *a, double real);

Value decimal_negate(const Value *value, Arena *arena);
Value decimal_add(const Value *a, const Value *b, Arena *arena);
Value decimal_multiply(const Value *a, const Value *b, Arena *arena);

/* Cuts the quotient DECIMAL_QUOTIENT_DIGITS after the point. It goes on for longer if `a` does, or if that would leave
 * a tiny quotient under half as many significant digits. Division by zero is an error. */
Value decimal_divide(const Value *a, const Value *b, Arena *arena);

/* The result is an integer. */
Value decimal_round(const Value *value, Rounding rounding, Arena *arena);
