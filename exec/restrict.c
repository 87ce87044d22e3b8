/* Keeps the rows in which a variable lies in given ranges. */
#include "exec/operators.h"

static bool select_in_ranges(Op *op, const Batch *batch, uint32_t *rows, uint32_t *n_kept, G_GNUC_UNUSED GError **error)
{
    rows_count_up(rows, 0, batch->n_rows);
    *n_kept = ranges_select(op->plan->restriction.ranges, batch_column(batch, op->plan->restriction.variable), rows,
                            batch->n_rows);
    return true;
}

static const Batch *restrict_next(Op *op, GError **error)
{
    return op_next_selected(op, select_in_ranges, error);
}

Op *restrict_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {restrict_next, NULL, NULL};
    return op_new(sizeof(Op), &VTABLE, exec, plan, feeder);
}
