/* Parts of a query as short SPARQL text on one line, for plans and messages. Each function appends to `out`. */
#pragma once

#include "sparql/algebra.h"

/* Uses `prefixes`, then well-known ones such as rdf: and xsd:. Numbers and booleans are bare where SPARQL allows it.
 * Characters that could act on a terminal are escaped. TERM_NONE prints nothing. */
void print_term(GString *out, PrefixList prefixes, const Term *term);

/* A variable past the query's own, as a planner may add, is shown by its number. */
void print_variable(GString *out, const Query *query, Variable variable);

void print_node(GString *out, const Query *query, Node node);
void print_path(GString *out, const Query *query, const Path *path);

/* Has only the brackets that are needed. The pattern of an EXISTS is shown as "{...}". */
void print_expr(GString *out, const Query *query, const Expr *expr);

void print_aggregate(GString *out, const Query *query, const Aggregate *aggregate);
