/* What the generators of random_sparql.h share: a text that grows by random words, each followed by a space.
 * The bare numbers in their code are chances in percent. `depth` is how much further a construct may nest. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum { N_VARIABLES = 6, ALL_VARIABLES = (1 << N_VARIABLES) - 1, N_PREDICATES = 3, USUAL_NODES = 5, MOST_DEPTH = 3 };

/* A set of the variables ?a to ?f. */
typedef unsigned Variables;
enum { VARIABLE_A = 1 << 0, VARIABLE_C = 1 << 2 };

typedef struct {
    GRand *random;
    GString *out;
    int elements_left; /* keeps a query small */
} Writer;

static inline int below(Writer *writer, int bound)
{
    return g_rand_int_range(writer->random, 0, bound);
}

static inline bool chance(Writer *writer, int percent)
{
    return below(writer, 100) < percent;
}

static inline void put(Writer *writer, const char *words)
{
    g_string_append_c(g_string_append(writer->out, words), ' ');
}

/* ---- random_writer.c ---- */

Writer start_query(GRand *random);

/* Ends the writer. Free the text with g_free(). */
char *finish_text(Writer *writer);

/* One of the choices that commas separate. */
void put_any(Writer *writer, const char *choices);

void put_node(Writer *writer, int number);
void write_resource(Writer *writer, int n_nodes);
void write_predicate(Writer *writer);

/* Sums of these are exact in any order. */
void write_any_literal(Writer *writer);

void write_constant(Writer *writer);

/* Returns `variables`. */
Variables put_variables(Writer *writer, Variables variables);

/* Any variable if `among` is empty. */
Variables choose_variable(Writer *writer, Variables among);

Variables choose_one_or_two(Writer *writer, Variables first_among, Variables second_among);

/* One variable: from `near` with this chance, and else from the others. */
Variables write_near(Writer *writer, Variables near, int percent);

/* ---- random_data.c ---- */

void write_data_triple(Writer *writer, int n_nodes, bool blanks);

/* ---- random_expression.c ---- */

void write_any_value(Writer *writer, Variables near, int depth);
void write_condition(Writer *writer, Variables near, int depth);

/* ---- random_query.c ---- */

/* Returns the variables that come into scope. Those in `near` are bound close by, so they make joins. */
Variables write_any_group(Writer *writer, Variables near, int depth);
