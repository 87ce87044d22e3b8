#include "tests/support/graph.h"

#include "rdf/writer.h"

Graph *graph_new(void)
{
    Graph *graph = g_new(Graph, 1);
    *graph = (Graph){arena_new(), g_array_new(FALSE, FALSE, sizeof(Statement))};
    return graph;
}

void graph_free(Graph *graph)
{
    if (!graph)
        return;
    arena_free(graph->arena);
    g_array_unref(graph->statements);
    g_free(graph);
}

void graph_add(Graph *graph, const Statement *statement)
{
    Statement copy;
    for (int position = 0; position < N_POSITIONS; position++)
        copy.at[position] = term_copy(graph->arena, &statement->at[position]);
    g_array_append_val(graph->statements, copy);
}

static void add_scoped(Graph *graph, Statement statement, uint32_t document)
{
    for (Term *term = statement.at; document && term < statement.at + N_POSITIONS; term++) {
        if (term->kind != TERM_BLANK)
            continue;
        g_autofree char *label = g_strdup_printf("in%u.%.*s", document, (int)term->value.length, term->value.data);
        term->value = arena_text(graph->arena, text_of(label));
    }
    graph_add(graph, &statement);
}

bool graph_add_all(Graph *graph, Reader *reader, GError **error)
{
    g_autoptr(ReaderLane) lane = reader_lane_new(reader);
    for (const StatementBatch *batch; (batch = reader_next(lane));)
        for (size_t i = 0; i < batch->count; i++)
            add_scoped(graph, batch->statements[i], batch->document);
    return reader_finish(reader, error);
}

Graph *graph_read(const Input *input, GError **error)
{
    Budget budget;
    budget_init(&budget, 0, 0, NULL);
    g_autoptr(Reader) reader = reader_new(input, 1, NULL, &budget);
    Graph *graph = graph_new();
    if (graph_add_all(graph, reader, error))
        return graph;
    graph_free(graph);
    return NULL;
}

Graph *graph_read_file(const char *path, const char *base, GError **error)
{
    return graph_read(&(Input){.name = path, .base = base}, error);
}

static GPtrArray *find(const Graph *graph, int given, const Term *term, const char *predicate, int wanted)
{
    GPtrArray *found = g_ptr_array_new();
    Text iri = text_of(predicate);
    for (guint i = 0; term && i < graph->statements->len; i++) {
        Term *at = g_array_index(graph->statements, Statement, i).at;
        if (text_equal(at[PREDICATE].value, iri) && term_equal(&at[given], term))
            g_ptr_array_add(found, &at[wanted]);
    }
    return found;
}

GPtrArray *graph_objects(const Graph *graph, const Term *subject, const char *predicate)
{
    return find(graph, SUBJECT, subject, predicate, OBJECT);
}

GPtrArray *graph_subjects(const Graph *graph, const char *predicate, const Term *object)
{
    return find(graph, OBJECT, object, predicate, SUBJECT);
}

const Term *graph_object(const Graph *graph, const Term *subject, const char *predicate)
{
    g_autoptr(GPtrArray) objects = graph_objects(graph, subject, predicate);
    return objects->len ? objects->pdata[0] : NULL;
}

GPtrArray *graph_list(const Graph *graph, const Term *head)
{
    GPtrArray *items = g_ptr_array_new();
    for (const Term *item; (item = graph_object(graph, head, RDF_NAMESPACE "first"));) {
        g_ptr_array_add(items, (gpointer)item);
        head = graph_object(graph, head, RDF_NAMESPACE "rest");
    }
    return items;
}

char *graph_to_text(const Graph *graph)
{
    GString *text = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, text);
    for (guint i = 0; i < graph->statements->len; i++)
        write_statement(&sink, graph_at(graph, i));
    sink_flush(&sink, NULL);
    return g_string_free(text, FALSE);
}
