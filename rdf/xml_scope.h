/* What an element of RDF/XML inherits from its ancestors, and the guarding of its attributes from raptor2.
 *
 * raptor2 departs from RFC 3986: it drops the query of a base, adds a path to one that has none, and rewrites absolute
 * IRIs. It also trims and squeezes the space in every attribute. So it gets each IRI already resolved, and gets IRIs
 * and untidy values inside a wrapping that it leaves alone. */
#pragma once

#include "base/arena.h"

/* The strings are GRefStrings. */
typedef struct {
    char *language; /* "" for none */
    char *base;
    bool is_literal; /* the content is an XML literal, whose attributes mean nothing */
    bool has_text;   /* so far, other than space */
    bool is_property, holds_properties;
    bool must_be_empty; /* it is a property element with property attributes */
    bool is_misplaced;  /* its parent must be empty */
} XmlScope;

typedef struct {
    const char *namespace; /* may be NULL */
    const char *name;
    Text value;
} XmlAttribute;

/* Stands in for the base of a document that has none. */
#define XML_MISSING_BASE "x-saint-no-base:/"

/* `base` may be NULL. */
XmlScope xml_scope_of_document(const char *base);

/* Starts the scope of an element, to which each of its attributes is then applied. */
XmlScope xml_scope_inside(const XmlScope *outer);
void xml_scope_apply(XmlScope *scope, Arena *arena, const XmlAttribute *attribute);

void xml_scope_clear(XmlScope *scope);

/* What raptor2 must be given as the base, and as the value of an attribute. A NUL follows the first. */
Text xml_wrap_base(const XmlScope *scope, Arena *arena);
Text xml_wrap_value(const XmlScope *scope, Arena *arena, const XmlAttribute *attribute);

/* What an IRI from raptor2, or a literal that was an attribute, stands for: in `arena`, and followed by a NUL. */
Text xml_unwrap_iri(Arena *arena, Text iri);
Text xml_unwrap_text(Arena *arena, Text text);
