/* The Upkeep part of saint.h: asking for a graph, check, backup, compact and the optional indexes. */
#include "quadstore/dictionary.h"
#include "quadstore/paths.h"
#include "quadstore/text_index.h"
#include "quadstore/vectors.h"
#include "rdf/iri.h"
#include "simindex/block_graph.h"
#include "src/db.h"

/* Work on a snapshot, or within a change. */
typedef bool Job(SaintDb *db, const void *argument, Budget *budget, GError **error);

static SaintStatus run_reading(SaintDb *db, Job *job, const void *argument)
{
    g_autoptr(GError) error = NULL;
    Budget budget;
    db_start_job(db, &budget, false);
    if (!db_begin_read(db, &error))
        return db_fail(db, error);
    bool succeeded = job(db, argument, &budget, &error);
    db_end_read(db);
    return succeeded ? SAINT_OK : db_fail(db, error);
}

static SaintStatus run_changing(SaintDb *db, Job *job, const void *argument)
{
    g_autoptr(GError) error = NULL;
    Budget budget;
    db_start_job(db, &budget, false);
    bool kept = db_begin_change(db, &error) && db_end_change(db, job(db, argument, &budget, &error), &error);
    return kept ? SAINT_OK : db_fail(db, error);
}

typedef struct {
    const char *iri;
    int *exists;
} GraphQuestion;

static bool find_graph(SaintDb *db, const void *argument, Budget *budget G_GNUC_UNUSED, GError **error)
{
    const GraphQuestion *question = argument;
    Term name = term_iri(text_of(question->iri));
    TermId graph;
    bool exists = false;
    bool succeeded =
        dictionary_find(db->store, &name, &graph, error) && store_has_graph(db->store, graph, &exists, error);
    *question->exists = exists;
    return succeeded;
}

SaintStatus saint_has_graph(SaintDb *db, const char *iri, int *exists)
{
    *exists = 0;
    return run_reading(db, find_graph, &(GraphQuestion){iri, exists});
}

static bool check(SaintDb *db, const void *argument G_GNUC_UNUSED, Budget *budget, GError **error)
{
    progress_report(&db->progress, "checking the data", 0, 0, "quads");
    if (!store_check(db->store, budget, error))
        return false;
    progress_report(&db->progress, "checking the index", 0, 0, "quads");
    /* Not the handle's copy: it is the file that is in question. */
    g_autoptr(BlockGraph) graph = block_graph_load(db->store, error);
    return graph && block_graph_check(graph, db->store, budget, error);
}

SaintStatus saint_check(SaintDb *db)
{
    return run_reading(db, check, NULL);
}

static bool back_up(SaintDb *db, const void *path, Budget *budget, GError **error)
{
    return store_backup(db->store, path, budget, error);
}

SaintStatus saint_backup(SaintDb *db, const char *path)
{
    return path && *path ? run_reading(db, back_up, path) : db_misuse(db, "a backup needs the path of a new file");
}

static bool rebuild(SaintDb *db, const void *argument G_GNUC_UNUSED, Budget *budget, GError **error)
{
    return db_rebuild(db, budget, error);
}

SaintStatus saint_compact(SaintDb *db)
{
    if (db->transaction != TRANSACTION_NONE)
        return db_misuse(db, "cannot compact inside a transaction");
    SaintStatus status = run_changing(db, rebuild, NULL);
    if (status != SAINT_OK)
        return status;
    g_autoptr(GError) error = NULL;
    return store_shrink(db->store, &error) ? SAINT_OK : db_fail(db, error);
}

/* ---- Optional indexes ---- */

static bool build_index(SaintDb *db, const void *index, Budget *budget, GError **error)
{
    if (*(const SaintIndex *)index == SAINT_INDEX_TEXT)
        return text_index_build(db->store, budget, error);
    return vectors_build(db->store, budget, error);
}

static bool drop_index(SaintDb *db, const void *index, Budget *budget G_GNUC_UNUSED, GError **error)
{
    if (*(const SaintIndex *)index == SAINT_INDEX_TEXT)
        return text_index_drop(db->store, error);
    return vectors_drop(db->store, error);
}

static SaintStatus change_index(SaintDb *db, Job *job, SaintIndex index)
{
    if (index != SAINT_INDEX_TEXT && index != SAINT_INDEX_VECTORS)
        return db_misuse(db, "only the text index and the vectors are built and dropped whole; paths go by name");
    return run_changing(db, job, &index);
}

SaintStatus saint_build_index(SaintDb *db, SaintIndex index)
{
    return change_index(db, build_index, index);
}

SaintStatus saint_drop_index(SaintDb *db, SaintIndex index)
{
    return change_index(db, drop_index, index);
}

typedef struct {
    const char *name;
    const char *const *predicates;
    size_t n_predicates;
} PathDefinition;

static bool add_path(SaintDb *db, const void *argument, Budget *budget, GError **error)
{
    const PathDefinition *path = argument;
    return paths_add(db->store, path->name, path->predicates, path->n_predicates, budget, error);
}

SaintStatus saint_add_path(SaintDb *db, const char *name, const char *const *predicates, size_t n_predicates)
{
    if (!name || !*name || !g_utf8_validate(name, -1, NULL))
        return db_misuse(db, "a path needs a name in UTF-8");
    for (size_t i = 0; i < n_predicates; i++)
        if (!iri_is_valid(text_of(predicates[i])))
            return db_misuse(db, "predicate %zu of the path '%s' is not an absolute IRI", i + 1, name);
    return run_changing(db, add_path, &(PathDefinition){name, predicates, n_predicates});
}

static bool drop_path(SaintDb *db, const void *name, Budget *budget, GError **error)
{
    return paths_drop(db->store, name, budget, error);
}

SaintStatus saint_drop_path(SaintDb *db, const char *name)
{
    return run_changing(db, drop_path, name ? name : "");
}

typedef struct {
    SaintPathListed callback;
    void *context;
} PathListener;

static bool list_paths(SaintDb *db, const void *argument, Budget *budget G_GNUC_UNUSED, GError **error)
{
    const PathListener *listener = argument;
    const StoredPath *paths;
    size_t n_paths;
    if (!paths_list(db->store, &paths, &n_paths, error))
        return false;
    for (size_t i = 0; i < n_paths; i++)
        listener->callback(listener->context, paths[i].name, paths[i].iris, paths[i].n_steps, paths[i].n_walks);
    return true;
}

SaintStatus saint_list_paths(SaintDb *db, SaintPathListed callback, void *context)
{
    return run_reading(db, list_paths, &(PathListener){callback, context});
}
