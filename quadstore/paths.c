/* The list of materialised paths. Predicates are kept as text, since a rebuild changes their ids. */
#include "quadstore/paths.h"

#include "quadstore/followers.h"
#include "quadstore/walks.h"

struct PathList {
    Arena *arena;  /* holds the list itself too */
    GArray *paths; /* of StoredPath */
};

static void path_list_free(PathList *list)
{
    g_array_unref(list->paths);
    arena_free(list->arena);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PathList, path_list_free)

static StoredPath *path_at(const PathList *list, guint index)
{
    return &g_array_index(list->paths, StoredPath, index);
}

void paths_forget(Store *store)
{
    g_clear_pointer(&store->path_list, path_list_free);
}

/* `iris` are each followed by a NUL. */
static bool read_steps(Store *store, Text iris, StoredPath *path, GError **error)
{
    for (const char *iri = iris.data; iri < iris.data + iris.length; iri += strlen(iri) + 1) {
        if (path->n_steps == PATH_MAX_STEPS)
            return DAMAGED(store, error, "the path '%s' has too many steps", path->name);
        Term term = term_iri(text_of(iri));
        if (!dictionary_find(store, &term, &path->predicates[path->n_steps], error))
            return false;
        path->iris[path->n_steps++] = iri;
    }
    return path->n_steps > 0 || DAMAGED(store, error, "the path '%s' has no steps", path->name);
}

static PathList *read_list(Store *store, GError **error)
{
    Arena *arena = arena_new();
    g_autoptr(PathList) list = ARENA_NEW(arena, PathList, 1);
    *list = (PathList){arena, g_array_new(false, false, sizeof(StoredPath))};
    if (store->state.paths == 0)
        return g_steal_pointer(&list);
    g_autoptr(Sql) sql = sql_open(store, "SELECT name, id, walks, iris FROM paths ORDER BY name", error);
    SqlStep step = SQL_FAILED;
    while (sql && (step = sql_step(sql, error)) == SQL_ROW) {
        StoredPath path = {.name = arena_text(list->arena, sql_bytes(sql, 0)).data,
                           .id = {sql_number(sql, 1)},
                           .n_walks = sql_number(sql, 2)};
        if (!read_steps(store, arena_text(list->arena, sql_bytes(sql, 3)), &path, error))
            return NULL;
        g_array_append_val(list->paths, path);
    }
    return step == SQL_DONE ? g_steal_pointer(&list) : NULL;
}

/* The list for a write, which outdates the one that paths_list() lent. */
static PathList *take_list(Store *store, GError **error)
{
    paths_forget(store);
    return read_list(store, error);
}

bool paths_list(Store *store, const StoredPath **paths, size_t *n_paths, GError **error)
{
    if (!store->path_list)
        store->path_list = read_list(store, error);
    const PathList *list = store->path_list;
    *n_paths = list ? list->paths->len : 0;
    *paths = *n_paths ? path_at(list, 0) : NULL;
    return list != NULL;
}

bool paths_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return store->state.paths == 0 || sql_size_of_tables(store, "path_*", bytes, error);
}

static StoredPath *find_path(const PathList *list, const char *name)
{
    for (guint i = 0; i < list->paths->len; i++)
        if (strcmp(path_at(list, i)->name, name) == 0)
            return path_at(list, i);
    return NULL;
}

static bool save_count(Store *store, const StoredPath *path, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "UPDATE paths SET walks = ?2 WHERE id = ?1 AND walks != ?2", error);
    if (!sql)
        return false;
    sql_bind_number(sql, 1, path->id.bits);
    sql_bind_number(sql, 2, path->n_walks);
    return sql_run(sql, error);
}

static bool insert_definition(Store *store, const char *name, const char *const *iris, size_t n_steps, GError **error)
{
    g_autoptr(GString) steps = g_string_new(NULL);
    for (size_t step = 0; step < n_steps; step++)
        g_string_append_len(steps, iris[step], (gssize)strlen(iris[step]) + 1);
    if (!sql_script(store, "CREATE TABLE IF NOT EXISTS paths(id INTEGER PRIMARY KEY, name TEXT, walks, iris)", error))
        return false;
    g_autoptr(Sql) sql = sql_open(store, "INSERT INTO paths VALUES(NULL, ?1, 0, ?2)", error);
    if (!sql)
        return false;
    sql_bind_text(sql, 1, text_of(name));
    sql_bind_bytes(sql, 2, (Text){steps->str, steps->len});
    store->state.paths++;
    return sql_run(sql, error);
}

bool paths_add(Store *store, const char *name, const char *const *iris, size_t n_steps, Budget *budget, GError **error)
{
    if (n_steps < 2 || n_steps > PATH_MAX_STEPS)
        return FAIL(error, ERROR_MISUSE, "a path needs from 2 to %d predicates, not %zu", PATH_MAX_STEPS, n_steps);
    g_autoptr(PathList) before = take_list(store, error);
    if (!before)
        return false;
    if (find_path(before, name))
        return FAIL(error, ERROR_FAILED, "there is already a path named '%s'; drop it first", name);
    g_autoptr(PathList) after = insert_definition(store, name, iris, n_steps, error) ? read_list(store, error) : NULL;
    return after && walks_build(store, find_path(after, name), budget, error) &&
           save_count(store, find_path(after, name), error);
}

bool paths_drop(Store *store, const char *name, Budget *budget, GError **error)
{
    g_autoptr(PathList) list = take_list(store, error);
    if (!list)
        return false;
    StoredPath *path = find_path(list, name);
    if (!path)
        return FAIL(error, ERROR_FAILED, "there is no path named '%s'", name);
    store->state.paths--;
    return walks_remove(store, path, budget, error) &&
           sql_change_row(store, "DELETE FROM paths WHERE id = ?1", path->id.bits, TEXT(""), error);
}

bool paths_rebuild(Store *store, Budget *budget, GError **error)
{
    g_autoptr(PathList) list = take_list(store, error);
    for (guint i = 0; list && i < list->paths->len; i++) {
        path_at(list, i)->n_walks = 0;
        if (!walks_build(store, path_at(list, i), budget, error) || !save_count(store, path_at(list, i), error))
            return false;
    }
    return list != NULL;
}

bool paths_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    g_autoptr(PathList) list = take_list(store, error);
    for (guint i = 0; list && i < list->paths->len; i++)
        if (!walks_follow(store, path_at(list, i), quads, n_quads, budget, error) ||
            !save_count(store, path_at(list, i), error))
            return false;
    return list != NULL;
}

bool paths_check(Store *store, uint64_t n_rows, Budget *budget, GError **error)
{
    g_autoptr(PathList) list = read_list(store, error);
    for (guint i = 0; list && i < list->paths->len; i++) {
        if (!walks_check(store, path_at(list, i), budget, error))
            return false;
        n_rows -= path_at(list, i)->n_walks;
    }
    return list && ((n_rows == 0 && list->paths->len == store->state.paths) ||
                    DAMAGED(store, error, "the list of paths disagrees with their rows"));
}
