/* The W3C SPARQL test suites through saint.h, with the index on and off. */
#include "tests/support/test_db.h"
#include "tests/support/w3c_sparql.h"

#include <setjmp.h>

#include <cmocka.h>

static SaintStatus prepare(SaintDb *db, const W3cTest *test, SaintQuery **query)
{
    SaintSource source = {test->source.text.data, test->source.text.length, test->source.name, test->source.base};
    return test->is_update ? saint_prepare_update(db, &source, query) : saint_prepare_source(db, &source, query);
}

static char *check_syntax(const W3cTest *test)
{
    SaintDb *db;
    SaintQuery *query;
    assert_int_equal(saint_open(NULL, SAINT_OPEN_READ, &db), SAINT_OK);
    SaintStatus status = prepare(db, test, &query);
    char *failure = NULL;
    if (status != (test->kind == W3C_GOOD_SYNTAX ? SAINT_OK : SAINT_SYNTAX))
        failure = g_strdup(status == SAINT_OK ? "was accepted" : saint_error(db));
    saint_query_free(query);
    saint_close(db);
    return failure;
}

static TestDb *load_inputs(const GArray *inputs)
{
    TestDb *test = test_db_new();
    SaintLoader *loader = saint_loader_new(test->db);
    g_autoptr(GString) empty_graphs = g_string_new(NULL);
    for (guint i = 0; i < inputs->len; i++) {
        const Input *input = &g_array_index(inputs, Input, i);
        assert_int_equal(saint_loader_set(loader, SAINT_LOAD_BASE, input->base), SAINT_OK);
        assert_int_equal(saint_loader_set(loader, SAINT_LOAD_GRAPH, input->graph), SAINT_OK);
        saint_loader_add_path(loader, input->name);
        if (input->graph)
            g_string_append_printf(empty_graphs, "CREATE SILENT GRAPH <%s> ;", input->graph);
    }
    if ((inputs->len && saint_loader_run(loader) != SAINT_OK) ||
        (empty_graphs->len && saint_update(test->db, empty_graphs->str) != SAINT_OK))
        fail_msg("%s", saint_error(test->db));
    saint_loader_free(loader);
    return test;
}

/* An answer that the suite gives in a result format is written in that format and read back. */
static SaintStatus run_query(SaintQuery *query, const W3cFormat *format, Answer **found)
{
    if (!format)
        return collect_answer(query, found);
    SaintFormat chosen = strcmp(format->extension, ".srx") == 0   ? SAINT_XML
                         : strcmp(format->extension, ".srj") == 0 ? SAINT_JSON
                         : strcmp(format->extension, ".tsv") == 0 ? SAINT_TSV
                                                                  : SAINT_CSV;
    g_autoptr(GString) text = g_string_new(NULL);
    SaintStatus status = saint_serialise(query, chosen, append_to_gstring, text);
    *found = format->read((Text){text->str, text->len});
    return status == SAINT_OK ? SAINT_DONE : status;
}

static char *evaluate_once(TestDb *db, const W3cTest *test)
{
    g_autoptr(Answer) found = NULL;
    SaintQuery *query;
    SaintStatus status = prepare(db->db, test, &query);
    if (status == SAINT_OK)
        status = test->is_update ? saint_step(query) : run_query(query, test->format, &found);
    saint_query_free(query);
    if (status != SAINT_DONE || (test->is_update && saint_check(db->db) != SAINT_OK))
        return g_strdup(saint_error(db->db));
    if (test->is_update)
        found = test_db_quads(db);
    return w3c_compare(test, found);
}

static char *check(const W3cTest *test)
{
    static const SaintStrategy strategies[] = {SAINT_STRATEGY_NONE, SAINT_STRATEGY_M2, SAINT_STRATEGY_M3};
    if (test->kind != W3C_EVALUATION)
        return check_syntax(test);
    g_autoptr(TestDb) db = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(strategies); i++) {
        if (test->is_update)
            g_clear_pointer(&db, test_db_free);
        if (!db)
            db = load_inputs(test->inputs);
        assert_int_equal(saint_set(db->db, SAINT_STRATEGY, strategies[i]), SAINT_OK);
        g_autofree char *failure = evaluate_once(db, test);
        if (failure)
            return g_strdup_printf("with strategy %d, %s", strategies[i], failure);
    }
    return NULL;
}

static void the_sparql_1_0_suite_passes(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql10/manifest.ttl", check, NULL);
}

static void the_query_suite_passes(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql11/manifest-sparql11-query.ttl", check, NULL);
}

static void the_result_format_suite_passes(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql11/manifest-sparql11-results.ttl", check, NULL);
}

static void the_update_suite_passes(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql11/manifest-sparql11-update.ttl", check, NULL);
}

static void the_syntax_of_service_passes(G_GNUC_UNUSED void **state)
{
    w3c_run("sparql11/syntax-fed/manifest.ttl", check, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sparql_1_0_suite_passes),    cmocka_unit_test(the_query_suite_passes),
        cmocka_unit_test(the_result_format_suite_passes), cmocka_unit_test(the_update_suite_passes),
        cmocka_unit_test(the_syntax_of_service_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
