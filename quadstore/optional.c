/* No database has an optional index yet. */
#include "quadstore/followers.h"
#include "quadstore/paths.h"
#include "quadstore/text_index.h"
#include "quadstore/vectors.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
#define MISSING FAIL(error, ERROR_UNSUPPORTED, "optional indexes are not implemented")
bool text_index_exists(const Store *store)
{
    return false;
}
bool text_index_build(Store *store, Budget *budget, GError **error)
{
    return MISSING;
}
GArray *text_index_search(Store *store, Text words, bool with_scores, Budget *budget, GError **error)
{
    MISSING;
    return NULL;
}
bool text_index_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return true;
}
bool paths_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return true;
}
bool vectors_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return true;
}
bool paths_list(Store *store, const StoredPath **paths, size_t *n_paths, GError **error)
{
    *paths = NULL;
    *n_paths = 0;
    return true;
}
bool vectors_exist(const Store *store)
{
    return false;
}
void vectors_set_enabled(Store *store, bool enabled)
{
}
bool vectors_build(Store *store, Budget *budget, GError **error)
{
    return MISSING;
}
bool text_index_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    return true;
}
bool paths_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    return true;
}
bool vectors_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    return true;
}
bool paths_rebuild(Store *store, Budget *budget, GError **error)
{
    return true;
}
void paths_forget(Store *store)
{
}
void vectors_forget(Store *store)
{
}
void vectors_free_cache(Store *store)
{
}
VectorAnswer vectors_seek(Store *store, Order order, const Key *low, const Key *high, VectorBatch **room,
                          QuadBatch *batch, GError **error)
{
    return VECTOR_ASK_RUNS;
}
