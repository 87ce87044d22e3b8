/* The algebra made ready for planning: constants are ids, each pattern knows its graph, parameters are filled in, paths
 * are taken apart, EXISTS is out of expressions, and each node knows its variables. */
#pragma once

#include "planner/expression.h"
#include "planner/plan.h"

typedef enum {
    LOGICAL_PATTERNS, /* `patterns`: a basic graph pattern, or with none the one empty row */
    LOGICAL_VALUES,   /* `values` */
    LOGICAL_CLOSURE,  /* `closure`; the input is one step */
    LOGICAL_JOIN,     /* any number of inputs, of which at most the first is LOGICAL_PATTERNS */
    LOGICAL_UNION,    /* any number of inputs */
    LOGICAL_OPTIONAL, /* two inputs; `expression` may be NULL */
    LOGICAL_MINUS,    /* two inputs; `variable` is the graph's, or NO_VARIABLE */
    LOGICAL_FILTER,   /* `expression` */
    LOGICAL_EXTEND,   /* `expression` and `variable` */
    LOGICAL_LATERAL,  /* the second input for each row of the first, whose variables it sees as constants */
    /* The rest see only their own input, so rows from outside cannot be passed into them. */
    LOGICAL_GROUP,   /* `group` */
    LOGICAL_ORDER,   /* `order` */
    LOGICAL_PROJECT, /* onto `possible` */
    LOGICAL_DISTINCT,
    LOGICAL_SLICE, /* `slice` */
} LogicalKind;

struct Logical {
    LogicalKind kind;
    const Logical **inputs;
    uint32_t n_inputs;
    Vars certain, possible;
    Vars mentions; /* every variable that occurs in it and is visible outside */
    const Expression *expression;
    Variable variable;
    const char *note; /* why it is empty, for explaining */
    union {
        struct {
            const Pattern *items;
            uint32_t count;
        } patterns;
        struct {
            const TermId *cells; /* a column for each of `possible` */
            size_t n_rows;
        } values;
        struct {
            Closure closure;
            Pattern graph;    /* only its graph counts */
            bool may_stay;    /* it can match with no step at all */
            Vars known_nodes; /* ends that a pattern beside it binds to a subject or object */
        } closure;
        struct {
            Vars keys;
            const Aggregate *aggregates;
            const Vars *reads;
            uint32_t n_aggregates;
        } group;
        struct {
            const SortColumn *keys;
            uint32_t n_keys;
        } order;
        struct {
            uint64_t offset, limit;
        } slice;
    };
};

static inline bool logical_is_empty(const Logical *node)
{
    return node->kind == LOGICAL_VALUES && node->values.n_rows == 0;
}

/* Grouping, ordering, projection, DISTINCT or a slice. */
static inline bool logical_is_modifier(const Logical *node)
{
    return node->kind >= LOGICAL_GROUP;
}

/* Each of these allocates in `arena`, copies the arrays that it is given, and works out the variables. */

/* A node with the variables of its first input, for the caller to complete. `second` may be NULL. */
Logical *logical_over(Arena *arena, LogicalKind kind, const Logical *first, const Logical *second);

const Logical *logical_patterns(Arena *arena, const Pattern *patterns, uint32_t count);

/* Borrows `cells`. ID_NONE is unbound. */
const Logical *logical_values(Arena *arena, Vars variables, const TermId *cells, size_t n_rows, const char *note);

/* Flattens joins and merges basic graph patterns. */
const Logical *logical_join(Arena *arena, const Logical *const *inputs, uint32_t n_inputs);
const Logical *logical_lateral(Arena *arena, const Logical *outer, const Logical *inner);
const Logical *logical_union(Arena *arena, const Logical *const *inputs, uint32_t n_inputs);
const Logical *logical_filter(Arena *arena, const Logical *input, const Expression *condition);
const Logical *logical_extend(Arena *arena, const Logical *input, Variable variable, const Expression *value);
const Logical *logical_project(Arena *arena, const Logical *input, Vars variables);
const Logical *logical_distinct(Arena *arena, const Logical *input);

/* Every subject and object of the graph of `graph`, with repeats. `spare` are two variables used nowhere else. */
const Logical *logical_nodes(Arena *arena, Pattern graph, Variable node, const Variable spare[2]);
