/* Evaluates the algebra as section 18 of SPARQL 1.1 Query defines it: bottom up, with nested loops and no index.
 * It shares only the parser and the evaluation of single expressions with the product. */
#pragma once

#include "sparql/algebra.h"
#include "tests/support/answer.h"

typedef enum {
    NAIVE_ANSWERED,
    NAIVE_OPEN,      /* the standard allows other answers too, as when SAMPLE has a choice */
    NAIVE_TOO_LARGE, /* it gave up, and the answer means nothing */
} NaiveVerdict;

/* `quads` has the columns s, p, o and g, and no repeats; a row with only g names an empty graph. Not for DESCRIBE or
 * SERVICE. The choices left by the query's own ORDER BY, LIMIT and OFFSET are expressed in the answer's ranks, limit
 * and offset. REDUCED keeps all rows. */
Answer *naive_answer(const Query *query, const Answer *quads, bool union_graph, NaiveVerdict *verdict);

/* Adds what `template` makes of each row of `solutions`, the answer to `query`, to `statements`, which has three or
 * four columns. Blank nodes are new on every call. */
void naive_instantiate(const Query *query, const Template *template, const Answer *solutions, Answer *statements);
