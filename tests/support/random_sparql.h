/* Random data and queries over one small vocabulary, under TEST_PROLOGUE. Free each result with g_free(). */
#pragma once

#include <glib.h>

/* TriG with one statement to a line. Terms occur in several positions, and some triples in several graphs. */
char *random_data(GRand *random);

/* One statement without blank nodes, for INSERT DATA or DELETE DATA. */
char *random_statement(GRand *random);

/* A valid SELECT, ASK or CONSTRUCT query. Spaces separate its tokens, so that it can be shrunk by words. */
char *random_query(GRand *random);

/* A SELECT over one basic graph pattern, which may be cyclic or disconnected. */
char *random_basic_query(GRand *random);

/* A group in braces over some of the variables ?a to ?f. */
char *random_group(GRand *random);

/* Options for test_db_load(). */
const char *random_index_options(GRand *random);
