/* The XSD datatypes whose values we know. */
#pragma once

#include "rdf/value.h"

typedef struct {
    Text iri;
    Wide least, most; /* of a type derived from xsd:integer; both 0 for no bounds */
    ValueType type;
    bool needs_zone;    /* xsd:dateTimeStamp */
    int duration_parts; /* a DurationParts */
} Datatype;

/* NULL for any other IRI. The result is static. */
const Datatype *datatype_find(Text iri);

/* The datatype of a computed value of `type`. */
const Datatype *datatype_of(ValueType type);

/* The literal `text`^^`datatype`, which borrows `text`. */
Value datatype_parse(const Datatype *datatype, Text text);
