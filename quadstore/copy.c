/* The two jobs that copy the whole file: backup and shrinking. */
#include "quadstore/connection.h"

enum { PAGES_PER_STEP = 256 };

static bool copy_pages(Store *store, Store *copy, const Budget *budget, GError **error)
{
    sqlite3_backup *backup = sqlite3_backup_init(copy->sqlite, "main", store->sqlite, "main");
    if (!backup)
        return connection_fail(copy, sqlite3_extended_errcode(copy->sqlite), error);
    int status = SQLITE_OK;
    while (status == SQLITE_OK && budget_check(budget, error))
        status = sqlite3_backup_step(backup, PAGES_PER_STEP);
    sqlite3_backup_finish(backup);
    if (status == SQLITE_OK || status == SQLITE_DONE)
        return status == SQLITE_DONE;
    return connection_fail(copy->file->draft_errno ? copy : store, status, error);
}

bool store_backup(Store *store, const char *path, Budget *budget, GError **error)
{
    if (store->earlier_states->len > 0)
        return FAIL(error, ERROR_MISUSE, "cannot make a backup inside a write transaction");
    struct stat status;
    if (lstat(path, &status) == 0)
        return FAIL(error, ERROR_IO, "cannot create %s: it exists, and a backup never replaces a file", path);
    /* The copy is no easier to read than the original, but its owner can always restore from it. */
    mode_t permissions = (store->status.st_mode & DEFFILEMODE) | S_IRUSR | S_IWUSR;
    g_autoptr(Store) copy = store_new(path, STORE_CREATE);
    return connection_open_draft(copy, permissions, error) && copy_pages(store, copy, budget, error) &&
           connection_publish(copy, false, error);
}

bool store_shrink(Store *store, GError **error)
{
    if (store->n_readers > 0 || store->earlier_states->len > 0)
        return FAIL(error, ERROR_MISUSE, "cannot compact inside a transaction or while a query runs on the handle");
    if (!connection_refresh(store, error))
        return false;
    store->is_waiting_to_write = true;
    /* The file is cut at a checkpoint. If readers hold that up, a later one does it. */
    bool succeeded = sql_script(store, "VACUUM; PRAGMA wal_checkpoint(PASSIVE)", error);
    store->is_waiting_to_write = false;
    return succeeded;
}
