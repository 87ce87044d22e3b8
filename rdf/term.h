/* RDF terms as borrowed text. Each term has one form, so equal terms have equal fields. */
#pragma once

#include "base/arena.h"
#include "base/text.h"

#include <stdint.h>

#define XSD_NAMESPACE "http://www.w3.org/2001/XMLSchema#"
#define RDF_NAMESPACE "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

typedef enum {
    TERM_NONE,   /* unbound, or the default graph */
    TERM_BLANK,  /* `value` is the label, without "_:" */
    TERM_IRI,    /* `value` is absolute and holds no character that N-Triples would have to escape */
    TERM_STRING, /* an xsd:string, however it was written */
    TERM_TAGGED, /* `suffix` is the language tag, in lower case */
    TERM_TYPED,  /* `suffix` is the datatype IRI, never xsd:string */
} TermKind;

typedef struct {
    TermKind kind;
    Text value; /* UTF-8 */
    Text suffix;
} Term;

enum { SUBJECT, PREDICATE, OBJECT, GRAPH, N_POSITIONS };

typedef struct {
    Term at[N_POSITIONS];
} Statement;

static inline Term term_iri(Text iri)
{
    return (Term){.kind = TERM_IRI, .value = iri};
}

static inline Term term_string(Text value)
{
    return (Term){.kind = TERM_STRING, .value = value};
}

static inline Term term_typed(Text value, Text datatype)
{
    return text_equal(datatype, TEXT(XSD_NAMESPACE "string")) ? term_string(value)
                                                              : (Term){TERM_TYPED, value, datatype};
}

static inline const Term *boolean_term(bool value)
{
    static const Term TERMS[] = {{TERM_TYPED, STATIC_TEXT("false"), STATIC_TEXT(XSD_NAMESPACE "boolean")},
                                 {TERM_TYPED, STATIC_TEXT("true"), STATIC_TEXT(XSD_NAMESPACE "boolean")}};
    return &TERMS[value];
}

static inline bool term_is_literal(const Term *term)
{
    return term->kind >= TERM_STRING;
}

static inline bool term_equal(const Term *a, const Term *b)
{
    return a->kind == b->kind && text_equal(a->value, b->value) && text_equal(a->suffix, b->suffix);
}

/* Both texts of the copy are followed by a NUL. */
static inline Term term_copy(Arena *arena, const Term *term)
{
    return (Term){term->kind, arena_text(arena, term->value),
                  term->suffix.length ? arena_text(arena, term->suffix) : TEXT("")};
}
