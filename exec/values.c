/* Rows that the plan itself holds. */
#include "exec/operators.h"

typedef struct {
    Op base;
    size_t next_row;
} Values;

static const Batch *values_next(Op *op, GError **error)
{
    Values *values = (Values *)op;
    const Plan *plan = op->plan;
    uint32_t n = (uint32_t)MIN(op->exec->batch_rows, plan->values.n_rows - values->next_row);
    if (!n)
        return &NO_MORE_ROWS;
    if (!op_start_batch(op, n, error))
        return NULL;
    for (uint32_t i = 0; i < plan->columns.count; i++) {
        size_t column = vars_find(plan->values.variables, plan->columns.items[i]);
        memcpy(op->out.rows.column[i], plan->values.cells + column * plan->values.n_rows + values->next_row,
               n * sizeof(TermId));
    }
    values->next_row += n;
    op->out.rows.n_rows = n;
    return &op->out.rows;
}

static void values_rewind(Op *op)
{
    ((Values *)op)->next_row = 0;
}

Op *values_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {values_next, values_rewind, NULL};
    return op_new(sizeof(Values), &VTABLE, exec, plan, feeder);
}
