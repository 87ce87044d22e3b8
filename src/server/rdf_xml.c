#include "src/server/rdf_xml.h"

#include <microhttpd.h>
#include <string.h>

#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define XSD_STRING "http://www.w3.org/2001/XMLSchema#string"
#define NAME_START G_CSET_a_2_z G_CSET_A_2_Z "_"
#define NAME_REST NAME_START G_CSET_DIGITS "-."

static const char *entity_for(char character)
{
    switch (character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\t':
        return "&#9;";
    case '\n':
        return "&#10;";
    case '\r':
        return "&#13;";
    default:
        return NULL;
    }
}

/* XML 1.0 has no way to write the other controls, U+FFFE or U+FFFF. A NUL must follow `text`. */
static bool append_escaped(GString *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const char *entity = entity_for(text[i]);
        if (entity)
            g_string_append(out, entity);
        else if ((unsigned char)text[i] < ' ' ||
                 (text[i] == '\xef' && text[i + 1] == '\xbf' && (text[i + 2] == '\xbe' || text[i + 2] == '\xbf')))
            return false;
        else
            g_string_append_c(out, text[i]);
    }
    return true;
}

static bool append_attribute(GString *out, const char *name, const char *value, size_t length)
{
    g_string_append_printf(out, " %s=\"", name);
    bool written = append_escaped(out, value, length);
    g_string_append_c(out, '"');
    return written;
}

/* Not every blank node label is an XML name, so the label's bytes go out in hexadecimal. */
static bool append_node(GString *out, const char *iri_attribute, const SaintTerm *node)
{
    if (node->kind == SAINT_IRI)
        return append_attribute(out, iri_attribute, node->value, node->length);
    g_string_append(out, " rdf:nodeID=\"b");
    for (size_t i = 0; i < node->length; i++)
        g_string_append_printf(out, "%02x", (unsigned char)node->value[i]);
    g_string_append_c(out, '"');
    return true;
}

static bool is_syntax_name(const char *iri)
{
    static const char *const NAMES[] = {"RDF",      "ID", "about", "parseType", "resource",        "nodeID",
                                        "datatype", "li", "bagID", "aboutEach", "aboutEachPrefix", "Description",
                                        NULL};
    return g_str_has_prefix(iri, RDF) && g_strv_contains(NAMES, iri + strlen(RDF));
}

static bool is_name_character(const char *at, const char *ascii_characters)
{
    gunichar character = g_utf8_get_char(at);
    return character < 0xC0 ? character && strchr(ascii_characters, *at) : g_unichar_isalpha(character);
}

/* The longest end of the predicate that is an XML name, or NULL if it cannot be written as an element. */
static const char *local_name(const SaintTerm *predicate)
{
    const char *name = NULL;
    const char *at = predicate->value + predicate->length;
    while ((at = g_utf8_find_prev_char(predicate->value, at)) && is_name_character(at, NAME_REST))
        if (is_name_character(at, NAME_START))
            name = at;
    return is_syntax_name(predicate->value) ? NULL : name;
}

static bool append_object(GString *out, const SaintTerm *object)
{
    bool written = true;
    if (object->kind != SAINT_LITERAL)
        written = append_node(out, "rdf:resource", object);
    else if (object->language && *object->language)
        written = append_attribute(out, "xml:lang", object->language, strlen(object->language));
    else if (object->datatype && strcmp(object->datatype, XSD_STRING) != 0)
        written = append_attribute(out, "rdf:datatype", object->datatype, strlen(object->datatype));
    g_string_append_c(out, '>');
    return written && (object->kind != SAINT_LITERAL || append_escaped(out, object->value, object->length));
}

static bool append_triple(GString *out, SaintQuery *query)
{
    const SaintTerm *predicate = saint_column(query, 1);
    const char *name = local_name(predicate);
    if (!name)
        return false;
    g_string_append(out, "<rdf:Description");
    bool written = append_node(out, "rdf:about", saint_column(query, 0));
    g_string_append_printf(out, "><p:%s", name);
    written = written && append_attribute(out, "xmlns:p", predicate->value, (size_t)(name - predicate->value)) &&
              append_object(out, saint_column(query, 2));
    g_string_append_printf(out, "</p:%s></rdf:Description>\n", name);
    return written;
}

void rdf_xml_write(Job *job, SaintQuery *query)
{
    g_autoptr(GString) out =
        g_string_new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"" RDF "\">\n");
    SaintStatus status = SAINT_OK;
    while ((status = saint_step(query)) == SAINT_ROW) {
        if (!append_triple(out, query)) {
            job_fail(job, MHD_HTTP_NOT_ACCEPTABLE, "RDF/XML cannot express a triple of <%s>; ask for text/turtle",
                     saint_column(query, 1)->value);
            return;
        }
        if (job_write(job, out->str, out->len) != 0)
            return;
        g_string_truncate(out, 0);
    }
    if (job_check(job, status)) {
        g_string_append(out, "</rdf:RDF>\n");
        job_write(job, out->str, out->len);
    }
}
