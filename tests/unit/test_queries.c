/* Runs the files in tests/queries/, whose form is described in the README there. Arguments name other files to run. */
#include "tests/support/test_db.h"

#include <glob.h>
#include <setjmp.h>

#include <cmocka.h>

typedef struct {
    int line;
    char *kind, *options;
    GString *body;
} Section;

static void section_clear(void *data)
{
    Section *section = data;
    g_free(section->kind);
    g_free(section->options);
    g_string_free(section->body, TRUE);
}

static GArray *read_sections(const char *path)
{
    g_autofree char *text = NULL;
    assert_true(g_file_get_contents(path, &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    GArray *sections = g_array_new(TRUE, TRUE, sizeof(Section));
    g_array_set_clear_func(sections, section_clear);
    GString *body = NULL;
    for (int i = 0; lines[i]; i++) {
        if (g_str_has_prefix(lines[i], "--- ")) {
            g_auto(GStrv) words = g_strsplit(lines[i] + strlen("--- "), " ", 2);
            body = g_string_new(NULL);
            Section section = {i + 1, g_strdup(words[0]), g_strdup(words[0] && words[1] ? words[1] : ""), body};
            g_array_append_val(sections, section);
        } else if (body && *lines[i] && *lines[i] != '#') {
            g_string_append(g_string_append(body, body->len ? "\n" : ""), lines[i]);
        }
    }
    return sections;
}

/* The array of sections ends with one that is all zero. */
static bool is_kind(const Section *section, const char *kind)
{
    return g_strcmp0(section->kind, kind) == 0;
}

static char *run_query(TestDb *db, const Section *query, const Section *outcome)
{
    static const int batch_sizes[] = {USUAL_BATCH_ROWS, 1, 2, 3};
    g_autoptr(Answer) rows = is_kind(outcome, "rows") ? answer_from_text(outcome->body->str) : NULL;
    if (!rows && !is_kind(outcome, "error"))
        return g_strdup("a query needs well-formed rows or an error after it");
    if (rows && strcmp(outcome->options, "ordered") == 0)
        answer_fix_order(rows);
    assert_int_equal(saint_set(db->db, SAINT_UNION_GRAPH, strcmp(query->options, "union") == 0), SAINT_OK);
    Expectation expectation = {query->body->str, rows, MATCH_RENAMED_BLANKS, rows ? NULL : outcome->body->str};
    return test_db_check(db, &expectation, batch_sizes, G_N_ELEMENTS(batch_sizes));
}

static char *run_update(TestDb *db, const Section *update, const Section *next)
{
    assert_int_equal(saint_set(db->db, SAINT_UNION_GRAPH, 0), SAINT_OK);
    g_autofree char *failure = test_db_update(db, update->body->str);
    if (is_kind(next, "error") ? !failure || !strstr(failure, next->body->str) : failure != NULL)
        return g_strdup(failure ? failure : "the update did not fail");
    return saint_check(db->db) == SAINT_OK ? NULL : g_strdup(saint_error(db->db));
}

static char *run_section(TestDb **db, const Section *section)
{
    if (is_kind(section, "data")) {
        test_db_free(*db);
        *db = test_db_new();
    }
    if (!*db)
        return g_strdup("a file starts with data");
    if (is_kind(section, "data") || is_kind(section, "append"))
        return test_db_load(*db, section->body->str, section->options);
    if (is_kind(section, "indexes"))
        return test_db_add_indexes(*db);
    if (is_kind(section, "query"))
        return run_query(*db, section, section + 1);
    if (is_kind(section, "update"))
        return run_update(*db, section, section + 1);
    bool is_outcome = (is_kind(section, "rows") || is_kind(section, "error")) && is_kind(section - 1, "query");
    return is_outcome || (is_kind(section, "error") && is_kind(section - 1, "update"))
               ? NULL
               : g_strdup("this section is unknown or out of place");
}

static void run_file(void **state)
{
    const char *path = *state;
    g_autoptr(GArray) sections = read_sections(path);
    g_autoptr(TestDb) db = NULL;
    unsigned n_failed = 0;
    for (guint i = 0; i < sections->len; i++) {
        const Section *section = &g_array_index(sections, Section, i);
        g_autofree char *failure = run_section(&db, section);
        if (failure)
            g_print("%s:%d: %s\n", path, section->line, failure);
        n_failed += failure != NULL;
    }
    assert_true(sections->len > 0 && n_failed == 0);
}

int main(int argc, char **argv)
{
    glob_t found;
    if (glob("tests/queries/*.test", 0, NULL, &found) != 0)
        g_error("there are no query tests; run from the root of the repository");
    char **paths = argc > 1 ? argv + 1 : found.gl_pathv;
    size_t count = g_strv_length(paths);
    g_autofree struct CMUnitTest *tests = g_new0(struct CMUnitTest, count);
    for (size_t i = 0; i < count; i++)
        tests[i] = (struct CMUnitTest){.name = paths[i], .test_func = run_file, .initial_state = paths[i]};
    int n_failed = _cmocka_run_group_tests("queries", tests, count, NULL, NULL);
    globfree(&found);
    return n_failed;
}
