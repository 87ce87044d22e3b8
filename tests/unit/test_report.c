/* The reports that no program prints. tests/cli/test_index.py has the others. */
#include "tests/support/indexed.h"
#include "tests/support/test_db.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static char *structure_of(const Indexed *indexed)
{
    GString *text = g_string_new(NULL);
    assert_int_equal(saint_report(indexed->db, SAINT_REPORT_STRUCTURE_JSON, append_to_gstring, text), SAINT_OK);
    return g_string_free(text, false);
}

static void the_map_joins_classes_by_the_predicates_between_them(void **state)
{
    Indexed *indexed = *state;
    const uint32_t triples[][3] = {{10, 0, 1}, {11, 0, 1}, {12, 0, 2}, {10, 3, 12}, {11, 3, 12}, {12, 4, N_SMALL_IRIS}};
    for (size_t i = 0; i < G_N_ELEMENTS(triples); i++)
        indexed_add(indexed, (SmallTriple){{triples[i][0], triples[i][1], triples[i][2]}, .graphs = 1});
    indexed_load(indexed, NULL, NULL, NULL);
    g_autofree char *map = structure_of(indexed);
    assert_string_equal(
        g_strdelimit(map, "\"", '\''),
        "{'triples':6,'blocks':4,'nodes':["
        "{'id':0,'kind':'class','label':'t1','classes':['urn:t1'],'terms':2,'blocks':[2]},"
        "{'id':1,'kind':'class','label':'t2','classes':['urn:t2'],'terms':1,'blocks':[2,3]},"
        "{'id':2,'kind':'literal','label':'literals','classes':[],'terms':1,'blocks':[3]}],'edges':["
        "{'from':0,'to':1,'predicate':'urn:t3','label':'t3','triples':2,'blocks':[2]},"
        "{'from':1,'to':2,'predicate':'urn:t4','label':'t4','triples':1,'blocks':[3]}],'omitted_edges':0}\n");
}

static void the_map_puts_the_smallest_groups_in_one_node(void **state)
{
    Indexed *indexed = *state;
    for (uint32_t term = 0; term < N_SMALL_IRIS; term++) {
        indexed_add(indexed, (SmallTriple){{term, 0, term}, .graphs = 1});
        indexed_add(indexed, (SmallTriple){{term, 1, N_SMALL_IRIS}, .graphs = 1});
    }
    indexed_load(indexed, NULL, NULL, NULL);
    g_autofree char *map = structure_of(indexed);
    assert_non_null(strstr(map, "{\"id\":39,\"kind\":\"other\",\"label\":\"all others\",\"classes\":[],\"terms\":2,"));
    assert_null(strstr(map, "\"id\":40"));
}

static void the_map_of_an_empty_database_is_empty(void **state)
{
    g_autofree char *map = structure_of(*state);
    assert_string_equal(map, "{\"triples\":0,\"blocks\":0,\"nodes\":[],\"edges\":[],\"omitted_edges\":0}\n");
}

static int refuse(G_GNUC_UNUSED void *context, G_GNUC_UNUSED const char *data, G_GNUC_UNUSED size_t length)
{
    return 1;
}

static void a_refused_write_and_an_unknown_report_are_errors(void **state)
{
    Indexed *indexed = *state;
    indexed_add(indexed, (SmallTriple){{1, 2, 3}, .graphs = 1});
    indexed_load(indexed, NULL, NULL, NULL);
    for (SaintReport report = SAINT_REPORT_INFO; report <= SAINT_REPORT_BLOCKS; report++)
        assert_int_equal(saint_report(indexed->db, report, refuse, NULL), SAINT_IO);
    assert_int_equal(saint_report(indexed->db, SAINT_REPORT_BLOCKS + 1, refuse, NULL), SAINT_MISUSE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        INDEXED_TEST(the_map_joins_classes_by_the_predicates_between_them),
        INDEXED_TEST(the_map_puts_the_smallest_groups_in_one_node),
        INDEXED_TEST(the_map_of_an_empty_database_is_empty),
        INDEXED_TEST(a_refused_write_and_an_unknown_report_are_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
