/* The functions on dates and times (SPARQL 1.1 Query, section 17.4.5). */
#include "rdf/datatype.h"
#include "rdf/decimal.h"
#include "sparql/functions.h"

Value function_now(const Call *call)
{
    int64_t now = call->evaluator->now;
    return (Value){
        .type = VALUE_DATE_TIME,
        .moment = {now / MICROSECONDS_PER_SECOND, now % MICROSECONDS_PER_SECOND * ATTOSECONDS_PER_MICROSECOND}};
}

Value function_date_part(const Call *call)
{
    static const MomentPart parts[] = {
        [EXPR_YEAR] = PART_YEAR,  [EXPR_MONTH] = PART_MONTH,  [EXPR_DAY] = PART_DAY,
        [EXPR_HOURS] = PART_TIME, [EXPR_MINUTES] = PART_TIME, [EXPR_SECONDS] = PART_TIME,
    };
    const Value *value = &call->args[0];
    if (!moment_has_part(value->type, parts[call->expr->op]))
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
    Duration offset = {.microseconds = (int64_t)value->zone * SECONDS_PER_MINUTE * MICROSECONDS_PER_SECOND};
    return datatype_duration(datatype_find(TEXT(XSD_NAMESPACE "dayTimeDuration")), offset, call->evaluator->scratch);
}

Value function_tz(const Call *call)
{
    if (!value_is_moment(&call->args[0]))
        return value_error();
    char *zone = arena_bytes(call->evaluator->scratch, ZONE_TEXT_SIZE);
    return value_string((Text){zone, zone_spell(call->args[0].zone, zone)});
}
