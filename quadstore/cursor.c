/* A cursor holds a copy of one run, and a statement that stands on that run's row so that the next is one step away.
 * Invariant: while `has_run`, every stored key from `floor` to the run's last is in the run. While `is_past_end`, no
 * stored key is at or after `floor`. */
#include "quadstore/run_cursor.h"

#include "quadstore/followers.h"

enum {
    MAX_IDLE_CURSORS = 32,
    /* Random probes should not pay for trying the next run first. After this many misses in a row only one seek in
     * STEP_RETRY_INTERVAL tries. */
    MAX_STEP_MISSES = 2,
    STEP_RETRY_INTERVAL = 16,
};

struct Cursor {
    Store *store;
    Order order;
    bool with_blocks, uses_vectors;
    sqlite3_stmt *statement;
    KeyBytes bound_key;
    uint64_t epoch;

    bool has_run, is_past_end;
    Key floor;
    unsigned n_step_misses;

    Key high;
    bool has_more; /* the range may go on in the next run */
    QuadBatch batch;
    VectorBatch *vector_batch;
    BlockId blocks[RUN_MAX_QUADS];
    Run run;
};

Cursor *cursor_open_on_runs(Store *store, Order order, bool with_blocks)
{
    GPtrArray *idle = store->idle_cursors[order];
    Cursor *cursor = idle && idle->len ? g_ptr_array_steal_index_fast(idle, idle->len - 1) : g_new0(Cursor, 1);
    cursor->store = store;
    cursor->order = order;
    cursor->with_blocks = with_blocks;
    cursor->uses_vectors = cursor->has_run = cursor->is_past_end = cursor->has_more = false;
    cursor->n_step_misses = 0;
    return cursor;
}

Cursor *cursor_open(Store *store, Order order, bool with_blocks)
{
    Cursor *cursor = cursor_open_on_runs(store, order, with_blocks);
    cursor->uses_vectors = order <= ORDER_OSPG && !with_blocks && vectors_prepare(store);
    return cursor;
}

static void destroy(gpointer data)
{
    Cursor *cursor = data;
    sqlite3_finalize(cursor->statement);
    g_free(cursor->vector_batch);
    g_free(cursor);
}

void cursor_free(Cursor *cursor)
{
    if (!cursor)
        return;
    Store *store = cursor->store;
    GPtrArray **idle = &store->idle_cursors[cursor->order];
    if (!*idle)
        *idle = g_ptr_array_new_with_free_func(destroy);
    sqlite3_reset(cursor->statement);
    if ((*idle)->len < MAX_IDLE_CURSORS)
        g_ptr_array_add(*idle, cursor);
    else
        destroy(cursor);
}

void cursors_forget(Store *store)
{
    for (unsigned order = 0; order < N_ORDERS; order++)
        g_clear_pointer(&store->idle_cursors[order], g_ptr_array_unref);
}

/* ---- Moving between runs ---- */

static int restart_at(Cursor *cursor, const Key *key)
{
#define SELECT_RUNS(table) "SELECT last, run FROM " table " WHERE last >= ?1 ORDER BY last"
    static const char *const SELECT[N_ORDERS] = {FOR_EACH_ORDER_TABLE(SELECT_RUNS)};
    if (connection_has_lost_transaction(cursor->store))
        return SQLITE_ABORT;
    if (!cursor->statement) {
        int status = sqlite3_prepare_v3(cursor->store->sqlite, SELECT[cursor->order], -1, SQLITE_PREPARE_PERSISTENT,
                                        &cursor->statement, NULL);
        if (status != SQLITE_OK)
            return status;
    }
    sqlite3_reset(cursor->statement);
    key_spell(key, N_POSITIONS, &cursor->bound_key);
    return sqlite3_bind_blob(cursor->statement, 1, cursor->bound_key.bytes, (int)cursor->bound_key.size, SQLITE_STATIC);
}

static Text column_bytes(sqlite3_stmt *statement, int column)
{
    sqlite3_value *value = sqlite3_column_value(statement, column);
    const void *data = sqlite3_value_blob(value);
    return text_of_bytes(data, data ? (size_t)sqlite3_value_bytes(value) : 0);
}

static bool fail_damaged(const Cursor *cursor, GError **error)
{
    return DAMAGED(cursor->store, error, "a run of the order %s is corrupt", ORDER_NAMES[cursor->order]);
}

/* Copies the first run that ends at or after `floor`, by a descent or else by a step. It is not yet opened. */
static bool fetch(Cursor *cursor, bool descends, GError **error)
{
    Store *store = cursor->store;
    int status = descends ? restart_at(cursor, &cursor->floor) : SQLITE_OK;
    if (status == SQLITE_OK)
        status = sqlite3_step(cursor->statement);
    cursor->is_past_end = status == SQLITE_DONE;
    cursor->has_run = status == SQLITE_ROW &&
                      run_copy(&cursor->run, column_bytes(cursor->statement, 0), column_bytes(cursor->statement, 1)) &&
                      key_compare(&cursor->run.last, &cursor->floor) >= 0;
    return cursor->has_run || cursor->is_past_end ||
           (status == SQLITE_ROW ? fail_damaged(cursor, error) : connection_fail(store, status, error));
}

static bool open_run(Cursor *cursor, GError **error)
{
    if (!cursor->has_run || run_parse(&cursor->run))
        return true;
    cursor->has_run = false;
    return fail_damaged(cursor, error);
}

static bool fetch_next(Cursor *cursor, GError **error)
{
    cursor->floor = cursor->run.last;
    for (int column = N_POSITIONS - 1; column >= 0 && ++cursor->floor.column[column].bits == 0; column--)
        continue;
    return fetch(cursor, false, error);
}

static bool is_worth_a_step(Cursor *cursor)
{
    unsigned n_misses = cursor->n_step_misses++;
    return n_misses < MAX_STEP_MISSES || n_misses % STEP_RETRY_INTERVAL == 0;
}

static bool move_to(Cursor *cursor, const Key *key, GError **error)
{
    if (cursor->epoch != cursor->store->epoch) {
        cursor->epoch = cursor->store->epoch;
        cursor->has_run = cursor->is_past_end = false;
    }
    if (cursor->is_past_end && key_compare(key, &cursor->floor) >= 0)
        return true;
    if (cursor->has_run && key_compare(key, &cursor->run.last) <= 0) {
        if (key_compare(key, &cursor->floor) >= 0 || run_starts_by(&cursor->run, key))
            return true;
    } else if (cursor->has_run && is_worth_a_step(cursor)) {
        if (!fetch_next(cursor, error))
            return false;
        if (cursor->is_past_end || key_compare(key, &cursor->run.last) <= 0) {
            cursor->n_step_misses = 0;
            return open_run(cursor, error);
        }
    }
    cursor->floor = *key;
    return fetch(cursor, true, error) && open_run(cursor, error);
}

bool cursor_find_run(Cursor *cursor, const Key *key, Run **run, GError **error)
{
    bool succeeded = move_to(cursor, key, error);
    *run = cursor->has_run ? &cursor->run : NULL;
    return succeeded;
}

bool cursor_next_run(Cursor *cursor, Run **run, GError **error)
{
    bool succeeded = fetch_next(cursor, error) && open_run(cursor, error);
    *run = cursor->has_run ? &cursor->run : NULL;
    return succeeded;
}

/* ---- Ranges ---- */

/* The current run's part of the range. `low` is NULL after the first run. */
static RowRange rows_in_range(Cursor *cursor, const Key *low)
{
    cursor->has_more = cursor->has_run && key_compare(&cursor->run.last, &cursor->high) < 0;
    if (!cursor->has_run)
        return (RowRange){0, 0};
    if (!low && !cursor->has_more && !run_starts_by(&cursor->run, &cursor->high))
        return (RowRange){0, 0};
    return run_find(&cursor->run, low, cursor->has_more ? NULL : &cursor->high);
}

static const QuadBatch *lend(Cursor *cursor)
{
    cursor->store->counters.quads_read += cursor->batch.n_quads;
    return &cursor->batch;
}

static const QuadBatch *lend_rows(Cursor *cursor, RowRange rows)
{
    cursor->batch.n_quads = 0;
    if (rows.first < rows.end)
        run_read(&cursor->run, rows, &cursor->batch, cursor->with_blocks ? cursor->blocks : NULL);
    return lend(cursor);
}

/* Probes in ascending order mostly stay in a run that is already decoded, which beats even a vector. */
static bool is_in_current_run(const Cursor *cursor, const Key *low, const Key *high)
{
    return cursor->has_run && cursor->epoch == cursor->store->epoch && key_compare(high, &cursor->run.last) <= 0 &&
           key_compare(low, &cursor->floor) >= 0;
}

const QuadBatch *cursor_seek(Cursor *cursor, const Key *low, const Key *high, GError **error)
{
    cursor->has_more = false;
    if (key_compare(low, high) > 0)
        return lend_rows(cursor, (RowRange){0, 0});
    if (cursor->uses_vectors && !is_in_current_run(cursor, low, high)) {
        VectorAnswer answer =
            vectors_seek(cursor->store, cursor->order, low, high, &cursor->vector_batch, &cursor->batch, error);
        if (answer != VECTOR_ASK_RUNS)
            return answer == VECTOR_FOUND ? lend(cursor) : NULL;
    }
    cursor->high = *high;
    return move_to(cursor, low, error) ? lend_rows(cursor, rows_in_range(cursor, low)) : NULL;
}

const QuadBatch *cursor_next(Cursor *cursor, GError **error)
{
    if (!cursor->has_more)
        return lend_rows(cursor, (RowRange){0, 0});
    cursor->has_more = false;
    return fetch_next(cursor, error) && open_run(cursor, error) ? lend_rows(cursor, rows_in_range(cursor, NULL)) : NULL;
}

bool cursor_count(Cursor *cursor, const Key *low, const Key *high, uint64_t *count, GError **error)
{
    *count = 0;
    if (key_compare(low, high) > 0)
        return true;
    cursor->high = *high;
    if (!move_to(cursor, low, error))
        return false;
    for (;; low = NULL) {
        RowRange rows = rows_in_range(cursor, low);
        *count += rows.end - rows.first;
        if (!cursor->has_more)
            return true;
        cursor->has_more = false;
        if (!fetch_next(cursor, error) || !open_run(cursor, error))
            return false;
    }
}
