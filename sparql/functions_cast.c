/* XPath's constructor functions (SPARQL 1.1 Query, section 17.5), for every datatype that rdf/datatype.h knows. */
#include "rdf/datatype.h"
#include "rdf/lexer.h"
#include "rdf/moment.h"
#include "rdf/number.h"
#include "sparql/functions.h"

#include <math.h>

/* XPath writes a float or double of a size between these as a decimal. */
#define PLAIN_FROM 1e-6
#define PLAIN_BELOW 1e6

static Text trim(Text text)
{
    while (text.length && is_space(text.data[text.length - 1]))
        text.length--;
    while (text.length && is_space(text.data[0]))
        text = (Text){text.data + 1, text.length - 1};
    return text;
}

/* Forgets how a value was spelled. */
static Value canonical(Value value, Arena *arena)
{
    if (value_is_number(&value))
        return number_cast(&value, value.type, arena);
    if (value.type == VALUE_DURATION)
        return datatype_duration(datatype_find(value.term.suffix), value.duration, arena);
    if (value.type == VALUE_BOOLEAN || value_is_moment(&value))
        value.term = (Term){0};
    return value;
}

static Text number_as_string(const Value *number, Arena *arena)
{
    if (!value_is_exact(number)) {
        double size = fabs(number->real), least = number->type == VALUE_FLOAT ? (float)PLAIN_FROM : PLAIN_FROM;
        if (size == 0)
            return signbit(number->real) ? TEXT("-0") : TEXT("0");
        if (!(size >= least && size < PLAIN_BELOW))
            return value_text(number, arena);
    }
    Value decimal = number_cast(number, VALUE_DECIMAL, arena);
    Value whole = number_cast(&decimal, VALUE_INTEGER, arena);
    return value_text(decimal_compare(&whole, &decimal) == 0 ? &whole : &decimal, arena);
}

static Value to_string(const Value *value, Arena *arena)
{
    if (value->type == VALUE_BLANK || value->type == VALUE_INVALID)
        return value_error();
    Value plain = canonical(*value, arena);
    return value_string(value_is_number(&plain) ? number_as_string(&plain, arena) : value_text(&plain, arena));
}

static Value convert_moment(const Value *value, ValueType type)
{
    bool is_moment = value_is_moment(&(Value){.type = type});
    bool is_allowed =
        value->type == type || value->type == VALUE_DATE_TIME || (value->type == VALUE_DATE && type != VALUE_TIME);
    return is_moment && is_allowed ? moment_as(value, type) : value_error();
}

/* Converts to the primitive type of `target`. */
static Value convert(const Value *value, const Datatype *target, Arena *arena)
{
    ValueType type = target->type;
    if (type == VALUE_STRING)
        return to_string(value, arena);
    if (value->type == VALUE_STRING)
        return canonical(datatype_parse(target, trim(value->term.value)), arena);
    if (value_is_number(value) || value->type == VALUE_BOOLEAN) {
        Value number = value->type == VALUE_BOOLEAN ? value_integer(value->boolean) : *value;
        if (type == VALUE_BOOLEAN)
            return value_boolean(value_truth(&number) == TRUTH_TRUE);
        return type >= VALUE_INTEGER && type <= VALUE_DOUBLE ? number_cast(&number, type, arena) : value_error();
    }
    if (value->type == VALUE_DURATION && type == VALUE_DURATION)
        return datatype_duration(target, value->duration, arena);
    return value_is_moment(value) ? convert_moment(value, type) : value_error();
}

Value function_cast(const Call *call)
{
    const Datatype *target = call->expr->n_args == 1 ? datatype_find(call->expr->term->value) : NULL;
    if (!target)
        return value_error();
    Arena *scratch = call->evaluator->scratch;
    Value result = convert(&call->args[0], target, scratch);
    if (result.type == target->type && !text_equal(value_datatype(&result), target->iri))
        result = datatype_parse(target, value_text(&result, scratch));
    return result.type == target->type ? result : value_error();
}
