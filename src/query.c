/* Preparing queries and updates, and what can be asked about them. */
#include "src/query.h"

#include "planner/path_chains.h"
#include "rdf/iri.h"
#include "sparql/parser.h"

static const char *const TRIPLE_NAMES[] = {"subject", "predicate", "object"};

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
    if (is_update)
        parsed.update = parse_update(&text, &error);
    else
        parsed.query = parse_query(&text, &error);
    if (error)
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
    g_clear_pointer(&query->default_graphs, g_ptr_array_unref);
    g_clear_pointer(&query->named_graphs, g_ptr_array_unref);
    g_free(query->profile_text);
    g_free(query->profile_json);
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
    switch (saint_form(query)) {
    case SAINT_UPDATE:
        return 0;
    case SAINT_SELECT:
        return query->query->columns.count;
    case SAINT_ASK:
        return 1;
    default:
        return G_N_ELEMENTS(TRIPLE_NAMES);
    }
}

const char *saint_column_name(const SaintQuery *query, size_t column)
{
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

void saint_find_paths(const SaintQuery *query, SaintPathFound callback, void *context)
{
    if (query->query)
        find_path_chains(query->query, callback, context);
}
