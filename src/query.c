/* Preparing queries and updates, and what can be set or asked before they run. */
#include "src/query.h"

#include "planner/path_chains.h"
#include "rdf/iri.h"
#include "sparql/parser.h"

static SaintStatus prepare(SaintDb *db, const SaintSource *source, bool is_update, SaintQuery **result)
{
    *result = NULL;
    g_autoptr(GError) error = NULL;
    if (!source->text && source->length) {
        error_set(&error, ERROR_MISUSE, "the text is NULL");
        return db_fail(db, error);
    }
    if (source->base && !iri_is_valid(text_of(source->base))) {
        error_set(&error, ERROR_MISUSE, "the base must be an absolute IRI, such as http://example.org/");
        return db_fail(db, error);
    }
    SparqlSource text = {.text = {source->text ? source->text : "", source->length},
                         .name = source->name,
                         .base = source->base,
                         .memory_limit = (size_t)db->settings[SAINT_MEMORY_BYTES]};
    SaintQuery parsed = {.db = db};
    if (is_update ? !(parsed.update = parse_update(&text, &error)) : !(parsed.query = parse_query(&text, &error)))
        return db_fail(db, error);
    *result = g_memdup2(&parsed, sizeof parsed);
    return SAINT_OK;
}

SaintStatus saint_prepare_source(SaintDb *db, const SaintSource *source, SaintQuery **query)
{
    return prepare(db, source, false, query);
}

SaintStatus saint_prepare(SaintDb *db, const char *text, SaintQuery **query)
{
    return prepare(db, &(SaintSource){.text = text, .length = text_of(text).length}, false, query);
}

SaintStatus saint_prepare_update(SaintDb *db, const SaintSource *source, SaintQuery **update)
{
    return prepare(db, source, true, update);
}

SaintStatus saint_update(SaintDb *db, const char *text)
{
    SaintQuery *update;
    SaintStatus status = prepare(db, &(SaintSource){.text = text, .length = text_of(text).length}, true, &update);
    if (update)
        status = saint_step(update);
    saint_query_free(update);
    return status == SAINT_DONE ? SAINT_OK : status;
}

void saint_query_free(SaintQuery *query)
{
    if (!query)
        return;
    saint_reset(query);
    g_clear_pointer(&query->query, query_free);
    g_clear_pointer(&query->update, update_free);
    g_clear_pointer(&query->bindings, g_hash_table_unref);
    for (size_t i = 0; i < 2; i++) {
        g_clear_pointer(&query->graphs[i], g_ptr_array_unref);
        if (query->profiles[i])
            g_string_free(query->profiles[i], true);
    }
    arena_free(query->graph_names);
    g_free(query);
}

SaintForm saint_form(const SaintQuery *query)
{
    static const SaintForm FORMS[] = {[QUERY_SELECT] = SAINT_SELECT,
                                      [QUERY_ASK] = SAINT_ASK,
                                      [QUERY_CONSTRUCT] = SAINT_CONSTRUCT,
                                      [QUERY_DESCRIBE] = SAINT_DESCRIBE};
    return query->update ? SAINT_UPDATE : FORMS[query->query->form];
}

int saint_prefix(const SaintQuery *query, size_t index, const char **name, const char **iri)
{
    PrefixList prefixes = query->update ? query->update->prefixes : query->query->prefixes;
    if (index >= prefixes.count)
        return 0;
    *name = prefixes.items[index].name.data;
    *iri = prefixes.items[index].iri.data;
    return 1;
}

size_t saint_column_count(const SaintQuery *query)
{
    SaintForm form = saint_form(query);
    return form == SAINT_UPDATE   ? 0
           : form == SAINT_SELECT ? query->query->columns.count
           : form == SAINT_ASK    ? 1
                                  : GRAPH;
}

const char *saint_column_name(const SaintQuery *query, size_t column)
{
    static const char *const TRIPLE_NAMES[] = {"subject", "predicate", "object"};
    SaintForm form = saint_form(query);
    if (column >= saint_column_count(query))
        return NULL;
    if (form == SAINT_SELECT)
        return query->query->variables[query->query->columns.items[column]].name;
    return form == SAINT_ASK ? "boolean" : TRIPLE_NAMES[column];
}

uint64_t saint_stat(const SaintQuery *query, SaintStat stat)
{
    return (unsigned)stat < N_STATS ? query->stats[stat] : 0;
}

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
        query->graphs[0] = g_ptr_array_new();
        query->graphs[1] = g_ptr_array_new();
    }
    Term name = term_iri(arena_text(query->graph_names, text_of(iri)));
    g_ptr_array_add(query->graphs[named], arena_copy(query->graph_names, &name, sizeof name));
    return true;
}

SaintStatus saint_add_graph(SaintQuery *query, const char *iri, int named)
{
    g_autoptr(GError) error = NULL;
    return add_graph(query, iri, named != 0, &error) ? SAINT_OK : db_fail(query->db, error);
}

void saint_find_paths(const SaintQuery *query, SaintPathFound callback, void *context)
{
    if (query->query)
        find_path_chains(query->query, callback, context);
}
