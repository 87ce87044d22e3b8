/* Short ways to run queries on a TestDb in cmocka tests. Texts stand under TEST_PROLOGUE. */
#pragma once

#include "tests/support/test_db.h"

/* A group set-up whose state is a TestDb of `N_ITEMS` items, and its tear-down. Item :iN has :number N, :name "item N",
 * :next :i(N+1), and the class :Even or :Odd. Every tenth has a :tag, which has a :label. */
enum { N_ITEMS = 6000 };
int items_set_up(void **state);
int items_tear_down(void **state);

/* Free the results with saint_query_free() and g_free(). */
SaintQuery *must_prepare(TestDb *test, const char *text);
char *must_serialise(SaintQuery *query, SaintFormat format);
char *must_explain(SaintQuery *query);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SaintQuery, saint_query_free)

#define assert_holds(text, part)                                                                                       \
    do {                                                                                                               \
        if (!strstr(text, part))                                                                                       \
            fail_msg("'%s' is not in:\n%s", part, text);                                                               \
    } while (0)
