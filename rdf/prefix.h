/* Short names for the starts of IRIs, as Turtle and SPARQL declare them. Everything is borrowed. */
#pragma once

#include "base/text.h"

typedef struct {
    Text name; /* without the colon */
    Text iri;
} Prefix;

typedef struct {
    const Prefix *items;
    size_t count;
} PrefixList;

/* The prefix that leaves the shortest local name that needs no backslash, or NULL. */
const Prefix *prefix_for_iri(PrefixList prefixes, Text iri);

/* What follows `prefix` in `iri`, which starts with it. */
static inline Text prefix_local_name(const Prefix *prefix, Text iri)
{
    return (Text){iri.data + prefix->iri.length, iri.length - prefix->iri.length};
}
