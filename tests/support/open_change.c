#include "tests/support/open_change.h"

#include "tests/support/assert_ok.h"

int open_change_setup(void **state)
{
    OpenChange *change = *state = g_new(OpenChange, 1);
    change->test = test_db_new();
    change->db = change->test->db;
    change->store = change->db->store;
    db_start_job(change->db, &change->budget, false);
    assert_succeeds(db_begin_change(change->db, &error));
    return 0;
}

int open_change_teardown(void **state)
{
    OpenChange *change = *state;
    assert_succeeds(db_end_change(change->db, true, &error));
    assert_ok(change->db, saint_check(change->db));
    assert_int_equal(change->budget.used, 0);
    test_db_free(change->test);
    g_free(change);
    return 0;
}

void change_restart(OpenChange *change, bool keep)
{
    assert_succeeds(db_end_change(change->db, keep, &error) == keep);
    assert_succeeds(db_begin_change(change->db, &error));
}

TermId change_intern(OpenChange *change, Term term)
{
    TermId id;
    assert_succeeds(dictionary_intern(change->store, &term, &id, &error));
    return id;
}

TermId change_find(OpenChange *change, Term term)
{
    TermId id;
    assert_succeeds(dictionary_find(change->store, &term, &id, &error));
    return id;
}

TermId change_node(OpenChange *change, const char *name, unsigned number)
{
    g_autofree char *iri = g_strdup_printf(TEST_NAMESPACE "%s%u", name, number);
    return change_intern(change, term_iri(text_of(iri)));
}

static uint64_t write_copy(OpenChange *change, bool inserts, const Quad *quads, size_t n_quads)
{
    g_autofree Quad *copy = g_memdup2(quads, n_quads * sizeof *quads);
    uint64_t n_changed = 0;
    assert_succeeds((inserts ? db_insert : db_delete)(change->db, copy, n_quads, &change->budget, &n_changed, &error));
    return n_changed;
}

uint64_t change_insert(OpenChange *change, const Quad *quads, size_t n_quads)
{
    return write_copy(change, true, quads, n_quads);
}

uint64_t change_delete(OpenChange *change, const Quad *quads, size_t n_quads)
{
    return write_copy(change, false, quads, n_quads);
}

void change_rebuild(OpenChange *change)
{
    assert_succeeds(db_rebuild(change->db, &change->budget, &error));
}
