#include "tests/support/manifest.h"

#include "rdf/iri.h"

Manifest *manifest_read(const char *path, GError **error)
{
    g_autoptr(Graph) graph = graph_read_file(path, NULL, error);
    if (!graph)
        return NULL;
    Term class = term_iri(TEXT(MF "Manifest"));
    g_autoptr(GPtrArray) roots = graph_subjects(graph, RDF_NAMESPACE "type", &class);
    if (!roots->len) {
        error_set(error, ERROR_SYNTAX, "%s: there is no mf:Manifest", path);
        return NULL;
    }
    Manifest *manifest = g_new(Manifest, 1);
    manifest->root = roots->pdata[0];
    manifest->entries = graph_list(graph, graph_object(graph, manifest->root, MF "entries"));
    manifest->graph = g_steal_pointer(&graph);
    return manifest;
}

void manifest_free(Manifest *manifest)
{
    if (!manifest)
        return;
    g_ptr_array_unref(manifest->entries);
    graph_free(manifest->graph);
    g_free(manifest);
}

const char *manifest_type(const Manifest *manifest, const Term *entry)
{
    const Term *type = graph_object(manifest->graph, entry, RDF_NAMESPACE "type");
    const char *hash = type ? strrchr(type->value.data, '#') : NULL;
    return hash ? hash + 1 : "";
}

char *manifest_path(const Manifest *manifest, const Term *subject, const char *predicate)
{
    const Term *file = graph_object(manifest->graph, subject, predicate);
    return file && file->kind == TERM_IRI ? iri_to_path(file->value) : NULL;
}
