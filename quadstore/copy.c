/* The two jobs that copy the whole file: backup and shrinking. */
#include "quadstore/connection.h"

#include <errno.h>
#include <unistd.h>

enum { PAGES_PER_STEP = 256 };

/* SQLite lists free pages in a chain of trunks. Each is a page of 4-byte numbers. */
enum { TRUNK_NEXT = 0, TRUNK_COUNT = 4, TRUNK_LEAVES = 8, MAX_TRUNK_LEAVES = (PAGE_BYTES - TRUNK_LEAVES) / 4 };

static bool read_page(const Store *copy, uint32_t number, uint8_t page[PAGE_BYTES], GError **error)
{
    errno = EIO; /* for a short read */
    return pread(copy->draft->descriptor, page, PAGE_BYTES, (off_t)(number - 1) * PAGE_BYTES) == PAGE_BYTES ||
           FAIL(error, ERROR_STORAGE, "cannot read %s: %s", copy->shown_path, g_strerror(errno));
}

/* Adds the numbers of the pages whose content does not matter to the set `unused`. */
static bool find_unused_pages(const Store *copy, GHashTable *unused, GError **error)
{
    uint8_t page[PAGE_BYTES];
    if (!read_page(copy, 1, page, error))
        return false;
    uint32_t trunk = header_number(page, HEADER_FIRST_FREE_TRUNK);
    /* The count ends a chain that goes in a circle. */
    for (uint32_t n_left = header_number(page, HEADER_FREE_PAGE_COUNT); trunk && n_left > 0; n_left--) {
        if (!read_page(copy, trunk, page, error))
            return false;
        for (unsigned i = 0; i < MIN(header_number(page, TRUNK_COUNT), MAX_TRUNK_LEAVES); i++)
            g_hash_table_add(unused, GUINT_TO_POINTER(header_number(page, TRUNK_LEAVES + 4 * i)));
        trunk = header_number(page, TRUNK_NEXT);
    }
    return true;
}

/* A page of zeros has no checksum. That is in order only if it is free, which is easiest to see in the copy, since that
 * has no log. */
static bool check_blank_pages(const Store *store, const Store *copy, const GArray *blank_pages, GError **error)
{
    g_autoptr(GHashTable) unused = g_hash_table_new(NULL, NULL);
    if (blank_pages->len > 0 && !find_unused_pages(copy, unused, error))
        return false;
    for (guint i = 0; i < blank_pages->len; i++) {
        uint32_t number = g_array_index(blank_pages, uint32_t, i);
        if (!g_hash_table_contains(unused, GUINT_TO_POINTER(number)))
            return DAMAGED(store, error, "page %u is in use but holds only zeros", number);
    }
    return true;
}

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

static bool copy_sound_pages(Store *store, Store *copy, const Budget *budget, GError **error)
{
    g_autoptr(GArray) blank_pages = g_array_new(false, false, sizeof(uint32_t));
    sqlite3_db_release_memory(store->sqlite); /* so that pages come from the file, and are judged */
    store->file->blank_pages = blank_pages;
    bool copied = copy_pages(store, copy, budget, error);
    store->file->blank_pages = NULL;
    return copied && check_blank_pages(store, copy, blank_pages, error);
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
    return connection_open_draft(copy, permissions, error) && copy_sound_pages(store, copy, budget, error) &&
           connection_publish(copy, false, error);
}

/* A copy from before a VACUUM has other pages, so it must not pass for the file at which a later log begins. */
static bool start_generation(Store *store, GError **error)
{
    if (!store_begin_change(store, error))
        return false;
    store->epoch++;
    return store_end_change(store, true, error);
}

bool store_shrink(Store *store, GError **error)
{
    if (store->n_readers > 0 || store->earlier_states->len > 0)
        return FAIL(error, ERROR_MISUSE, "cannot compact inside a transaction or while a query runs on the handle");
    if (!connection_refresh(store, error))
        return false;
    store->is_waiting_to_write = true;
    bool is_packed = sql_script(store, "VACUUM", error);
    store->is_waiting_to_write = false;
    /* The file is cut at a checkpoint. If readers hold that up, a later one does it. */
    return is_packed && start_generation(store, error) && sql_script(store, "PRAGMA wal_checkpoint(PASSIVE)", error);
}
