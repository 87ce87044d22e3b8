/* The XSD datatypes whose values we know. */
#pragma once

#include "rdf/moment.h"

typedef struct {
    Text iri;
    Wide least, most; /* of a type derived from xsd:integer; both 0 for no bounds */
    ValueType type;
    bool needs_zone; /* xsd:dateTimeStamp */
    DurationParts duration_parts;
} Datatype;

/* NULL for any other IRI. The result is static. */
const Datatype *datatype_find(Text iri);

/* The datatype of a computed value of `type`. */
const Datatype *datatype_of(ValueType type);

/* The literal `text`^^`datatype`, which borrows `text`. */
Value datatype_parse(const Datatype *datatype, Text text);

/* The parts of `duration` that `datatype`, one of the three of durations, can hold. Its spelling is in `arena`. */
Value datatype_duration(const Datatype *datatype, Duration duration, Arena *arena);
