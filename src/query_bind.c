/* What a user gives a prepared query apart from its text: terms for its variables, and a dataset. */
#include "src/query.h"

#include "rdf/iri.h"

static bool has_variable(const Query *query, const char *name)
{
    for (uint32_t i = 0; query && i < query->n_variables; i++)
        if (variable_is_written(&query->variables[i]) && g_str_equal(query->variables[i].name, name))
            return true;
    return false;
}

static void free_binding(void *pointer)
{
    Binding *binding = pointer;
    arena_free(binding->arena);
    g_free(binding);
}

static bool bind(SaintQuery *query, const char *name, const SaintTerm *term, GError **error)
{
    bool is_known = name && has_variable(query->query, name);
    for (size_t i = 0; name && query->update && i < query->update->n_operations; i++)
        is_known |= has_variable(query->update->operations[i].where, name);
    if (!is_known)
        return FAIL(error, ERROR_MISUSE, "cannot bind ?%s: the text has no such variable", name ? name : "");
    if (!query->bindings)
        query->bindings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_binding);
    if (!term || term->kind == SAINT_UNBOUND) {
        g_hash_table_remove(query->bindings, name);
        return true;
    }
    Binding binding = {.arena = arena_new()};
    if (!term_from_public(term, binding.arena, &binding.term, error)) {
        arena_free(binding.arena);
        g_prefix_error(error, "cannot bind ?%s: ", name);
        return false;
    }
    g_hash_table_insert(query->bindings, g_strdup(name), g_memdup2(&binding, sizeof binding));
    return true;
}

SaintStatus saint_bind(SaintQuery *query, const char *name, const SaintTerm *term)
{
    g_autoptr(GError) error = NULL;
    return bind(query, name, term, &error) ? SAINT_OK : db_fail(query->db, error);
}

static bool add_graph(SaintQuery *query, const char *iri, bool named, GError **error)
{
    if (query->is_running)
        return FAIL(error, ERROR_MISUSE, "cannot change the dataset of a running query; reset it first");
    if (!iri_is_valid(text_of(iri)))
        return FAIL(error, ERROR_MISUSE, "the name of a graph must be an absolute IRI");
    for (size_t i = 0; query->update && i < query->update->n_operations; i++) {
        const Query *where = query->update->operations[i].where;
        if (where && (where->dataset.defaults.given || where->dataset.named.given))
            return FAIL(error, ERROR_MISUSE, "an update with USING or WITH cannot be given a dataset as well");
    }
    if (!query->graph_names) {
        query->graph_names = arena_new();
        query->default_graphs = g_ptr_array_new();
        query->named_graphs = g_ptr_array_new();
    }
    Term name = term_iri(arena_text(query->graph_names, text_of(iri)));
    g_ptr_array_add(named ? query->named_graphs : query->default_graphs,
                    arena_copy(query->graph_names, &name, sizeof name));
    return true;
}

SaintStatus saint_add_graph(SaintQuery *query, const char *iri, int named)
{
    g_autoptr(GError) error = NULL;
    return add_graph(query, iri, named != 0, &error) ? SAINT_OK : db_fail(query->db, error);
}
