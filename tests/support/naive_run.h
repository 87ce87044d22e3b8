/* What the files of the naive evaluator share: the state of one run, which owns every row and array, and its steps.
 *
 * EXISTS substitutes the outer solution into its pattern. Here that solution is the *seed*, from which every leaf of
 * the pattern starts. Where substitution is ill-defined or disputed (BIND to a substituted variable, MINUS that hinges
 * on one), the verdict is NAIVE_OPEN. */
#pragma once

#include "sparql/aggregate.h"
#include "tests/support/naive.h"

enum { MOST_ROWS = 20000, MOST_STEPS = 1000000 };

typedef struct {
    size_t rank; /* rises where ORDER BY tells a row from the one before */
    const Term *at[];
} Row;

/* Arrays of Row and of quads. They belong to the run. */
typedef GPtrArray Rows;
typedef GPtrArray Triples;

typedef struct {
    const Query *query;
    Arena *arena;
    GPtrArray *arrays; /* all that are freed with the run */
    Evaluator *evaluator;
    Value *values; /* room for a row as evaluate() takes it */
    GPtrArray *graph_names, *graphs;
    size_t n_rows, n_steps;
    bool is_open; /* the verdict will be NAIVE_OPEN */
} Run;

typedef struct {
    Run *run;
    const Triples *graph;
    const Row *seed;
} Context;

static inline bool may_go_on(Run *run)
{
    return ++run->n_steps < MOST_STEPS && run->n_rows < MOST_ROWS;
}

static inline GPtrArray *keep(Run *run, GPtrArray *array)
{
    g_ptr_array_add(run->arrays, array);
    return array;
}

static inline GPtrArray *new_array(Run *run)
{
    return keep(run, g_ptr_array_new());
}

static inline void add(GPtrArray *array, const void *item)
{
    g_ptr_array_add(array, (void *)item);
}

/* ---- naive_rows.c ---- */

/* An empty row if `row` is NULL. */
Row *naive_copy_row(Run *run, const Row *row);

Rows *naive_single_row(Run *run, const Row *row);
bool naive_compatible(const Run *run, const Row *a, const Row *b);
bool naive_same_row(const Run *run, const Row *a, const Row *b);
Row *naive_merge(Run *run, const Row *a, const Row *b);
Row *naive_restrict_row(Run *run, const Row *row, VariableList variables);

/* The length of `rows` if it is not there. */
guint naive_find_row(Run *run, const Rows *rows, const Row *row);

Rows *naive_distinct_rows(Run *run, const Rows *input);

/* ---- naive_expression.c ---- */

Value naive_value_of(const Term *term);
const Term *naive_term_of(Value value);

/* NULL for an error. */
const Term *naive_compute(Context context, const Expr *expr, const Row *row);

bool naive_holds(Context context, const Expr *condition, const Row *row);
int naive_order_terms(const Term *a, const Term *b);

/* ---- naive_pattern.c ---- */

/* The solutions of any node, in an array that the caller may change. */
Rows *naive_solve(Context context, const Algebra *node);

/* ---- naive_group.c and naive_sequence.c ---- */

Rows *naive_solve_group(Context context, const Algebra *node);
Rows *naive_solve_order(Context context, const Algebra *node);
Rows *naive_solve_project(Context context, const Algebra *node);
Rows *naive_solve_distinct(Context context, const Algebra *node);
Rows *naive_solve_slice(Context context, const Algebra *node);
