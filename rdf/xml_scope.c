#include "rdf/xml_scope.h"

#include "rdf/iri.h"
#include "rdf/term.h"

#define XML_NAMESPACE "http://www.w3.org/XML/1998/namespace"

/* An IRI follows as it is: raptor2 does not touch a query. */
#define IRI_WRAPPING "x-saint-iri:/?"

/* A base follows, percent-encoded into one segment. raptor2 only appends '#' and an rdf:ID to it. */
#define BASE_WRAPPING "x-saint-base:/"

XmlScope xml_scope_of_document(const char *base)
{
    return (XmlScope){g_ref_string_new(""), g_ref_string_new(base ? base : XML_MISSING_BASE), false};
}

XmlScope xml_scope_inside(const XmlScope *outer)
{
    return (XmlScope){g_ref_string_acquire(outer->language), g_ref_string_acquire(outer->base), outer->is_literal};
}

void xml_scope_clear(XmlScope *scope)
{
    g_ref_string_release(scope->language);
    g_ref_string_release(scope->base);
}

static bool is_xml(const XmlAttribute *attribute, const char *name)
{
    return g_str_equal(attribute->name, name) && g_strcmp0(attribute->namespace, XML_NAMESPACE) == 0;
}

/* Old documents leave out the namespace. */
static bool is_rdf(const XmlAttribute *attribute, const char *name)
{
    return g_str_equal(attribute->name, name) &&
           (!attribute->namespace || g_str_equal(attribute->namespace, RDF_NAMESPACE));
}

static void replace(char **string, Text text)
{
    g_ref_string_release(*string);
    *string = g_ref_string_new_len(text.data, (gssize)text.length);
}

void xml_scope_apply(XmlScope *scope, Arena *arena, const XmlAttribute *attribute)
{
    Text value = attribute->value;
    if (is_xml(attribute, "lang"))
        replace(&scope->language, value);
    else if (is_xml(attribute, "base"))
        replace(&scope->base, iri_resolve(arena, text_of(scope->base), value));
    else if (is_rdf(attribute, "parseType"))
        scope->is_literal = !text_equal(value, TEXT("Resource")) && !text_equal(value, TEXT("Collection")) &&
                            !text_equal(value, TEXT("daml:collection"));
}

Text xml_wrap_base(const XmlScope *scope, Arena *arena)
{
    g_autofree char *document = g_strndup(scope->base, strcspn(scope->base, "#"));
    g_autofree char *segment = g_uri_escape_string(document, NULL, FALSE);
    return arena_join(arena, TEXT(BASE_WRAPPING), text_of(segment));
}

Text xml_wrap_value(const XmlScope *scope, Arena *arena, const XmlAttribute *attribute)
{
    if (is_xml(attribute, "base"))
        return xml_wrap_base(scope, arena);
    if (is_rdf(attribute, "about") || is_rdf(attribute, "resource") || is_rdf(attribute, "datatype") ||
        is_rdf(attribute, "type"))
        return arena_join(arena, TEXT(IRI_WRAPPING), iri_resolve(arena, text_of(scope->base), attribute->value));
    return attribute->value;
}

Text xml_unwrap_iri(Arena *arena, Text iri)
{
    if (text_has_prefix(iri, TEXT(IRI_WRAPPING)))
        return arena_text(arena, (Text){iri.data + strlen(IRI_WRAPPING), iri.length - strlen(IRI_WRAPPING)});
    g_autofree char *decoded =
        text_has_prefix(iri, TEXT(BASE_WRAPPING))
            ? g_uri_unescape_segment(iri.data + strlen(BASE_WRAPPING), iri.data + iri.length, NULL)
            : NULL;
    return arena_text(arena, decoded ? text_of(decoded) : iri);
}
