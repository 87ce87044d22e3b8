/* Rewrites untrusted RDF/XML so that it is safe to hand to raptor2: no DTD, no entities, bounded nesting, and IRIs
 * wrapped as xml_scope.h says. It never opens a file or the network, and changes no global setting of libxml2. One
 * thread at a time. */
#pragma once

#include "base/error.h"
#include "rdf/utf8.h"

/* Entities and default attributes may add this many bytes, plus so many times the bytes read. */
enum { XML_EXPANSION_ALLOWANCE = 8 << 20, XML_EXPANSION_FACTOR = 10 };

typedef struct PlainXml PlainXml;

/* Receives the output in pieces that hold at most one tag, at their end. `language` is the xml:lang in force for that
 * tag's element, or "". Returns false to stop. */
typedef bool (*XmlConsumer)(void *context, Text piece, const char *language);

/* `base` may be NULL. */
PlainXml *plain_xml_new(const char *base, XmlConsumer consume, void *context, GError **error);
void plain_xml_free(PlainXml *xml);

/* Takes more of the document, in UTF-8 whatever it declares. A stop by the consumer is not an error. */
bool plain_xml_feed(PlainXml *xml, Text text, bool is_last, GError **error);

/* The wrapped base of the output, lent until the next call. */
const char *plain_xml_base(PlainXml *xml);

/* Where in the input the last piece ends, or the error is. */
Place plain_xml_place(const PlainXml *xml);
