/* Optional materialised paths: the walks along a fixed chain of predicates in the default graph. They follow every
 * write.
 *
 * A walk from S to O is a row of ORDER_PATH_PSO and ORDER_PATH_POS whose P is the path's id. The GRAPH column numbers
 * the walks between the same two ends from 0, so a scan gives one row per walk, and the rows with ID_NONE there give
 * each pair of ends once. The rows have no blocks. */
#pragma once

#include "quadstore/store.h"

enum { PATH_MAX_STEPS = 16 };

typedef struct {
    const char *name;
    TermId id; /* stands for no term */
    uint32_t n_steps;
    const char *iris[PATH_MAX_STEPS];
    TermId predicates[PATH_MAX_STEPS]; /* ID_NONE for an IRI that the dictionary lacks; the path then has no walks */
    uint64_t n_walks;
} StoredPath;

/* Lends the paths, sorted by name, until the next write or the end of the snapshot. Reads no page if there are none, or
 * if nothing was committed since the last call. */
bool paths_list(Store *store, const StoredPath **paths, size_t *n_paths, GError **error);

/* Both need a change. Adding fails if the name is taken, and dropping if it is not. */
bool paths_add(Store *store, const char *name, const char *const *iris, size_t n_steps, Budget *budget, GError **error);
bool paths_drop(Store *store, const char *name, Budget *budget, GError **error);

/* The bytes of the pages of all paths; 0 if there are none. */
bool paths_size(Store *store, uint64_t *bytes, GError **error);
