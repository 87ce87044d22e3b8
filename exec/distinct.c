/* Keeps the first of equal rows. */
#include "exec/operators.h"
#include "exec/row_set.h"

typedef struct {
    Op base;
    RowSet seen;
    const TermId **columns;
} Distinct;

static bool select_new(Op *op, const Batch *batch, uint32_t *rows, uint32_t *n_kept, GError **error)
{
    Distinct *distinct = (Distinct *)op;
    for (uint32_t i = 0; i < distinct->seen.width; i++)
        distinct->columns[i] = batch_column(batch, op->plan->input->columns.items[i]);
    return row_set_add_new(&distinct->seen, distinct->columns, batch->n_rows, rows, n_kept, error);
}

static const Batch *distinct_next(Op *op, GError **error)
{
    return op_next_selected(op, select_new, error);
}

static void distinct_rewind(Op *op)
{
    row_set_empty(&((Distinct *)op)->seen);
}

static void distinct_free(Op *op)
{
    Distinct *distinct = (Distinct *)op;
    row_set_clear(&distinct->seen);
    g_free(distinct->columns);
}

Op *distinct_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {distinct_next, distinct_rewind, distinct_free};
    Distinct *distinct = op_new(sizeof(Distinct), &VTABLE, exec, plan, feeder);
    row_set_init(&distinct->seen, plan->input->columns.count, exec->budget, "DISTINCT");
    distinct->columns = g_new(const TermId *, distinct->seen.width);
    return &distinct->base;
}
