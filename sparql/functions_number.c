/* Arithmetic, and the functions on numbers and dates (SPARQL 1.1 Query, sections 17.4.4 and 17.4.5). */
#include "rdf/datatype.h"
#include "rdf/moment.h"
#include "rdf/number.h"
#include "sparql/functions.h"

#include <stdio.h>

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

/* The W3C's results write the whole decimals of rounding and SECONDS with no point, unlike those of arithmetic. */
static Value without_point(Value value, Arena *arena)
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

Value function_rand(const Call *call G_GNUC_UNUSED)
{
    return value_double(g_random_double());
}

Value function_now(const Call *call)
{
    int64_t now = call->evaluator->now;
    return (Value){
        .type = VALUE_DATE_TIME,
        .moment = {now / MICROSECONDS_PER_SECOND, now % MICROSECONDS_PER_SECOND * ATTOSECONDS_PER_MICROSECOND}};
}

static bool has_part(ValueType type, ExprOp part)
{
    switch (type) {
    case VALUE_DATE_TIME:
        return true;
    case VALUE_DATE:
        return part == EXPR_YEAR || part == EXPR_MONTH || part == EXPR_DAY;
    case VALUE_TIME:
        return part == EXPR_HOURS || part == EXPR_MINUTES || part == EXPR_SECONDS;
    case VALUE_YEAR_MONTH:
        return part == EXPR_YEAR || part == EXPR_MONTH;
    case VALUE_MONTH_DAY:
        return part == EXPR_MONTH || part == EXPR_DAY;
    default:
        return (type == VALUE_YEAR && part == EXPR_YEAR) || (type == VALUE_MONTH && part == EXPR_MONTH) ||
               (type == VALUE_DAY && part == EXPR_DAY);
    }
}

Value function_date_part(const Call *call)
{
    const Value *value = &call->args[0];
    if (!has_part(value->type, call->expr->op))
        return value_error();
    CivilTime time = moment_civil_time(value->moment);
    switch (call->expr->op) {
    case EXPR_YEAR:
        return value_integer(time.year);
    case EXPR_MONTH:
        return value_integer(time.month);
    case EXPR_DAY:
        return value_integer(time.day);
    case EXPR_HOURS:
        return value_integer(time.hour);
    case EXPR_MINUTES:
        return value_integer(time.minute);
    default: {
        Value seconds = {.type = VALUE_DECIMAL, .scale = ATTOSECOND_DIGITS};
        seconds.coefficient = time.second * power_of_ten(ATTOSECOND_DIGITS) + value->moment.attoseconds;
        return without_point(seconds, call->evaluator->scratch);
    }
    }
}

Value function_timezone(const Call *call)
{
    const Value *value = &call->args[0];
    if (!value_is_moment(value) || value->zone == ZONE_NONE)
        return value_error();
    int hours = ABS(value->zone) / MINUTES_PER_HOUR, minutes = ABS(value->zone) % MINUTES_PER_HOUR;
    char spelling[VALUE_SPELLING_SIZE];
    /* With a precision of 0, the number 0 prints as nothing. */
    snprintf(spelling, sizeof spelling, "%sPT%.0d%s%.0d%s%s", value->zone < 0 ? "-" : "", hours, hours ? "H" : "",
             minutes, minutes ? "M" : "", value->zone ? "" : "0S");
    return datatype_parse(datatype_find(TEXT(XSD_NAMESPACE "dayTimeDuration")),
                          arena_text(call->evaluator->scratch, text_of(spelling)));
}

Value function_tz(const Call *call)
{
    if (!value_is_moment(&call->args[0]))
        return value_error();
    char *zone = arena_bytes(call->evaluator->scratch, ZONE_TEXT_SIZE);
    return value_string((Text){zone, zone_spell(call->args[0].zone, zone)});
}
