/* The terms and directives of a Turtle document. Each function that returns false leaves the problem in the lexer.
 * Texts are in the harvest's arena. */
#pragma once

#include "rdf/window.h"

typedef struct {
    Window window;
    GHashTable *prefixes; /* of Prefix, each in one block with its texts */
    char *base;           /* or NULL */
    uint64_t n_fresh_blanks;
    const char *repair; /* the first since the caller cleared it */
    Place repair_place;
} TurtleTerms;

void turtle_terms_init(TurtleTerms *terms, const Document *document, Budget *budget);
void turtle_terms_clear(TurtleTerms *terms);

/* Fails with "expected WHAT, found ...". */
bool turtle_expected(TurtleTerms *terms, const char *what);

/* Passes space, and then `byte` if it is next. */
bool turtle_accept(TurtleTerms *terms, char byte);

typedef enum { IN_LOWER_CASE, IN_ANY_CASE } KeywordCase;

/* The same for a keyword that is not the prefix of a name. `keyword` is in lower case. */
bool turtle_accept_keyword(TurtleTerms *terms, Text keyword, KeywordCase letters);

/* `role` says what was expected. Each reads what the one before it does, and more. */
bool turtle_iri(TurtleTerms *terms, const char *role, Term *term);
bool turtle_node(TurtleTerms *terms, const char *role, Term *term);  /* a labelled blank node */
bool turtle_value(TurtleTerms *terms, const char *role, Term *term); /* a literal */

/* A blank node that no label in the document names. */
Term turtle_fresh_blank(TurtleTerms *terms);

/* What follows the keyword of a directive, up to the end of its IRI. */
bool turtle_declare_prefix(TurtleTerms *terms);
bool turtle_declare_base(TurtleTerms *terms);
