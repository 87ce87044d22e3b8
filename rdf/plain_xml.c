#include "rdf/plain_xml.h"

#include "rdf/lexer.h"
#include "rdf/library.h"
#include "rdf/reader.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#define FUNCTIONS(X)                                                                                                   \
    X(xmlInitParser)                                                                                                   \
    X(xmlSAXVersion)                                                                                                   \
    X(xmlCreatePushParserCtxt)                                                                                         \
    X(xmlCtxtUseOptions)                                                                                               \
    X(xmlParseChunk)                                                                                                   \
    X(xmlFreeParserCtxt)                                                                                               \
    X(xmlFreeDoc) X(xmlSAX2EntityDecl) X(xmlGetPredefinedEntity) X(xmlSAX2GetEntity) X(xmlSAX2GetParameterEntity)

static struct {
    FUNCTIONS(LIBRARY_FIELD)
} libxml;

static Library library = {.file = "libxml2.so.2",
                          .package = "libxml2",
                          .purpose = "reading RDF/XML",
                          .names = (const char *const[]){FUNCTIONS(LIBRARY_NAME) NULL},
                          .functions = &libxml};

/* A reference costs about as much time as this many bytes, even if its entity is empty. */
enum { REFERENCE_COST = 20 };
enum { LONGEST_PIECE = 64 << 10 };

/* How libxml2 lays out each attribute and each namespace declaration. */
typedef struct {
    const xmlChar *name, *prefix, *namespace, *value, *value_end;
} Attribute;

typedef struct {
    const xmlChar *prefix, *iri;
} Namespace;

struct PlainXml {
    xmlParserCtxt *parser;
    XmlConsumer consume;
    void *context;
    GString *piece;
    GArray *scopes; /* one for the document, and one for each open element */
    Arena *scratch;
    uint64_t n_read, n_expanded, n_in_attributes; /* bytes; the last counts the defaults of a DTD too */
    bool stopped, at_last_text;
    GError *error;
    Place place;
};

/* The content of an entity has a parser of its own, which inherits the pointer. */
static PlainXml *xml_of(void *parser)
{
    return ((xmlParserCtxt *)parser)->_private;
}

static void note_place(PlainXml *xml)
{
    const xmlParserInput *input = xml->parser->inputNr ? xml->parser->inputTab[0] : NULL;
    if (input && !xml->stopped)
        xml->place = (Place){(uint64_t)MAX(input->line, 1), (uint64_t)MAX(input->col, 1)};
}

/* The parser is left to run through its few remaining bytes, expanding no more entities: xmlStopParser() frees input
 * that its callers may still be reading. */
static G_GNUC_PRINTF(3, 4) void stop(PlainXml *xml, ErrorCode code, const char *format, ...)
{
    if (xml->stopped)
        return;
    note_place(xml);
    xml->stopped = true;
    va_list arguments;
    va_start(arguments, format);
    xml->error = g_error_new_valist(SAINT_ERROR, (int)code, format, arguments);
    va_end(arguments);
}

static void check_expansion(PlainXml *xml)
{
    if (MAX(xml->n_expanded, xml->n_in_attributes) > XML_EXPANSION_ALLOWANCE + XML_EXPANSION_FACTOR * xml->n_read)
        stop(xml, ERROR_LIMIT, "entity expansion is past the limit of %d MiB plus %d times the size of the input",
             XML_EXPANSION_ALLOWANCE >> 20, XML_EXPANSION_FACTOR);
}

static XmlScope *innermost(const PlainXml *xml)
{
    return &g_array_index(xml->scopes, XmlScope, xml->scopes->len - 1);
}

static void hand_on(PlainXml *xml, XmlTag tag)
{
    check_expansion(xml);
    note_place(xml);
    XmlPiece piece = {{xml->piece->str, xml->piece->len}, tag, xml->scopes->len - 1, innermost(xml)};
    if (!xml->stopped)
        xml->stopped = !xml->consume(xml->context, &piece);
    g_string_truncate(xml->piece, 0);
}

static void write_escaped(GString *piece, const xmlChar *text, const xmlChar *end, bool in_attribute)
{
    static const char *const escapes[256] = {['&'] = "&amp;",  ['<'] = "&lt;",   ['>'] = "&gt;", ['\r'] = "&#13;",
                                             ['"'] = "&quot;", ['\n'] = "&#10;", ['\t'] = "&#9;"};
    for (const xmlChar *at = text; at < end; at++) {
        if (!escapes[*at] || (!in_attribute && (*at == '\n' || *at == '\t' || *at == '"')))
            continue;
        g_string_append(g_string_append_len(piece, (const char *)text, at - text), escapes[*at]);
        text = at + 1;
    }
    g_string_append_len(piece, (const char *)text, end - text);
}

static void write_name(GString *piece, const char *lead, const xmlChar *prefix, const xmlChar *name)
{
    g_string_append(piece, lead);
    if (prefix)
        g_string_append_c(g_string_append(piece, (const char *)prefix), ':');
    g_string_append(piece, (const char *)name);
}

static void write_attribute(GString *piece, const xmlChar *prefix, const xmlChar *name, Text value)
{
    write_name(piece, " ", prefix, name);
    g_string_append(piece, "=\"");
    write_escaped(piece, BAD_CAST value.data, BAD_CAST value.data + value.length, true);
    g_string_append_c(piece, '"');
}

static void write_namespaces(PlainXml *xml, const Namespace *namespaces, int count)
{
    const xmlChar *xmlns = BAD_CAST "xmlns";
    for (const Namespace *at = namespaces; count--; at++) {
        Text iri = text_of(at->iri ? (const char *)at->iri : "");
        write_attribute(xml->piece, at->prefix ? xmlns : NULL, at->prefix ? at->prefix : xmlns, iri);
        xml->n_in_attributes += iri.length;
    }
}

static XmlAttribute convert_attribute(const Attribute *attribute)
{
    return (XmlAttribute){(const char *)attribute->namespace,
                          (const char *)attribute->name,
                          {(const char *)attribute->value, (size_t)(attribute->value_end - attribute->value)}};
}

/* Also opens the element's scope. */
static void write_attributes(PlainXml *xml, const Attribute *attributes, int count)
{
    XmlScope scope = xml_scope_inside(innermost(xml));
    bool in_literal = scope.is_literal;
    arena_reset(xml->scratch);
    for (int i = 0; i < count && !in_literal; i++) {
        XmlAttribute attribute = convert_attribute(&attributes[i]);
        xml_scope_apply(&scope, xml->scratch, &attribute);
    }
    for (int i = 0; i < count; i++) {
        XmlAttribute attribute = convert_attribute(&attributes[i]);
        write_attribute(xml->piece, attributes[i].prefix, attributes[i].name,
                        in_literal ? attribute.value : xml_wrap_value(&scope, xml->scratch, &attribute));
        xml->n_in_attributes += strlen(attribute.name) + attribute.value.length;
    }
    g_array_append_val(xml->scopes, scope);
}

static void on_start(void *parser, const xmlChar *name, const xmlChar *prefix, G_GNUC_UNUSED const xmlChar *iri,
                     int n_namespaces, const xmlChar **namespaces, int n_attributes, G_GNUC_UNUSED int n_defaulted,
                     const xmlChar **attributes)
{
    PlainXml *xml = xml_of(parser);
    if (xml->scopes->len > READER_MAX_NESTING)
        stop(xml, ERROR_LIMIT, "elements are nested deeper than the limit of %d levels", READER_MAX_NESTING);
    if (xml->stopped)
        return;
    write_name(xml->piece, "<", prefix, name);
    write_namespaces(xml, (const Namespace *)namespaces, n_namespaces);
    write_attributes(xml, (const Attribute *)attributes, n_attributes);
    if (xml->scopes->len == 2 && g_str_equal(name, "RDF"))
        innermost(xml)->holds_properties = false; /* The root is then a list of descriptions, and not one itself. */
    g_string_append_c(xml->piece, '>');
    if (xml->piece->len > XML_LONGEST_TAG)
        stop(xml, ERROR_LIMIT,
             "this tag is longer than the limit of %d MiB; write long values as elements, not attributes",
             XML_LONGEST_TAG >> 20);
    hand_on(xml, XML_START);
}

static void on_end(void *parser, const xmlChar *name, const xmlChar *prefix, G_GNUC_UNUSED const xmlChar *iri)
{
    PlainXml *xml = xml_of(parser);
    if (xml->stopped)
        return;
    write_name(xml->piece, "</", prefix, name);
    g_string_append_c(xml->piece, '>');
    hand_on(xml, XML_END);
    g_array_remove_index(xml->scopes, xml->scopes->len - 1);
}

static void on_text(void *parser, const xmlChar *text, int length)
{
    PlainXml *xml = xml_of(parser);
    for (int i = 0; i < length && !innermost(xml)->has_text; i++)
        innermost(xml)->has_text = !is_space(text[i]);
    for (const xmlChar *end = text + length; text < end && !xml->stopped;) {
        const xmlChar *part_end = text + MIN(end - text, LONGEST_PIECE);
        write_escaped(xml->piece, text, part_end, false);
        text = part_end;
        if (xml->piece->len >= LONGEST_PIECE)
            hand_on(xml, XML_NO_TAG);
    }
}

/* A comment inside an XML literal is a part of it. */
static void on_comment(void *parser, const xmlChar *text)
{
    PlainXml *xml = xml_of(parser);
    if (xml->scopes->len == 1 || xml->stopped)
        return;
    write_name(xml->piece, "<!--", NULL, text);
    g_string_append(xml->piece, "-->");
    hand_on(xml, XML_NO_TAG);
}

static void on_entity_declaration(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
                                  const xmlChar *system_id, xmlChar *content)
{
    if (type == XML_INTERNAL_GENERAL_ENTITY || type == XML_INTERNAL_PARAMETER_ENTITY)
        libxml.xmlSAX2EntityDecl(parser, name, type, public_id, system_id, content);
    else
        stop(
            xml_of(parser), ERROR_UNSUPPORTED,
            "the entity '%s' is external, and other files and the network are never read; put its text in the document",
            (const char *)name);
}

/* With no tree to keep an expansion in, libxml2 asks again for every reference, nested ones too. */
static bool may_expand(PlainXml *xml, const xmlEntity *entity)
{
    xml->n_expanded += REFERENCE_COST + (entity ? (uint64_t)entity->length : 0);
    check_expansion(xml);
    return !xml->stopped;
}

/* Given NULL, libxml2 would find the entity by itself. So a refusal is an entity that leads nowhere. */
static xmlEntity *on_entity(void *parser, const xmlChar *name)
{
    xmlEntity *entity = libxml.xmlSAX2GetEntity(parser, name);
    return may_expand(xml_of(parser), entity) ? entity : libxml.xmlGetPredefinedEntity(BAD_CAST "gt");
}

static xmlEntity *on_parameter_entity(void *parser, const xmlChar *name)
{
    xmlEntity *entity = libxml.xmlSAX2GetParameterEntity(parser, name);
    return may_expand(xml_of(parser), entity) ? entity : NULL;
}

/* libxml2 takes an IRI with a non-ASCII letter for a bad namespace name. */
static void on_error(void *parser, xmlError *problem)
{
    PlainXml *xml = xml_of(parser);
    if (problem->level < XML_ERR_ERROR || problem->code == XML_WAR_NS_URI)
        return;
    g_autofree char *message = g_utf8_make_valid(problem->message ? problem->message : "", -1);
    g_strchomp(g_strdelimit(message, "\n", ' '));
    if (xml->at_last_text && xml->scopes->len > 1)
        stop(xml, ERROR_SYNTAX, "the input ends inside an XML element; was the file cut short?");
    else
        stop(xml, ERROR_SYNTAX, "the XML is not well-formed: %s", message);
}

static xmlSAXHandler make_handlers(void)
{
    xmlSAXHandler defaults = {0};
    libxml.xmlSAXVersion(&defaults, 2);
    return (xmlSAXHandler){.initialized = XML_SAX2_MAGIC,
                           .startDocument = defaults.startDocument, /* These two make the home of the entities. */
                           .internalSubset = defaults.internalSubset,
                           .entityDecl = on_entity_declaration,
                           .getEntity = on_entity,
                           .getParameterEntity = on_parameter_entity,
                           .startElementNs = on_start,
                           .endElementNs = on_end,
                           .characters = on_text,
                           .ignorableWhitespace = on_text,
                           .cdataBlock = on_text,
                           .comment = on_comment,
                           .serror = on_error};
}

PlainXml *plain_xml_new(const char *base, XmlConsumer consume, void *context, GError **error)
{
    if (!library_open(&library, error))
        return NULL;
    libxml.xmlInitParser();
    xmlSAXHandler handlers = make_handlers();
    xmlParserCtxt *parser = libxml.xmlCreatePushParserCtxt(&handlers, NULL, NULL, 0, NULL);
    if (!parser) {
        error_set(error, ERROR_MEMORY, "reading XML needs more memory than the system has");
        return NULL;
    }
    /* XML_PARSE_HUGE trades libxml2's limits, which refuse long literals, for ours. */
    libxml.xmlCtxtUseOptions(parser, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_IGNORE_ENC);
    PlainXml *xml = g_new(PlainXml, 1);
    *xml = (PlainXml){parser,
                      consume,
                      context,
                      g_string_new(NULL),
                      g_array_new(FALSE, FALSE, sizeof(XmlScope)),
                      arena_new(),
                      .place = PLACE_START};
    g_array_set_clear_func(xml->scopes, (GDestroyNotify)xml_scope_clear);
    XmlScope scope = xml_scope_of_document(base);
    g_array_append_val(xml->scopes, scope);
    parser->_private = xml;
    return xml;
}

void plain_xml_free(PlainXml *xml)
{
    if (!xml)
        return;
    libxml.xmlFreeDoc(xml->parser->myDoc);
    libxml.xmlFreeParserCtxt(xml->parser);
    g_string_free(xml->piece, TRUE);
    g_array_unref(xml->scopes);
    arena_free(xml->scratch);
    g_free(xml);
}

bool plain_xml_feed(PlainXml *xml, Text text, bool is_last, GError **error)
{
    xml->n_read += text.length;
    int status = libxml.xmlParseChunk(xml->parser, text.data, (int)text.length, false);
    xml->at_last_text = is_last;
    if (is_last && !status && !xml->stopped)
        status = libxml.xmlParseChunk(xml->parser, NULL, 0, true);
    if (status)
        stop(xml, ERROR_SYNTAX, "the XML is not well-formed");
    if (!xml->error)
        return true;
    g_propagate_error(error, g_steal_pointer(&xml->error));
    return false;
}

Place plain_xml_place(const PlainXml *xml)
{
    return xml->place;
}
