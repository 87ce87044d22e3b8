/* OFFSET and LIMIT. Once the limit is reached it asks its input for nothing more. */
#include "exec/operators.h"

typedef struct {
    Op base;
    uint64_t to_skip, to_give;
} Slice;

static const Batch *slice_next(Op *op, GError **error)
{
    Slice *slice = (Slice *)op;
    while (slice->to_give) {
        const Batch *batch = op_next(op->input, error);
        if (!batch || !batch->n_rows)
            return batch;
        uint32_t first = (uint32_t)MIN(slice->to_skip, batch->n_rows);
        uint32_t n = (uint32_t)MIN(slice->to_give, batch->n_rows - first);
        slice->to_skip -= first;
        slice->to_give -= n;
        if (n == batch->n_rows)
            return batch;
        op->out.rows.n_rows = 0;
        if (n)
            return table_append(&op->out, batch, first, n, error) ? &op->out.rows : NULL;
    }
    return &NO_MORE_ROWS;
}

static void slice_rewind(Op *op)
{
    Slice *slice = (Slice *)op;
    slice->to_skip = op->plan->slice.offset;
    slice->to_give = op->plan->slice.limit;
}

Op *slice_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {slice_next, slice_rewind, NULL};
    Op *op = op_new(sizeof(Slice), &VTABLE, exec, plan, feeder);
    slice_rewind(op);
    return op;
}
