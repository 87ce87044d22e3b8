/* The RDF syntaxes that we read. */
#pragma once

#include "base/error.h"
#include "base/text.h"

typedef enum { SYNTAX_DETECT, SYNTAX_NTRIPLES, SYNTAX_NQUADS, SYNTAX_TURTLE, SYNTAX_TRIG, SYNTAX_RDFXML } Syntax;

/* Takes "ntriples", "nquads", "turtle", "trig" or "rdfxml". Any other name is an ERROR_MISUSE that lists these. */
bool syntax_from_name(const char *name, Syntax *syntax, GError **error);
