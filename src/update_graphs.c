/* Updates of whole graphs. */
#include "src/update.h"

/* A graph is read and changed this many quads at a time, so that memory does not grow with it. */
enum { PORTION_QUADS = 1 << 16 };

typedef struct {
    TermId id; /* ID_NONE for the default graph */
    bool exists;
} Graph;

/* Appends the graph's next quads to `quads`, from `*low` on, and moves `*low` past them. None is the end. */
static bool read_portion(SaintQuery *statement, TermId graph, Key *low, GArray *quads, GError **error)
{
    Order order = graph.bits ? ORDER_GSPO : ORDER_SPOG;
    g_autoptr(Cursor) cursor = cursor_open(statement->db->store, order, false);
    Key high = {{graph.bits ? graph : ID_MAX, ID_MAX, ID_MAX, ID_MAX}};
    const QuadBatch *batch = cursor_seek(cursor, low, &high, error);
    for (; batch && batch->n_quads && quads->len < PORTION_QUADS; batch = cursor_next(cursor, error)) {
        for (uint32_t i = 0; i < batch->n_quads; i++) {
            Quad quad;
            for (unsigned column = 0; column < N_POSITIONS; column++)
                low->column[column] = quad.at[ORDER_POSITIONS[order][column]] = batch->column[column][i];
            if (quad.at[GRAPH].bits == graph.bits)
                g_array_append_val(quads, quad);
        }
        low->column[N_POSITIONS - 1].bits++;
    }
    return batch && budget_check(&statement->budget, error);
}

/* Copies the quads of `graph` to `*target`, or deletes them if that is NULL. */
static bool transfer(SaintQuery *statement, TermId graph, const TermId *target, GError **error)
{
    g_autoptr(GArray) portion = g_array_new(false, false, sizeof(Quad));
    Key low = {{graph}};
    for (;; g_array_set_size(portion, 0)) {
        if (!read_portion(statement, graph, &low, portion, error))
            return false;
        if (!portion->len)
            return true;
        Quad *quads = (void *)portion->data;
        for (uint32_t i = 0; target && i < portion->len; i++)
            quads[i].at[GRAPH] = *target;
        if (!(target ? update_insert : update_delete)(statement, quads, portion->len, error))
            return false;
    }
}

static bool clear(SaintQuery *statement, TermId graph, bool drops, GError **error)
{
    return transfer(statement, graph, NULL, error) &&
           (!drops || !graph.bits || store_drop_graph(statement->db->store, graph, error));
}

static bool find_graph(Store *store, GraphTarget target, Graph *graph, GError **error)
{
    *graph = (Graph){.exists = target.kind != TARGET_GRAPH};
    return graph->exists || (dictionary_find(store, target.iri, &graph->id, error) &&
                             (!graph->id.bits || store_has_graph(store, graph->id, &graph->exists, error)));
}

static bool create_graph(Store *store, GraphTarget target, Graph *graph, GError **error)
{
    return graph->exists ||
           (dictionary_intern(store, target.iri, &graph->id, error) && store_create_graph(store, graph->id, error));
}

static bool report_missing(const UpdateOperation *operation, GraphTarget target, GError **error)
{
    return operation->silent ||
           FAIL(error, ERROR_FAILED, "the graph <%s> does not exist; add SILENT to allow that", target.iri->value.data);
}

static bool clear_graphs(SaintQuery *statement, const UpdateOperation *operation, Graph target, GError **error)
{
    TargetKind kind = operation->target.kind;
    bool drops = operation->kind == UPDATE_DROP;
    if (!target.exists)
        return report_missing(operation, operation->target, error);
    if (kind != TARGET_NAMED && !clear(statement, target.id, drops, error))
        return false;
    if (kind != TARGET_NAMED && kind != TARGET_ALL)
        return true;
    g_autoptr(GArray) graphs = store_list_graphs(statement->db->store, error);
    for (uint32_t i = 0; graphs && i < graphs->len; i++)
        if (!clear(statement, g_array_index(graphs, TermId, i), drops, error))
            return false;
    return graphs;
}

static bool copy_graph(SaintQuery *statement, const UpdateOperation *operation, Graph target, GError **error)
{
    Store *store = statement->db->store;
    Graph source;
    if (!find_graph(store, operation->source, &source, error))
        return false;
    if (!source.exists)
        return report_missing(operation, operation->source, error);
    if (target.exists && source.id.bits == target.id.bits)
        return true;
    return create_graph(store, operation->target, &target, error) &&
           (operation->kind == UPDATE_ADD || clear(statement, target.id, false, error)) &&
           transfer(statement, source.id, &target.id, error) &&
           (operation->kind != UPDATE_MOVE || clear(statement, source.id, true, error));
}

bool update_graphs(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    Store *store = statement->db->store;
    Graph target;
    if (!find_graph(store, operation->target, &target, error))
        return false;
    if (operation->kind == UPDATE_CLEAR || operation->kind == UPDATE_DROP)
        return clear_graphs(statement, operation, target, error);
    if (operation->kind != UPDATE_CREATE)
        return copy_graph(statement, operation, target, error);
    if (target.exists && !operation->silent)
        return FAIL(error, ERROR_FAILED, "the graph <%s> exists already; add SILENT to allow that",
                    operation->target.iri->value.data);
    return create_graph(store, operation->target, &target, error);
}
