/* Rewrites untrusted XML as XML that is safe to hand on: no DTD, no entities, bounded nesting. It never opens a file or
 * the network, and changes no global setting of libxml2. One thread at a time. */
#pragma once

#include "base/error.h"
#include "rdf/utf8.h"

/* Entities and default attributes may add this many bytes, plus so many times the bytes read. */
enum { XML_EXPANSION_ALLOWANCE = 8 << 20, XML_EXPANSION_FACTOR = 10 };

typedef struct PlainXml PlainXml;

/* Receives the output in pieces that hold at most one tag, at their end. `language` is the xml:lang in force for that
 * tag's element, or "". Returns false to stop. */
typedef bool (*XmlConsumer)(void *context, Text piece, const char *language);

PlainXml *plain_xml_new(XmlConsumer consume, void *context, GError **error);
void plain_xml_free(PlainXml *xml);

/* Takes more of the document, in UTF-8 whatever it declares. A stop by the consumer is not an error. */
bool plain_xml_feed(PlainXml *xml, Text text, bool is_last, GError **error);

/* Where in the input the last piece ends, or the error is. */
Place plain_xml_place(const PlainXml *xml);
