/* Gives a branch the chunk of the operator that it belongs to. The row variable holds places in that chunk. */
#include "exec/operators.h"

typedef struct {
    Op base;
    const Feeder *feeder;
    uint32_t next_row;
} Feed;

static const Batch *feed_next(Op *op, GError **error)
{
    Feed *feed = (Feed *)op;
    const Batch *chunk = feed->feeder->chunk;
    uint32_t n = MIN(op->exec->batch_rows, chunk->n_rows - feed->next_row);
    op->out.rows.n_rows = 0;
    if (!table_append(&op->out, chunk, feed->next_row, n, error))
        return NULL;
    uint32_t place = vars_find(op->plan->columns, feed->feeder->plan->apply.row);
    for (uint32_t i = 0; i < n && place != NOT_FOUND; i++)
        op->out.rows.column[place][i] = id_of_place(feed->next_row + i);
    feed->next_row += n;
    return &op->out.rows;
}

static void feed_rewind(Op *op)
{
    ((Feed *)op)->next_row = 0;
}

Op *feed_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {feed_next, feed_rewind, NULL};
    Feed *feed = op_new(sizeof(Feed), &VTABLE, exec, plan, feeder);
    while (feeder->plan != plan->fed_by)
        feeder = feeder->outer;
    feed->feeder = feeder;
    return &feed->base;
}
