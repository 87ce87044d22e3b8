#include "exec/operators.h"

const Batch NO_MORE_ROWS = {0};

void exec_clear(Exec *exec)
{
    g_clear_pointer(&exec->evaluator, evaluator_free);
    if (exec->budget) {
        buffer_release(&exec->row, exec->budget);
        buffer_release(&exec->values, exec->budget);
    }
}

Op *op_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static OpConstructor *const CONSTRUCTORS[N_PLAN_KINDS] = {
        [PLAN_VALUES] = values_open,       [PLAN_FEED] = feed_open,           [PLAN_SCAN] = scan_open,
        [PLAN_LOOKUP] = lookup_open,       [PLAN_HASH_JOIN] = hash_join_open, [PLAN_HASH_MINUS] = hash_minus_open,
        [PLAN_UNION] = union_open,         [PLAN_OPTIONAL] = optional_open,   [PLAN_EXISTS] = exists_open,
        [PLAN_CLOSURE] = closure_open,     [PLAN_RESTRICT] = restrict_open,   [PLAN_FILTER] = filter_open,
        [PLAN_EXTEND] = extend_open,       [PLAN_GROUP] = group_open,         [PLAN_SORT] = sort_open,
        [PLAN_PROJECT] = project_open,     [PLAN_DISTINCT] = distinct_open,   [PLAN_SLICE] = slice_open,
        [PLAN_CONSTRUCT] = construct_open, [PLAN_PARALLEL] = parallel_open};
    return CONSTRUCTORS[plan->kind](exec, plan, feeder);
}

void *op_new(size_t size, const OpVtable *vtable, Exec *exec, Plan *plan, const Feeder *feeder)
{
    Op *op = g_malloc0(size);
    op->vtable = vtable;
    op->exec = exec;
    op->plan = plan;
    if (plan->input && plan->starts_stage == STAGE_NONE && plan->kind != PLAN_PARALLEL)
        op->input = op_open(exec, plan->input, feeder);
    table_init(&op->out, plan->columns, exec->budget, "running the query");
    return op;
}

void op_attach(Op *stage, Op *input)
{
    while (stage->input)
        stage = stage->input;
    stage->input = input;
}

void op_free(Op *op)
{
    while (op) {
        Op *input = op->input;
        if (op->vtable->free)
            op->vtable->free(op);
        table_clear(&op->out);
        g_free(op);
        op = input;
    }
}

void op_rewind(Op *op)
{
    for (; op; op = op->input)
        if (op->vtable->rewind)
            op->vtable->rewind(op);
}

static const Batch *next_measured(Op *op, GError **error)
{
    int64_t start = g_get_monotonic_time();
    uint64_t pages = store_counters(op->exec->store).page_reads;
    const Batch *batch = op->vtable->next(op, error);
    op->plan->actual.rows += batch ? batch->n_rows : 0;
    op->plan->actual.pages += store_counters(op->exec->store).page_reads - pages;
    op->plan->actual.microseconds += g_get_monotonic_time() - start;
    return batch;
}

const Batch *op_next(Op *op, GError **error)
{
    if (!budget_check(op->exec->budget, error))
        return NULL;
    if (op->exec->is_stopped && atomic_load_explicit(op->exec->is_stopped, memory_order_relaxed)) {
        error_set(error, ERROR_CANCELLED, "cancelled");
        return NULL;
    }
    return op->exec->profiles ? next_measured(op, error) : op->vtable->next(op, error);
}

bool op_start_batch(Op *op, uint32_t n_rows, GError **error)
{
    op->out.rows.n_rows = 0;
    return table_reserve(&op->out, n_rows, error);
}

const Batch *op_pick(Op *op, const Batch *from, const uint32_t *rows, uint32_t n, GError **error)
{
    op->out.rows.n_rows = 0;
    return table_append_rows(&op->out, from, rows, n, error) ? &op->out.rows : NULL;
}

const Batch *op_lend_next(Op *op, const Batch *from, uint32_t *n_given)
{
    Batch *out = &op->out.rows;
    g_assert(op->out.capacity == 0 && from->layout.count == out->layout.count);
    for (uint32_t i = 0; i < out->layout.count; i++)
        out->column[i] = from->column[i] + *n_given;
    out->n_rows = MIN(op->exec->batch_rows, from->n_rows - *n_given);
    *n_given += out->n_rows;
    return out;
}

/* Not inlined, so that its rows are off the stack while the input runs. */
G_GNUC_NO_INLINE static const Batch *select_from(Op *op, RowSelector select, const Batch *batch, GError **error)
{
    uint32_t rows[MAX_BATCH_ROWS], n_kept = 0;
    if (!select(op, batch, rows, &n_kept, error))
        return NULL;
    return n_kept == batch->n_rows ? batch : op_pick(op, batch, rows, n_kept, error);
}

const Batch *op_next_selected(Op *op, RowSelector select, GError **error)
{
    for (;;) {
        const Batch *batch = op_next(op->input, error);
        if (!batch || !batch->n_rows)
            return batch;
        batch = select_from(op, select, batch, error);
        if (!batch || batch->n_rows)
            return batch;
    }
}
