/* XSD's dates, times and durations, on the proleptic Gregorian calendar with a year 0. A year has at most 9 digits.
 * Seconds count to 18 digits after the point in a moment and 6 in a duration; later digits are ignored. */
#pragma once

#include "rdf/value.h"

enum {
    SECONDS_PER_MINUTE = 60,
    MINUTES_PER_HOUR = 60,
    SECONDS_PER_HOUR = 3600,
    SECONDS_PER_DAY = 86400,
    MICROSECONDS_PER_SECOND = 1000000,
    ATTOSECOND_DIGITS = 18,
    ZONE_MAX_MINUTES = 14 * MINUTES_PER_HOUR,
    ZONE_TEXT_SIZE = 6,
};

#define ATTOSECONDS_PER_MICROSECOND INT64_C(1000000000000)

typedef struct {
    int64_t year;
    int month, day, hour, minute, second;
} CivilTime;

typedef enum { PART_YEAR = 1, PART_MONTH = 2, PART_DAY = 4, PART_TIME = 8 } MomentPart;

/* Whether the values of `type`, which may be any, have `part`. */
bool moment_has_part(ValueType type, MomentPart part);

/* Sets `moment` and `zone` of `value` from a spelling of `type`, or returns false. */
bool moment_parse(Text text, ValueType type, Value *value);

/* The parts of a dateTime or date that `type` has, as a computed value in the same time zone. */
Value moment_as(const Value *value, ValueType type);

/* The canonical spelling of a moment, in its own time zone. Returns its length. */
size_t moment_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE]);

/* "Z", "-05:00", or nothing for ZONE_NONE. Returns its length. */
size_t zone_spell(int zone, char buffer[ZONE_TEXT_SIZE]);

CivilTime moment_civil_time(Moment moment);

/* Seconds since 1970 in UTC, which is also the zone of a moment that has none. */
int64_t moment_utc_seconds(const Value *value);

/* Negative, zero or positive as `a`, moved by `shift` seconds, is before, at or after `b` in UTC. */
int moment_compare(const Value *a, int64_t shift, const Value *b);

typedef enum {
    DURATION_YEAR_MONTH = 1,
    DURATION_DAY_TIME = 2,
    DURATION_ANY = DURATION_YEAR_MONTH | DURATION_DAY_TIME,
} DurationParts;

/* Returns false for a wrong spelling, one with other parts, or a length that does not fit. */
bool duration_parse(Text text, DurationParts parts, Duration *duration);

/* The canonical spelling of those `parts` of a duration. Returns its length. */
size_t duration_spell(Duration duration, DurationParts parts, char buffer[VALUE_SPELLING_SIZE]);
