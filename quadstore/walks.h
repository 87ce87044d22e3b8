/* Keeps the rows of one materialised path equal to its walks. Private to quadstore/. */
#pragma once

#include "quadstore/paths.h"

/* Each of these adds the change in the number of rows to `path->n_walks`. */

/* For a path that has no rows. */
bool walks_build(Store *store, StoredPath *path, Budget *budget, GError **error);

/* After `quads` were added or removed. */
bool walks_follow(Store *store, StoredPath *path, const Quad *quads, size_t n_quads, Budget *budget, GError **error);

bool walks_remove(Store *store, StoredPath *path, Budget *budget, GError **error);

/* Changes nothing, and fails with ERROR_DAMAGED if a walk has no row or the path's count is wrong. */
bool walks_check(Store *store, const StoredPath *path, Budget *budget, GError **error);
