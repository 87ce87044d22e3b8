/* Handles, settings and transactions. */
#include "src/db.h"

#include "quadstore/store.h"
#include "quadstore/vectors.h"
#include "simindex/block_graph.h"

#include <inttypes.h>

enum {
    MAX_BATCH_ROWS = 1024,
    MAX_THREADS = 1024,
    /* Pages are not charged to a job's budget, so they get a small share of the same size on top. */
    PAGE_SHARE_OF_MEMORY = 12,
};

typedef struct {
    const char *name;
    int64_t lowest, highest, initial;
} SettingRule;

static const SettingRule SETTING_RULES[N_SETTINGS] = {
    [SAINT_MEMORY_BYTES] = {"the memory budget", 0, INT64_MAX, 0},
    [SAINT_THREADS] = {"the number of threads", 0, MAX_THREADS, 0},
    [SAINT_TIMEOUT_MS] = {"the time limit", 0, INT64_MAX / (2 * G_TIME_SPAN_MILLISECOND), 0},
    [SAINT_BUSY_MS] = {"the time to wait for a writer", 0, INT64_MAX, STORE_PATIENCE_MS},
    [SAINT_STRATEGY] = {"the strategy", SAINT_STRATEGY_NONE, SAINT_STRATEGY_M3, SAINT_STRATEGY_M3},
    [SAINT_UNION_GRAPH] = {"the union graph switch", 0, 1, 0},
    [SAINT_ALLOW_LOAD] = {"the switch for LOAD", 0, 1, 0},
    [SAINT_BATCH_ROWS] = {"the size of a batch", 1, MAX_BATCH_ROWS, MAX_BATCH_ROWS},
    [SAINT_PROFILE] = {"the profile switch", 0, 1, 0},
    [SAINT_SKIP_INDEXES] = {"the set of skipped indexes", 0, SAINT_INDEX_TEXT | SAINT_INDEX_VECTORS | SAINT_INDEX_PATHS,
                            0},
};

const char *saint_version(void)
{
    return SAINT_VERSION;
}

SaintStatus db_fail(SaintDb *db, const GError *error)
{
    static const SaintStatus STATUS_OF[] = {
        [ERROR_SYNTAX] = SAINT_SYNTAX,
        [ERROR_IO] = SAINT_IO,
        [ERROR_STORAGE] = SAINT_IO,
        [ERROR_DAMAGED] = SAINT_DAMAGED,
        [ERROR_BUSY] = SAINT_BUSY,
        [ERROR_MEMORY] = SAINT_MEMORY,
        [ERROR_TIMEOUT] = SAINT_TIMEOUT,
        [ERROR_CANCELLED] = SAINT_CANCELLED,
        [ERROR_UNSUPPORTED] = SAINT_UNSUPPORTED,
        [ERROR_LIMIT] = SAINT_LIMIT,
        [ERROR_READ_ONLY] = SAINT_READ_ONLY,
        [ERROR_MISUSE] = SAINT_MISUSE,
        [ERROR_FAILED] = SAINT_FAILED,
    };
    g_free(db->message);
    db->message = g_strdup(error->message);
    return error->domain == SAINT_ERROR ? STATUS_OF[error->code] : SAINT_FAILED;
}

SaintStatus db_misuse(SaintDb *db, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autoptr(GError) error = g_error_new_valist(SAINT_ERROR, ERROR_MISUSE, format, arguments);
    va_end(arguments);
    return db_fail(db, error);
}

const char *saint_error(const SaintDb *db)
{
    return db && db->message ? db->message : "";
}

/* ---- Handles and settings ---- */

static void apply_settings(SaintDb *db)
{
    if (!db->store)
        return;
    size_t memory = (size_t)db->settings[SAINT_MEMORY_BYTES];
    store_set_patience(db->store, db->settings[SAINT_BUSY_MS], &db->cancelled);
    store_set_cache_size(db->store, memory ? memory / PAGE_SHARE_OF_MEMORY : STORE_CACHE_BYTES);
    vectors_set_enabled(db->store, !(db->settings[SAINT_SKIP_INDEXES] & SAINT_INDEX_VECTORS));
}

static StoreMode mode_of(unsigned flags)
{
    if (flags & SAINT_OPEN_CREATE)
        return STORE_CREATE;
    return flags & SAINT_OPEN_WRITE ? STORE_WRITE : STORE_READ;
}

SaintStatus saint_open(const char *path, unsigned flags, SaintDb **handle)
{
    SaintDb *db = *handle = g_new0(SaintDb, 1);
    for (size_t setting = 0; setting < N_SETTINGS; setting++)
        db->settings[setting] = SETTING_RULES[setting].initial;
    if (flags > (SAINT_OPEN_WRITE | SAINT_OPEN_CREATE))
        return db_misuse(db, "unknown flags %u for opening a database", flags);
    if (!path)
        return SAINT_OK;
    g_autoptr(GError) error = NULL;
    db->store = store_open(path, mode_of(flags), &error);
    if (!db->store)
        return db_fail(db, error);
    apply_settings(db);
    return SAINT_OK;
}

static void forget_index(SaintDb *db)
{
    g_clear_pointer(&db->index, block_graph_free);
}

void saint_close(SaintDb *db)
{
    if (!db)
        return;
    forget_index(db);
    store_close(db->store);
    g_free(db->message);
    g_free(db);
}

SaintStatus saint_set(SaintDb *db, SaintSetting setting, int64_t value)
{
    if ((unsigned)setting >= N_SETTINGS)
        return db_misuse(db, "there is no setting %d", (int)setting);
    const SettingRule *rule = &SETTING_RULES[setting];
    if (value < rule->lowest || value > rule->highest)
        return db_misuse(db, "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64, rule->name, rule->lowest,
                         rule->highest, value);
    db->settings[setting] = value;
    apply_settings(db);
    return SAINT_OK;
}

void saint_cancel(SaintDb *db)
{
    if (db)
        atomic_store(&db->cancelled, true);
}

void saint_on_progress(SaintDb *db, SaintProgress callback, void *context)
{
    db->progress = (Progress){callback, context};
}

/* Queries that are running, as opposed to the snapshot of a read transaction. */
static unsigned count_running(const SaintDb *db)
{
    return db->n_readers - (db->transaction == TRANSACTION_READ);
}

/* Whether a load, update or upkeep is under way, as opposed to the change of a write transaction. */
static bool is_changing(const SaintDb *db)
{
    return db->n_changes > (db->transaction == TRANSACTION_WRITE);
}

void db_start_job(SaintDb *db, Budget *budget, bool timed)
{
    if (count_running(db) == 0 && !is_changing(db))
        atomic_store(&db->cancelled, false);
    double seconds = timed ? (double)db->settings[SAINT_TIMEOUT_MS] / 1000 : 0;
    budget_init(budget, (size_t)db->settings[SAINT_MEMORY_BYTES], seconds, &db->cancelled);
}

unsigned db_threads(const SaintDb *db)
{
    return db->settings[SAINT_THREADS] ? (unsigned)db->settings[SAINT_THREADS] : g_get_num_processors();
}

/* ---- Snapshots and changes ---- */

static bool check_has_database(const SaintDb *db, GError **error)
{
    return db->store || FAIL(error, ERROR_MISUSE, "this handle has no database");
}

static void forget_stale_index(SaintDb *db)
{
    if (db->index_generation != store_generation(db->store))
        forget_index(db);
    db->index_generation = store_generation(db->store);
}

bool db_begin_read(SaintDb *db, GError **error)
{
    if (!check_has_database(db, error) || !store_begin_read(db->store, error))
        return false;
    db->n_readers++;
    forget_stale_index(db);
    return true;
}

void db_end_read(SaintDb *db)
{
    db->n_readers--;
    store_end_read(db->store);
}

static bool save_index(SaintDb *db, GError **error)
{
    return !db->index || block_graph_save(db->index, db->store, error);
}

bool db_begin_change(SaintDb *db, GError **error)
{
    if (!check_has_database(db, error))
        return false;
    if (db->transaction == TRANSACTION_READ)
        return FAIL(error, ERROR_READ_ONLY, "a read transaction allows no change; end it first");
    if (db->n_readers > 0 && !is_changing(db))
        return FAIL(error, ERROR_MISUSE, "no change may start while a query runs on the handle; finish or reset it");
    /* Undoing a savepoint loads the block graph again, so the file must have all that came before. */
    if ((db->n_changes > 0 && !save_index(db, error)) || !store_begin_change(db->store, error))
        return false;
    db->n_changes++;
    forget_stale_index(db);
    return true;
}

bool db_end_change(SaintDb *db, bool keep, GError **error)
{
    db->n_changes--;
    bool kept = store_end_change(db->store, keep && save_index(db, error), error);
    if (!kept)
        forget_index(db);
    db->index_generation = store_generation(db->store);
    return kept;
}

BlockGraph *db_index(SaintDb *db, GError **error)
{
    if (!db->index)
        db->index = block_graph_load(db->store, error);
    return db->index;
}

/* ---- The user's transactions ---- */

SaintStatus saint_begin(SaintDb *db, int write)
{
    if (db->transaction != TRANSACTION_NONE)
        return db_misuse(db, "a transaction is already open");
    if (db->n_readers > 0 || db->n_changes > 0)
        return db_misuse(db, "no transaction may begin while a query runs on the handle; finish or reset it");
    g_autoptr(GError) error = NULL;
    atomic_store(&db->cancelled, false);
    if (!(write ? db_begin_change(db, &error) : db_begin_read(db, &error)))
        return db_fail(db, error);
    db->transaction = write ? TRANSACTION_WRITE : TRANSACTION_READ;
    return SAINT_OK;
}

static SaintStatus end_transaction(SaintDb *db, bool keep)
{
    TransactionKind kind = db->transaction;
    if (kind == TRANSACTION_NONE)
        return db_misuse(db, "no transaction is open");
    if (count_running(db) > 0 || is_changing(db))
        return db_misuse(db, "no transaction may end while a query runs on the handle; finish or reset it");
    db->transaction = TRANSACTION_NONE;
    g_autoptr(GError) error = NULL;
    if (kind == TRANSACTION_READ)
        db_end_read(db);
    else if (!db_end_change(db, keep, &error) && keep)
        return db_fail(db, error);
    return SAINT_OK;
}

SaintStatus saint_commit(SaintDb *db)
{
    return end_transaction(db, true);
}

SaintStatus saint_rollback(SaintDb *db)
{
    return end_transaction(db, false);
}

/* ---- Output ---- */

static bool pass_on(void *context, const char *data, size_t length)
{
    const DbOutput *output = context;
    return output->write(output->context, data, length) == 0;
}

void db_output_init(DbOutput *output, SaintWrite write, void *context)
{
    output->write = write;
    output->context = context;
    sink_init(&output->sink, pass_on, output);
}

void db_output_clear(DbOutput *output)
{
    sink_clear(&output->sink);
}
