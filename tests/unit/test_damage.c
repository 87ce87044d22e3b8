/* Damaged, cut, foreign and newer files give clear errors, and the check notices what checksums cannot. */
#include "quadstore/connection.h"
#include "src/db.h"
#include "tests/support/assert_ok.h"
#include "tests/support/sample_file.h"
#include "tests/support/seed.h"

#include <unistd.h>

static SaintStatus open_and_check(const char *path, SaintDb **db)
{
    SaintStatus status = saint_open(path, SAINT_OPEN_WRITE, db);
    return status == SAINT_OK ? saint_check(*db) : status;
}

static void assert_refused(const char *path, const char *words)
{
    SaintDb *db;
    assert_status(db, open_and_check(path, &db), SAINT_DAMAGED, words);
    saint_close(db);
}

/* As another program would, which knows nothing of our checksums. */
static void run_plain_sql(const char *path, const char *sql)
{
    sqlite3 *sqlite;
    assert_int_equal(sqlite3_open(path, &sqlite), SQLITE_OK);
    assert_int_equal(sqlite3_exec(sqlite, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(sqlite);
}

static void foreign_files_are_named_as_such_and_left_alone(void **state)
{
    const SampleFile *sample = *state;
    write_file_in_place(sample->other_path, "<a:s> <a:p> <a:o> .\n", 20);
    assert_refused(sample->other_path, "is not a SAINT-DB database");
    write_file_in_place(sample->other_path, "", 0);
    assert_refused(sample->other_path, "it is empty");
    run_plain_sql(sample->other_path, "PRAGMA journal_mode = WAL; CREATE TABLE t(x)");
    assert_refused(sample->other_path, "another program's SQLite file");
    assert_refused(sample->test->folder, "it is a folder");
    assert_int_equal(sample_file_count_files(sample), 2);
}

static void a_newer_file_asks_for_an_upgrade(void **state)
{
    const SampleFile *sample = *state;
    run_plain_sql(sample->path, "PRAGMA user_version = 2");
    assert_refused(sample->path, "format version 2, which is newer");
}

static void a_file_cut_anywhere_is_refused(void **state)
{
    const SampleFile *sample = *state;
    size_t size;
    const char *content = g_bytes_get_data(sample->content, &size);
    for (size_t kept = 50; kept < size; kept = (kept / PAGE_BYTES + 1) * PAGE_BYTES + kept / PAGE_BYTES % 2 * 1000) {
        write_file_in_place(sample->path, content, kept);
        assert_refused(sample->path, "cut short");
    }
    write_file_in_place(sample->path, content, size - 1);
    assert_refused(sample->path, "cut short");
}

static void a_file_cut_under_an_open_handle_is_refused(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_READ);
    assert_ok(db, saint_check(db));
    assert_int_equal(truncate(sample->path, 3L * PAGE_BYTES), 0);
    assert_null(state_of(db));
    assert_status(db, saint_check(db), SAINT_DAMAGED, "cut short");
    saint_close(db);
}

static void assert_never_wrong(const SampleFile *sample, const uint8_t *content, size_t size)
{
    write_file_in_place(sample->path, content, size);
    SaintDb *db;
    if (saint_open(sample->path, SAINT_OPEN_READ, &db) == SAINT_OK) {
        g_autofree char *found = state_of(db);
        if (found)
            assert_string_equal(found, sample->state);
    }
    saint_close(db);
    assert_refused(sample->path, "");
}

static void a_flipped_bit_or_a_wrong_page_is_always_noticed_and_never_answers(void **state)
{
    const SampleFile *sample = *state;
    g_autoptr(GRand) random = seeded_random();
    size_t size;
    const uint8_t *content = g_bytes_get_data(sample->content, &size);
    g_autofree uint8_t *damaged = g_memdup2(content, size);
    assert_int_equal(header_number(content, HEADER_FREE_PAGE_COUNT), 0); /* their damage would not matter */
    for (size_t start = 0; start < size; start += PAGE_BYTES) {
        for (int round = 0; round < (start ? 3 : HEADER_SIZE); round++) {
            size_t at = start + (size_t)(start ? g_rand_int_range(random, 0, round ? PAGE_BYTES : 16) : round);
            damaged[at] ^= (uint8_t)(1 << g_rand_int_range(random, 0, 8));
            assert_never_wrong(sample, damaged, size);
            damaged[at] = content[at];
        }
        memset(damaged + start, 0, PAGE_BYTES);
        assert_never_wrong(sample, damaged, size);
        memcpy(damaged + start, content + (start + PAGE_BYTES) % size, PAGE_BYTES);
        assert_never_wrong(sample, damaged, size);
        memcpy(damaged + start, content + start, PAGE_BYTES);
    }
}

static void a_backup_fails_on_a_zeroed_page_unless_it_is_free(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_ok(db, saint_drop_index(db, SAINT_INDEX_TEXT));
    saint_close(db);
    g_autoptr(GBytes) file = content_of(sample->path);
    size_t size;
    const uint8_t *content = g_bytes_get_data(file, &size);
    unsigned n_backups = 0;
    for (size_t start = PAGE_BYTES; start < size; start += PAGE_BYTES) {
        g_autofree uint8_t *damaged = g_memdup2(content, size);
        memset(damaged + start, 0, PAGE_BYTES);
        write_file_in_place(sample->path, damaged, size);
        db = open_or_stop(sample->path, SAINT_OPEN_READ);
        bool is_sound = saint_check(db) == SAINT_OK;
        assert_status(db, saint_backup(db, sample->other_path), is_sound ? SAINT_OK : SAINT_DAMAGED, "");
        saint_close(db);
        assert_int_equal(unlink(sample->other_path) == 0, is_sound);
        n_backups += is_sound;
    }
    assert_in_range(n_backups, 1, header_number(content, HEADER_FREE_PAGE_COUNT));
}

/* As a fault of our own or a later release would: the pages get right checksums. */
static void run_own_sql(const char *path, const char *sql)
{
    SaintDb *db = open_or_stop(path, SAINT_OPEN_WRITE);
    assert_succeeds(db_begin_change(db, &error) && sql_script(db->store, sql, &error));
    assert_succeeds(sql_execute(db->store, "COMMIT", &error));
    saint_close(db);
}

static void what_a_later_release_adds_is_read_and_copied_but_not_left_stale(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    run_own_sql(sample->path, "CREATE TABLE later(x); ALTER TABLE state ADD COLUMN later");
    assert_ok(db, saint_compact(db));
    run_own_sql(sample->path, "UPDATE state SET writer_needs = 4");
    assert_status(db, load_books(db, 1000, 1), SAINT_READ_ONLY, "only a newer SAINT-DB can keep up to date");
    assert_status(db, saint_compact(db), SAINT_READ_ONLY, "upgrade");
    assert_ok(db, saint_backup(db, sample->other_path));
    saint_close(db);
    g_autofree char *found = checked_state_of(sample->other_path);
    assert_string_equal(found, sample->state);
}

static void data_of_a_later_release_stops_even_an_open_reader(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_READ);
    run_own_sql(sample->path, "UPDATE state SET reader_needs = 1");
    assert_status(db, saint_check(db), SAINT_DAMAGED, "only a newer SAINT-DB can read");
    saint_close(db);
}

static void assert_check_finds(const SampleFile *sample, const char *sql, const char *words)
{
    sample_file_restore(sample);
    run_own_sql(sample->path, sql);
    assert_refused(sample->path, words);
}

static void the_check_finds_tables_that_disagree(void **state)
{
    static const char *const CASES[][2] = {
        {"DELETE FROM posg WHERE last = (SELECT max(last) FROM posg)", "order POSG disagrees"},
        {"DELETE FROM gosp", "order GOSP disagrees"},
        {"UPDATE ospg SET run = substr(run, 2)", "a run of the order OSPG is corrupt"},
        {"UPDATE state SET default_quads = default_quads + 1", "total of quads"},
        {"DELETE FROM graphs; UPDATE state SET graphs = 0", "not in the list of graphs"},
        {"DELETE FROM term_chunks WHERE number = 2", "term 65 of the dictionary"},
        {"DELETE FROM term_buckets WHERE separator = x''", "the dictionary lists"},
        {"INSERT INTO counts VALUES(x'052101', 99999, 1)", "stored count"},
        {"UPDATE blobs SET data = zeroblob(length(data))", "fails its checksum"},
        {"DELETE FROM vectors WHERE number = 1", "vectors disagree"},
        {"INSERT INTO keywords(keywords) VALUES('delete-all')", "text index disagrees"},
        {"DELETE FROM path_pso; DELETE FROM path_pos", "the path 'by' disagrees"},
        {"DELETE FROM path_pos", "order path POS disagrees"},
        {"DROP TABLE counts", "is damaged"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        assert_check_finds(*state, CASES[i][0], CASES[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sample_file_test(foreign_files_are_named_as_such_and_left_alone),
        sample_file_test(a_newer_file_asks_for_an_upgrade),
        sample_file_test(a_file_cut_anywhere_is_refused),
        sample_file_test(a_file_cut_under_an_open_handle_is_refused),
        sample_file_test(a_flipped_bit_or_a_wrong_page_is_always_noticed_and_never_answers),
        sample_file_test(a_backup_fails_on_a_zeroed_page_unless_it_is_free),
        sample_file_test(what_a_later_release_adds_is_read_and_copied_but_not_left_stale),
        sample_file_test(data_of_a_later_release_stops_even_an_open_reader),
        sample_file_test(the_check_finds_tables_that_disagree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
