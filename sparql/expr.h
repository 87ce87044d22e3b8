/* The expressions and aggregates of a parsed query. They live as long as it does; see sparql/algebra.h. */
#pragma once

#include "rdf/term.h"

/* An index into Query.variables. What a subquery does not project has a number of its own, so a number means the same
 * variable everywhere, and two numbers may have the same name. */
typedef uint32_t Variable;
#define NO_VARIABLE UINT32_MAX

/* Arguments are in the order written, and their number has been checked. */
typedef enum {
    EXPR_VARIABLE, /* `variable` */
    EXPR_CONSTANT, /* `term` */
    EXPR_EXISTS,   /* `pattern`; NOT EXISTS is an EXPR_NOT above it */
    EXPR_CALL,     /* a cast or an unknown function: `term` is its IRI; any number of arguments */

    EXPR_OR,  /* two or more arguments */
    EXPR_AND, /* two or more arguments */
    EXPR_NOT,
    EXPR_EQUAL,
    EXPR_NOT_EQUAL,
    EXPR_LESS,
    EXPR_GREATER,
    EXPR_LESS_EQUAL,
    EXPR_GREATER_EQUAL,
    EXPR_IN,     /* the value to test, then the list, which may be empty */
    EXPR_NOT_IN, /* the same */
    EXPR_ADD,
    EXPR_SUBTRACT,
    EXPR_MULTIPLY,
    EXPR_DIVIDE,
    EXPR_UNARY_PLUS,
    EXPR_UNARY_MINUS,

    /* The rest are the functions that have a keyword. */
    EXPR_BOUND, /* its argument is an EXPR_VARIABLE */
    EXPR_IF,
    EXPR_COALESCE, /* any number of arguments */
    EXPR_SAME_TERM,
    EXPR_IS_IRI, /* also isURI */
    EXPR_IS_BLANK,
    EXPR_IS_LITERAL,
    EXPR_IS_NUMERIC,
    EXPR_STR,
    EXPR_LANG,
    EXPR_DATATYPE,
    EXPR_IRI,   /* also URI; resolves against Query.base */
    EXPR_BNODE, /* no argument or one */
    EXPR_STRDT,
    EXPR_STRLANG,
    EXPR_UUID,
    EXPR_STRUUID,
    EXPR_STRLEN,
    EXPR_SUBSTR, /* two or three arguments */
    EXPR_UCASE,
    EXPR_LCASE,
    EXPR_STRSTARTS,
    EXPR_STRENDS,
    EXPR_CONTAINS,
    EXPR_STRBEFORE,
    EXPR_STRAFTER,
    EXPR_ENCODE_FOR_URI,
    EXPR_CONCAT, /* any number of arguments */
    EXPR_LANG_MATCHES,
    EXPR_REGEX,   /* two or three arguments */
    EXPR_REPLACE, /* three or four arguments */
    EXPR_ABS,
    EXPR_ROUND,
    EXPR_CEIL,
    EXPR_FLOOR,
    EXPR_RAND,
    EXPR_NOW,
    EXPR_YEAR,
    EXPR_MONTH,
    EXPR_DAY,
    EXPR_HOURS,
    EXPR_MINUTES,
    EXPR_SECONDS,
    EXPR_TIMEZONE,
    EXPR_TZ,
    EXPR_MD5,
    EXPR_SHA1,
    EXPR_SHA256,
    EXPR_SHA384,
    EXPR_SHA512,

    N_EXPR_OPS
} ExprOp;

/* Whether two calls with the same arguments may differ. */
static inline bool expr_op_is_random(ExprOp op)
{
    return op == EXPR_RAND || op == EXPR_UUID || op == EXPR_STRUUID || op == EXPR_BNODE;
}

typedef struct Algebra Algebra;
typedef struct Expr Expr;
struct Expr {
    ExprOp op;
    uint32_t depth;
    const Expr *const *args;
    uint32_t n_args;
    Variable variable;
    const Term *term;
    const Algebra *pattern;
};

typedef enum {
    AGGREGATE_COUNT,
    AGGREGATE_SUM,
    AGGREGATE_MIN,
    AGGREGATE_MAX,
    AGGREGATE_AVG,
    AGGREGATE_SAMPLE,
    AGGREGATE_GROUP_CONCAT,
} AggregateKind;

/* Expressions above the ALGEBRA_GROUP refer to an aggregate by its `result`. Where HAVING or ORDER BY names a variable
 * that is not a key, the parser has put a SAMPLE in its place. */
typedef struct {
    AggregateKind kind;
    bool distinct;
    const Expr *argument; /* NULL for COUNT(*) and COUNT(DISTINCT *) */
    Text separator;       /* of GROUP_CONCAT; one space unless given */
    Variable result;
} Aggregate;
