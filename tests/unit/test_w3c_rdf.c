/* The W3C suites of the five syntaxes. Each test runs with its syntax given, and again with the syntax detected. */
#include "tests/support/manifest.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

typedef struct {
    const char *folder;
    Syntax syntax;
    unsigned n_tests;
} Suite;

static char *base_of(const Manifest *manifest, const Term *entry)
{
    const Term *assumed = graph_object(manifest->graph, manifest->root, MF "assumedTestBase");
    const char *action = graph_object(manifest->graph, entry, MF "action")->value.data;
    const char *root = manifest->root->value.data;
    return assumed ? g_strconcat(assumed->value.data, action + (strrchr(root, '/') + 1 - root), NULL) : NULL;
}

static bool passes(const Manifest *manifest, const Term *entry, Syntax syntax)
{
    g_autofree char *action = manifest_path(manifest, entry, MF "action"), *base = base_of(manifest, entry);
    g_autofree char *result = manifest_path(manifest, entry, MF "result");
    g_autoptr(GError) error = NULL;
    g_autoptr(Graph) read = graph_read(&(Input){.name = action, .syntax = syntax, .base = base}, &error);
    bool passed = read != NULL;
    if (strstr(manifest_type(manifest, entry), "Negative")) {
        passed = g_error_matches(error, SAINT_ERROR, ERROR_SYNTAX);
    } else if (read && result) {
        g_autoptr(Graph) expected = graph_read_file(result, NULL, &error);
        passed = expected && graph_isomorphic(read, expected);
    }
    if (!passed) {
        g_autofree char *text = read ? graph_to_text(read) : NULL;
        print_error("%s, syntax %s:\n%s\n", action, syntax ? "given" : "detected", error ? error->message : text);
    }
    return passed;
}

static void check_suite(Suite suite)
{
    g_autofree char *path = g_build_filename(W3C_FOLDER, "rdf/rdf11", suite.folder, "manifest.ttl", NULL);
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        print_message("skipped: %s is absent\n", path);
        g_clear_pointer(&path, g_free);
        skip();
    }
    g_autoptr(Manifest) manifest = manifest_read(path, NULL);
    assert_non_null(manifest);
    unsigned n_passed = 0;
    for (guint i = 0; i < manifest->entries->len; i++)
        n_passed += passes(manifest, manifest->entries->pdata[i], suite.syntax) &&
                    passes(manifest, manifest->entries->pdata[i], SYNTAX_DETECT);
    print_message("%s: %u of %u passed\n", suite.folder, n_passed, manifest->entries->len);
    assert_int_equal(manifest->entries->len, suite.n_tests);
    assert_int_equal(n_passed, suite.n_tests);
}

static void the_ntriples_suite_passes(G_GNUC_UNUSED void **state)
{
    check_suite((Suite){"rdf-n-triples", SYNTAX_NTRIPLES, 70});
}

static void the_nquads_suite_passes(G_GNUC_UNUSED void **state)
{
    check_suite((Suite){"rdf-n-quads", SYNTAX_NQUADS, 87});
}

static void the_turtle_suite_passes(G_GNUC_UNUSED void **state)
{
    check_suite((Suite){"rdf-turtle", SYNTAX_TURTLE, 313});
}

static void the_trig_suite_passes(G_GNUC_UNUSED void **state)
{
    check_suite((Suite){"rdf-trig", SYNTAX_TRIG, 356});
}

static void the_rdfxml_suite_passes(G_GNUC_UNUSED void **state)
{
    check_suite((Suite){"rdf-xml", SYNTAX_RDFXML, 166});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ntriples_suite_passes), cmocka_unit_test(the_nquads_suite_passes),
        cmocka_unit_test(the_turtle_suite_passes),   cmocka_unit_test(the_trig_suite_passes),
        cmocka_unit_test(the_rdfxml_suite_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
