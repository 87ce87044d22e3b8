#include "rdf/datatype.h"

#include "rdf/number.h"

#define XSD(name) .iri = STATIC_TEXT(XSD_NAMESPACE name)
/* Beyond every coefficient. */
#define UNBOUNDED ((Wide)INT64_MAX << 64)

/* The first entry of each type is its primitive datatype. The most used come first, since look-ups scan. */
static const Datatype DATATYPES[] = {
    {XSD("integer"), .type = VALUE_INTEGER},
    {XSD("dateTime"), .type = VALUE_DATE_TIME},
    {XSD("decimal"), .type = VALUE_DECIMAL},
    {XSD("date"), .type = VALUE_DATE},
    {XSD("boolean"), .type = VALUE_BOOLEAN},
    {XSD("double"), .type = VALUE_DOUBLE},
    {XSD("float"), .type = VALUE_FLOAT},
    {XSD("int"), .type = VALUE_INTEGER, .least = INT32_MIN, .most = INT32_MAX},
    {XSD("long"), .type = VALUE_INTEGER, .least = INT64_MIN, .most = INT64_MAX},
    {XSD("gYear"), .type = VALUE_YEAR},
    {XSD("nonNegativeInteger"), .type = VALUE_INTEGER, .least = 0, .most = UNBOUNDED},
    {XSD("positiveInteger"), .type = VALUE_INTEGER, .least = 1, .most = UNBOUNDED},
    {XSD("nonPositiveInteger"), .type = VALUE_INTEGER, .least = -UNBOUNDED, .most = 0},
    {XSD("negativeInteger"), .type = VALUE_INTEGER, .least = -UNBOUNDED, .most = -1},
    {XSD("short"), .type = VALUE_INTEGER, .least = INT16_MIN, .most = INT16_MAX},
    {XSD("byte"), .type = VALUE_INTEGER, .least = INT8_MIN, .most = INT8_MAX},
    {XSD("unsignedLong"), .type = VALUE_INTEGER, .most = UINT64_MAX},
    {XSD("unsignedInt"), .type = VALUE_INTEGER, .most = UINT32_MAX},
    {XSD("unsignedShort"), .type = VALUE_INTEGER, .most = UINT16_MAX},
    {XSD("unsignedByte"), .type = VALUE_INTEGER, .most = UINT8_MAX},
    {XSD("dateTimeStamp"), .type = VALUE_DATE_TIME, .needs_zone = true},
    {XSD("time"), .type = VALUE_TIME},
    {XSD("gYearMonth"), .type = VALUE_YEAR_MONTH},
    {XSD("gMonthDay"), .type = VALUE_MONTH_DAY},
    {XSD("gMonth"), .type = VALUE_MONTH},
    {XSD("gDay"), .type = VALUE_DAY},
    {XSD("duration"), .type = VALUE_DURATION, .duration_parts = DURATION_ANY},
    {XSD("dayTimeDuration"), .type = VALUE_DURATION, .duration_parts = DURATION_DAY_TIME},
    {XSD("yearMonthDuration"), .type = VALUE_DURATION, .duration_parts = DURATION_YEAR_MONTH},
    {XSD("string"), .type = VALUE_STRING},
};

const Datatype *datatype_find(Text iri)
{
    const size_t name = strlen(XSD_NAMESPACE);
    if (iri.length <= name || memcmp(iri.data, XSD_NAMESPACE, name) != 0)
        return NULL;
    for (const Datatype *known = DATATYPES; known < DATATYPES + G_N_ELEMENTS(DATATYPES); known++)
        if (known->iri.length == iri.length && memcmp(known->iri.data + name, iri.data + name, iri.length - name) == 0)
            return known;
    return NULL;
}

const Datatype *datatype_of(ValueType type)
{
    for (const Datatype *known = DATATYPES; known < DATATYPES + G_N_ELEMENTS(DATATYPES); known++)
        if (known->type == type)
            return known;
    g_assert_not_reached();
}

static bool is_in_range(const Datatype *datatype, const Value *value)
{
    if (datatype->least == datatype->most)
        return true;
    Wide number = value->is_big ? decimal_sign(value) * UNBOUNDED : value->coefficient;
    return number >= datatype->least && number <= datatype->most;
}

static bool parse_boolean(Text text, bool *boolean)
{
    *boolean = text_equal(text, TEXT("true")) || text_equal(text, TEXT("1"));
    return *boolean || text_equal(text, TEXT("false")) || text_equal(text, TEXT("0"));
}

Value datatype_parse(const Datatype *datatype, Text text)
{
    Value value = {.term = {TERM_TYPED, text, datatype->iri}, .type = datatype->type};
    switch (datatype->type) {
    case VALUE_STRING:
        return value_string(text);
    case VALUE_BOOLEAN:
        if (!parse_boolean(text, &value.boolean))
            value.type = VALUE_INVALID;
        break;
    case VALUE_INTEGER:
    case VALUE_DECIMAL:
        decimal_parse(text, datatype->type, &value);
        if (!is_in_range(datatype, &value))
            value.type = VALUE_INVALID;
        break;
    case VALUE_FLOAT:
    case VALUE_DOUBLE:
        if (!real_parse(text, datatype->type, &value.real))
            value.type = VALUE_INVALID;
        break;
    case VALUE_DURATION:
        if (!duration_parse(text, datatype->duration_parts, &value.duration))
            value.type = VALUE_OPAQUE;
        break;
    default:
        if (!moment_parse(text, datatype->type, &value) || (datatype->needs_zone && value.zone == ZONE_NONE))
            value.type = VALUE_OPAQUE;
    }
    return value;
}

Value datatype_duration(const Datatype *datatype, Duration duration, Arena *arena)
{
    char buffer[VALUE_SPELLING_SIZE];
    Text spelling = {buffer, duration_spell(duration, datatype->duration_parts, buffer)};
    return datatype_parse(datatype, arena_text(arena, spelling));
}
