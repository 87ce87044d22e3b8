/* A temporary database with a change always open, for tests that go below saint.h. Failures end the test. */
#pragma once

#include "quadstore/dictionary.h"
#include "src/db.h"
#include "tests/support/test_db.h"

typedef struct {
    TestDb *test;
    SaintDb *db;
    Store *store;
    Budget budget;
} OpenChange;

/* A cmocka setup and teardown. The teardown commits, and checks the database. */
int open_change_setup(void **state);
int open_change_teardown(void **state);

#define open_change_test(function) cmocka_unit_test_setup_teardown(function, open_change_setup, open_change_teardown)

/* Commits or rolls back, and begins the next change. */
void change_restart(OpenChange *change, bool keep);

TermId change_intern(OpenChange *change, Term term);
TermId change_find(OpenChange *change, Term term);

/* The IRI that is `name` and `number` in TEST_NAMESPACE. */
TermId change_node(OpenChange *change, const char *name, unsigned number);

/* Return how many quads changed. `quads` is left as it is. */
uint64_t change_insert(OpenChange *change, const Quad *quads, size_t n_quads);
uint64_t change_delete(OpenChange *change, const Quad *quads, size_t n_quads);

void change_rebuild(OpenChange *change);
