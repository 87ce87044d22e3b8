#include "quadstore/inline_id.h"

#include "rdf/datatype.h"
#include "rdf/decimal.h"
#include "rdf/moment.h"

/* Payloads: a number plus ZERO_PAYLOAD, a decimal counting in 10^-DECIMAL_SCALE; days or microseconds from the year 1.
 */
enum { DECIMAL_SCALE = 8 };
#define ZERO_PAYLOAD (INT64_C(1) << (ID_KIND_SHIFT - 1))
#define YEAR_1_SECONDS INT64_C(-62135596800)
#define YEAR_10000_SECONDS INT64_C(253402300800)

static TermId number_id(IdKind kind, Wide number)
{
    return number >= -ZERO_PAYLOAD && number < ZERO_PAYLOAD ? id_make(kind, (uint64_t)(number + ZERO_PAYLOAD))
                                                            : ID_NONE;
}

static TermId decimal_id(const Value *value)
{
    if (value->scale > DECIMAL_SCALE) {
        Wide excess = power_of_ten(value->scale - (unsigned)DECIMAL_SCALE);
        return value->coefficient % excess ? ID_NONE : number_id(ID_DECIMAL, value->coefficient / excess);
    }
    if (ABS(value->coefficient) > ZERO_PAYLOAD)
        return ID_NONE;
    return number_id(ID_DECIMAL, value->coefficient * power_of_ten((unsigned)DECIMAL_SCALE - value->scale));
}

static TermId moment_id(const Value *value)
{
    Moment moment = value->moment;
    if (moment.seconds < YEAR_1_SECONDS || moment.seconds >= YEAR_10000_SECONDS ||
        moment.attoseconds % ATTOSECONDS_PER_MICROSECOND)
        return ID_NONE;
    uint64_t seconds = (uint64_t)(moment.seconds - YEAR_1_SECONDS);
    if (value->type == VALUE_DATE)
        return value->zone == ZONE_NONE ? id_make(ID_DATE, seconds / SECONDS_PER_DAY) : ID_NONE;
    if (value->zone != ZONE_NONE && value->zone != 0)
        return ID_NONE;
    return id_make(value->zone == ZONE_NONE ? ID_DATE_TIME : ID_DATE_TIME_UTC,
                   seconds * MICROSECONDS_PER_SECOND + (uint64_t)(moment.attoseconds / ATTOSECONDS_PER_MICROSECOND));
}

/* The id of the value's canonical spelling. */
static TermId canonical_id(const Value *value)
{
    switch (value->is_big ? VALUE_OPAQUE : value->type) {
    case VALUE_BOOLEAN:
        return id_make(ID_BOOLEAN, value->boolean);
    case VALUE_INTEGER:
        return number_id(ID_INTEGER, value->coefficient);
    case VALUE_DECIMAL:
        return decimal_id(value);
    case VALUE_DATE:
    case VALUE_DATE_TIME:
        return moment_id(value);
    default:
        return ID_NONE;
    }
}

TermId inline_id_of_value(const Value *value)
{
    TermId id = canonical_id(value);
    if (!id.bits || value->term.kind == TERM_NONE)
        return id;
    char buffer[INLINE_TEXT_SIZE];
    Term canonical = inline_id_to_term(id, buffer);
    return term_equal(&canonical, &value->term) ? id : ID_NONE;
}

TermId inline_id_of_term(const Term *term)
{
    const Datatype *datatype = term->kind == TERM_TYPED ? datatype_find(term->suffix) : NULL;
    if (!datatype || datatype->type == VALUE_FLOAT || datatype->type == VALUE_DOUBLE)
        return ID_NONE;
    Value value = datatype_parse(datatype, term->value);
    return inline_id_of_value(&value);
}

static uint64_t last_payload(IdKind kind)
{
    const uint64_t seconds = YEAR_10000_SECONDS - YEAR_1_SECONDS;
    switch (kind) {
    case ID_BOOLEAN:
        return true;
    case ID_DATE:
        return seconds / SECONDS_PER_DAY - 1;
    case ID_DATE_TIME:
    case ID_DATE_TIME_UTC:
        return seconds * MICROSECONDS_PER_SECOND - 1;
    default:
        return ID_PAYLOAD_MASK;
    }
}

Value inline_id_to_value(TermId id)
{
    IdKind kind = id_kind(id);
    int64_t payload = (int64_t)MIN(id_payload(id), last_payload(kind));
    switch (kind) {
    case ID_BOOLEAN:
        return value_boolean(payload);
    case ID_INTEGER:
        return value_integer(payload - ZERO_PAYLOAD);
    case ID_DECIMAL:
        return (Value){.type = VALUE_DECIMAL, .scale = DECIMAL_SCALE, .coefficient = payload - ZERO_PAYLOAD};
    case ID_DATE:
        return (Value){
            .type = VALUE_DATE, .zone = ZONE_NONE, .moment = {YEAR_1_SECONDS + payload * SECONDS_PER_DAY, 0}};
    default:
        return (Value){.type = VALUE_DATE_TIME,
                       .zone = kind == ID_DATE_TIME ? ZONE_NONE : 0,
                       .moment = {YEAR_1_SECONDS + payload / MICROSECONDS_PER_SECOND,
                                  payload % MICROSECONDS_PER_SECOND * ATTOSECONDS_PER_MICROSECOND}};
    }
}

Term inline_id_to_term(TermId id, char buffer[INLINE_TEXT_SIZE])
{
    Value value = inline_id_to_value(id);
    return value_spell(&value, buffer);
}

static bool satisfies(IdKind kind, uint64_t payload, Comparison comparison, const Value *constant)
{
    Value value = inline_id_to_value(id_make(kind, payload));
    return value_compare(&value, comparison, constant) == TRUTH_TRUE;
}

/* The first payload at which the comparison comes out as `wanted`, or one past the last. It must stay so from there. */
static uint64_t first_where(IdKind kind, Comparison comparison, const Value *constant, bool wanted)
{
    uint64_t low = 0, high = last_payload(kind) + 1;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (satisfies(kind, middle, comparison, constant) == wanted)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static bool can_compare(IdKind kind, const Value *constant)
{
    Value sample = inline_id_to_value(id_make(kind, 0));
    return sample.type == constant->type || (value_is_number(&sample) && value_is_number(constant));
}

/* Bisects with the operator itself, which is monotone within a kind. So promotion, rounding and time zones cannot make
 * a range disagree with a filter. */
size_t inline_id_ranges(Comparison comparison, const Value *constant, IdRange ranges[INLINE_MAX_RANGES])
{
    g_assert(comparison != COMPARE_NOT_EQUAL);
    Comparison from_below = (Comparison)(comparison | COMPARE_GREATER);
    Comparison from_above = (Comparison)(comparison | COMPARE_LESS);
    size_t n_ranges = 0;
    for (IdKind kind = ID_BOOLEAN; kind <= ID_DATE_TIME_UTC; kind++) {
        if (!can_compare(kind, constant))
            continue;
        uint64_t first = comparison & COMPARE_LESS ? 0 : first_where(kind, from_below, constant, true);
        uint64_t end =
            comparison & COMPARE_GREATER ? last_payload(kind) + 1 : first_where(kind, from_above, constant, false);
        if (first < end)
            ranges[n_ranges++] = (IdRange){id_make(kind, first), id_make(kind, end - 1)};
    }
    return n_ranges;
}
