#include "quadstore/connection.h"
#include "quadstore/followers.h"
#include "quadstore/lineage.h"
#include "quadstore/new_terms.h"

#include <xxhash.h>

enum { MIN_CACHE_SIZE = 2 << 20 };

typedef union {
    State state;
    uint64_t fields[sizeof(State) / sizeof(uint64_t)];
} StateRow;

Store *store_new(const char *path, StoreMode mode)
{
    Store *store = g_new0(Store, 1);
    g_autofree char *folder = g_path_is_absolute(path) ? NULL : g_get_current_dir();
    store->shown_path = g_strdup(path);
    store->path = folder ? g_build_filename(folder, path, NULL) : g_strdup(path);
    store->mode = mode;
    store->patience_ms = STORE_PATIENCE_MS;
    store->cache_size = STORE_CACHE_BYTES;
    store->earlier_states = g_array_new(false, false, sizeof(State));
    return store;
}

Store *store_open(const char *path, StoreMode mode, GError **error)
{
    if (!*path) {
        error_set(error, ERROR_MISUSE, "the path of the database is empty");
        return NULL;
    }
    g_autoptr(Store) store = store_new(path, mode);
    return connection_refresh(store, error) ? g_steal_pointer(&store) : NULL;
}

void store_forget_ids(Store *store)
{
    new_terms_forget(store);
    vectors_forget(store);
    g_clear_pointer(&store->verifier, term_reader_free);
}

void store_close(Store *store)
{
    if (!store)
        return;
    g_clear_pointer(&store->idle_twins, g_ptr_array_unref);
    store_forget_ids(store);
    vectors_free_cache(store);
    paths_forget(store);
    connection_close(store);
    g_array_unref(store->earlier_states);
    g_free(store->shown_path);
    g_free(store->path);
    g_free(store);
}

const char *store_path(const Store *store)
{
    return store->path;
}

bool store_is_new(const Store *store)
{
    return store->draft != NULL;
}

void store_set_patience(Store *store, int64_t milliseconds, const atomic_bool *cancelled)
{
    store->patience_ms = milliseconds;
    store->cancelled = cancelled;
}

void store_set_cache_size(Store *store, size_t bytes)
{
    store->cache_size = MAX(bytes, MIN_CACHE_SIZE);
}

uint64_t store_generation(const Store *store)
{
    return store->state.generation;
}

StoreTotals store_totals(const Store *store)
{
    const State *state = &store->state;
    return (StoreTotals){state->default_quads + state->named_quads, state->default_quads, state->named_quads,
                         state->terms, state->graphs};
}

StoreCounters store_counters(Store *store)
{
    connection_count_pages(store);
    return store->counters;
}

bool store_size(Store *store, uint64_t *bytes, GError **error)
{
    uint64_t n_pages = 0;
    bool succeeded = sql_query_number(store, "PRAGMA page_count", 0, &n_pages, error);
    *bytes = n_pages * PAGE_BYTES;
    return succeeded;
}

/* ---- Snapshots and changes ---- */

static bool read_state(Store *store, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "SELECT " STATE_COLUMNS " FROM state", error);
    SqlStep step = sql ? sql_step(sql, error) : SQL_FAILED;
    if (step != SQL_ROW)
        return step == SQL_DONE && DAMAGED(store, error, "its totals are missing");
    StateRow row;
    for (size_t field = 0; field < G_N_ELEMENTS(row.fields); field++)
        row.fields[field] = sql_number(sql, (int)field);
    if (row.state.generation != store->state.generation)
        paths_forget(store);
    store->state = row.state;
    return true;
}

static bool write_state(Store *store, GError **error)
{
    /* Not a counter: copies of one file would reach the same number with different content. */
    int64_t now = g_get_real_time();
    store->state.parent = store->state.generation;
    store->state.generation = generation_of_bits(XXH3_64bits_withSeed(&now, sizeof now, store->state.parent));
    g_autoptr(Sql) sql =
        sql_open(store, "UPDATE state SET (" STATE_COLUMNS ") = (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", error);
    if (!sql)
        return false;
    StateRow row = {store->state};
    for (size_t field = 0; field < G_N_ELEMENTS(row.fields); field++)
        sql_bind_number(sql, (int)field + 1, row.fields[field]);
    return sql_run(sql, error);
}

static bool is_in_transaction(const Store *store)
{
    return store->sqlite && !sqlite3_get_autocommit(store->sqlite);
}

/* If even rolling back fails, closing the connection is the sure way to end the transaction. */
static void abandon_transaction(Store *store)
{
    sql_release_rows(store);
    store_forget_ids(store);
    if (is_in_transaction(store) && !sql_execute(store, "ROLLBACK", NULL))
        connection_close(store);
}

/* At every transaction, since a later release may add to the file while we are connected. */
static bool check_needs(const Store *store, bool writes, GError **error)
{
    if (store->state.reader_needs)
        return FAIL(error, ERROR_DAMAGED, "%s holds data that only a newer SAINT-DB can read; upgrade SAINT-DB",
                    store->shown_path);
    if (writes && store->state.writer_needs)
        return FAIL(error, ERROR_READ_ONLY,
                    "cannot change %s: it has an index or other part that only a newer SAINT-DB can keep up to date; "
                    "upgrade SAINT-DB",
                    store->shown_path);
    return true;
}

static bool begin_transaction(Store *store, bool writes, GError **error)
{
    if (!connection_refresh(store, error))
        return false;
    store->is_waiting_to_write = writes;
    bool has_begun = sql_execute(store, writes ? "BEGIN IMMEDIATE" : "BEGIN", error);
    store->is_waiting_to_write = false;
    if (has_begun && read_state(store, error) && check_needs(store, writes, error)) {
        store->epoch_at_begin = store->epoch;
        store->is_spoilt = false;
        return true;
    }
    abandon_transaction(store);
    return false;
}

static bool check_not_undone(Store *store, GError **error)
{
    return (!connection_has_lost_transaction(store) && !store->is_spoilt) ||
           connection_fail(store, SQLITE_ABORT, error);
}

bool store_begin_read(Store *store, GError **error)
{
    bool is_outermost = store->n_readers == 0 && store->earlier_states->len == 0;
    if (!(is_outermost ? begin_transaction(store, false, error) : check_not_undone(store, error)))
        return false;
    store->n_readers++;
    return true;
}

void store_end_read(Store *store)
{
    g_assert(store->n_readers > 0);
    if (--store->n_readers == 0 && store->earlier_states->len == 0)
        abandon_transaction(store);
}

bool store_begin_change(Store *store, GError **error)
{
    if (store->mode == STORE_READ)
        return FAIL(error, ERROR_READ_ONLY, "%s is open for reading only", store->shown_path);
    if (store->earlier_states->len > 0) {
        if (!check_not_undone(store, error) || !new_terms_flush(store, error) ||
            !sql_execute(store, "SAVEPOINT change", error))
            return false;
    } else if (store->n_readers > 0) {
        return FAIL(error, ERROR_MISUSE, "cannot change %s while it is being read on this handle", store->shown_path);
    } else if (!begin_transaction(store, true, error)) {
        return false;
    }
    g_array_append_val(store->earlier_states, store->state);
    return true;
}

static bool keep_change(Store *store, const State *earlier, GError **error)
{
    if (!check_not_undone(store, error) || !new_terms_flush(store, error))
        return false;
    sql_release_rows(store);
    if (store->earlier_states->len > 1)
        return sql_execute(store, "RELEASE change", error);
    bool has_changed = store->epoch != store->epoch_at_begin || memcmp(earlier, &store->state, sizeof *earlier) != 0;
    return (!has_changed || write_state(store, error)) && sql_execute(store, "COMMIT", error) &&
           (!store->draft || connection_publish(store, true, error));
}

static void undo_savepoint(Store *store)
{
    sql_release_rows(store);
    if (is_in_transaction(store) &&
        !(sql_execute(store, "ROLLBACK TO change", NULL) && sql_execute(store, "RELEASE change", NULL)))
        abandon_transaction(store);
}

bool store_end_change(Store *store, bool keep, GError **error)
{
    guint depth = store->earlier_states->len;
    g_assert(depth > 0);
    State earlier = g_array_index(store->earlier_states, State, depth - 1);
    bool kept = keep && keep_change(store, &earlier, error);
    g_array_set_size(store->earlier_states, depth - 1);
    if (!kept) {
        if (depth > 1)
            undo_savepoint(store);
        else
            abandon_transaction(store);
        store->state = earlier;
        store->epoch++;
        paths_forget(store);
    }
    if (!kept || depth == 1)
        store_forget_ids(store);
    return kept;
}
