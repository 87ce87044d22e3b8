#include "simindex/quad_scan.h"

bool scan_subjects(Store *store, IdRange subjects, uint64_t limit, const Budget *budget, QuadVisitor visit,
                   void *context, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_SPOG, true);
    const Key low = {{subjects.first, ID_NONE, ID_NONE, ID_NONE}};
    const Key high = {{subjects.last, ID_MAX, ID_MAX, ID_MAX}};
    ScannedQuad quads[RUN_MAX_QUADS];
    Quad previous = {0};
    const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
    for (; batch && batch->n_quads && limit; batch = cursor_next(cursor, error)) {
        uint32_t n_quads = (uint32_t)MIN(batch->n_quads, limit);
        limit -= n_quads;
        for (uint32_t row = 0; row < n_quads; row++) {
            ScannedQuad *scanned = &quads[row];
            for (int position = 0; position < N_POSITIONS; position++)
                scanned->quad.at[position] = batch->column[position][row];
            scanned->block = batch->blocks[row];
            scanned->is_copy = memcmp(&scanned->quad, &previous, GRAPH * sizeof(TermId)) == 0;
            previous = scanned->quad;
        }
        if (!budget_check(budget, error) || !visit(context, quads, n_quads, error))
            return false;
    }
    return batch != NULL;
}

bool scan_quads(Store *store, const Budget *budget, QuadVisitor visit, void *context, GError **error)
{
    return scan_subjects(store, (IdRange){ID_NONE, ID_MAX}, UINT64_MAX, budget, visit, context, error);
}
