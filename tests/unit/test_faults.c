/* Whatever stops a change, the database is left in the old or the new state and passes the check. */
#include "tests/support/assert_ok.h"
#include "tests/support/faulty_disk.h"
#include "tests/support/sample_file.h"
#include "tests/support/seed.h"

#include <signal.h>
#include <sqlite3.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef SaintStatus Change(SaintDb *db);

static SaintStatus update(SaintDb *db)
{
    return saint_update(db, TEST_PROLOGUE "DELETE WHERE { :book7 ?p ?o } ;"
                                          "INSERT DATA { :new :author :author1 GRAPH :annex { :new :title 'Fresh' } }");
}

static SaintStatus large_append(SaintDb *db)
{
    return load_books(db, 1000, 300);
}

static SaintStatus reindex(SaintDb *db)
{
    SaintLoader *loader = saint_loader_new(db);
    saint_loader_set(loader, SAINT_LOAD_DEPTH, "2");
    SaintStatus status = saint_loader_reindex(loader);
    saint_loader_free(loader);
    return status;
}

static Change *const CHANGES[] = {update, large_append, saint_compact, reindex};

/* Compacting starts with the same rebuild as reindexing, so the slow step-by-step tests leave out the last. */
enum { N_STEPPED_CHANGES = G_N_ELEMENTS(CHANGES) - 1 };

static SaintStatus apply(const char *path, Change *change)
{
    SaintDb *db;
    SaintStatus status = saint_open(path, SAINT_OPEN_CREATE, &db);
    if (status == SAINT_OK)
        status = change(db);
    saint_close(db);
    return status;
}

static char *state_after(const SampleFile *sample, Change *change)
{
    sample_file_restore(sample);
    assert_int_equal(apply(sample->path, change), SAINT_OK);
    char *state = checked_state_of(sample->path);
    sample_file_restore(sample);
    return state;
}

/* `old_state` is NULL once the change has reported success. */
static void assert_old_or_new(const char *path, const char *old_state, const char *new_state)
{
    g_autofree char *state = checked_state_of(path);
    if (g_strcmp0(state, old_state) != 0)
        assert_string_equal(state, new_state);
}

/* ---- A disk that fails ---- */

/* Returns whether the change got as far as the failing step. */
static bool fail_at(const SampleFile *sample, Change *change, FaultyDisk disk, const char *new_state)
{
    sample_file_restore(sample);
    faulty_disk_begin(&disk);
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    SaintStatus status = change(db);
    if (status != SAINT_OK) {
        assert_status(db, status, SAINT_IO, disk.failure == SQLITE_FULL ? "disk is full" : "cannot write");
        g_autofree char *seen = state_of(db);
        assert_string_equal(seen, sample->state);
    }
    if (status != SAINT_OK && !disk.keeps_failing)
        assert_ok(db, status = change(db));
    saint_close(db);
    faulty_disk_end();
    assert_old_or_new(sample->path, status == SAINT_OK ? NULL : sample->state, new_state);
    return disk.n_steps >= disk.failing_step;
}

/* Odd steps find the disk full from then on. Even ones fail once, and the same handle must be able to try again. */
static void a_change_survives_a_failure_at_every_step_in_turn(void **state)
{
    const SampleFile *sample = *state;
    for (size_t i = 0; i < N_STEPPED_CHANGES; i++) {
        g_autofree char *new_state = state_after(sample, CHANGES[i]);
        FaultyDisk disk = {.path = sample->path};
        do {
            disk.keeps_failing = (++disk.failing_step + i) % 2;
            disk.failure = disk.keeps_failing ? SQLITE_FULL : SQLITE_IOERR_WRITE;
        } while (fail_at(sample, CHANGES[i], disk, new_state));
        assert_true(disk.failing_step > 20);
    }
}

static void a_transaction_that_the_disk_broke_cannot_be_committed_in_part(void **state)
{
    const SampleFile *sample = *state;
    FaultyDisk disk = {.path = sample->path, .failing_step = 1, .failure = SQLITE_FULL};
    faulty_disk_begin(&disk);
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    assert_ok(db, saint_set(db, SAINT_MEMORY_BYTES, 16 << 20)); /* so that pages spill before the commit */
    assert_ok(db, saint_begin(db, 1));
    assert_ok(db, update(db));
    SaintStatus status = SAINT_OK;
    for (unsigned first = 1000; status == SAINT_OK && first < 100000; first += 5000)
        status = load_books(db, first, 5000);
    assert_status(db, status, SAINT_IO, "disk is full");
    assert_status(db, load_books(db, 200, 1), SAINT_FAILED, "undone by an earlier failure");
    assert_status(db, saint_commit(db), SAINT_FAILED, "undone by an earlier failure");
    assert_ok(db, saint_check(db));
    saint_close(db);
    faulty_disk_end();
    assert_old_or_new(sample->path, NULL, sample->state);
}

/* ---- Losing power ---- */

typedef struct {
    const SampleFile *sample;
    GRand *random;
    const char *old_state, *new_state;
} Outage;

static void try_outage(const Outage *outage, int percent_kept)
{
    faulty_disk_lose_power(outage->sample->other_path, outage->random, percent_kept);
    assert_old_or_new(outage->sample->other_path, outage->old_state, outage->new_state);
}

static void try_random_outage(void *context)
{
    static const int PERCENT_KEPT[] = {0, 50, 97, 100};
    const Outage *outage = context;
    try_outage(outage, PERCENT_KEPT[g_rand_int_range(outage->random, 0, G_N_ELEMENTS(PERCENT_KEPT))]);
}

static void losing_unsynced_writes_at_every_step_in_turn_never_loses_a_commit(void **state)
{
    const SampleFile *sample = *state;
    g_autoptr(GRand) random = seeded_random();
    for (size_t i = 0; i < N_STEPPED_CHANGES; i++) {
        g_autofree char *new_state = state_after(sample, CHANGES[i]);
        Outage outage = {sample, random, sample->state, new_state};
        FaultyDisk disk = {.path = sample->path, .before_step = try_random_outage, .context = &outage};
        faulty_disk_begin(&disk);
        SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
        assert_ok(db, CHANGES[i](db));
        outage.old_state = NULL;
        try_outage(&outage, 0);
        saint_close(db);
        try_outage(&outage, 0);
        faulty_disk_end();
        assert_true(disk.n_steps > 20);
    }
}

/* ---- Other processes ---- */

static void limit_files(rlim_t largest_file)
{
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){largest_file, largest_file});
}

/* Exits with the status of the change. */
static pid_t start_writer(const char *path, Change *change, rlim_t largest_file)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        limit_files(largest_file);
        _exit((int)apply(path, change));
    }
    return child;
}

/* -1 if it was killed. */
static int wait_for(pid_t child)
{
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static void a_full_disk_leaves_the_old_database_and_no_part_of_a_new_one(void **state)
{
    const SampleFile *sample = *state;
    for (rlim_t largest_file = 40000; largest_file < 300000; largest_file += 50000) {
        assert_int_equal(wait_for(start_writer(sample->other_path, large_append, largest_file)), SAINT_IO);
        assert_int_equal(sample_file_count_files(sample), 1);
        assert_int_equal(wait_for(start_writer(sample->path, large_append, largest_file)), SAINT_IO);
        assert_old_or_new(sample->path, NULL, sample->state);
    }
}

static void a_database_on_a_full_disk_can_be_read(void **state)
{
    const SampleFile *sample = *state;
    pid_t child = fork();
    if (child == 0) {
        SaintDb *db;
        limit_files(0);
        bool is_right =
            saint_open(sample->path, SAINT_OPEN_READ, &db) == SAINT_OK && !g_strcmp0(state_of(db), sample->state);
        saint_close(db);
        _exit(!is_right);
    }
    assert_int_equal(wait_for(child), 0);
    assert_old_or_new(sample->path, NULL, sample->state); /* which removes the empty side files */
    assert_int_equal(sample_file_count_files(sample), 1);
}

/* Kills sooner after a writer that finished and later after one that did not, so that most kills land in the change
 * however fast the machine is. Returns whether it finished. */
static bool kill_at_random(const char *path, Change *change, GRand *random, double *microseconds)
{
    pid_t child = start_writer(path, change, RLIM_INFINITY);
    g_usleep((gulong)g_rand_double_range(random, *microseconds / 3, *microseconds));
    kill(child, SIGKILL);
    int status = wait_for(child);
    assert_true(status == SAINT_OK || status == -1);
    *microseconds *= status == SAINT_OK ? 0.5 : 1.2;
    return status == SAINT_OK;
}

enum { N_KILLS = 20, FIRST_DELAY_MICROSECONDS = 4000 };

static void writers_killed_at_random_leave_the_old_or_the_new_state(void **state)
{
    const SampleFile *sample = *state;
    g_autoptr(GRand) random = seeded_random();
    for (size_t i = 0; i < G_N_ELEMENTS(CHANGES); i++) {
        g_autofree char *new_state = state_after(sample, CHANGES[i]);
        double delay = FIRST_DELAY_MICROSECONDS;
        for (int round = 0; round < N_KILLS; round++) {
            sample_file_restore(sample);
            bool has_finished = kill_at_random(sample->path, CHANGES[i], random, &delay);
            assert_old_or_new(sample->path, has_finished ? NULL : sample->state, new_state);
            assert_int_equal(sample_file_count_files(sample), 1);
        }
    }
}

static void a_first_load_killed_at_random_leaves_all_or_nothing(void **state)
{
    const SampleFile *sample = *state;
    g_autoptr(GRand) random = seeded_random();
    assert_int_equal(apply(sample->other_path, large_append), SAINT_OK);
    g_autofree char *new_state = checked_state_of(sample->other_path);
    double delay = FIRST_DELAY_MICROSECONDS;
    for (int round = 0; round < N_KILLS; round++) {
        sample_file_restore(sample);
        if (kill_at_random(sample->other_path, large_append, random, &delay) || sample_file_count_files(sample) > 1)
            assert_old_or_new(sample->other_path, NULL, new_state);
    }
}

static SaintStatus update_and_die(SaintDb *db)
{
    _exit((int)update(db));
}

static void the_log_of_a_removed_database_does_not_reach_a_new_one(void **state)
{
    const SampleFile *sample = *state;
    assert_int_equal(apply(sample->other_path, large_append), SAINT_OK);
    g_autofree char *new_state = checked_state_of(sample->other_path);
    assert_int_equal(wait_for(start_writer(sample->path, update_and_die, RLIM_INFINITY)), SAINT_OK);
    assert_int_equal(sample_file_count_files(sample), 4);
    unlink(sample->path);
    assert_int_equal(apply(sample->path, large_append), SAINT_OK);
    assert_old_or_new(sample->path, NULL, new_state);
}

/* Crashes a writer, puts `stranger` in the place of its file, and then puts that file back. */
static void assert_log_is_kept_from(const SampleFile *sample, GBytes *stranger)
{
    assert_int_equal(wait_for(start_writer(sample->path, update_and_die, RLIM_INFINITY)), SAINT_OK);
    g_autofree char *log_path = g_strconcat(sample->path, "-wal", NULL);
    g_autoptr(GBytes) own = content_of(sample->path), log = content_of(log_path);
    put_content(sample->path, stranger);
    for (unsigned flags = SAINT_OPEN_READ; flags <= SAINT_OPEN_CREATE; flags++) {
        SaintDb *db;
        assert_status(db, saint_open(sample->path, flags, &db), SAINT_DAMAGED, "test.saint-wal is not the log of");
        saint_close(db);
        g_autoptr(GBytes) file_after = content_of(sample->path), log_after = content_of(log_path);
        assert_true(g_bytes_equal(file_after, stranger) && g_bytes_equal(log_after, log));
    }
    put_content(sample->path, own);
}

static SaintStatus enormous_append(SaintDb *db)
{
    return load_books(db, 1000, 5000);
}

static void a_log_is_not_replayed_into_another_database(void **state)
{
    const SampleFile *sample = *state;
    g_autofree char *new_state = state_after(sample, update);
    static Change *const SMALLER_AND_LARGER[] = {update, enormous_append};
    for (size_t i = 0; i < G_N_ELEMENTS(SMALLER_AND_LARGER); i++) {
        sample_file_restore(sample);
        assert_int_equal(apply(sample->other_path, SMALLER_AND_LARGER[i]), SAINT_OK);
        g_autoptr(GBytes) stranger = content_of(sample->other_path);
        assert_log_is_kept_from(sample, stranger);
        assert_old_or_new(sample->path, NULL, new_state);
    }
}

static void a_log_is_not_replayed_into_an_older_copy_or_one_that_went_its_own_way(void **state)
{
    const SampleFile *sample = *state;
    assert_int_equal(apply(sample->path, saint_compact), SAINT_OK);
    assert_log_is_kept_from(sample, sample->content);
    sample_file_restore(sample);
    put_content(sample->other_path, sample->content);
    assert_int_equal(apply(sample->other_path, update), SAINT_OK);
    g_autoptr(GBytes) sibling = content_of(sample->other_path);
    assert_log_is_kept_from(sample, sibling);
}

static void a_log_is_accepted_whichever_of_its_commits_the_file_has_reached(void **state)
{
    const SampleFile *sample = *state;
    SaintDb *db = open_or_stop(sample->path, SAINT_OPEN_WRITE);
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (unsigned book = 1000; book < 1003; book++) {
        assert_ok(db, saint_backup(db, sample->other_path));
        g_ptr_array_add(files, content_of(sample->other_path));
        unlink(sample->other_path);
        assert_ok(db, load_books(db, book, 1));
    }
    g_autofree char *new_state = state_of(db), *log_path = g_strconcat(sample->path, "-wal", NULL);
    g_autoptr(GBytes) log = content_of(log_path);
    saint_close(db);
    for (guint i = 0; i < files->len; i++) {
        put_content(sample->path, files->pdata[i]);
        put_content(log_path, log);
        assert_old_or_new(sample->path, NULL, new_state);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sample_file_test(a_change_survives_a_failure_at_every_step_in_turn),
        sample_file_test(a_transaction_that_the_disk_broke_cannot_be_committed_in_part),
        sample_file_test(losing_unsynced_writes_at_every_step_in_turn_never_loses_a_commit),
        sample_file_test(a_full_disk_leaves_the_old_database_and_no_part_of_a_new_one),
        sample_file_test(a_database_on_a_full_disk_can_be_read),
        sample_file_test(writers_killed_at_random_leave_the_old_or_the_new_state),
        sample_file_test(a_first_load_killed_at_random_leaves_all_or_nothing),
        sample_file_test(the_log_of_a_removed_database_does_not_reach_a_new_one),
        sample_file_test(a_log_is_not_replayed_into_another_database),
        sample_file_test(a_log_is_not_replayed_into_an_older_copy_or_one_that_went_its_own_way),
        sample_file_test(a_log_is_accepted_whichever_of_its_commits_the_file_has_reached),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
