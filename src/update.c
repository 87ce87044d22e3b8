/* Runs a request of updates as one change. */
#include "src/update.h"

#include "rdf/iri.h"

bool update_insert(SaintQuery *statement, Quad *quads, size_t n_quads, GError **error)
{
    return !n_quads ||
           db_insert(statement->db, quads, n_quads, &statement->budget, &statement->stats[SAINT_STAT_INSERTED], error);
}

bool update_delete(SaintQuery *statement, Quad *quads, size_t n_quads, GError **error)
{
    return !n_quads ||
           db_delete(statement->db, quads, n_quads, &statement->budget, &statement->stats[SAINT_STAT_DELETED], error);
}

static bool load_document(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    Text iri = operation->source.iri->value;
    if (!statement->db->settings[SAINT_ALLOW_LOAD])
        return FAIL(error, ERROR_UNSUPPORTED, "LOAD is switched off here; use saint-update or sim-build to load files");
    g_autofree char *path = iri_to_path(iri);
    if (!path)
        return FAIL(error, ERROR_UNSUPPORTED, "LOAD reads only local files, and <%s> is not a file: URL", iri.data);
    const char *graph = operation->target.kind == TARGET_GRAPH ? operation->target.iri->value.data : NULL;
    return db_load_file(statement->db, path, graph, &statement->budget, &statement->stats[SAINT_STAT_INSERTED], error);
}

/* SILENT hides a bad document, but never a reason why the whole request cannot go on. */
static bool is_fault_of_document(const GError *error)
{
    return error->code == ERROR_SYNTAX || error->code == ERROR_IO || error->code == ERROR_UNSUPPORTED ||
           error->code == ERROR_LIMIT;
}

static bool update_load(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    if (!operation->silent)
        return load_document(statement, operation, error);
    g_autoptr(GError) failure = NULL;
    if (!db_begin_change(statement->db, error))
        return false;
    if (load_document(statement, operation, &failure))
        return db_end_change(statement->db, true, error);
    db_end_change(statement->db, false, NULL);
    if (is_fault_of_document(failure))
        return true;
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

static bool run_operation(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    switch (operation->kind) {
    case UPDATE_INSERT_DATA:
    case UPDATE_DELETE_DATA:
        return update_data(statement, operation, error);
    case UPDATE_MODIFY:
        return update_modify(statement, operation, error);
    case UPDATE_LOAD:
        return update_load(statement, operation, error);
    default:
        return update_graphs(statement, operation, error);
    }
}

bool query_run_update(SaintQuery *query, GError **error)
{
    const Update *update = query->update;
    memset(query->stats, 0, sizeof query->stats);
    db_start_job(query->db, &query->budget, true);
    if (!db_begin_change(query->db, error))
        return false;
    size_t n_done = 0;
    while (n_done < update->n_operations && budget_check(&query->budget, error) &&
           run_operation(query, &update->operations[n_done], error))
        n_done++;
    if (n_done < update->n_operations && update->n_operations > 1)
        g_prefix_error(error, "operation %zu of %zu: ", n_done + 1, update->n_operations);
    if (db_end_change(query->db, n_done == update->n_operations, error))
        return true;
    memset(query->stats, 0, sizeof query->stats);
    return false;
}
