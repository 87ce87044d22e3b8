/* Reads every stored quad with its block, for checks and reports. */
#pragma once

#include "base/budget.h"
#include "quadstore/cursor.h"

typedef struct {
    Quad quad;
    BlockId block;
    bool is_copy; /* the quad before it has the same triple, in another graph */
} ScannedQuad;

typedef bool (*QuadVisitor)(void *context, const ScannedQuad *quads, size_t n_quads, GError **error);

/* Visits the quads by subject, predicate, object and graph, at most RUN_MAX_QUADS at a time. */
bool scan_quads(Store *store, const Budget *budget, QuadVisitor visit, void *context, GError **error);

/* The same for the first `limit` quads of the given subjects. */
bool scan_subjects(Store *store, IdRange subjects, uint64_t limit, const Budget *budget, QuadVisitor visit,
                   void *context, GError **error);
