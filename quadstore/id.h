/* The numbers that stand for terms and blocks. Two terms are the same exactly when their ids are equal. */
#pragma once

#include "rdf/term.h"

/* A kind in the top 4 bits and a payload in the rest. All zero is "no term": unbound, or the default graph. */
typedef struct {
    uint64_t bits;
} TermId;

typedef struct {
    uint32_t index;
} BlockId;

typedef enum {
    /* In the dictionary. The payload is a serial number from 1, in one sequence for all five kinds. */
    ID_BLANK = TERM_BLANK,
    ID_IRI = TERM_IRI,
    ID_STRING = TERM_STRING,
    ID_TAGGED = TERM_TAGGED,
    ID_TYPED = TERM_TYPED,
    /* Reserved for RDF 1.2. */
    ID_TRIPLE_TERM = 6,
    ID_DIRECTIONAL = 7,
    /* Inline: the payload is the value, in value order within the kind. Only canonical spellings are inline. */
    ID_BOOLEAN = 8,
    ID_INTEGER = 9,
    ID_DECIMAL = 10,
    ID_DATE = 11,          /* with no time zone */
    ID_DATE_TIME = 12,     /* with no time zone */
    ID_DATE_TIME_UTC = 13, /* written with Z */
    /* Made by a running query and never stored. */
    ID_COMPUTED = 15,
} IdKind;

#define ID_KIND_SHIFT 60
#define ID_PAYLOAD_MASK ((UINT64_C(1) << ID_KIND_SHIFT) - 1)
#define ID_NONE ((TermId){0})
#define ID_MAX ((TermId){UINT64_MAX})

/* Both ends are included. */
typedef struct {
    TermId first, last;
} IdRange;

/* Indexed by SUBJECT, PREDICATE, OBJECT and GRAPH. */
typedef struct {
    TermId at[N_POSITIONS];
} Quad;

static inline TermId id_make(IdKind kind, uint64_t payload)
{
    return (TermId){(uint64_t)kind << ID_KIND_SHIFT | payload};
}

static inline IdKind id_kind(TermId id)
{
    return (IdKind)(id.bits >> ID_KIND_SHIFT);
}

static inline uint64_t id_payload(TermId id)
{
    return id.bits & ID_PAYLOAD_MASK;
}

static inline bool id_is_inline(TermId id)
{
    return id_kind(id) >= ID_BOOLEAN && id_kind(id) <= ID_DATE_TIME_UTC;
}

static inline IdRange id_range_of_kind(IdKind kind)
{
    return (IdRange){id_make(kind, 0), id_make(kind, ID_PAYLOAD_MASK)};
}
