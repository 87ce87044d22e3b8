#include "tests/support/running.h"

int items_set_up(void **state)
{
    g_autoptr(GString) data = g_string_new(NULL);
    for (int i = 0; i < N_ITEMS; i++) {
        g_string_append_printf(data, ":i%d a :%s ; :number %d ; :name 'item %d' ; :next :i%d .\n", i,
                               i % 2 ? "Odd" : "Even", i, i, i + 1);
        if (i % 10 == 0)
            g_string_append_printf(data, ":i%d :tag :t%d . :t%d :label 'tag %d' .\n", i, i, i, i);
    }
    *state = test_db_new();
    g_autofree char *failure = test_db_load(*state, data->str, "");
    return failure ? -1 : 0;
}

int items_tear_down(void **state)
{
    test_db_free(*state);
    return 0;
}

SaintQuery *must_prepare(TestDb *test, const char *text)
{
    g_autofree char *whole = g_strconcat(TEST_PROLOGUE, text, NULL);
    SaintQuery *query;
    if (saint_prepare(test->db, whole, &query) != SAINT_OK)
        g_error("%s", saint_error(test->db));
    return query;
}

char *must_serialise(SaintQuery *query, SaintFormat format)
{
    GString *text = g_string_new(NULL);
    g_assert_cmpint(saint_serialise(query, format, append_to_gstring, text), ==, SAINT_OK);
    return g_string_free(text, false);
}

char *must_explain(SaintQuery *query)
{
    GString *plan = g_string_new(NULL);
    g_assert_cmpint(saint_explain(query, SAINT_TABLE, append_to_gstring, plan), ==, SAINT_OK);
    return g_string_free(plan, false);
}
