/* Handles beside each other: snapshots, waiting, read-only places, backup and compact. */
#include "tests/support/assert_ok.h"
#include "tests/support/sample_file.h"

#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define INSERT TEST_PROLOGUE "INSERT DATA { :new :title 'Fresh' }"

enum { NOBODY = 65534 };

static bool has_state(SaintDb *db, const char *expected)
{
    g_autofree char *state = state_of(db);
    return g_strcmp0(state, expected) == 0;
}

static void assert_succeeded(pid_t child)
{
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void a_new_file_appears_with_its_first_commit_and_alone(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db, *rival = open_or_stop(sample->other_path, SAINT_OPEN_CREATE);
    assert_status(db, saint_open(sample->other_path, SAINT_OPEN_WRITE, &db), SAINT_IO, "No such file");
    saint_close(db);
    db = open_or_stop(sample->other_path, SAINT_OPEN_CREATE);
    assert_ok(db, saint_begin(db, 1));
    assert_ok(db, load_books(db, 0, 10));
    assert_ok(db, saint_rollback(db));
    assert_int_equal(sample_file_count_files(sample), 1);

    assert_ok(rival, saint_begin(rival, 1));
    assert_ok(rival, saint_update(rival, INSERT));
    assert_ok(db, load_books(db, 0, 150));
    assert_int_equal(sample_file_count_files(sample), 2);
    assert_status(rival, saint_commit(rival), SAINT_BUSY, "another writer created it");
    assert_true(has_state(rival, sample->state));
    saint_close(rival);
    saint_close(db);
    assert_int_equal(sample_file_count_files(sample), 2);
}

static void a_path_is_never_taken_for_a_uri(void **state)
{
    const SampleFile *sample = *state;
    g_autofree char *previous = g_get_current_dir();
    assert_int_equal(chdir(sample->test->folder), 0);
    for (const char *const *name = (const char *[]){":memory:", "file:test.saint?mode=ro", NULL}; *name; name++) {
        SaintDb *db = open_or_stop(*name, SAINT_OPEN_CREATE);
        assert_ok(db, load_books(db, 0, 1));
        assert_ok(db, saint_update(db, INSERT));
        saint_close(db);
        assert_int_equal(access(*name, F_OK), 0);
    }
    assert_int_equal(chdir(previous), 0);
}

static void rejects_cannot_replace_the_database_after_a_change_of_folder(void **state)
{
    const SampleFile *sample = *state;
    g_autofree char *previous = g_get_current_dir();
    assert_int_equal(chdir(sample->test->folder), 0);
    SaintDb *db = open_or_stop("test.saint", SAINT_OPEN_WRITE);
    assert_int_equal(chdir(previous), 0);
    SaintLoader *loader = saint_loader_new(db);
    assert_ok(db, saint_loader_set(loader, SAINT_LOAD_REJECTS, sample->path));
    assert_status(db, saint_loader_run(loader), SAINT_MISUSE, "belongs to the database");
    saint_loader_free(loader);
    assert_true(has_state(db, sample->state));
    saint_close(db);
}

static void a_reader_keeps_its_snapshot_through_a_rebuild_and_then_moves_on(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *reader = open_or_stop(sample->path, SAINT_OPEN_READ),
            *writer = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_status(reader, saint_update(reader, INSERT), SAINT_READ_ONLY, "");
    assert_ok(reader, saint_begin(reader, 0));
    assert_ok(writer, load_books(writer, 500, 500));
    assert_ok(writer, saint_compact(writer));
    assert_true(has_state(reader, sample->state));
    assert_ok(reader, saint_check(reader));
    assert_ok(reader, saint_backup(reader, sample->other_path));
    assert_ok(reader, saint_commit(reader));

    g_autofree char *new_state = state_of(writer), *copied = checked_state_of(sample->other_path);
    assert_true(has_state(reader, new_state));
    assert_string_equal(copied, sample->state);
    assert_status(reader, saint_backup(reader, sample->other_path), SAINT_IO, "never replaces");
    saint_close(writer);
    saint_close(reader);
    assert_int_equal(sample_file_count_files(sample), 2);
}

static void a_second_writer_waits_and_then_says_busy(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *first = open_or_stop(sample->path, SAINT_OPEN_WRITE),
            *second = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_ok(first, saint_begin(first, 1));
    assert_ok(first, saint_update(first, INSERT));
    assert_ok(second, saint_set(second, SAINT_BUSY_MS, 30));
    int64_t start = g_get_monotonic_time();
    assert_status(second, saint_update(second, INSERT), SAINT_BUSY, "is busy");
    assert_true(g_get_monotonic_time() - start >= 30 * G_TIME_SPAN_MILLISECOND);
    assert_true(has_state(second, sample->state));
    assert_ok(first, saint_commit(first));
    assert_ok(second, load_books(second, 200, 1));
    assert_ok(first, saint_check(first));
    saint_close(first);
    saint_close(second);
}

static void a_failed_change_inside_a_transaction_undoes_only_itself(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_status(db, saint_commit(db), SAINT_MISUSE, "no transaction");
    assert_ok(db, saint_begin(db, 1));
    assert_status(db, saint_begin(db, 1), SAINT_MISUSE, "already open");
    assert_ok(db, saint_update(db, INSERT));
    g_autofree char *expected = state_of(db);
    assert_status(db, saint_update(db, TEST_PROLOGUE "INSERT DATA { :x :title 'Lost' } ; DROP GRAPH :missing"),
                  SAINT_FAILED, "");
    assert_status(db, saint_compact(db), SAINT_MISUSE, "inside a transaction");
    assert_ok(db, saint_commit(db));
    assert_true(has_state(db, expected));
    assert_ok(db, saint_check(db));
    saint_close(db);
}

static off_t size_of(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_size;
}

static void compact_gives_space_back_and_keeps_empty_graphs(void **state)
{
    const SampleFile *sample = *state;
    off_t first_size = size_of(sample->path);
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_ok(db, load_books(db, 1000, 8000));
    assert_ok(db, saint_update(db, "CLEAR ALL"));
    saint_close(db);
    assert_true(size_of(sample->path) > first_size);
    db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_ok(db, saint_compact(db));
    assert_true(size_of(sample->path) <= first_size);
    int exists;
    assert_ok(db, saint_has_graph(db, TEST_NAMESPACE "shelf1", &exists));
    assert_true(exists);
    assert_ok(db, saint_has_graph(db, TEST_NAMESPACE "shelf9", &exists));
    assert_false(exists);
    assert_ok(db, saint_check(db));
    saint_close(db);
}

/* ---- Other processes. A child reports through its exit status alone. ---- */

enum { N_WRITERS = 2, N_READERS = 2, N_COMMITS = 40 };

/* Each commit adds both halves of a pair, with new terms and a new predicate. Some rebuild everything. */
static bool write_pairs(const char *path, int writer)
{
    SaintDb *db;
    bool succeeded = saint_open(path, SAINT_OPEN_WRITE, &db) == SAINT_OK && !saint_set(db, SAINT_BUSY_MS, 120000);
    for (int i = 0; succeeded && i < N_COMMITS; i++) {
        g_autofree char *update = g_strdup_printf(TEST_PROLOGUE "INSERT DATA { :pair%d_%d :left 'L%d' ; :right%d 'R' }",
                                                  writer, i, i, writer * N_COMMITS + i);
        succeeded = saint_update(db, update) == SAINT_OK && (i % 16 != 15 || saint_compact(db) == SAINT_OK);
    }
    if (!succeeded)
        g_printerr("%s\n", saint_error(db));
    saint_close(db);
    return succeeded;
}

static int count_rows(SaintDb *db, const char *text)
{
    SaintQuery *query;
    int n_rows = 0;
    SaintStatus status = saint_prepare(db, text, &query);
    while ((status == SAINT_OK || status == SAINT_ROW) && (status = saint_step(query)) == SAINT_ROW)
        n_rows++;
    saint_query_free(query);
    return status == SAINT_DONE ? n_rows : -1;
}

static bool read_pairs(const char *path, bool reopens)
{
    SaintDb *db = NULL;
    bool succeeded = true;
    int64_t deadline = g_get_monotonic_time() + 3 * G_TIME_SPAN_MINUTE;
    for (int n_seen = 0; succeeded && n_seen < N_WRITERS * N_COMMITS; g_usleep(1000)) {
        if (reopens)
            g_clear_pointer(&db, saint_close);
        succeeded = (db || saint_open(path, SAINT_OPEN_READ, &db) == SAINT_OK) && saint_begin(db, 0) == SAINT_OK;
        int n_left = count_rows(db, TEST_PROLOGUE "SELECT * { ?pair :left ?l }");
        succeeded = succeeded && n_left >= n_seen && g_get_monotonic_time() < deadline &&
                    n_left == count_rows(db, TEST_PROLOGUE "SELECT * { ?pair :left ?l ; ?right 'R' }") &&
                    saint_commit(db) == SAINT_OK;
        n_seen = n_left;
    }
    if (!succeeded)
        g_printerr("a reader failed: %s\n", saint_error(db));
    saint_close(db);
    return succeeded;
}

static void readers_in_other_processes_see_whole_commits_in_sequence(void **state)
{
    const SampleFile *sample = *state;
    pid_t children[N_WRITERS + N_READERS];
    for (int i = 0; i < N_WRITERS + N_READERS; i++)
        if ((children[i] = fork()) == 0)
            _exit(!(i < N_WRITERS ? write_pairs(sample->path, i) : read_pairs(sample->path, i % 2)));
    for (int i = 0; i < N_WRITERS + N_READERS; i++)
        assert_succeeded(children[i]);
    g_free(checked_state_of(sample->path));
    assert_int_equal(sample_file_count_files(sample), 1);
}

/* The superuser may write anywhere, so it takes on another's rights. */
static void act_as_nobody(bool is_nobody)
{
    if (getuid() == 0)
        assert_int_equal(seteuid(is_nobody ? NOBODY : 0), 0);
}

static void lock_folder(const SampleFile *sample, bool is_locked)
{
    act_as_nobody(false);
    assert_int_equal(chmod(sample->test->folder, is_locked ? 0555 : 0755), 0);
    act_as_nobody(is_locked);
}

static void update_in_another_process(const char *path, const char *update, bool leaves_log)
{
    pid_t child = fork();
    if (child == 0) {
        SaintDb *db;
        bool succeeded = saint_open(path, SAINT_OPEN_WRITE, &db) == SAINT_OK && saint_update(db, update) == SAINT_OK;
        if (!leaves_log)
            saint_close(db);
        _exit(!succeeded);
    }
    assert_succeeded(child);
}

static void a_read_only_folder_can_be_read_and_its_changes_are_noticed(void **state)
{
    const SampleFile *sample = *state;
    const char *titles = TEST_PROLOGUE "SELECT * { ?book :title ?title }";
    SaintDb *db;
    lock_folder(sample, true);
    assert_status(db, saint_open(sample->path, SAINT_OPEN_WRITE, &db), SAINT_READ_ONLY, "read-only");
    saint_close(db);
    db = open_or_stop(sample->path, SAINT_OPEN_READ);
    assert_ok(db, saint_check(db));
    assert_int_equal(sample_file_count_files(sample), 1);
    saint_close(db);

    db = open_or_stop(sample->path, SAINT_OPEN_READ);
    assert_ok(db, saint_begin(db, 0));
    lock_folder(sample, false);
    update_in_another_process(sample->path, INSERT, false);
    lock_folder(sample, true);
    assert_int_equal(count_rows(db, titles), -1);
    assert_non_null(strstr(saint_error(db), "changed while being read"));
    assert_ok(db, saint_rollback(db));
    assert_int_equal(count_rows(db, titles), 151);

    lock_folder(sample, false);
    update_in_another_process(sample->path, TEST_PROLOGUE "INSERT DATA { :newer :title 'Only in the log' }", true);
    lock_folder(sample, true);
    assert_int_equal(count_rows(db, titles), 152);
    saint_close(db);
    lock_folder(sample, false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sample_file_test(a_new_file_appears_with_its_first_commit_and_alone),
        sample_file_test(a_path_is_never_taken_for_a_uri),
        sample_file_test(rejects_cannot_replace_the_database_after_a_change_of_folder),
        sample_file_test(a_reader_keeps_its_snapshot_through_a_rebuild_and_then_moves_on),
        sample_file_test(a_second_writer_waits_and_then_says_busy),
        sample_file_test(a_failed_change_inside_a_transaction_undoes_only_itself),
        sample_file_test(compact_gives_space_back_and_keeps_empty_graphs),
        sample_file_test(readers_in_other_processes_see_whole_commits_in_sequence),
        sample_file_test(a_read_only_folder_can_be_read_and_its_changes_are_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
