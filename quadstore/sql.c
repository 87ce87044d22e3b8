/* Runs SQL on a Store: keeps its prepared statements, refuses work once a transaction is lost, and counts pages. */
#include "quadstore/bytes.h"
#include "quadstore/connection.h"

struct Sql {
    Store *store;
    sqlite3_stmt *statement;
    int bind_status;
    bool writes;
};

/* ---- Counting pages ---- */

void connection_count_pages(Store *store)
{
    if (!store->sqlite)
        return;
    int n_hits = 0, n_misses = 0, unused;
    sqlite3_db_status(store->sqlite, SQLITE_DBSTATUS_CACHE_HIT, &n_hits, &unused, true);
    sqlite3_db_status(store->sqlite, SQLITE_DBSTATUS_CACHE_MISS, &n_misses, &unused, true);
    uint64_t n_requests = (uint64_t)(unsigned)n_hits + (unsigned)n_misses;
    *(store->dictionary_depth ? &store->counters.dictionary_page_reads : &store->counters.page_reads) += n_requests;
}

Store *dictionary_enter(Store *store)
{
    if (store->dictionary_depth == 0)
        connection_count_pages(store);
    store->dictionary_depth++;
    return store;
}

void dictionary_leave(Store *store)
{
    if (store->dictionary_depth == 1)
        connection_count_pages(store);
    store->dictionary_depth--;
}

/* ---- Statements ---- */

static void free_statement(gpointer data)
{
    Sql *sql = data;
    sqlite3_finalize(sql->statement);
    g_free(sql);
}

void sql_forget_statements(Store *store)
{
    g_clear_pointer(&store->statements, g_hash_table_unref);
}

Sql *sql_open(Store *store, const char *text, GError **error)
{
    if (!store->statements)
        store->statements = g_hash_table_new_full(NULL, NULL, NULL, free_statement);
    Sql *sql = g_hash_table_lookup(store->statements, text);
    if (sql)
        return sql;
    sqlite3_stmt *statement;
    int status = sqlite3_prepare_v3(store->sqlite, text, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL);
    if (status != SQLITE_OK) {
        connection_fail(store, status, error);
        return NULL;
    }
    sql = g_new(Sql, 1);
    *sql = (Sql){store, statement, SQLITE_OK, !sqlite3_stmt_readonly(statement)};
    g_hash_table_insert(store->statements, (gpointer)text, sql);
    return sql;
}

void sql_close(Sql *sql)
{
    sqlite3_reset(sql->statement);
    sql->bind_status = SQLITE_OK;
}

static void note_binding(Sql *sql, int status)
{
    if (status != SQLITE_OK)
        sql->bind_status = status;
}

void sql_bind_number(Sql *sql, int parameter, uint64_t number)
{
    note_binding(sql, sqlite3_bind_int64(sql->statement, parameter, (sqlite3_int64)number));
}

void sql_bind_real(Sql *sql, int parameter, double real)
{
    note_binding(sql, sqlite3_bind_double(sql->statement, parameter, real));
}

void sql_bind_bytes(Sql *sql, int parameter, Text bytes)
{
    const char *data = bytes.length ? bytes.data : ""; /* NULL would bind SQL's NULL */
    note_binding(sql, sqlite3_bind_blob64(sql->statement, parameter, data, bytes.length, SQLITE_STATIC));
}

void sql_bind_text(Sql *sql, int parameter, Text text)
{
    const char *data = text.length ? text.data : "";
    note_binding(sql, sqlite3_bind_text64(sql->statement, parameter, data, text.length, SQLITE_STATIC, SQLITE_UTF8));
}

static bool prepare_to_run(Store *store, bool writes, GError **error)
{
    if (connection_has_lost_transaction(store))
        return connection_fail(store, SQLITE_ABORT, error);
    if (writes) {
        sql_release_rows(store);
        store->epoch++;
    }
    return true;
}

SqlStep sql_step(Sql *sql, GError **error)
{
    if (!prepare_to_run(sql->store, sql->writes, error))
        return SQL_FAILED;
    int status = sql->bind_status == SQLITE_OK ? sqlite3_step(sql->statement) : sql->bind_status;
    if (status == SQLITE_ROW)
        return SQL_ROW;
    if (status != SQLITE_DONE)
        connection_fail(sql->store, status, error);
    sqlite3_reset(sql->statement);
    return status == SQLITE_DONE ? SQL_DONE : SQL_FAILED;
}

bool sql_run(Sql *sql, GError **error)
{
    SqlStep step;
    while ((step = sql_step(sql, error)) == SQL_ROW)
        continue;
    return step == SQL_DONE;
}

uint64_t sql_number(Sql *sql, int column)
{
    return (uint64_t)sqlite3_column_int64(sql->statement, column);
}

double sql_real(Sql *sql, int column)
{
    return sqlite3_column_double(sql->statement, column);
}

Text sql_bytes(Sql *sql, int column)
{
    const void *data = sqlite3_column_blob(sql->statement, column);
    return data ? (Text){data, (size_t)sqlite3_column_bytes(sql->statement, column)} : TEXT("");
}

/* ---- Shorthands ---- */

bool sql_execute(Store *store, const char *text, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, text, error);
    return sql && sql_run(sql, error);
}

bool sql_query_number(Store *store, const char *text, uint64_t argument, uint64_t *number, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, text, error);
    if (!sql)
        return false;
    if (sqlite3_bind_parameter_count(sql->statement) > 0)
        sql_bind_number(sql, 1, argument);
    SqlStep step = sql_step(sql, error);
    *number = step == SQL_ROW ? sql_number(sql, 0) : 0;
    return step != SQL_FAILED;
}

bool sql_change_row(Store *store, const char *text, uint64_t rowid, Text bytes, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, text, error);
    if (!sql)
        return false;
    sql_bind_number(sql, 1, rowid);
    if (sqlite3_bind_parameter_count(sql->statement) > 1)
        sql_bind_bytes(sql, 2, bytes);
    return sql_run(sql, error);
}

bool sql_script(Store *store, const char *text, GError **error)
{
    if (!prepare_to_run(store, true, error))
        return false;
    int status = sqlite3_exec(store->sqlite, text, NULL, NULL, NULL);
    return status == SQLITE_OK || connection_fail(store, status, error);
}

bool sql_size_of_tables(Store *store, const char *pattern, uint64_t *bytes, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store,
                                  "SELECT sum((SELECT pgsize FROM dbstat WHERE name = s.name AND aggregate = 1))"
                                  " FROM sqlite_schema AS s WHERE s.name GLOB ?1",
                                  error);
    if (!sql)
        return false;
    sql_bind_text(sql, 1, text_of(pattern));
    SqlStep step = sql_step(sql, error);
    *bytes = step == SQL_ROW ? sql_number(sql, 0) : 0;
    return step != SQL_FAILED;
}

/* ---- Rows by rowid. Moving a blob handle takes less than half the time of running a SELECT. ---- */

void sql_release_rows(Store *store)
{
    for (unsigned table = 0; table < N_ROW_TABLES; table++)
        g_clear_pointer(&store->row_handles[table], sqlite3_blob_close);
}

static int copy_row(Store *store, RowTable table, sqlite3_int64 rowid, GByteArray *row)
{
    static const char *const NAMES[N_ROW_TABLES] = {"term_chunks", "vectors"};
    sqlite3_blob **handle = &store->row_handles[table];
    int status = *handle ? sqlite3_blob_reopen(*handle, rowid)
                         : sqlite3_blob_open(store->sqlite, "main", NAMES[table], "data", rowid, false, handle);
    if (status != SQLITE_OK)
        return status;
    int size = sqlite3_blob_bytes(*handle);
    g_byte_array_set_size(row, (guint)size + PADDING);
    g_byte_array_set_size(row, (guint)size);
    return sqlite3_blob_read(*handle, row->data, size, 0);
}

bool sql_read_row(Store *store, RowTable table, uint64_t rowid, GByteArray *row, GError **error)
{
    int status =
        connection_has_lost_transaction(store) ? SQLITE_ABORT : copy_row(store, table, (sqlite3_int64)rowid, row);
    bool succeeded = status == SQLITE_OK || status == SQLITE_ERROR || connection_fail(store, status, error);
    if (status != SQLITE_OK) {
        g_byte_array_set_size(row, 0);
        g_clear_pointer(&store->row_handles[table], sqlite3_blob_close);
    }
    return succeeded;
}
