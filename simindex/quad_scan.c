#include "simindex/quad_scan.h"

bool scan_quads(Store *store, const Budget *budget, QuadVisitor visit, void *context, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_SPOG, true);
    const Key low = {{ID_NONE, ID_NONE, ID_NONE, ID_NONE}};
    const Key high = {{ID_MAX, ID_MAX, ID_MAX, ID_MAX}};
    ScannedQuad quads[RUN_MAX_QUADS];
    Quad previous = {0};
    const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
    for (; batch && batch->n_quads; batch = cursor_next(cursor, error)) {
        for (uint32_t row = 0; row < batch->n_quads; row++) {
            ScannedQuad *scanned = &quads[row];
            for (int position = 0; position < N_POSITIONS; position++)
                scanned->quad.at[position] = batch->column[position][row];
            scanned->block = batch->blocks[row];
            scanned->is_copy = memcmp(&scanned->quad, &previous, GRAPH * sizeof(TermId)) == 0;
            previous = scanned->quad;
        }
        if (!budget_check(budget, error) || !visit(context, quads, batch->n_quads, error))
            return false;
    }
    return batch != NULL;
}
