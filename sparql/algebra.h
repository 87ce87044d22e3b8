/* Queries after the translation to algebra (SPARQL 1.1 Query, section 18.2).
 *
 * Everything that a Query points to lives in its arena, and every text in it is followed by a NUL. Nothing
 * changes after parsing, so any number of threads may read it. No way down through Algebra, Expr and Path nodes is
 * longer than SPARQL_MAX_DEPTH, so it is safe to recurse over them. */
#pragma once

#include "rdf/prefix.h"
#include "sparql/expr.h"

enum {
    SPARQL_MAX_DEPTH = 1000,      /* of brackets in the text, and of the trees made from it */
    SPARQL_MAX_VARIABLES = 65000, /* in a query or one operation of an update, hidden ones included */
    SPARQL_MAX_PATTERNS = 100000, /* triple and path patterns to match in the same; templates and data do not count */
    SPARQL_MAX_BYTES = 1 << 30,   /* of the text */
};

/* ---- Variables and terms ---- */

typedef enum {
    VARIABLE_NAMED,    /* written in the text */
    VARIABLE_BLANK,    /* a blank node in a pattern */
    VARIABLE_INTERNAL, /* an aggregate's result or an unnamed group key */
} VariableKind;

typedef struct {
    const char *name; /* without "?" or "_:"; made up where the text has none */
    VariableKind kind;
} VariableInfo;

typedef struct {
    const Variable *items; /* no repeats */
    uint32_t count;
} VariableList;

/* A place in a pattern or template: a variable if `term` is NULL, else a constant.
 * Only templates hold TERM_BLANK. There `variable` numbers the blank node from 0, below Template.n_blanks. */
typedef struct {
    const Term *term;
    Variable variable;
} Node;

/* ---- Property paths ---- */

typedef enum {
    PATH_LINK,         /* `iri` */
    PATH_INVERSE,      /* one part */
    PATH_SEQUENCE,     /* two or more parts */
    PATH_ALTERNATIVE,  /* two or more parts */
    PATH_ZERO_OR_ONE,  /* one part */
    PATH_ZERO_OR_MORE, /* one part */
    PATH_ONE_OR_MORE,  /* one part */
    PATH_NEGATED,      /* any number of parts, each a link or the inverse of a link */
} PathKind;

typedef struct Path Path;
struct Path {
    PathKind kind;
    uint32_t depth; /* of the tree from here down; a leaf has 1 */
    const Term *iri;
    const Path *const *parts;
    uint32_t n_parts;
};

typedef struct {
    Node at[3]; /* by SUBJECT, PREDICATE and OBJECT */
} TriplePattern;

typedef struct {
    Node subject, object;
    const Path *path; /* as written; never a lone PATH_LINK, which makes a TriplePattern */
} PathPattern;

/* ---- Patterns ---- */

typedef enum {
    ALGEBRA_BGP,       /* `bgp`; with no patterns it gives one empty solution */
    ALGEBRA_JOIN,      /* two or more inputs, none of them a join or an empty BGP */
    ALGEBRA_UNION,     /* two or more inputs */
    ALGEBRA_LEFT_JOIN, /* left and right input; `expr` is the condition, or NULL */
    ALGEBRA_MINUS,     /* left and right input */
    ALGEBRA_FILTER,    /* one input; `expr`, in which the filters of one group are joined by an EXPR_AND */
    ALGEBRA_EXTEND,    /* one input; binds `variable` to `expr` */
    ALGEBRA_GRAPH,     /* one input; `graph` */
    ALGEBRA_VALUES,    /* `values` */
    ALGEBRA_SERVICE,   /* one input; `service` */
    ALGEBRA_GROUP,     /* one input; `group`; gives only the keys and the aggregates' results */
    ALGEBRA_ORDER,     /* one input; `order` */
    ALGEBRA_PROJECT,   /* one input; `projection` */
    ALGEBRA_DISTINCT,  /* one input */
    ALGEBRA_REDUCED,   /* one input */
    ALGEBRA_SLICE,     /* one input; `slice` */
} AlgebraKind;

typedef struct {
    const Expr *expr;
    bool descending;
} OrderCondition;

#define NO_LIMIT UINT64_MAX

struct Algebra {
    AlgebraKind kind;
    uint32_t depth;
    const Algebra *const *inputs;
    uint32_t n_inputs;
    Variable variable;
    const Expr *expr;
    union {
        struct {
            const TriplePattern *triples;
            const PathPattern *paths;
            uint32_t n_triples, n_paths;
        } bgp;
        Node graph;
        struct {
            VariableList variables;
            const Term *const *cells; /* row after row; NULL is UNDEF */
            size_t n_rows;
        } values;
        struct {
            Node endpoint;
            bool silent;
        } service;
        struct {
            VariableList keys;    /* with none there is one group, even of no solutions */
            VariableList visible; /* the input's variables that COUNT(DISTINCT *) compares */
            const Aggregate *aggregates;
            uint32_t n_aggregates;
        } group;
        struct {
            const OrderCondition *keys;
            uint32_t n_keys;
        } order;
        VariableList projection;
        struct {
            uint64_t offset, limit; /* numbers too large for the type become NO_LIMIT */
        } slice;
    };
};

/* ---- Queries ---- */

typedef struct {
    Node at[N_POSITIONS]; /* the default graph is a constant of kind TERM_NONE */
} QuadPattern;

/* A constant may stand where RDF allows none of its kind, as a literal subject does. Such quads are to be left out. */
typedef struct {
    const QuadPattern *quads;
    size_t n_quads;
    uint32_t n_blanks;
} Template;

typedef struct {
    const Term *const *iris; /* no repeats */
    uint32_t count;
    bool given; /* else the store's own default graph, or all its named graphs */
} GraphList;

/* Any FROM or USING gives both lists, of which one may be empty. WITH alone gives only `defaults`. */
typedef struct {
    GraphList defaults, named;
} Dataset;

typedef enum { QUERY_SELECT, QUERY_ASK, QUERY_CONSTRUCT, QUERY_DESCRIBE } QueryForm;

typedef struct {
    Arena *arena;
    QueryForm form;
    /* In every form: [SLICE] [DISTINCT or REDUCED] PROJECT [ORDER] and then the rest. The projection is `columns`. */
    const Algebra *root;
    VariableList columns; /* SELECT's own; the variables of `template` or `described`; none for ASK */
    const VariableInfo *variables;
    uint32_t n_variables;
    Dataset dataset;
    Template template;     /* of CONSTRUCT */
    const Node *described; /* of DESCRIBE, with "*" spelled out */
    uint32_t n_described;
    PrefixList prefixes; /* in the order of first declaration, each with its last IRI */
    const char *base;    /* NULL if there is none */
} Query;

void query_free(Query *query);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Query, query_free)
