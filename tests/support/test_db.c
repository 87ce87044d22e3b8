#include "tests/support/test_db.h"

#include <glib/gstdio.h>
#include <unistd.h>

TestDb *test_db_new(void)
{
    /* Thousands of commits are much quicker where syncing costs nothing. */
    const char *parent = g_access("/dev/shm", W_OK) == 0 ? "/dev/shm" : g_get_tmp_dir();
    TestDb *test = g_new0(TestDb, 1);
    test->folder = g_mkdtemp(g_build_filename(parent, "saint-test-XXXXXX", NULL));
    g_assert_nonnull(test->folder);
    g_autofree char *path = g_build_filename(test->folder, "test.saint", NULL);
    if (saint_open(path, SAINT_OPEN_CREATE, &test->db) != SAINT_OK)
        g_error("%s", saint_error(test->db));
    return test;
}

void test_db_free(TestDb *test)
{
    if (!test)
        return;
    saint_close(test->db);
    g_autoptr(GDir) folder = g_dir_open(test->folder, 0, NULL);
    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        g_autofree char *path = g_build_filename(test->folder, name, NULL);
        g_remove(path);
    }
    g_rmdir(test->folder);
    g_free(test->folder);
    g_free(test);
}

static char *describe_status(const TestDb *test, SaintStatus status)
{
    return status == SAINT_OK ? NULL : g_strdup(saint_error(test->db));
}

static SaintStatus set_index_option(SaintLoader *loader, const char *option)
{
    const char *value = strchr(option, '=');
    g_assert_nonnull(value);
    SaintLoadOption which = g_str_has_prefix(option, "depth=")    ? SAINT_LOAD_DEPTH
                            : g_str_has_prefix(option, "labels=") ? SAINT_LOAD_LABELS
                                                                  : SAINT_LOAD_MAX_BLOCKS;
    g_assert_true(which != SAINT_LOAD_MAX_BLOCKS || g_str_has_prefix(option, "max-blocks="));
    return saint_loader_set(loader, which, value + 1);
}

/* Frees `loader`. */
static char *run_loader(TestDb *test, SaintLoader *loader, const char *options, SaintStatus (*run)(SaintLoader *))
{
    g_auto(GStrv) split = g_strsplit(options, " ", -1);
    SaintStatus status = SAINT_OK;
    for (char **option = split; *option && status == SAINT_OK; option++)
        status = set_index_option(loader, *option);
    char *failure = describe_status(test, status == SAINT_OK ? run(loader) : status);
    saint_loader_free(loader);
    return failure;
}

char *test_db_load(TestDb *test, const char *trig, const char *options)
{
    g_autofree char *text = g_strconcat(TEST_PROLOGUE, trig, NULL);
    SaintLoader *loader = saint_loader_new(test->db);
    g_assert_true(saint_loader_set(loader, SAINT_LOAD_FORMAT, "trig") == SAINT_OK);
    saint_loader_add_bytes(loader, "data", text, strlen(text));
    return run_loader(test, loader, options, saint_loader_run);
}

char *test_db_reindex(TestDb *test, const char *options)
{
    return run_loader(test, saint_loader_new(test->db), options, saint_loader_reindex);
}

char *test_db_add_indexes(TestDb *test)
{
    static const char *const short_path[] = {TEST_NAMESPACE "p", TEST_NAMESPACE "q"};
    static const char *const long_path[] = {TEST_NAMESPACE "p", TEST_NAMESPACE "p", TEST_NAMESPACE "v"};
    bool built = saint_build_index(test->db, SAINT_INDEX_TEXT) == SAINT_OK &&
                 saint_build_index(test->db, SAINT_INDEX_VECTORS) == SAINT_OK &&
                 saint_add_path(test->db, "short", short_path, G_N_ELEMENTS(short_path)) == SAINT_OK &&
                 saint_add_path(test->db, "long", long_path, G_N_ELEMENTS(long_path)) == SAINT_OK;
    return built ? NULL : g_strdup(saint_error(test->db));
}

char *test_db_update(TestDb *test, const char *update)
{
    g_autofree char *text = g_strconcat(TEST_PROLOGUE, update, NULL);
    return describe_status(test, saint_update(test->db, text));
}

int append_to_gstring(void *string, const char *data, size_t length)
{
    g_string_append_len(string, data, (gssize)length);
    return 0;
}

static Answer *read_quads(Text text, Syntax syntax)
{
    GError *error = NULL;
    g_autoptr(Graph) graph = graph_read(&(Input){"data", .in_memory = true, .bytes = text, .syntax = syntax}, &error);
    g_assert_no_error(error);
    return answer_of_graph(graph, true);
}

Answer *quads_of_trig(const char *trig)
{
    g_autofree char *text = g_strconcat(TEST_PROLOGUE, trig, NULL);
    return read_quads(text_of(text), SYNTAX_TRIG);
}

Answer *test_db_quads(TestDb *test)
{
    g_autoptr(GString) dump = g_string_new(NULL);
    if (saint_report(test->db, SAINT_REPORT_QUADS, append_to_gstring, dump) != SAINT_OK)
        g_error("%s", saint_error(test->db));
    /* Not read as a document, which would rename the blank nodes and hide repeats. */
    Answer *quads = answer_new("s p o g");
    g_autoptr(Arena) arena = arena_new();
    Lexer lexer = {.at = dump->str, .end = dump->str + dump->len, .arena = arena};
    for (; lexer.at < lexer.end; lexer_skip_space(&lexer)) {
        const Term **row = answer_add_row(quads);
        for (int position = 0; !lexer_accept(&lexer, '.'); position++, lexer_skip_space(&lexer))
            g_assert_true(position < N_POSITIONS && read_interned(&lexer, &row[position]));
    }
    return quads;
}

static const Term *intern_column(const SaintTerm *term)
{
    if (term->kind == SAINT_UNBOUND)
        return NULL;
    Text value = {term->value, term->length};
    if (term->kind == SAINT_LITERAL)
        return intern_literal(value, term->language, term->datatype);
    return intern_term(&(Term){.kind = term->kind == SAINT_IRI ? TERM_IRI : TERM_BLANK, .value = value});
}

SaintStatus collect_answer(SaintQuery *query, Answer **answer)
{
    SaintForm form = saint_form(query);
    *answer = answer_new(form == SAINT_SELECT ? "" : form == SAINT_ASK ? "boolean" : "s p o");
    for (size_t column = 0; form == SAINT_SELECT && column < saint_column_count(query); column++)
        answer_add_column(*answer, text_of(saint_column_name(query, column)));
    SaintStatus status;
    while ((status = saint_step(query)) == SAINT_ROW) {
        const Term **row = answer_add_row(*answer);
        for (guint column = 0; column < (*answer)->names->len; column++)
            row[column] = intern_column(saint_column(query, column));
    }
    return status;
}

static char *check_once(TestDb *test, const Expectation *expectation, SaintStrategy strategy)
{
    g_autofree char *text = g_strconcat(TEST_PROLOGUE, expectation->query, NULL);
    g_autoptr(Answer) found = NULL;
    SaintQuery *query;
    SaintStatus status = saint_prepare(test->db, text, &query);
    if (status == SAINT_OK)
        status = collect_answer(query, &found);
    saint_query_free(query);
    if (status != SAINT_DONE) {
        const char *message = saint_error(test->db);
        bool too_many_embeddings = strategy == SAINT_STRATEGY_M1 && status == SAINT_LIMIT;
        bool is_expected = expectation->error && strstr(message, expectation->error);
        return too_many_embeddings || is_expected ? NULL : g_strconcat("the error: ", message, NULL);
    }
    if (!expectation->error && (!expectation->answer || answer_matches(expectation->answer, found, expectation->flags)))
        return NULL;
    g_autofree char *rows = answer_to_text(found);
    return g_strconcat("the rows\n", rows, NULL);
}

char *test_db_check(TestDb *test, const Expectation *expectation, const int *batch_sizes, size_t n_batch_sizes)
{
    static const char *const names[] = {"none", "m1", "m2", "m3"};
    for (SaintStrategy strategy = SAINT_STRATEGY_NONE; strategy <= SAINT_STRATEGY_M3; strategy++) {
        for (size_t i = 0; i < n_batch_sizes; i++) {
            g_assert_true(saint_set(test->db, SAINT_STRATEGY, strategy) == SAINT_OK &&
                          saint_set(test->db, SAINT_BATCH_ROWS, batch_sizes[i]) == SAINT_OK);
            g_autofree char *outcome = check_once(test, expectation, strategy);
            if (outcome)
                return g_strdup_printf("strategy %s with batches of %d gave %s", names[strategy], batch_sizes[i],
                                       outcome);
        }
    }
    return NULL;
}
