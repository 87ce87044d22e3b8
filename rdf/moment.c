#include "rdf/moment.h"

enum {
    MONTHS_PER_YEAR = 12,
    HOURS_PER_DAY = 24,
    YEARS_PER_ERA = 400,
    DAYS_PER_ERA = 146097,
    DAYS_BEFORE_1970 = 719468, /* from 0000-03-01 */
    REFERENCE_YEAR = 1972,     /* stands in for a missing year; a leap year, so that --02-29 exists */
    YEAR_MIN_DIGITS = 4,
    YEAR_MAX_DIGITS = 9,
};

static int64_t floor_divide(int64_t number, int64_t divisor)
{
    return number / divisor - (number % divisor < 0);
}

/* The two conversions count years from March, which puts the leap day last, in eras of 400 years that all look alike.
 * From March on, the months' lengths repeat every 5 months and 153 days. */
static int64_t days_before_year(int64_t year_of_era)
{
    return year_of_era * 365 + year_of_era / 4 - year_of_era / 100 + year_of_era / YEARS_PER_ERA;
}

static int days_before_month(int months_since_march)
{
    return (153 * months_since_march + 2) / 5;
}

static int64_t days_since_1970(const CivilTime *time)
{
    int64_t year = time->year - (time->month <= 2);
    int64_t era = floor_divide(year, YEARS_PER_ERA);
    return era * DAYS_PER_ERA + days_before_year(year - era * YEARS_PER_ERA) +
           days_before_month((time->month + 9) % MONTHS_PER_YEAR) + time->day - 1 - DAYS_BEFORE_1970;
}

CivilTime moment_civil_time(Moment moment)
{
    int64_t days = floor_divide(moment.seconds, SECONDS_PER_DAY);
    int second_of_day = (int)(moment.seconds - days * SECONDS_PER_DAY);
    int64_t era = floor_divide(days + DAYS_BEFORE_1970, DAYS_PER_ERA);
    int64_t day_of_era = days + DAYS_BEFORE_1970 - era * DAYS_PER_ERA;
    int64_t year_of_era = day_of_era / 365;
    year_of_era -= days_before_year(year_of_era) > day_of_era;
    int day_of_year = (int)(day_of_era - days_before_year(year_of_era));
    int months_since_march = (5 * day_of_year + 2) / 153;
    int month = (months_since_march + 2) % MONTHS_PER_YEAR + 1;
    return (CivilTime){
        .year = era * YEARS_PER_ERA + year_of_era + (month <= 2),
        .month = month,
        .day = day_of_year - days_before_month(months_since_march) + 1,
        .hour = second_of_day / SECONDS_PER_HOUR,
        .minute = second_of_day % SECONDS_PER_HOUR / SECONDS_PER_MINUTE,
        .second = second_of_day % SECONDS_PER_MINUTE,
    };
}

static Moment moment_of_civil_time(const CivilTime *time, int64_t attoseconds)
{
    int64_t second_of_day = time->hour * SECONDS_PER_HOUR + time->minute * SECONDS_PER_MINUTE + time->second;
    return (Moment){days_since_1970(time) * SECONDS_PER_DAY + second_of_day, attoseconds};
}

bool moment_has_part(ValueType type, MomentPart part)
{
    static const uint8_t parts[VALUE_OPAQUE + 1] = {
        [VALUE_DATE_TIME] = PART_YEAR | PART_MONTH | PART_DAY | PART_TIME,
        [VALUE_DATE] = PART_YEAR | PART_MONTH | PART_DAY,
        [VALUE_TIME] = PART_TIME,
        [VALUE_YEAR_MONTH] = PART_YEAR | PART_MONTH,
        [VALUE_YEAR] = PART_YEAR,
        [VALUE_MONTH_DAY] = PART_MONTH | PART_DAY,
        [VALUE_MONTH] = PART_MONTH,
        [VALUE_DAY] = PART_DAY,
    };
    return parts[type] & part;
}

Value moment_as(const Value *value, ValueType type)
{
    CivilTime time = moment_civil_time(value->moment);
    int64_t attoseconds = value->moment.attoseconds;
    if (!moment_has_part(type, PART_YEAR))
        time.year = REFERENCE_YEAR;
    if (!moment_has_part(type, PART_MONTH))
        time.month = 1;
    if (!moment_has_part(type, PART_DAY))
        time.day = 1;
    if (!moment_has_part(type, PART_TIME))
        attoseconds = time.hour = time.minute = time.second = 0;
    return (Value){.type = type, .zone = value->zone, .moment = moment_of_civil_time(&time, attoseconds)};
}

static int days_in_month(int64_t year, int month)
{
    static const int days[MONTHS_PER_YEAR] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % YEARS_PER_ERA == 0));
}

typedef struct {
    const char *at, *end;
} Scanner;

static bool take(Scanner *scanner, char byte)
{
    bool found = scanner->at < scanner->end && *scanner->at == byte;
    scanner->at += found;
    return found;
}

static bool at_digit(const Scanner *scanner)
{
    return scanner->at < scanner->end && *scanner->at >= '0' && *scanner->at <= '9';
}

static bool take_two_digits(Scanner *scanner, int least, int most, int *number)
{
    *number = 0;
    for (int i = 0; i < 2; i++) {
        if (!at_digit(scanner))
            return false;
        *number = *number * 10 + (*scanner->at++ - '0');
    }
    return *number >= least && *number <= most;
}

static bool take_year(Scanner *scanner, int64_t *year)
{
    bool negative = take(scanner, '-');
    const char *first = scanner->at;
    int64_t magnitude = 0;
    while (at_digit(scanner) && scanner->at - first < YEAR_MAX_DIGITS)
        magnitude = magnitude * 10 + (*scanner->at++ - '0');
    *year = negative ? -magnitude : magnitude;
    return scanner->at - first == YEAR_MIN_DIGITS || (scanner->at - first > YEAR_MIN_DIGITS && *first != '0');
}

/* An optional point with digits, in parts of `one`, which is a power of ten. */
static bool take_fraction(Scanner *scanner, int64_t one, int64_t *parts)
{
    *parts = 0;
    if (!take(scanner, '.'))
        return true;
    bool has_digit = at_digit(scanner);
    while (at_digit(scanner)) {
        one /= 10;
        *parts += one * (*scanner->at++ - '0');
    }
    return has_digit;
}

static bool take_time(Scanner *scanner, CivilTime *time, int64_t *attoseconds)
{
    return take_two_digits(scanner, 0, HOURS_PER_DAY, &time->hour) && take(scanner, ':') &&
           take_two_digits(scanner, 0, MINUTES_PER_HOUR - 1, &time->minute) && take(scanner, ':') &&
           take_two_digits(scanner, 0, SECONDS_PER_MINUTE - 1, &time->second) &&
           take_fraction(scanner, MICROSECONDS_PER_SECOND * ATTOSECONDS_PER_MICROSECOND, attoseconds) &&
           (time->hour < HOURS_PER_DAY || !(time->minute || time->second || *attoseconds));
}

static bool take_zone(Scanner *scanner, int16_t *zone)
{
    bool west = take(scanner, '-');
    if (!west && !take(scanner, '+')) {
        *zone = take(scanner, 'Z') ? 0 : ZONE_NONE;
        return true;
    }
    int hours, minutes;
    if (!take_two_digits(scanner, 0, HOURS_PER_DAY, &hours) || !take(scanner, ':') ||
        !take_two_digits(scanner, 0, MINUTES_PER_HOUR - 1, &minutes))
        return false;
    minutes += hours * MINUTES_PER_HOUR;
    *zone = (int16_t)(west ? -minutes : minutes);
    return minutes <= ZONE_MAX_MINUTES;
}

/* Y is the year, M the month, D the day and t the time of day. Anything else stands for itself. */
static const char *const LAYOUTS[] = {
    [VALUE_DATE_TIME] = "Y-M-DTt", [VALUE_DATE] = "Y-M-D", [VALUE_TIME] = "t",
    [VALUE_YEAR_MONTH] = "Y-M",    [VALUE_YEAR] = "Y",     [VALUE_MONTH_DAY] = "--M-D",
    [VALUE_MONTH] = "--M",         [VALUE_DAY] = "---D",
};

static bool take_field(Scanner *scanner, char field, CivilTime *time, int64_t *attoseconds)
{
    switch (field) {
    case 'Y':
        return take_year(scanner, &time->year);
    case 'M':
        return take_two_digits(scanner, 1, MONTHS_PER_YEAR, &time->month);
    case 'D':
        return take_two_digits(scanner, 1, days_in_month(time->year, time->month), &time->day);
    case 't':
        return take_time(scanner, time, attoseconds);
    default:
        return take(scanner, field);
    }
}

bool moment_parse(Text text, ValueType type, Value *value)
{
    if (!text.length)
        return false;
    Scanner scanner = {text.data, text.data + text.length};
    CivilTime time = {.year = REFERENCE_YEAR, .month = 1, .day = 1};
    int64_t attoseconds = 0;
    for (const char *field = LAYOUTS[type]; *field; field++)
        if (!take_field(&scanner, *field, &time, &attoseconds))
            return false;
    if (type == VALUE_TIME)
        time.hour %= HOURS_PER_DAY;
    value->moment = moment_of_civil_time(&time, attoseconds);
    return take_zone(&scanner, &value->zone) && scanner.at == scanner.end;
}

static char *put_digits(char *out, uint64_t number, int width)
{
    for (int i = width; i-- > 0; number /= 10)
        out[i] = (char)('0' + number % 10);
    return out + width;
}

static char *put_field(char *out, char separator, int number)
{
    *out = separator;
    return put_digits(out + 1, (uint64_t)number, 2);
}

static inline char *put_year(char *out, int64_t year)
{
    if (year < 0)
        *out++ = '-';
    int width = YEAR_MIN_DIGITS;
    for (int64_t rest = year / 10000; rest; rest /= 10)
        width++;
    return put_digits(out, (uint64_t)ABS(year), width);
}

static inline char *put_fraction(char *out, int64_t attoseconds)
{
    if (!attoseconds)
        return out;
    *out++ = '.';
    out = put_digits(out, (uint64_t)attoseconds, ATTOSECOND_DIGITS);
    while (out[-1] == '0')
        out--;
    return out;
}

size_t zone_spell(int zone, char buffer[ZONE_TEXT_SIZE])
{
    if (zone == ZONE_NONE)
        return 0;
    if (zone == 0) {
        buffer[0] = 'Z';
        return 1;
    }
    put_field(put_field(buffer, zone < 0 ? '-' : '+', ABS(zone) / MINUTES_PER_HOUR), ':', ABS(zone) % MINUTES_PER_HOUR);
    return ZONE_TEXT_SIZE;
}

/* For the types that have only some parts of a date. */
static G_GNUC_NO_INLINE char *put_partial_date(char *out, const CivilTime *time, ValueType type)
{
    out = moment_has_part(type, PART_YEAR) ? put_year(out, time->year) : stpcpy(out, type == VALUE_DAY ? "--" : "-");
    if (moment_has_part(type, PART_MONTH))
        out = put_field(out, '-', time->month);
    return moment_has_part(type, PART_DAY) ? put_field(out, '-', time->day) : out;
}

size_t moment_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE])
{
    CivilTime time = moment_civil_time(value->moment);
    ValueType type = value->type;
    char *out = buffer;
    if (type == VALUE_DATE_TIME || type == VALUE_DATE)
        out = put_field(put_field(put_year(out, time.year), '-', time.month), '-', time.day);
    else if (type != VALUE_TIME)
        out = put_partial_date(out, &time, type);
    if (type == VALUE_DATE_TIME)
        *out++ = 'T';
    if (type == VALUE_DATE_TIME || type == VALUE_TIME) {
        out = put_field(put_field(put_digits(out, (uint64_t)time.hour, 2), ':', time.minute), ':', time.second);
        out = put_fraction(out, value->moment.attoseconds);
    }
    return (size_t)(out - buffer) + zone_spell(value->zone, out);
}

int64_t moment_utc_seconds(const Value *value)
{
    return value->moment.seconds - (value->zone == ZONE_NONE ? 0 : value->zone * SECONDS_PER_MINUTE);
}

int moment_compare(const Value *a, int64_t shift, const Value *b)
{
    int64_t difference = moment_utc_seconds(a) + shift - moment_utc_seconds(b);
    if (!difference)
        difference = a->moment.attoseconds - b->moment.attoseconds;
    return (difference > 0) - (difference < 0);
}

/* Adds "NUMBER letter" to `total` in `unit`s if that comes next. Only seconds may have a fraction. A number that does
 * not fit is left where it is, which fails the whole duration. */
static bool take_component(Scanner *scanner, char letter, int64_t unit, int64_t *total)
{
    Scanner ahead = *scanner;
    int64_t count = 0, fraction = 0, sum;
    if (!at_digit(&ahead))
        return false;
    while (at_digit(&ahead))
        if (__builtin_mul_overflow(count, 10, &count) || __builtin_add_overflow(count, *ahead.at++ - '0', &count))
            return false;
    if ((letter == 'S' && !take_fraction(&ahead, unit, &fraction)) || !take(&ahead, letter) ||
        __builtin_mul_overflow(count, unit, &sum) || __builtin_add_overflow(sum, fraction, &sum) ||
        __builtin_add_overflow(sum, *total, &sum))
        return false;
    *total = sum;
    *scanner = ahead;
    return true;
}

bool duration_parse(Text text, DurationParts parts, Duration *duration)
{
    if (!text.length)
        return false;
    Scanner scanner = {text.data, text.data + text.length};
    bool negative = take(&scanner, '-');
    if (!take(&scanner, 'P') || scanner.at == scanner.end)
        return false;
    const int64_t second = MICROSECONDS_PER_SECOND;
    int64_t months = 0, microseconds = 0;
    if (parts & DURATION_YEAR_MONTH) {
        take_component(&scanner, 'Y', MONTHS_PER_YEAR, &months);
        take_component(&scanner, 'M', 1, &months);
    }
    if (parts & DURATION_DAY_TIME) {
        take_component(&scanner, 'D', SECONDS_PER_DAY * second, &microseconds);
        if (take(&scanner, 'T')) {
            if (scanner.at == scanner.end)
                return false;
            take_component(&scanner, 'H', SECONDS_PER_HOUR * second, &microseconds);
            take_component(&scanner, 'M', SECONDS_PER_MINUTE * second, &microseconds);
            take_component(&scanner, 'S', second, &microseconds);
        }
    }
    *duration = negative ? (Duration){-months, -microseconds} : (Duration){months, microseconds};
    return scanner.at == scanner.end;
}

static char *put_count(char *out, int64_t count)
{
    return out + g_snprintf(out, sizeof "9223372036854775807", "%" G_GINT64_FORMAT, count);
}

/* Nothing for a count of 0. */
static char *put_component(char *out, int64_t count, const char *letter)
{
    return count ? stpcpy(put_count(out, count), letter) : out;
}

static char *put_days_and_time(char *out, int64_t microseconds)
{
    int64_t seconds = microseconds / MICROSECONDS_PER_SECOND, fraction = microseconds % MICROSECONDS_PER_SECOND;
    out = put_component(out, seconds / SECONDS_PER_DAY, "D");
    if (seconds % SECONDS_PER_DAY || fraction)
        *out++ = 'T';
    out = put_component(out, seconds % SECONDS_PER_DAY / SECONDS_PER_HOUR, "H");
    out = put_component(out, seconds % SECONDS_PER_HOUR / SECONDS_PER_MINUTE, "M");
    if (seconds % SECONDS_PER_MINUTE || fraction) {
        out = put_fraction(put_count(out, seconds % SECONDS_PER_MINUTE), fraction * ATTOSECONDS_PER_MICROSECOND);
        *out++ = 'S';
    }
    return out;
}

size_t duration_spell(Duration duration, DurationParts parts, char buffer[VALUE_SPELLING_SIZE])
{
    int64_t months = parts & DURATION_YEAR_MONTH ? duration.months : 0;
    int64_t microseconds = parts & DURATION_DAY_TIME ? duration.microseconds : 0;
    if (!months && !microseconds)
        return g_strlcpy(buffer, parts == DURATION_YEAR_MONTH ? "P0M" : "PT0S", VALUE_SPELLING_SIZE);
    char *out = stpcpy(buffer, months < 0 || microseconds < 0 ? "-P" : "P");
    out = put_component(out, ABS(months) / MONTHS_PER_YEAR, "Y");
    out = put_component(out, ABS(months) % MONTHS_PER_YEAR, "M");
    return (size_t)(put_days_and_time(out, ABS(microseconds)) - buffer);
}
