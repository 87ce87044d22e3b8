/* Terms with their XSD values, as expressions see them. A Value owns nothing: it borrows the text of its term.
 * Any thread may call these functions. */
#pragma once

#include "rdf/term.h"

/* Aligned like a pointer, so that a Value can stand anywhere in a row of words. */
typedef __int128 Wide __attribute__((aligned(8)));

typedef enum __attribute__((packed)) {
    VALUE_ERROR, /* unbound, or an expression error */
    VALUE_BLANK,
    VALUE_IRI,
    VALUE_STRING,
    VALUE_TAGGED,
    VALUE_BOOLEAN,
    /* Numbers, in the order of promotion. The types derived from xsd:integer count as VALUE_INTEGER. */
    VALUE_INTEGER,
    VALUE_DECIMAL,
    VALUE_FLOAT,
    VALUE_DOUBLE,
    /* Moments. xsd:dateTimeStamp counts as VALUE_DATE_TIME. */
    VALUE_DATE_TIME,
    VALUE_DATE,
    VALUE_TIME,
    VALUE_YEAR_MONTH,
    VALUE_YEAR,
    VALUE_MONTH_DAY,
    VALUE_MONTH,
    VALUE_DAY,
    VALUE_DURATION, /* and the two types derived from it */
    VALUE_INVALID,  /* a boolean or number whose spelling does not fit its datatype */
    VALUE_OPAQUE,   /* any other literal: an unknown datatype, an ill-typed date, a value past our limits */
} ValueType;

enum { ZONE_NONE = INT16_MIN };

/* A reading of the local clock. */
typedef struct {
    int64_t seconds;     /* since 1970-01-01T00:00:00 */
    int64_t attoseconds; /* from 0 to 10^18 - 1 */
} Moment;

/* Both have the same sign. */
typedef struct {
    int64_t months, microseconds;
} Duration;

/* All zero is the error value. */
typedef struct {
    Term term; /* TERM_NONE in a computed boolean, number or moment, which value_to_term() spells on demand */
    ValueType type;
    bool is_big;   /* an integer or decimal too long for `coefficient`; only `term` holds it */
    uint8_t scale; /* an integer or decimal is coefficient / 10^scale */
    int16_t zone;  /* of a moment: minutes east of UTC, or ZONE_NONE */
    union {
        bool boolean;
        Wide coefficient;
        double real; /* a float too */
        Moment moment;
        Duration duration;
    };
} Value;

static inline Value value_error(void)
{
    return (Value){.type = VALUE_ERROR};
}

static inline Value value_boolean(bool boolean)
{
    return (Value){.type = VALUE_BOOLEAN, .boolean = boolean};
}

static inline Value value_integer(int64_t integer)
{
    return (Value){.type = VALUE_INTEGER, .coefficient = integer};
}

static inline Value value_double(double real)
{
    return (Value){.type = VALUE_DOUBLE, .real = real};
}

static inline Value value_string(Text text)
{
    return (Value){.term = term_string(text), .type = VALUE_STRING};
}

static inline bool value_is_error(const Value *value)
{
    return value->type == VALUE_ERROR;
}

static inline bool value_is_literal(const Value *value)
{
    return value->type >= VALUE_STRING;
}

/* With or without a language tag. */
static inline bool value_is_text(const Value *value)
{
    return value->type == VALUE_STRING || value->type == VALUE_TAGGED;
}

static inline bool value_is_number(const Value *value)
{
    return value->type >= VALUE_INTEGER && value->type <= VALUE_DOUBLE;
}

static inline bool value_is_exact(const Value *value)
{
    return value->type == VALUE_INTEGER || value->type == VALUE_DECIMAL;
}

static inline bool value_is_moment(const Value *value)
{
    return value->type >= VALUE_DATE_TIME && value->type <= VALUE_DAY;
}

/* Allocates nothing. TERM_NONE gives the error value. */
Value value_of_term(const Term *term);

enum { VALUE_SPELLING_SIZE = 64 };

/* The term that the value came from, or else its canonical spelling, written to `buffer`. An error gives TERM_NONE. */
Term value_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE]);

/* The same with a new spelling in `arena`. A text that the value already has is not copied. */
Term value_to_term(const Value *value, Arena *arena);

/* A value whose texts all live in `arena`. */
Value value_copy(const Value *value, Arena *arena);

/* The datatype IRI of a literal. */
Text value_datatype(const Value *value);

typedef enum { TRUTH_FALSE, TRUTH_TRUE, TRUTH_ERROR } Truth;

/* The effective boolean value. */
Truth value_truth(const Value *value);

/* Each is the set of the outcomes that satisfy it. */
typedef enum {
    COMPARE_LESS = 1,
    COMPARE_EQUAL = 2,
    COMPARE_GREATER = 4,
    COMPARE_LESS_OR_EQUAL = COMPARE_LESS | COMPARE_EQUAL,
    COMPARE_GREATER_OR_EQUAL = COMPARE_GREATER | COMPARE_EQUAL,
    COMPARE_NOT_EQUAL = COMPARE_LESS | COMPARE_GREATER,
} Comparison;

/* SPARQL's operators <, =, >, <=, >= and !=. */
Truth value_compare(const Value *a, Comparison comparison, const Value *b);

/* sameTerm(). Neither may be an error. */
bool value_same_term(const Value *a, const Value *b);

/* The order of ORDER BY, MIN and MAX: negative, zero or positive. It is total and agrees with `<` wherever that is
 * true. Spellings of one value, such as 1, 01 and 1.0, tie. */
int value_order(const Value *a, const Value *b);

/* The start of a value's place in that order; `high` counts first. */
typedef struct {
    uint64_t high, low;
} ValueKey;

/* A smaller key means an earlier value. Equal keys leave the question to value_order(). */
ValueKey value_order_key(const Value *value);
