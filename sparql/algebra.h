/* Queries and updates after the translation to algebra (SPARQL 1.1 Query, section 18.2).
 *
 * Everything that a Query or Update points to lives in its arena, and every text in it is followed by a NUL. Nothing
 * changes after parsing, so any number of threads may read it. No way down through Algebra, Expr and Path nodes is
 * longer than SPARQL_MAX_DEPTH, so it is safe to recurse over them. */
#pragma once

#include "rdf/term.h"

enum {
    SPARQL_MAX_DEPTH = 1000,      /* of brackets in the text, and of the trees made from it */
    SPARQL_MAX_VARIABLES = 65000, /* in a query or one operation of an update, hidden ones included */
    SPARQL_MAX_PATTERNS = 100000, /* triple and path patterns to match in the same; templates and data do not count */
    SPARQL_MAX_BYTES = 1 << 30,   /* of the text */
};

/* ---- Variables and terms ---- */

/* An index into Query.variables. What a subquery does not project has a number of its own, so a number means the same
 * variable everywhere, and two numbers may have the same name. */
typedef uint32_t Variable;
#define NO_VARIABLE UINT32_MAX

typedef enum {
    VARIABLE_NAMED,    /* written in the text, and known by that name at the top level */
    VARIABLE_LOCAL,    /* written in the text, but private to a subquery or hidden by an AS of the same name */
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

/* ---- Expressions ---- */

/* Arguments are in the order written, and their number has been checked. */
typedef enum {
    EXPR_VARIABLE, /* `variable` */
    EXPR_CONSTANT, /* `term` */
    EXPR_EXISTS,   /* `pattern`; NOT EXISTS is an EXPR_NOT above it */
    EXPR_CALL,     /* a function that the standard does not define: `term` is its IRI; any number of arguments */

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

    /* One argument, and `term` is the datatype IRI. Any other use of an XSD name is an EXPR_CALL. */
    EXPR_CAST_BOOLEAN,
    EXPR_CAST_DOUBLE,
    EXPR_CAST_FLOAT,
    EXPR_CAST_DECIMAL,
    EXPR_CAST_INTEGER,
    EXPR_CAST_DATE_TIME,
    EXPR_CAST_STRING,

    N_EXPR_OPS
} ExprOp;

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

typedef struct {
    Text name; /* without the colon */
    Text iri;
} Prefix;

typedef struct {
    const Prefix *items; /* in the order of first declaration, each with its last IRI */
    size_t count;
} PrefixList;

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
    PrefixList prefixes;
    const char *base; /* NULL if there is none */
} Query;

void query_free(Query *query);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Query, query_free)

/* The VARIABLE_NAMED called `name`, or NO_VARIABLE. */
Variable query_find_variable(const Query *query, const char *name);

/* ---- Updates ---- */

typedef enum {
    UPDATE_INSERT_DATA, /* `inserted`, which has no variables */
    UPDATE_DELETE_DATA, /* `deleted`, which has no variables or blank nodes */
    UPDATE_MODIFY,      /* `deleted`, `inserted` and `where`; DELETE WHERE too */
    UPDATE_LOAD,        /* `source.iri` is the document; `target` */
    UPDATE_CLEAR,       /* `target` */
    UPDATE_DROP,        /* `target` */
    UPDATE_CREATE,      /* `target` */
    UPDATE_ADD,         /* `source` and `target` */
    UPDATE_MOVE,        /* `source` and `target` */
    UPDATE_COPY,        /* `source` and `target` */
} UpdateKind;

typedef enum { TARGET_DEFAULT, TARGET_GRAPH, TARGET_NAMED, TARGET_ALL } TargetKind;

typedef struct {
    TargetKind kind;
    const Term *iri; /* of TARGET_GRAPH */
} GraphTarget;

typedef struct {
    UpdateKind kind;
    bool silent;
    GraphTarget source, target;
    Template deleted, inserted; /* the graph of WITH has been filled in */
    /* A SELECT of the templates' variables, with the dataset of USING or WITH. Each operation numbers its variables
     * anew. It belongs to the update: do not free it. */
    const Query *where;
} UpdateOperation;

typedef struct {
    Arena *arena;
    const UpdateOperation *operations;
    size_t n_operations; /* may be 0 */
    PrefixList prefixes;
} Update;

void update_free(Update *update);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Update, update_free)
