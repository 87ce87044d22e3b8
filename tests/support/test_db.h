/* A temporary database, used through saint.h alone. Functions that return `char *` give NULL for success, or else a
 * description of the failure to free with g_free(). */
#pragma once

#include "src/saint.h"
#include "tests/support/answer.h"

typedef struct {
    SaintDb *db;
    char *folder;
} TestDb;

TestDb *test_db_new(void);

/* Removes the files. */
void test_db_free(TestDb *test);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestDb, test_db_free)

/* Appends TriG under TEST_PROLOGUE. `options` is like "labels=none depth=2 max-blocks=8", or empty. */
char *test_db_load(TestDb *test, const char *trig, const char *options);

/* Builds the index anew, with options in the same form. */
char *test_db_reindex(TestDb *test, const char *options);

/* Builds the text index, the vectors, and the paths :p/:q and :p/:p/:v. */
char *test_db_add_indexes(TestDb *test);

/* Runs an update under TEST_PROLOGUE. */
char *test_db_update(TestDb *test, const char *update);

/* All stored quads, with the store's own blank labels. */
Answer *test_db_quads(TestDb *test);

/* The quads of TriG under TEST_PROLOGUE, read without a database. */
Answer *quads_of_trig(const char *trig);

/* A SaintWrite that appends to a GString. */
int append_to_gstring(void *string, const char *data, size_t length);

/* Steps through a query. Returns SAINT_DONE or the failure, and sets `*answer` either way. */
SaintStatus collect_answer(SaintQuery *query, Answer **answer);

/* A query under TEST_PROLOGUE and what it should do. */
typedef struct {
    const char *query;
    const Answer *answer; /* NULL accepts any */
    MatchFlags flags;
    const char *error; /* if not NULL, the query must fail with a message that holds this */
} Expectation;

/* Runs the query under every strategy with each of the batch sizes. */
char *test_db_check(TestDb *test, const Expectation *expectation, const int *batch_sizes, size_t n_batch_sizes);

enum { USUAL_BATCH_ROWS = 1024 };
