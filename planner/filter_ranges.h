/* Finds ranges of ids outside which a condition cannot be true. The condition must still be tested inside them. */
#pragma once

#include "planner/context.h"

/* The stored and inline ids that may make `expr`, which reads one variable, true. NULL if nothing is known. */
const Ranges *ranges_of_test(Planner *planner, const Expr *expr);

/* The years with which the spelling of a date or dateTime may start. Both are included. */
typedef struct {
    int64_t first, last;
} Years;

#define ALL_YEARS ((Years){INT64_MIN, INT64_MAX})

/* Narrows `years` if `expr` compares a variable with a date or dateTime. */
void years_narrow(Years *years, const Expr *expr);

/* Moments with a time zone or trailing zeros are in the dictionary, which is sorted by spelling and not by value. This
 * keeps those of a few years, and all inline moments. NULL if that is too many. */
const Ranges *ranges_of_years(Planner *planner, Years years);
