/* Arithmetic, and the functions on numbers (SPARQL 1.1 Query, section 17.4.4). */
#include "rdf/number.h"
#include "sparql/functions.h"

#include <float.h>

Value function_arithmetic(const Call *call)
{
    static const Arithmetic operations[] = {[EXPR_ADD] = ARITHMETIC_ADD,
                                            [EXPR_SUBTRACT] = ARITHMETIC_SUBTRACT,
                                            [EXPR_MULTIPLY] = ARITHMETIC_MULTIPLY,
                                            [EXPR_DIVIDE] = ARITHMETIC_DIVIDE};
    return number_calculate(&call->args[0], operations[call->expr->op], &call->args[1], call->evaluator->scratch);
}

Value function_sign(const Call *call)
{
    const Value *value = &call->args[0];
    Arena *scratch = call->evaluator->scratch;
    if (call->expr->op == EXPR_UNARY_PLUS)
        return value_is_number(value) ? number_cast(value, value->type, scratch) : value_error();
    return call->expr->op == EXPR_ABS ? number_absolute(value, scratch) : number_negate(value, scratch);
}

Value without_point(Value value, Arena *arena)
{
    if (value.type != VALUE_DECIMAL)
        return value;
    value.term = value_to_term(&value, arena);
    Text *text = &value.term.value;
    if (text_equal((Text){text->data + text->length - 2, 2}, TEXT(".0")))
        text->length -= 2;
    return value;
}

Value function_round(const Call *call)
{
    ExprOp op = call->expr->op;
    Rounding rounding = op == EXPR_CEIL ? ROUND_UP : op == EXPR_FLOOR ? ROUND_DOWN : ROUND_HALF_UP;
    Arena *scratch = call->evaluator->scratch;
    return without_point(number_round(&call->args[0], rounding, scratch), scratch);
}

Value function_rand(const Call *call)
{
    uint64_t mantissa = evaluator_random(call->evaluator).low64 >> (64 - DBL_MANT_DIG);
    return value_double((double)mantissa / (double)(UINT64_C(1) << DBL_MANT_DIG));
}
