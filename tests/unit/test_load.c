/* Loads, appends and rebuilds through saint.h. */
#include "quadstore/store.h"
#include "simindex/block_graph.h"
#include "src/db.h"
#include "tests/support/assert_ok.h"
#include "tests/support/seed.h"
#include "tests/support/test_db.h"

#include <glib/gstdio.h>
#include <stdlib.h>

#define EX "http://example.org/"

enum { TIGHT_BUDGET = 8 << 20, SPILLING_STATEMENTS = 120000 };

/* A handle on a database in an empty folder of its own. */
typedef struct {
    char *folder, *path;
    SaintDb *db;
} Site;

static void start_afresh(Site *site)
{
    saint_close(site->db);
    g_remove(site->path);
    assert_int_equal(saint_open(site->path, SAINT_OPEN_CREATE, &site->db), SAINT_OK);
}

static int set_up(void **state)
{
    Site *site = *state = g_new0(Site, 1);
    site->folder = g_dir_make_tmp("saint-load-XXXXXX", NULL);
    site->path = g_build_filename(site->folder, "db.saint", NULL);
    start_afresh(site);
    return 0;
}

/* Fails if anything but the database is left. */
static int tear_down(void **state)
{
    Site *site = *state;
    saint_close(site->db);
    g_remove(site->path);
    int status = g_rmdir(site->folder);
    g_free(site->folder);
    g_free(site->path);
    g_free(site);
    return status;
}

/* Loads `text` as `n_copies` documents, with an index of the given depth unless that is NULL. */
static SaintStatus try_load(SaintDb *db, const char *text, int n_copies, const char *depth, uint64_t *n_added)
{
    SaintLoader *loader = saint_loader_new(db);
    assert_ok(db, saint_loader_set(loader, SAINT_LOAD_FORMAT, "nquads"));
    assert_ok(db, saint_loader_set(loader, SAINT_LOAD_DEPTH, depth));
    for (int i = 0; i < n_copies; i++)
        saint_loader_add_bytes(loader, "test.nq", text, strlen(text));
    SaintStatus status = saint_loader_run(loader);
    if (n_added)
        *n_added = saint_loader_count(loader, SAINT_LOADED_ADDED);
    saint_loader_free(loader);
    return status;
}

static uint64_t load(SaintDb *db, const char *text)
{
    uint64_t n_added;
    assert_ok(db, try_load(db, text, 1, NULL, &n_added));
    return n_added;
}

static void reindex(SaintDb *db)
{
    SaintLoader *loader = saint_loader_new(db);
    assert_ok(db, saint_loader_reindex(loader));
    saint_loader_free(loader);
}

static char *report(SaintDb *db, SaintReport kind)
{
    GString *text = g_string_new(NULL);
    assert_ok(db, saint_report(db, kind, append_to_gstring, text));
    return g_string_free(text, false);
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* The distinct lines in ascending order. */
static char *line_set(const char *text)
{
    g_autofree char *copy = g_strdup(text);
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    for (char *rest, *line = strtok_r(copy, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        g_ptr_array_add(lines, line);
    g_ptr_array_sort(lines, compare_lines);
    GString *set = g_string_new(NULL);
    for (size_t i = 0; i < lines->len; i++) {
        if (i == 0 || strcmp(lines->pdata[i], lines->pdata[i - 1]) != 0)
            g_string_append_printf(set, "%s\n", (char *)lines->pdata[i]);
    }
    return g_string_free(set, false);
}

static void assert_holds(SaintDb *db, const char *text)
{
    g_autofree char *dump = report(db, SAINT_REPORT_QUADS);
    g_autofree char *found = line_set(dump);
    g_autofree char *wanted = line_set(text);
    assert_string_equal(found, wanted);
    assert_int_equal(strlen(dump), strlen(found));
    assert_ok(db, saint_check(db));
}

/* A hash of the ids and blocks in all orders, and of the terms that they stand for. */
static char *content_hash(SaintDb *db)
{
    g_autofree char *dump = report(db, SAINT_REPORT_QUADS);
    g_autoptr(GChecksum) hash = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(hash, (const guchar *)dump, -1);
    assert_true(db_begin_read(db, NULL));
    for (Order order = ORDER_SPOG; order <= ORDER_GOSP; order++) {
        g_autoptr(Cursor) cursor = cursor_open(db->store, order, true);
        const QuadBatch *batch = cursor_seek(cursor, &(Key){0}, &(Key){{ID_MAX, ID_MAX, ID_MAX, ID_MAX}}, NULL);
        for (; batch->n_quads; batch = cursor_next(cursor, NULL)) {
            for (size_t i = 0; i < batch->n_quads; i++) {
                uint64_t row[] = {batch->column[0][i].bits, batch->column[1][i].bits, batch->column[2][i].bits,
                                  batch->column[3][i].bits, batch->blocks[i].index};
                g_checksum_update(hash, (const guchar *)row, sizeof row);
            }
        }
    }
    db_end_read(db);
    return g_strdup(g_checksum_get_string(hash));
}

static void assert_content(SaintDb *db, const char *wanted_hash)
{
    g_autofree char *hash = content_hash(db);
    assert_string_equal(hash, wanted_hash);
}

static IndexTotals index_totals(SaintDb *db)
{
    assert_true(db_begin_read(db, NULL));
    IndexTotals totals = *block_graph_totals(db_index(db, NULL));
    db_end_read(db);
    return totals;
}

typedef struct {
    int n_statements, n_values;
    bool blanks, graphs;
} Recipe;

static void append_term(GString *text, GRand *random, const Recipe *recipe, int n_forms)
{
    static const char *const forms[][2] = {
        {"<" EX "a/rather/long/way/down/", ">"},
        {"<" EX, ">"},
        {"_:n", ""},
        {"\"", "\""},
        {"\"\\u0000 caf\xc3\xa9 ", "\"@fr"},
        {"\"", "\"@en"},
        {"\"", "\"^^<" XSD_NAMESPACE "integer>"},
        {"\"0", "\"^^<" XSD_NAMESPACE "integer>"},
        {"\"-", ".5\"^^<" XSD_NAMESPACE "decimal>"},
        {"\"", "\"^^<" EX "type>"},
    };
    enum { BLANK_FORM = 2 };
    int form = g_rand_int_range(random, 0, MIN(n_forms, (int)G_N_ELEMENTS(forms)));
    form = form == BLANK_FORM && !recipe->blanks ? 0 : form;
    g_string_append_printf(text, "%s%d%s ", forms[form][0], g_rand_int_range(random, 0, recipe->n_values),
                           forms[form][1]);
}

/* Written as a dump would write it, but for the labels of blank nodes. */
static char *random_document(GRand *random, Recipe recipe)
{
    enum { NODE_FORMS = 3, N_PREDICATES = 5 };
    GString *text = g_string_new(NULL);
    for (int i = 0; i < recipe.n_statements; i++) {
        append_term(text, random, &recipe, NODE_FORMS);
        int predicate = g_rand_int_range(random, 0, N_PREDICATES);
        if (predicate)
            g_string_append_printf(text, "<" EX "%d> ", predicate);
        else
            g_string_append(text, "<" RDF_NAMESPACE "type> ");
        append_term(text, random, &recipe, INT32_MAX);
        if (recipe.graphs && g_rand_boolean(random))
            append_term(text, random, &(Recipe){.n_values = 2, .blanks = recipe.blanks}, NODE_FORMS);
        g_string_append(text, ".\n");
    }
    return g_string_free(text, false);
}

static void a_dump_has_the_input_and_reloading_or_reindexing_changes_nothing(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    for (int round = 0; round < 40; round++) {
        Recipe recipe = {g_rand_int_range(random, 0, 2 << round % 13), 1 << round % 9, round % 4 > 1, round % 2};
        g_autofree char *text = random_document(random, recipe);
        start_afresh(site);
        load(site->db, text);
        g_autofree char *dump = report(site->db, SAINT_REPORT_QUADS);
        assert_holds(site->db, recipe.blanks ? dump : text);
        g_autofree char *hash = content_hash(site->db);
        reindex(site->db);
        assert_content(site->db, hash);
        start_afresh(site);
        load(site->db, dump);
        assert_content(site->db, hash);
    }
}

static void appends_of_any_size_add_up(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(GString) all = g_string_new(NULL);
    uint64_t n_added = 0;
    for (int round = 0; round < 30; round++) {
        g_autofree char *text = random_document(random, (Recipe){round % 4 ? round : 600, 9, .graphs = round > 6});
        n_added += load(site->db, text);
        assert_holds(site->db, g_string_append(all, text)->str);
        assert_int_equal(store_totals(site->db->store).quads, n_added);
    }
}

static void the_content_is_the_same_for_any_threads_and_budget(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    for (int graphs = 0; graphs <= 1; graphs++) {
        g_autofree char *text = random_document(random, (Recipe){SPILLING_STATEMENTS, 40000, true, graphs});
        g_autofree char *hash = NULL;
        const int64_t settings[][2] = {{1, 0}, {3, 0}, {2, TIGHT_BUDGET}};
        for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
            start_afresh(site);
            saint_set(site->db, SAINT_THREADS, settings[i][0]);
            saint_set(site->db, SAINT_MEMORY_BYTES, settings[i][1]);
            load(site->db, text);
            hash = hash ? hash : content_hash(site->db);
            assert_content(site->db, hash);
        }
        assert_ok(site->db, saint_check(site->db));
    }
}

static void a_load_that_cannot_spill_names_the_folder_and_makes_no_file(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *text = random_document(random, (Recipe){SPILLING_STATEMENTS, 40000, true, false});
    g_autofree char *missing = g_build_filename(site->folder, "missing", NULL);
    g_autofree char *usual = g_strdup(g_getenv("TMPDIR"));
    saint_set(site->db, SAINT_MEMORY_BYTES, TIGHT_BUDGET);
    g_setenv("TMPDIR", missing, true);
    SaintStatus status = try_load(site->db, text, 1, NULL, NULL);
    g_setenv("TMPDIR", usual ? usual : "", true);
    assert_int_equal(status, SAINT_IO);
    assert_non_null(strstr(saint_error(site->db), missing));
    assert_false(g_file_test(site->path, G_FILE_TEST_EXISTS));
}

static void every_budget_gives_the_same_content_or_a_clear_refusal(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *text = random_document(random, (Recipe){9000, 3000, true, true});
    load(site->db, text);
    g_autofree char *hash = content_hash(site->db);
    SaintStatus status = SAINT_MEMORY;
    for (int64_t limit = 1; limit < TIGHT_BUDGET || status != SAINT_OK; limit += limit / 2 + 4096) {
        start_afresh(site);
        saint_set(site->db, SAINT_MEMORY_BYTES, limit);
        status = try_load(site->db, text, 1, NULL, NULL);
        saint_set(site->db, SAINT_MEMORY_BYTES, 0);
        if (status == SAINT_OK) {
            assert_content(site->db, hash);
        } else {
            assert_int_equal(status, SAINT_MEMORY);
            assert_non_null(strstr(saint_error(site->db), "--memory"));
            assert_false(g_file_test(site->path, G_FILE_TEST_EXISTS));
        }
    }
}

static void blank_nodes_are_new_in_every_document_and_keep_their_labels(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    const char *pair = "_:b1 <" EX "p> _:b0 .\n_:b1 <" EX "p> _:b0 .\n";
    uint64_t n_added;
    assert_ok(site->db, try_load(site->db, pair, 60, NULL, &n_added));
    assert_int_equal(n_added, 60);
    assert_int_equal(load(site->db, pair), 1);
    g_autofree char *filler = random_document(random, (Recipe){2000, 1000, true, true});
    load(site->db, filler);
    uint64_t n_terms = store_totals(site->db->store).terms;
    assert_int_equal(load(site->db, pair), 1);
    assert_int_equal(store_totals(site->db->store).terms, n_terms + 2);
    g_autofree char *dump = report(site->db, SAINT_REPORT_QUADS);
    reindex(site->db);
    assert_holds(site->db, dump);
}

static void only_a_small_append_that_asks_for_no_other_index_spares_the_rebuild(void **state)
{
    Site *site = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *text = random_document(random, (Recipe){500, 100, false, false});
    assert_ok(site->db, try_load(site->db, text, 1, "1", NULL));
    load(site->db, "<" EX "new> <" EX "1> \"one\" .\n");
    assert_int_equal(index_totals(site->db).n_inserted, 1);
    assert_int_equal(load(site->db, ""), 0);
    assert_int_equal(index_totals(site->db).n_inserted, 1);
    assert_int_equal(load(site->db, text), 0);
    assert_int_equal(index_totals(site->db).n_inserted, 0);
    assert_int_equal(index_totals(site->db).options.depth, 1);
    assert_ok(site->db, try_load(site->db, "<" EX "new> <" EX "1> \"two\" .\n", 1, "2", NULL));
    assert_int_equal(index_totals(site->db).n_inserted, 0);
    reindex(site->db);
    assert_int_equal(index_totals(site->db).options.depth, 2);
}

static void a_rebuild_keeps_empty_graphs_and_drops_unused_terms(void **state)
{
    SaintDb *db = ((Site *)*state)->db;
    load(db, "<" EX "s> <" EX "p> \"gone\" <" EX "emptied> .\n<" EX "s> <" EX "p> <" EX "s> <" EX "full> .\n");
    assert_ok(db, saint_update(db, "CLEAR GRAPH <" EX "emptied>; CREATE GRAPH <" EX "s>"));
    reindex(db);
    assert_holds(db, "<" EX "s> <" EX "p> <" EX "s> <" EX "full> .\n");
    const char *const graphs[] = {EX "emptied", EX "full", EX "s"};
    for (size_t i = 0; i < G_N_ELEMENTS(graphs); i++) {
        int exists = 0;
        assert_ok(db, saint_has_graph(db, graphs[i], &exists));
        assert_true(exists);
    }
    assert_int_equal(store_totals(db->store).terms, 4);
}

static void loads_in_a_transaction_stand_or_fall_with_it(void **state)
{
    SaintDb *db = ((Site *)*state)->db;
    const char *first = "<" EX "a> <" EX "p> \"1\" .\n", *second = "<" EX "b> <" EX "q> <" EX "a> .\n";
    g_autofree char *both = g_strconcat(first, second, NULL);
    for (int commit = 0; commit <= 1; commit++) {
        assert_ok(db, saint_begin(db, 1));
        load(db, first);
        assert_int_equal(try_load(db, "<" EX "c> <" EX "p> \"2\" .\nbroken\n", 1, NULL, NULL), SAINT_SYNTAX);
        load(db, second);
        assert_holds(db, both);
        assert_ok(db, commit ? saint_commit(db) : saint_rollback(db));
        assert_holds(db, commit ? both : "");
    }
}

typedef struct {
    SaintDb *db;
    GThread *caller;
    int n_reports_left;
} Canceller;

static void cancel_in_time(void *context, const char *phase, uint64_t done, uint64_t total, const char *unit)
{
    Canceller *canceller = context;
    g_assert(g_thread_self() == canceller->caller && *phase && *unit && (total == 0 || done <= total));
    if (canceller->n_reports_left-- == 0)
        saint_cancel(canceller->db);
}

static void a_load_that_is_cancelled_in_any_phase_changes_nothing(void **state)
{
    SaintDb *db = ((Site *)*state)->db;
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *stored = random_document(random, (Recipe){300, 100, true, true});
    g_autofree char *text = random_document(random, (Recipe){5000, 1000, true, true});
    load(db, stored);
    g_autofree char *hash = content_hash(db);
    for (int n_reports = 0;; n_reports++) {
        Canceller canceller = {db, g_thread_self(), n_reports};
        saint_on_progress(db, cancel_in_time, &canceller);
        SaintStatus status = try_load(db, text, 1, NULL, NULL);
        saint_on_progress(db, NULL, NULL);
        if (canceller.n_reports_left >= 0) {
            assert_ok(db, status);
            assert_true(n_reports > ORDER_GOSP);
            break;
        }
        assert_int_equal(status, SAINT_CANCELLED);
        assert_content(db, hash);
    }
    assert_ok(db, saint_check(db));
}

/* Only the writer's own connection sees the added quad, and its long literal has a row of its own. */
static void a_rebuild_on_any_threads_keeps_uncommitted_data_and_can_be_cancelled(void **state)
{
    SaintDb *db = ((Site *)*state)->db;
    g_autoptr(GRand) random = seeded_random();
    g_autofree char *stored = random_document(random, (Recipe){40000, 20000, false, true});
    g_autofree char *long_value = g_strnfill(100000, 'x');
    g_autofree char *added = g_strdup_printf("<" EX "new> <" EX "1> \"%s\" .\n", long_value);
    g_autofree char *all = g_strconcat(stored, added, NULL);
    g_autofree char *hash = NULL;
    load(db, stored);
    for (int n_threads = 1; n_threads <= 5; n_threads += 2) {
        saint_set(db, SAINT_THREADS, n_threads);
        saint_on_progress(db, cancel_in_time, &(Canceller){db, g_thread_self(), 1});
        assert_int_equal(saint_compact(db), SAINT_CANCELLED);
        saint_on_progress(db, NULL, NULL);

        assert_ok(db, saint_begin(db, 1));
        load(db, added);
        reindex(db);
        assert_holds(db, all);
        hash = hash ? hash : content_hash(db);
        assert_content(db, hash);
        assert_ok(db, saint_rollback(db));
    }
    assert_holds(db, stored);
}

static void bad_options_are_misuse_and_rejects_never_replace_the_database(void **state)
{
    Site *site = *state;
    const char *text = "<" EX "a> <" EX "p> \"1\" .\n";
    load(site->db, text);
    SaintLoader *loader = saint_loader_new(site->db);
    for (SaintLoadOption option = SAINT_LOAD_FORMAT; option <= SAINT_LOAD_MAX_BLOCKS + 1; option++)
        assert_int_equal(saint_loader_set(loader, option, "no good"),
                         option == SAINT_LOAD_REJECTS ? SAINT_OK : SAINT_MISUSE);
    assert_ok(site->db, saint_loader_set(loader, SAINT_LOAD_REJECTS, site->path));
    assert_int_equal(saint_loader_run(loader), SAINT_MISUSE);
    saint_loader_free(loader);
    assert_holds(site->db, text);
}

#define LOAD_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        LOAD_TEST(a_dump_has_the_input_and_reloading_or_reindexing_changes_nothing),
        LOAD_TEST(appends_of_any_size_add_up),
        LOAD_TEST(the_content_is_the_same_for_any_threads_and_budget),
        LOAD_TEST(a_load_that_cannot_spill_names_the_folder_and_makes_no_file),
        LOAD_TEST(every_budget_gives_the_same_content_or_a_clear_refusal),
        LOAD_TEST(blank_nodes_are_new_in_every_document_and_keep_their_labels),
        LOAD_TEST(only_a_small_append_that_asks_for_no_other_index_spares_the_rebuild),
        LOAD_TEST(a_rebuild_keeps_empty_graphs_and_drops_unused_terms),
        LOAD_TEST(loads_in_a_transaction_stand_or_fall_with_it),
        LOAD_TEST(a_load_that_is_cancelled_in_any_phase_changes_nothing),
        LOAD_TEST(a_rebuild_on_any_threads_keeps_uncommitted_data_and_can_be_cancelled),
        LOAD_TEST(bad_options_are_misuse_and_rejects_never_replace_the_database),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
