/* Random data and queries over one small vocabulary, under TEST_PROLOGUE. Free each result with g_free(). */
#pragma once

#include <glib.h>

/* TriG with one statement to a line. Terms occur in several positions, and some triples in several graphs. A
 * `scale` of 1 gives up to about 80 statements. */
char *random_data(GRand *random, int scale);

/* A valid SELECT, ASK or CONSTRUCT query. Spaces separate its tokens, so that it can be shrunk by words. */
char *random_query(GRand *random);

/* A SELECT over one basic graph pattern, which may be cyclic or disconnected. */
char *random_basic_query(GRand *random);

/* One update operation other than LOAD. Those on whole graphs are SILENT. */
char *random_update(GRand *random);

/* Options for test_db_load(). */
const char *random_index_options(GRand *random);

/* How many graphs a test should try: SAINT_GRAPHS from the environment, or else `usual`. */
guint64 random_graph_count(guint64 usual);
