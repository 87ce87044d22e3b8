/* Opens and closes the SQLite connection of a Store. There are four ways to be connected:
 *
 *   to a draft   the file does not exist yet.
 *   read-write   also for readers, since only such a connection can remove the log's side files when it closes last.
 *   read-only    we may not write, and the log holds something.
 *   frozen       we may not write, and the log is missing or empty. No lock is taken; the VFS notices if
 *                somebody with more rights changes the file. */
#include "quadstore/connection.h"

#include "quadstore/lineage.h"
#include "quadstore/run_cursor.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

enum {
    /* Readers wait only while another connection recovers or removes the log. */
    READER_PATIENCE_MS = 30000,
    CLOSE_PATIENCE_MS = 50,
    BUSY_MAX_SLEEP_MICROSECONDS = 4000,
    BUSY_SLEEP_STEP_MICROSECONDS = 100,
    NEW_FILE_PERMISSIONS = 0666,
    DRAFT_CACHE_KIB = 4096,
};

#define RUN_TABLE(name) "CREATE TABLE " name "(last BLOB PRIMARY KEY, run BLOB) WITHOUT ROWID"

/* `state` comes first, which puts it on page 2. */
static const char *const SCHEMA[] = {
    "CREATE TABLE state(" STATE_COLUMNS ")",
    "CREATE TABLE blobs(name TEXT UNIQUE, checksum, data)",
    "CREATE TABLE graphs(id INTEGER PRIMARY KEY)",
    "CREATE TABLE counts(prefix BLOB PRIMARY KEY, quads, different) WITHOUT ROWID",
    "CREATE TABLE term_chunks(number INTEGER PRIMARY KEY, data)",
    "CREATE TABLE term_buckets(separator BLOB PRIMARY KEY, data) WITHOUT ROWID",
    FOR_EACH_ORDER_TABLE(RUN_TABLE),
};

/* ---- Errors ---- */

void store_set_damaged(const Store *store, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *fault = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    error_set(error, ERROR_DAMAGED, "%s is damaged: %s", store->shown_path, fault);
}

static bool is_cancelled(const Store *store)
{
    return store->cancelled && atomic_load(store->cancelled);
}

static bool fail_input_output(Store *store, int status, GError **error)
{
    const char *path = store->shown_path;
    if (store->file->has_thawed)
        return FAIL(error, ERROR_BUSY, "%s is busy: it was changed while being read without locks; try again", path);
    if (status == SQLITE_IOERR_DATA)
        return DAMAGED(store, error, "page %" PRIu64 " fails its checksum", store->file->damaged_page);
    if (status == SQLITE_FULL)
        return FAIL(error, ERROR_STORAGE, "cannot write %s: the disk is full", path);
    int cause = store->draft ? store->file->draft_errno : sqlite3_system_errno(store->sqlite);
    bool is_reading = status == SQLITE_IOERR_READ || status == SQLITE_IOERR_SHORT_READ;
    const char *verb = (status & 0xFF) == SQLITE_CANTOPEN ? "open" : is_reading ? "read" : "write";
    return FAIL(error, ERROR_STORAGE, "cannot %s %s: %s", verb, path,
                cause ? g_strerror(cause) : sqlite3_errstr(status));
}

bool connection_fail(Store *store, int status, GError **error)
{
    const char *path = store->shown_path;
    switch (status & 0xFF) {
    case SQLITE_BUSY:
    case SQLITE_PROTOCOL:
        if (is_cancelled(store))
            return FAIL(error, ERROR_CANCELLED, "cancelled while waiting for another writer of %s", path);
        return FAIL(error, ERROR_BUSY, "%s is busy: another writer holds the database", path);
    case SQLITE_IOERR:
    case SQLITE_FULL:
    case SQLITE_CANTOPEN:
    case SQLITE_PERM:
        return fail_input_output(store, status, error);
    case SQLITE_READONLY:
        return FAIL(error, ERROR_READ_ONLY, "%s or its log is read-only", path);
    case SQLITE_NOMEM:
        return FAIL(error, ERROR_MEMORY, "out of memory while working on %s", path);
    case SQLITE_TOOBIG:
        return FAIL(error, ERROR_LIMIT, "cannot store a value of more than a billion bytes in %s", path);
    case SQLITE_ABORT:
        return FAIL(error, ERROR_FAILED, "the transaction on %s was undone by an earlier failure; roll it back", path);
    case SQLITE_LOCKED:
    case SQLITE_MISUSE:
        return FAIL(error, ERROR_MISUSE, "%s is in use by a running query", path);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return DAMAGED(store, error, "it is cut short or its pages do not fit together");
    default:
        return DAMAGED(store, error, "%s", sqlite3_errmsg(store->sqlite));
    }
}

/* ---- Opening ---- */

static int wait_for_lock(void *context, int n_earlier_calls)
{
    Store *store = context;
    if (n_earlier_calls == 0)
        store->busy_since = g_get_monotonic_time();
    int64_t patience_ms = store->is_waiting_to_write ? store->patience_ms : READER_PATIENCE_MS;
    if ((g_get_monotonic_time() - store->busy_since) / G_TIME_SPAN_MILLISECOND >= patience_ms ||
        (store->is_waiting_to_write && is_cancelled(store)))
        return false;
    g_usleep(MIN(((gulong)n_earlier_calls + 1) * BUSY_SLEEP_STEP_MICROSECONDS, BUSY_MAX_SLEEP_MICROSECONDS));
    return true;
}

static bool open_sqlite(Store *store, int flags, GError **error)
{
    flags |= SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_PRIVATECACHE | SQLITE_OPEN_EXRESCODE;
    int status = sqlite3_open_v2(store->real_path, &store->sqlite, flags, store->file->vfs.zName);
    if (status != SQLITE_OK)
        return connection_fail(store, status, error);
    /* A database file is input: nothing in it may run. */
    sqlite3_db_config(store->sqlite, SQLITE_DBCONFIG_DEFENSIVE, true, NULL);
    sqlite3_db_config(store->sqlite, SQLITE_DBCONFIG_TRUSTED_SCHEMA, false, NULL);
    sqlite3_db_config(store->sqlite, SQLITE_DBCONFIG_ENABLE_TRIGGER, false, NULL);
    sqlite3_db_config(store->sqlite, SQLITE_DBCONFIG_ENABLE_VIEW, false, NULL);
    sqlite3_busy_handler(store->sqlite, wait_for_lock, store);
    store->applied_cache_size = 0;
    return true;
}

bool connection_open_draft(Store *store, mode_t permissions, GError **error)
{
    if (!store->real_path)
        store->real_path = g_strdup(store->path);
    store->draft = draft_new(store->real_path, permissions, store->shown_path, error);
    if (!store->draft)
        return false;
    store->file = page_file_new();
    store->file->draft_descriptor = store->draft->descriptor;
    if (!open_sqlite(store, SQLITE_OPEN_READWRITE, error))
        return false;
    /* The journal holds only pages that a transaction found there, which in a draft are few. */
    g_autofree char *settings = g_strdup_printf("PRAGMA page_size = %d; PRAGMA journal_mode = MEMORY;"
                                                "PRAGMA secure_delete = OFF; PRAGMA cache_size = -%d",
                                                PAGE_BYTES, DRAFT_CACHE_KIB);
    if (!sql_script(store, settings, error))
        return false;
    sqlite3_file_control(store->sqlite, "main", SQLITE_FCNTL_RESERVE_BYTES, &(int){PAGE_CHECKSUM_SIZE});
    return true;
}

static bool create_tables(Store *store, GError **error)
{
    g_autoptr(GString) script = g_string_new(NULL);
    g_string_printf(script, "BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d;", APPLICATION_ID,
                    FORMAT_VERSION);
    for (size_t i = 0; i < G_N_ELEMENTS(SCHEMA); i++)
        g_string_append_printf(script, "%s;", SCHEMA[i]);
    uint64_t bits;
    sqlite3_randomness(sizeof bits, &bits);
    uint64_t generation = generation_of_bits(bits);
    g_string_append_printf(script, "INSERT INTO state VALUES(%" PRIu64 ", %" PRIu64 ", 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);",
                           generation, generation);
    g_string_append(script, "COMMIT");
    return sql_script(store, script->str, error);
}

static bool check_version(const Store *store, uint64_t version, GError **error)
{
    if (version > FORMAT_VERSION)
        return FAIL(error, ERROR_DAMAGED,
                    "%s has format version %" PRIu64 ", which is newer than version %d that this SAINT-DB reads; "
                    "upgrade SAINT-DB",
                    store->shown_path, version, FORMAT_VERSION);
    return version == FORMAT_VERSION || DAMAGED(store, error, "it has no format version");
}

/* Judges by the first bytes alone, before SQLite makes side files for what may not be ours. */
static bool check_header(Store *store, GError **error)
{
    static const char MAGIC[] = "SQLite format 3";
    const uint8_t *header = store->file->header;
    if (memcmp(header, MAGIC, sizeof MAGIC) != 0)
        return FAIL(error, ERROR_DAMAGED, "%s is not a SAINT-DB database%s", store->shown_path,
                    store->status.st_size == 0 ? ": it is empty" : "");
    if (store->status.st_size < HEADER_SIZE)
        return DAMAGED(store, error, "it is cut short");
    if (header_number(header, HEADER_APPLICATION_ID) != APPLICATION_ID)
        return FAIL(error, ERROR_DAMAGED, "%s is not a SAINT-DB database: it is another program's SQLite file",
                    store->shown_path);
    if (!check_version(store, header_number(header, HEADER_USER_VERSION), error))
        return false;
    if (header_number(header, HEADER_PAGE_SIZE) >> 16 != PAGE_BYTES || header[HEADER_RESERVED] != PAGE_CHECKSUM_SIZE)
        return DAMAGED(store, error, "its header gives the wrong size of pages");
    /* A checkpoint may have been stopped within a page, but then the log has the rest. */
    if (store->status.st_size % PAGE_BYTES != 0 && access(store->log_path, F_OK) != 0)
        return DAMAGED(store, error, "it is cut short within a page");
    return true;
}

static bool may_write(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0 && faccessat(AT_FDCWD, folder, W_OK, AT_EACCESS) == 0;
}

static bool is_log_empty(const Store *store)
{
    struct stat log;
    return stat(store->log_path, &log) == 0 ? log.st_size == 0 : errno == ENOENT;
}

static bool check_log(Store *store, GError **error)
{
    store->is_log_trusted = is_log_empty(store) || lineage_check(store, error);
    return store->is_log_trusted;
}

static bool open_existing(Store *store, bool may_make_log, GError **error)
{
    if (!S_ISREG(store->status.st_mode))
        return FAIL(error, ERROR_DAMAGED, "%s is not a SAINT-DB database: it is %s", store->shown_path,
                    S_ISDIR(store->status.st_mode) ? "a folder" : "not a regular file");
    bool is_writable = may_make_log && may_write(store->real_path);
    if (!is_writable && store->mode != STORE_READ)
        return FAIL(error, ERROR_READ_ONLY, "cannot change %s: it or its folder is read-only", store->shown_path);
    store->log_path = g_strconcat(store->real_path, "-wal", NULL);
    store->file = page_file_new();
    if (!is_writable && is_log_empty(store)) {
        store->file->frozen_path = store->real_path;
        store->file->frozen_status = store->status;
    }
    uint64_t version; /* the log may hold a later one than the header */
    return open_sqlite(store, is_writable ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY, error) &&
           check_header(store, error) && check_log(store, error) &&
           sql_query_number(store, "PRAGMA user_version", 0, &version, error) && check_version(store, version, error) &&
           sql_script(store,
                      store->mode == STORE_READ
                          ? "PRAGMA query_only = ON"
                          : "PRAGMA synchronous = FULL; PRAGMA secure_delete = OFF; PRAGMA wal_autocheckpoint = 256;"
                            "PRAGMA journal_size_limit = 8388608",
                      error);
}

static bool is_vacant(const struct stat *status)
{
    return S_ISREG(status->st_mode) && status->st_size == 0;
}

static bool open_any(Store *store, bool may_make_log, GError **error)
{
    store->real_path = realpath(store->path, NULL);
    bool exists = store->real_path && stat(store->real_path, &store->status) == 0;
    if (!exists && (errno != ENOENT || store->mode != STORE_CREATE))
        return FAIL(error, ERROR_STORAGE, "cannot open %s: %s", store->shown_path, g_strerror(errno));
    if (!exists && g_file_test(store->path, G_FILE_TEST_IS_SYMLINK))
        return FAIL(error, ERROR_STORAGE, "cannot create %s: it is a link to a missing file", store->shown_path);
    if (exists && !(store->mode == STORE_CREATE && is_vacant(&store->status)))
        return open_existing(store, may_make_log, error);
    return connection_open_draft(store, exists ? store->status.st_mode & ACCESSPERMS : NEW_FILE_PERMISSIONS, error) &&
           create_tables(store, error);
}

/* A reader needs no log where it cannot make one, as on a full disk. */
static bool open_somehow(Store *store, GError **error)
{
    g_autoptr(GError) first = NULL;
    if (open_any(store, true, &first))
        return true;
    if (store->mode != STORE_READ || (first->code != ERROR_STORAGE && first->code != ERROR_READ_ONLY)) {
        g_propagate_error(error, g_steal_pointer(&first));
        return false;
    }
    connection_close(store);
    return open_any(store, false, error);
}

static bool is_still_right(Store *store)
{
    struct stat now;
    bool exists = stat(store->path, &now) == 0;
    if (store->draft)
        return !exists || is_vacant(&now);
    if (!exists || !status_is_same_file(&now, &store->status) || now.st_size < store->status.st_size)
        return false;
    bool is_unchanged = status_is_same_content(&now, &store->status);
    if (store->file->frozen_path)
        return is_unchanged && is_log_empty(store);
    if (!is_unchanged) {
        /* Probably a checkpoint, but SQLite would not notice a copy made over the file. */
        sqlite3_db_release_memory(store->sqlite);
        store->status = now;
    }
    return true;
}

static bool apply_cache_size(Store *store, GError **error)
{
    if (store->draft || store->applied_cache_size == store->cache_size)
        return true;
    store->applied_cache_size = store->cache_size;
    g_autofree char *settings = g_strdup_printf("PRAGMA cache_size = -%zu", MIN(store->cache_size / 1024, G_MAXINT));
    return sql_script(store, settings, error);
}

bool connection_refresh(Store *store, GError **error)
{
    if (store->sqlite && !is_still_right(store))
        connection_close(store);
    if ((store->sqlite || open_somehow(store, error)) && apply_cache_size(store, error))
        return true;
    connection_close(store);
    return false;
}

/* ---- Closing ---- */

static void close_sqlite(Store *store)
{
    if (!store->sqlite)
        return;
    connection_count_pages(store);
    cursors_forget(store);
    sql_release_rows(store);
    sql_forget_statements(store);
    if (!store->is_log_trusted) {
        sqlite3_db_config(store->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true, NULL);
    } else if (store->mode != STORE_READ && store->file->has_log) {
        /* An idle reader keeps the log in place. Empty it, so that the file alone holds every commit. */
        sqlite3_busy_handler(store->sqlite, NULL, NULL);
        sqlite3_wal_checkpoint_v2(store->sqlite, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    }
    /* Two connections that close at the same moment would each leave the side files to the other. */
    int folder = store->file->has_log ? folder_lock(store->real_path, CLOSE_PATIENCE_MS) : -1;
    sqlite3_close_v2(g_steal_pointer(&store->sqlite));
    if (folder >= 0)
        close(folder);
}

void connection_close(Store *store)
{
    close_sqlite(store);
    g_clear_pointer(&store->file, page_file_free);
    g_clear_pointer(&store->draft, draft_free);
    g_clear_pointer(&store->real_path, g_free);
    g_clear_pointer(&store->log_path, g_free);
    store->is_log_trusted = false;
}

bool connection_publish(Store *store, bool replace_empty, GError **error)
{
    close_sqlite(store);
    bool published = draft_publish(store->draft, replace_empty, store->shown_path, error);
    connection_close(store);
    return published;
}
