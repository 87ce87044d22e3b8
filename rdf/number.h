/* Floats, doubles, and arithmetic over all numbers with XPath's promotion. Nothing here depends on the locale. */
#pragma once

#include "rdf/decimal.h"

typedef enum { ARITHMETIC_ADD, ARITHMETIC_SUBTRACT, ARITHMETIC_MULTIPLY, ARITHMETIC_DIVIDE } Arithmetic;

/* `type` is VALUE_FLOAT or VALUE_DOUBLE. Returns false for a wrong spelling. */
bool real_parse(Text text, ValueType type, double *real);

/* The canonical spelling of a float or double, as in 1.5E3, in the fewest digits. Returns its length. */
size_t real_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE]);

/* The float or double, as `type` says, that is nearest to a number. */
double number_to_real(const Value *number, ValueType type);

/* XPath's cast from one numeric type to another. The result is a computed value, or an error for INF and NaN as exact
 * numbers. */
Value number_cast(const Value *number, ValueType type, Arena *arena);

/* These give the error value unless their operands are numbers. */
Value number_calculate(const Value *a, Arithmetic operation, const Value *b, Arena *arena);
Value number_negate(const Value *value, Arena *arena);
Value number_absolute(const Value *value, Arena *arena);

/* Keeps the type. */
Value number_round(const Value *value, Rounding rounding, Arena *arena);
