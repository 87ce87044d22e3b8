/* The productions of SPARQL's grammar, by the file that holds each. They start at the current token and pass what they
 * read. Method: recursive descent with one token of lookahead, building the algebra on the way. */
#pragma once

#include "sparql/parse_state.h"

typedef VECTOR(const Expr *) ExprVector;
typedef VECTOR(const Algebra *) AlgebraVector;

/* ---- parse_terms.c ---- */

void parse_prologue(Parser *parser);

static inline bool parser_at_iri(const Parser *parser)
{
    return parser_at(parser, TOKEN_IRI) || parser_at(parser, TOKEN_PREFIXED_NAME);
}

const Term *parse_iri(Parser *parser);

/* An IRI or literal, or NULL if none starts here. */
const Term *parse_constant(Parser *parser);

Node parse_variable_or_iri(Parser *parser);

static inline Node node_of_term(const Term *term)
{
    return (Node){term, NO_VARIABLE};
}

static inline Node node_of_variable(Variable variable)
{
    return (Node){NULL, variable};
}

/* ---- parse_expression.c ---- */

const Expr *parse_expression(Parser *parser);

/* An expression in brackets or a call, or NULL if none starts here. */
const Expr *parse_constraint(Parser *parser);

/* A variable as an expression, noted for the check of grouping. */
const Expr *parse_variable_use(Parser *parser);

Expr *parser_variable_expr(Parser *parser, Variable variable);

/* NULL for no conditions. */
const Expr *parser_conjunction(Parser *parser, ExprVector conditions);

/* The result of an aggregate of the current level. Aggregates with the same `text` share one, unless it is empty. */
Variable parser_add_aggregate(Parser *parser, Aggregate aggregate, Text text);

/* ---- parse_triples.c ---- */

typedef enum {
    BLOCK_PATTERN,
    BLOCK_TEMPLATE,
    BLOCK_DELETE_TEMPLATE,
    BLOCK_INSERT_DATA,
    BLOCK_DELETE_DATA,
} TripleBlockKind;

/* Collects a basic graph pattern, in `triples` and `paths`, or anything else, in `quads`. */
typedef struct {
    TripleBlockKind kind;
    uint32_t number; /* from 1 */
    uint32_t n_blanks;
    Node graph;
    VECTOR(TriplePattern) triples;
    VECTOR(PathPattern) paths;
    VECTOR(QuadPattern) quads;
} TripleBlock;

TripleBlock parser_new_block(Parser *parser, TripleBlockKind kind);

/* Reads as many triples as follow, if any, and logs their variables. Returns whether the last one lacks its '.'. */
bool parse_triples(Parser *parser, TripleBlock *block);

/* The triples of CONSTRUCT, in braces. */
Template parse_triple_template(Parser *parser);

/* The quads of an update, in braces. `graph` is for those outside GRAPH, and may be NULL. */
Template parse_quad_template(Parser *parser, TripleBlockKind kind, const Term *graph);

/* ---- parse_path.c ---- */

/* An IRI or "a", or NULL if neither is here. */
const Term *parse_predicate(Parser *parser);

bool parser_at_path(const Parser *parser);
const Path *parse_path(Parser *parser);

/* ---- parse_pattern.c ---- */

/* Completes `node` with its inputs, of which `second` or both may be NULL. `node.depth` is that of its deepest part
 * other than the inputs and `expr`. */
const Algebra *parser_algebra(Parser *parser, Algebra node, const Algebra *first, const Algebra *second);

const Algebra *parser_empty_pattern(Parser *parser);
const Algebra *parser_join(Parser *parser, const Algebra *left, const Algebra *right);
const Algebra *parser_extend(Parser *parser, const Algebra *input, Variable variable, const Expr *expr);

/* `input` itself if `condition` is NULL. */
const Algebra *parser_filter(Parser *parser, const Algebra *input, const Expr *condition);

const Algebra *parse_group(Parser *parser);

/* The same for a group whose variables do not come into scope. */
const Algebra *parse_closed_group(Parser *parser);

/* What follows the word VALUES, as a node that is not yet complete. Logs nothing. */
Algebra parse_values(Parser *parser);

/* ---- parse_select.c ---- */

/* What follows the word SELECT, into the current level. */
void parse_select_clause(Parser *parser);

/* From WHERE to the closing VALUES. Projects the items of the current level, and leaves just them in scope. */
const Algebra *parse_solutions(Parser *parser, QueryForm form);

/* What follows the word SELECT inside a group. */
const Algebra *parse_subquery(Parser *parser);

/* ---- parse_query.c ---- */

/* Any number of clauses that start with `keyword`, FROM or USING. */
Dataset parse_dataset(Parser *parser, const char *keyword);

/* Fills in the columns and what the parser has collected. */
Query *parser_finish_query(Parser *parser, Query query);
