/* Rewrites untrusted RDF/XML so that it is safe to hand to raptor2: no DTD, no entities, bounded nesting, and IRIs
 * wrapped as xml_scope.h says. It never opens a file or the network, and changes no global setting of libxml2. One
 * thread at a time. */
#pragma once

#include "base/error.h"
#include "rdf/utf8.h"
#include "rdf/xml_scope.h"

/* Entities and default attributes may add this many bytes, plus so many times the bytes read. */
enum { XML_EXPANSION_ALLOWANCE = 8 << 20, XML_EXPANSION_FACTOR = 10 };

/* raptor2 cannot take a much longer one. */
enum { XML_LONGEST_TAG = 8 << 20 };

typedef struct PlainXml PlainXml;

typedef enum { XML_START, XML_END, XML_NO_TAG } XmlTag;

/* A part of the output with at most one tag, which comes last. */
typedef struct {
    Text text;
    XmlTag tag;
    size_t depth;          /* of the element that it starts, ends or is in; 1 for the root */
    const XmlScope *scope; /* of that element */
} XmlPiece;

/* Returns false to stop. */
typedef bool (*XmlConsumer)(void *context, const XmlPiece *piece);

/* `base` may be NULL. */
PlainXml *plain_xml_new(const char *base, XmlConsumer consume, void *context, GError **error);
void plain_xml_free(PlainXml *xml);

/* Takes more of the document, in UTF-8 whatever it declares. A stop by the consumer is not an error. */
bool plain_xml_feed(PlainXml *xml, Text text, bool is_last, GError **error);

/* Where in the input the last piece ends, or the error is. */
Place plain_xml_place(const PlainXml *xml);
