/* Literals that live in their ids and need no dictionary. A literal is inline when it is spelled canonically and is
 *   an xsd:boolean,
 *   an xsd:integer from -2^59 to 2^59 - 1,
 *   an xsd:decimal (as in 1.0 and -0.25) with at most 8 digits after the point, within about 5.7 billion of zero,
 *   an xsd:date with no time zone, or an xsd:dateTime with none or Z and whole microseconds, in the years 1 to 9999.
 * Within a kind, the order of ids is the order of values. Any thread may call these functions. */
#pragma once

#include "quadstore/id.h"
#include "rdf/value.h"

enum { INLINE_TEXT_SIZE = VALUE_SPELLING_SIZE, INLINE_MAX_RANGES = 2 };

/* ID_NONE if the term is not inline. */
TermId inline_id_of_term(const Term *term);

/* The same for the term that value_to_term() would give. */
TermId inline_id_of_value(const Value *value);

/* These two take any id for which id_is_inline() holds, even one from a damaged file. The term's value is written to
 * `buffer`, and its datatype is static. The Value borrows nothing. */
Term inline_id_to_term(TermId id, char buffer[INLINE_TEXT_SIZE]);
Value inline_id_to_value(TermId id);

/* Finds exactly the inline ids x for which `x comparison constant` is true, as ascending ranges, and returns how many
 * ranges there are. `comparison` is not COMPARE_NOT_EQUAL. Terms in the dictionary may satisfy it too, such as
 * "01"^^xsd:integer or any xsd:double: for a constant that is a boolean, number or moment, they are all ID_TYPED. */
size_t inline_id_ranges(Comparison comparison, const Value *constant, IdRange ranges[INLINE_MAX_RANGES]);
