/* Named blobs and the list of named graphs. */
#include "quadstore/bytes.h"
#include "quadstore/connection.h"

static Sql *open_with_name(Store *store, const char *text, const char *name, GError **error)
{
    Sql *sql = sql_open(store, text, error);
    if (sql)
        sql_bind_text(sql, 1, text_of(name));
    return sql;
}

bool store_get_blob(Store *store, const char *name, GBytes **value, GError **error)
{
    *value = NULL;
    g_autoptr(Sql) sql = open_with_name(store, "SELECT checksum, data FROM blobs WHERE name = ?1", name, error);
    SqlStep step = sql ? sql_step(sql, error) : SQL_FAILED;
    if (step != SQL_ROW)
        return step == SQL_DONE;
    Text data = sql_bytes(sql, 1);
    if (sql_number(sql, 0) != hash_bytes(data.data, data.length, 0))
        return DAMAGED(store, error, "the record '%s' fails its checksum", name);
    *value = g_bytes_new(data.data, data.length);
    return true;
}

bool store_put_blob(Store *store, const char *name, const void *data, size_t size, GError **error)
{
    g_autoptr(Sql) sql = open_with_name(
        store, "INSERT INTO blobs VALUES(?1, ?2, ?3) ON CONFLICT DO UPDATE SET checksum = ?2, data = ?3", name, error);
    if (!sql)
        return false;
    sql_bind_number(sql, 2, hash_bytes(data, size, 0));
    sql_bind_bytes(sql, 3, text_of_bytes(data, size));
    return sql_run(sql, error);
}

bool store_delete_blobs(Store *store, const char *prefix, GError **error)
{
    g_autoptr(Sql) sql =
        open_with_name(store, "DELETE FROM blobs WHERE substr(name, 1, length(?1)) = ?1", prefix, error);
    return sql && sql_run(sql, error);
}

GArray *store_list_graphs(Store *store, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "SELECT id FROM graphs ORDER BY id", error);
    if (!sql)
        return NULL;
    g_autoptr(GArray) graphs = g_array_new(false, false, sizeof(TermId));
    SqlStep step;
    while ((step = sql_step(sql, error)) == SQL_ROW) {
        TermId graph = {sql_number(sql, 0)};
        g_array_append_val(graphs, graph);
    }
    return step == SQL_DONE ? g_steal_pointer(&graphs) : NULL;
}

bool store_has_graph(Store *store, TermId graph, bool *exists, GError **error)
{
    uint64_t found = 0;
    bool succeeded = store->state.graphs == 0 ||
                     sql_query_number(store, "SELECT 1 FROM graphs WHERE id = ?1", graph.bits, &found, error);
    *exists = found;
    return succeeded;
}

bool store_create_graph(Store *store, TermId graph, GError **error)
{
    if (!sql_change_row(store, "INSERT OR IGNORE INTO graphs VALUES(?1)", graph.bits, TEXT(""), error))
        return false;
    store->state.graphs += (uint64_t)sqlite3_changes(store->sqlite);
    return true;
}

bool store_drop_graph(Store *store, TermId graph, GError **error)
{
    if (!sql_change_row(store, "DELETE FROM graphs WHERE id = ?1", graph.bits, TEXT(""), error))
        return false;
    store->state.graphs -= (uint64_t)sqlite3_changes(store->sqlite);
    return true;
}
