/* Terms that tests can compare by address. They live until the program ends. One thread. */
#pragma once

#include "rdf/lexer.h"

/* What the tests' data and queries may use without declaring it. */
#define TEST_NAMESPACE "http://example.org/"
#define TEST_PROLOGUE "PREFIX : <" TEST_NAMESPACE "> PREFIX rdf: <" RDF_NAMESPACE "> PREFIX xsd: <" XSD_NAMESPACE "> "

/* NULL for NULL and for TERM_NONE. */
const Term *intern_term(const Term *term);

/* The short form of an interned term, as in Turtle under TEST_PROLOGUE. NULL is "UNDEF". */
const char *interned_text(const Term *term);

/* Reads that form, and sets `*term` to an interned term or NULL. */
bool read_interned(Lexer *lexer, const Term **term);

/* A literal as the result formats give it. `language` and `datatype` may be NULL. */
const Term *intern_literal(Text value, const char *language, const char *datatype);

/* A copy that lasts as long as the program. g_intern_string() leaks its table when that grows. */
const char *intern_string(const char *string);
