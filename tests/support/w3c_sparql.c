#include "tests/support/w3c_sparql.h"

#include "rdf/iri.h"
#include "tests/support/result_files.h"

#include <setjmp.h>

#include <cmocka.h>

#define QT "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
#define UT "http://www.w3.org/2009/sparql/tests/test-update#"
#define RDFS_LABEL "http://www.w3.org/2000/01/rdf-schema#label"

typedef struct {
    W3cCheck check;
    bool (*applies)(const W3cTest *test);
    char *exceptions;
    unsigned n_passed, n_excepted, n_failed;
} Tally;

/* ---- Files ---- */

static const char *path_of(const Term *url)
{
    g_autofree char *path = iri_to_path(url->value);
    assert_non_null(path);
    return intern_string(path);
}

static char *read_file(const char *path, size_t *length)
{
    char *text;
    if (!g_file_get_contents(path, &text, length, NULL))
        fail_msg("cannot read %s", path);
    return text;
}

static void add_input(GArray *inputs, const Term *url, const Term *graph)
{
    Input input = {path_of(url), .base = intern_string(url->value.data),
                   .graph = graph ? intern_string(graph->value.data) : NULL};
    for (guint i = 0; i < inputs->len; i++) {
        const Input *earlier = &g_array_index(inputs, Input, i);
        if (earlier->name == input.name && earlier->graph == input.graph)
            return;
    }
    g_array_append_val(inputs, input);
}

/* The files that `holder` lists, in either vocabulary. */
static GArray *list_inputs(const Graph *graph, const Term *holder, bool is_update)
{
    GArray *inputs = g_array_new(FALSE, FALSE, sizeof(Input));
    g_autoptr(GPtrArray) defaults = graph_objects(graph, holder, is_update ? UT "data" : QT "data");
    g_autoptr(GPtrArray) named = graph_objects(graph, holder, is_update ? UT "graphData" : QT "graphData");
    for (guint i = 0; i < defaults->len; i++)
        add_input(inputs, defaults->pdata[i], NULL);
    for (guint i = 0; i < named->len; i++) {
        const Term *item = named->pdata[i];
        add_input(inputs, is_update ? graph_object(graph, item, UT "graph") : item,
                  is_update ? graph_object(graph, item, RDFS_LABEL) : item);
    }
    return inputs;
}

static void add_graph_list(GArray *inputs, GraphList list)
{
    for (uint32_t i = 0; i < list.count; i++)
        add_input(inputs, list.iris[i], list.iris[i]);
}

Answer *w3c_read_inputs(const GArray *inputs)
{
    Budget budget;
    budget_init(&budget, 0, 0, NULL);
    g_autoptr(Reader) reader = reader_new((const void *)inputs->data, inputs->len, NULL, &budget);
    g_autoptr(Graph) graph = graph_new();
    GError *error = NULL;
    if (!graph_add_all(graph, reader, &error))
        fail_msg("%s", error->message);
    return answer_of_graph(graph, true);
}

static Answer *read_expected_rows(const Term *url, const W3cFormat **format)
{
    static const W3cFormat formats[] = {{".srx", read_xml_results},
                                        {".srj", read_json_results},
                                        {".tsv", read_tsv_results},
                                        {".csv", read_csv_results}};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (g_str_has_suffix(url->value.data, formats[i].extension)) {
            size_t length;
            g_autofree char *text = read_file(path_of(url), &length);
            *format = &formats[i];
            return formats[i].read((Text){text, length});
        }
    }
    g_autoptr(Graph) graph = graph_read_file(path_of(url), url->value.data, NULL);
    return graph ? read_graph_results(graph) : NULL;
}

/* ---- Entries ---- */

static bool is_ordered(const Query *query)
{
    const Algebra *node = query->root;
    while (node->kind != ALGEBRA_PROJECT)
        node = node->inputs[0];
    return query->form == QUERY_SELECT && node->inputs[0]->kind == ALGEBRA_ORDER;
}

char *w3c_compare(const W3cTest *test, Answer *found)
{
    if (!found)
        return g_strdup("the answer is not well-formed");
    if (test->repeats_may_go)
        answer_drop_repeats(found);
    /* The suite spells computed numbers in no one way, but a stored one must come back as it was written. */
    bool computes = test->format && strcmp(test->format->extension, ".tsv") == 0;
    for (const Algebra *node = test->query ? test->query->root : NULL; node && node->n_inputs; node = node->inputs[0])
        computes |= node->kind == ALGEBRA_EXTEND;
    if (answer_matches(test->expected, found, MATCH_RENAMED_BLANKS | (computes ? MATCH_NUMBERS_BY_VALUE : 0)))
        return NULL;
    g_autofree char *expected_text = answer_to_text(test->expected), *found_text = answer_to_text(found);
    return g_strdup_printf("expected\n%s\nfound\n%s", expected_text, found_text);
}

static void judge(Tally *tally, const char *name, const W3cTest *test)
{
    if (tally->applies && !tally->applies(test))
        return;
    g_autofree char *line = g_strdup_printf("\n%s\n", name);
    g_autofree char *failure = tally->check(test);
    bool is_exception = strstr(tally->exceptions, line) != NULL;
    if (is_exception == (failure != NULL)) {
        ++*(is_exception ? &tally->n_excepted : &tally->n_passed);
        return;
    }
    g_print("%s: %s\n", name, failure ? failure : "passes; take it out of " W3C_EXCEPTIONS);
    tally->n_failed++;
}

static void run_evaluation(Tally *tally, const char *name, const Graph *graph, const Term *entry, W3cTest test)
{
    const Term *result = graph_object(graph, entry, MF "result");
    g_autoptr(GArray) inputs = list_inputs(graph, graph_object(graph, entry, MF "action"), test.is_update);
    g_autoptr(Query) query = NULL;
    g_autoptr(Answer) expected = NULL;
    if (test.is_update) {
        g_autoptr(GArray) afterwards = list_inputs(graph, result, true);
        expected = w3c_read_inputs(afterwards);
    } else {
        GError *error = NULL;
        query = parse_query(&test.source, &error);
        g_assert_no_error(error);
        add_graph_list(inputs, query->dataset.defaults);
        add_graph_list(inputs, query->dataset.named);
        expected = read_expected_rows(result, &test.format);
        g_assert_nonnull(expected);
        test.repeats_may_go = graph_object(graph, entry, MF "resultCardinality") != NULL;
        if (test.repeats_may_go)
            answer_drop_repeats(expected);
        if (is_ordered(query))
            answer_fix_order(expected);
    }
    test.query = query;
    test.inputs = inputs;
    test.expected = expected;
    judge(tally, name, &test);
}

static void run_entry(Tally *tally, const Manifest *manifest, const char *folder, const Term *entry)
{
    const char *type = manifest_type(manifest, entry);
    const Term *url = graph_object(manifest->graph, entry, MF "action");
    W3cTest test = {.kind = !strstr(type, "Syntax")    ? W3C_EVALUATION
                            : strstr(type, "Positive") ? W3C_GOOD_SYNTAX
                                                       : W3C_BAD_SYNTAX};
    if (test.kind == W3C_EVALUATION)
        url = graph_object(manifest->graph, url, strstr(type, "Update") ? UT "request" : QT "query");
    g_assert_nonnull(url);
    size_t length;
    g_autofree char *text = read_file(path_of(url), &length);
    g_autofree char *name = g_strconcat(folder, strrchr(entry->value.data, '#'), NULL);
    test.is_update = strstr(type, "Update") || g_str_has_suffix(url->value.data, ".ru");
    test.source = (SparqlSource){{text, length}, strrchr(url->value.data, '/') + 1, url->value.data, 0};
    if (test.kind == W3C_EVALUATION)
        run_evaluation(tally, name, manifest->graph, entry, test);
    else
        judge(tally, name, &test);
}

static void run_manifest(Tally *tally, const char *path)
{
    GError *error = NULL;
    g_autoptr(Manifest) manifest = manifest_read(path, &error);
    g_assert_no_error(error);
    g_autofree char *folder = g_path_get_dirname(g_strrstr(path, "sparql/") + strlen("sparql/"));
    for (guint i = 0; i < manifest->entries->len; i++)
        run_entry(tally, manifest, folder, manifest->entries->pdata[i]);
    const Term *head = graph_object(manifest->graph, manifest->root, MF "include");
    g_autoptr(GPtrArray) included = graph_list(manifest->graph, head);
    for (guint i = 0; i < included->len; i++)
        run_manifest(tally, path_of(included->pdata[i]));
}

void w3c_run(const char *manifest, W3cCheck check, bool (*applies)(const W3cTest *test))
{
    if (!g_file_test(W3C_FOLDER, G_FILE_TEST_IS_DIR)) {
        print_message("skipped: %s is absent\n", W3C_FOLDER);
        skip();
    }
    g_autofree char *path = g_build_filename(W3C_FOLDER, "sparql", manifest, NULL);
    g_autofree char *exceptions = read_file(W3C_EXCEPTIONS, NULL);
    Tally tally = {check, applies, .exceptions = exceptions};
    run_manifest(&tally, path);
    print_message("%u passed, %u failed, %u known exceptions\n", tally.n_passed, tally.n_failed, tally.n_excepted);
    assert_true(tally.n_failed == 0 && tally.n_passed > 0);
}
