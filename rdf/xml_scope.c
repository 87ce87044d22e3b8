#include "rdf/xml_scope.h"

#include "rdf/iri.h"
#include "rdf/lexer.h"

#define XML_NAMESPACE "http://www.w3.org/XML/1998/namespace"

/* An IRI follows as it is: raptor2 does not touch a query. */
#define IRI_WRAPPING "x-saint-iri:/?"

/* Any text follows, percent-encoded into one segment. As a base, raptor2 only appends '#' and an rdf:ID to it. */
#define TEXT_WRAPPING "x-saint-text:/"

XmlScope xml_scope_of_document(const char *base)
{
    return (XmlScope){.language = g_ref_string_new(""), .base = g_ref_string_new(base ? base : XML_MISSING_BASE)};
}

XmlScope xml_scope_inside(const XmlScope *outer)
{
    return (XmlScope){g_ref_string_acquire(outer->language),
                      g_ref_string_acquire(outer->base),
                      .is_literal = outer->is_literal,
                      .is_property = outer->holds_properties,
                      .holds_properties = !outer->holds_properties,
                      .is_misplaced = outer->must_be_empty};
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

static bool is_property_attribute(const XmlAttribute *attribute)
{
    static const char *const syntax[] = {"ID", "nodeID", "bagID", "about", "resource", "datatype", "parseType", NULL};
    if (!attribute->namespace || g_str_equal(attribute->namespace, XML_NAMESPACE))
        return false;
    return !g_str_equal(attribute->namespace, RDF_NAMESPACE) || !g_strv_contains(syntax, attribute->name);
}

static void replace(char **string, Text text)
{
    g_ref_string_release(*string);
    *string = g_ref_string_new_len(text.data, (gssize)text.length);
}

void xml_scope_apply(XmlScope *scope, Arena *arena, const XmlAttribute *attribute)
{
    Text value = attribute->value;
    if (is_xml(attribute, "lang")) {
        replace(&scope->language, value);
    } else if (is_xml(attribute, "base")) {
        replace(&scope->base, iri_resolve(arena, text_of(scope->base), value));
    } else if (is_rdf(attribute, "parseType")) {
        scope->holds_properties = text_equal(value, TEXT("Resource"));
        scope->is_literal = !scope->holds_properties && !text_equal(value, TEXT("Collection")) &&
                            !text_equal(value, TEXT("daml:collection"));
    } else if (scope->is_property && is_property_attribute(attribute)) {
        scope->must_be_empty = true;
    }
}

static Text wrap_text(Arena *arena, Text text)
{
    g_autofree char *segment = g_uri_escape_string(arena_text(arena, text).data, NULL, TRUE);
    return arena_join(arena, TEXT(TEXT_WRAPPING), text_of(segment));
}

Text xml_wrap_base(const XmlScope *scope, Arena *arena)
{
    return wrap_text(arena, (Text){scope->base, strcspn(scope->base, "#")});
}

/* Whether all space in `value` is single spaces between other characters. */
static bool has_tidy_space(Text value)
{
    for (size_t i = 0; i < value.length; i++)
        if (is_space(value.data[i]) &&
            (value.data[i] != ' ' || i == 0 || i + 1 == value.length || value.data[i + 1] == ' '))
            return false;
    return true;
}

Text xml_wrap_value(const XmlScope *scope, Arena *arena, const XmlAttribute *attribute)
{
    if (is_xml(attribute, "base"))
        return xml_wrap_base(scope, arena);
    bool is_iri = is_rdf(attribute, "about") || is_rdf(attribute, "resource") || is_rdf(attribute, "datatype") ||
                  is_rdf(attribute, "type");
    Text value = is_iri ? iri_resolve(arena, text_of(scope->base), attribute->value) : attribute->value;
    if (!has_tidy_space(value) || text_has_prefix(value, TEXT(TEXT_WRAPPING)))
        return wrap_text(arena, value);
    return is_iri ? arena_join(arena, TEXT(IRI_WRAPPING), value) : value;
}

Text xml_unwrap_text(Arena *arena, Text text)
{
    g_autofree char *decoded =
        text_has_prefix(text, TEXT(TEXT_WRAPPING))
            ? g_uri_unescape_segment(text.data + strlen(TEXT_WRAPPING), text.data + text.length, NULL)
            : NULL;
    return arena_text(arena, decoded ? text_of(decoded) : text);
}

Text xml_unwrap_iri(Arena *arena, Text iri)
{
    if (text_has_prefix(iri, TEXT(IRI_WRAPPING)))
        return arena_text(arena, (Text){iri.data + strlen(IRI_WRAPPING), iri.length - strlen(IRI_WRAPPING)});
    return xml_unwrap_text(arena, iri);
}
