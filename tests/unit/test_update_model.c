/* A database that goes through random changes must stay equal to a plain set of quads, pass its check, and answer
 * random queries as the naive evaluator does. SAINT_SEED sets the seed and SAINT_GRAPHS the number of histories. A
 * failure prints its history in the form of tests/queries/. */
#include "sparql/parser.h"
#include "tests/support/naive_update.h"
#include "tests/support/random_sparql.h"
#include "tests/support/seed.h"
#include "tests/support/test_db.h"

#include <setjmp.h>

#include <cmocka.h>

enum { USUAL_HISTORIES = 20, CHANGES = 25, QUERIES_PER_CHANGE = 4, MOST_QUADS = 200 };

typedef struct {
    GRand *random;
    TestDb *db;
    Answer *quads; /* as naive_update.h has them */
    GString *history;
} Model;

static void require_success(const Model *model, char *failure)
{
    if (!failure)
        return;
    g_print("%s%s\n", model->history->str, failure);
    g_free(failure);
    fail();
}

static void require_ok(const Model *model, SaintStatus status)
{
    require_success(model, status == SAINT_OK ? NULL : g_strdup(saint_error(model->db->db)));
}

static void add_quads(Answer *quads, const Answer *more)
{
    for (guint row = 0; row < more->rows->len; row++)
        memcpy(answer_add_row(quads), answer_row(more, row), N_POSITIONS * sizeof(Term *));
}

/* The quads and graphs of the database, repeats included. */
static Answer *read_state(const Model *model)
{
    Answer *quads = test_db_quads(model->db);
    g_autoptr(Answer) graphs = NULL;
    SaintQuery *query;
    require_ok(model, saint_prepare(model->db->db, "SELECT ?s ?p ?o ?g { GRAPH ?g {} }", &query));
    assert_int_equal(collect_answer(query, &graphs), SAINT_DONE);
    saint_query_free(query);
    add_quads(quads, graphs);
    return quads;
}

/* Also takes over the store's blank labels, so that answers can be compared exactly. */
static void check_state(Model *model)
{
    require_ok(model, saint_check(model->db->db));
    Answer *stored = read_state(model);
    if (!answer_matches(model->quads, stored, MATCH_RENAMED_BLANKS)) {
        g_autofree char *expected = answer_to_text(model->quads), *found = answer_to_text(stored);
        require_success(model, g_strdup_printf("expected the quads\n%s\nfound\n%s", expected, found));
    }
    answer_free(model->quads);
    model->quads = stored;
}

static void check_query(const Model *model, char *(*make_query)(GRand *))
{
    g_autofree char *text = make_query(model->random), *whole = g_strconcat(TEST_PROLOGUE, text, NULL);
    g_autoptr(Query) query = parse_query(&(SparqlSource){.text = text_of(whole)}, NULL);
    NaiveVerdict verdict;
    g_autoptr(Answer) expected = naive_answer(query, model->quads, false, &verdict);
    if (verdict != NAIVE_ANSWERED)
        return;
    int batch_rows = g_rand_boolean(model->random) ? USUAL_BATCH_ROWS : 2;
    char *failure = test_db_check(model->db, &(Expectation){text, .answer = expected}, &batch_rows, 1);
    if (failure) {
        g_autofree char *rows = answer_to_text(expected);
        g_string_append_printf(model->history, "--- query\n%s\n--- rows\n%s\nbut ", text, rows);
    }
    require_success(model, failure);
}

static void load(Model *model, const char *section, const char *options)
{
    g_autofree char *data = random_data(model->random, 1);
    g_string_append_printf(model->history, "--- %s %s\n%s\n", section, options, data);
    require_success(model, test_db_load(model->db, data, options));
    g_autoptr(Answer) loaded = quads_of_trig(data);
    add_quads(model->quads, loaded);
    naive_note_graphs(model->quads);
}

static void update(Model *model)
{
    g_autofree char *text = random_update(model->random), *whole = g_strconcat(TEST_PROLOGUE, text, NULL);
    g_autoptr(Update) request = parse_update(&(SparqlSource){.text = text_of(whole)}, NULL);
    if (!naive_update(model->quads, &request->operations[0]))
        return;
    g_string_append_printf(model->history, "--- update\n%s\n", text);
    require_success(model, test_db_update(model->db, text));
}

static void update_and_roll_back(Model *model)
{
    Answer *before = read_state(model);
    g_string_append(model->history, "# begin\n");
    require_ok(model, saint_begin(model->db->db, 1));
    update(model);
    check_state(model);
    check_query(model, random_basic_query);
    g_string_append(model->history, "# roll back\n");
    require_ok(model, saint_rollback(model->db->db));
    answer_free(model->quads);
    model->quads = before;
}

static void change(Model *model)
{
    int kind = g_rand_int_range(model->random, 0, 100);
    if (kind < 75) {
        update(model);
    } else if (kind < 83) {
        update_and_roll_back(model);
    } else if (kind < 90) {
        load(model, "append", "");
    } else if (kind < 96) {
        const char *options = random_index_options(model->random);
        g_string_append_printf(model->history, "# reindex %s\n", options);
        require_success(model, test_db_reindex(model->db, options));
    } else {
        g_string_append(model->history, "# compact\n");
        require_ok(model, saint_compact(model->db->db));
    }
}

static void run_history(GRand *random)
{
    g_autoptr(TestDb) db = test_db_new();
    g_autoptr(GString) history = g_string_new(NULL);
    Model model = {random, db, answer_new("s p o g"), history};
    load(&model, "data", random_index_options(random));
    if (g_rand_boolean(random)) {
        g_string_append(history, "--- indexes\n");
        require_success(&model, test_db_add_indexes(db));
    }
    check_state(&model);
    for (int i = 0; i < CHANGES && model.quads->rows->len < MOST_QUADS; i++) {
        change(&model);
        check_state(&model);
        for (int j = 0; j < QUERIES_PER_CHANGE; j++)
            check_query(&model, j % 2 ? random_query : random_basic_query);
    }
    answer_free(model.quads);
}

static void a_changing_database_agrees_with_a_set_of_quads(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = seeded_random();
    for (uint64_t left = random_graph_count(USUAL_HISTORIES); left > 0; left--)
        run_history(random);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_changing_database_agrees_with_a_set_of_quads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
