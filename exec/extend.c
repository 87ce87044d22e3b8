/* BIND, and the expressions of SELECT. */
#include "exec/evaluation.h"
#include "exec/operators.h"

typedef struct {
    Op base;
    Evaluation evaluation;
    TermPool *pool; /* NULL for shared ids */
    uint32_t rows[MAX_BATCH_ROWS];
    TermId results[MAX_BATCH_ROWS];
} Extend;

static bool receive(void *context, const uint32_t *rows, const Value *values, uint32_t n, GError **error)
{
    Extend *extend = context;
    for (uint32_t i = 0; i < n; i++)
        if (!term_table_id_of_value(extend->base.exec->terms, extend->pool, &values[i], &extend->results[rows[i]],
                                    error))
            return false;
    return true;
}

static bool compute(Extend *extend, const Batch *batch, GError **error)
{
    Exec *exec = extend->base.exec;
    const Expr *expr = extend->evaluation.expr;
    if (expr->op == EXPR_VARIABLE) {
        memcpy(extend->results, batch_column(batch, expr->variable), batch->n_rows * sizeof(TermId));
        return true;
    }
    if (expr->op == EXPR_CONSTANT) {
        TermId id;
        if (!term_table_id(exec->terms, expr->term, &id, error))
            return false;
        ids_fill(extend->results, id, batch->n_rows);
        return true;
    }
    Keep keep = extend->base.plan->expression.keep;
    if (keep != KEEP_SHARED && !extend->pool)
        extend->pool = term_table_add_pool(exec->terms);
    if (keep == KEEP_BATCH)
        term_pool_clear(extend->pool);
    return evaluate_rows(exec, &extend->evaluation, batch, extend->rows, batch->n_rows, receive, extend, error);
}

/* Where rows from outside have bound the variable, binding it is a join with them. */
static uint32_t keep_compatible(Extend *extend, const Batch *batch)
{
    const TermId *before = batch_column(batch, extend->base.plan->expression.variable);
    uint32_t n = 0;
    for (uint32_t row = 0; row < batch->n_rows; row++) {
        TermId result = extend->results[row];
        extend->rows[n] = row;
        extend->results[n] = result.bits ? result : before[row];
        n += !result.bits || !before[row].bits || result.bits == before[row].bits;
    }
    return n;
}

static const Batch *extend_next(Op *op, GError **error)
{
    Extend *extend = (Extend *)op;
    Variable variable = op->plan->expression.variable;
    uint32_t place = vars_find(op->plan->columns, variable);
    bool joins = vars_has(op->plan->input->possible, variable);
    for (;;) {
        const Batch *batch = op_next(op->input, error);
        if (!batch || !batch->n_rows || (place == NOT_FOUND && !joins))
            return batch;
        rows_count_up(extend->rows, 0, batch->n_rows);
        if (!compute(extend, batch, error))
            return NULL;
        extend->evaluation.solution += batch->n_rows;
        uint32_t n = joins ? keep_compatible(extend, batch) : batch->n_rows;
        if (!n)
            continue;
        batch = op_pick(op, batch, extend->rows, n, error);
        if (batch && place != NOT_FOUND)
            memcpy(batch->column[place], extend->results, n * sizeof(TermId));
        return batch;
    }
}

Op *extend_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {extend_next, NULL, NULL};
    Extend *extend = op_new(sizeof(Extend), &VTABLE, exec, plan, feeder);
    /* In a row of BINDs all see the same solutions. The one below has just taken the last series. */
    uint64_t series = plan->input->kind == PLAN_EXTEND ? evaluation_last_series(exec) : evaluation_new_series(exec);
    extend->evaluation = (Evaluation){plan->expression.expr, plan->expression.reads, series};
    return &extend->base;
}
