/* ORDER BY. With a limit it is a top-k: it cuts its rows down to the best whenever they have doubled, and then admits
 * only rows whose first key is no worse than the last of those. */
#include "exec/evaluation.h"
#include "exec/operators.h"
#include "exec/ranks.h"
#include "exec/row_sort.h"

static const char *const PURPOSE = "sorting";

typedef struct {
    Op base;
    Table rows;
    RowSort sort;
    bool is_complete;
    uint32_t n_given;
    bool has_bound;
    TermId bound_id;
    Value bound;
    Arena *bound_text;
    uint32_t n_admitted;
    uint32_t admitted[MAX_BATCH_ROWS], doubtful[MAX_BATCH_ROWS];
} Sort;

/* Leaves the order in `sort->sort`. */
static bool order_rows(Sort *sort, GError **error)
{
    const Plan *plan = sort->base.plan;
    Exec *exec = sort->base.exec;
    const Batch *rows = &sort->rows.rows;
    g_autofree const TermId **keys = g_new(const TermId *, plan->sort.n_keys);
    Buffer ranks = {0};
    uint32_t n_keys = 0;
    bool done = buffer_reserve(&ranks, sizeof(TermId) * plan->sort.n_keys * rows->n_rows, exec->budget, PURPOSE, error);
    for (const SortColumn *key = plan->sort.keys; done && rows->n_rows && key < plan->sort.keys + plan->sort.n_keys;
         key++) {
        if (!vars_has(rows->layout, key->variable))
            continue;
        TermId *column = (TermId *)ranks.data + (size_t)n_keys * rows->n_rows;
        keys[n_keys++] = column;
        done = rank_terms(exec, batch_column(rows, key->variable), rows->n_rows, column, error);
        for (uint32_t row = 0; done && key->descending && row < rows->n_rows; row++)
            column[row].bits = ~column[row].bits;
    }
    done = done && row_sort(&sort->sort, keys, n_keys, rows->n_rows, exec->budget, error);
    buffer_release(&ranks, exec->budget);
    return done;
}

static bool keep_best(Sort *sort, GError **error)
{
    Exec *exec = sort->base.exec;
    uint32_t limit = (uint32_t)sort->base.plan->sort.limit;
    Table best;
    table_init(&best, sort->rows.rows.layout, exec->budget, PURPOSE);
    bool done = order_rows(sort, error) && table_append_rows(&best, &sort->rows.rows, sort->sort.order, limit, error);
    table_clear(&sort->rows);
    sort->rows = best;
    Variable first_key = sort->base.plan->sort.keys[0].variable;
    if (!done || !limit || !vars_has(best.rows.layout, first_key))
        return done;
    sort->bound_id = batch_column(&best.rows, first_key)[limit - 1];
    if (!term_table_read_values(exec->terms, &sort->bound_id, 1, &sort->bound, error))
        return false;
    arena_reset(sort->bound_text);
    sort->bound = value_copy(&sort->bound, sort->bound_text);
    sort->has_bound = true;
    return true;
}

static bool admits(const Sort *sort, int order)
{
    return sort->base.plan->sort.keys[0].descending ? order >= 0 : order <= 0;
}

static bool receive(void *context, const uint32_t *rows, const Value *values, uint32_t n, G_GNUC_UNUSED GError **error)
{
    Sort *sort = context;
    for (uint32_t i = 0; i < n; i++)
        if (admits(sort, value_order(&values[i], &sort->bound)))
            sort->admitted[sort->n_admitted++] = rows[i];
    return true;
}

static bool add_promising(Sort *sort, const Batch *batch, GError **error)
{
    Expr key = {.op = EXPR_VARIABLE, .variable = sort->base.plan->sort.keys[0].variable};
    const TermId *ids = batch_column(batch, key.variable);
    TermId bound = sort->bound_id;
    uint32_t n_doubtful = 0;
    sort->n_admitted = 0;
    for (uint32_t row = 0; row < batch->n_rows; row++) {
        if (!id_is_inline(bound) || id_kind(ids[row]) != id_kind(bound))
            sort->doubtful[n_doubtful++] = row;
        else if (admits(sort, (ids[row].bits > bound.bits) - (ids[row].bits < bound.bits)))
            sort->admitted[sort->n_admitted++] = row;
    }
    Evaluation evaluation = {.expr = &key, .reads = {&key.variable, 1}};
    return (!n_doubtful ||
            evaluate_rows(sort->base.exec, &evaluation, batch, sort->doubtful, n_doubtful, receive, sort, error)) &&
           table_append_rows(&sort->rows, batch, sort->admitted, sort->n_admitted, error);
}

static bool read_input(Sort *sort, GError **error)
{
    uint64_t limit = sort->base.plan->sort.limit;
    for (;;) {
        const Batch *batch = op_next(sort->base.input, error);
        if (!batch || !batch->n_rows)
            return batch && order_rows(sort, error);
        if (!(sort->has_bound ? add_promising(sort, batch, error)
                              : table_append(&sort->rows, batch, 0, batch->n_rows, error)))
            return false;
        uint32_t n_rows = sort->rows.rows.n_rows;
        if (n_rows / 2 >= limit && n_rows >= sort->base.exec->batch_rows && !keep_best(sort, error))
            return false;
    }
}

static const Batch *sort_next(Op *op, GError **error)
{
    Sort *sort = (Sort *)op;
    if (!sort->is_complete && !read_input(sort, error))
        return NULL;
    sort->is_complete = true;
    uint32_t first = sort->n_given, n_rows = (uint32_t)MIN(sort->rows.rows.n_rows, op->plan->sort.limit);
    uint32_t n = MIN(op->exec->batch_rows, n_rows - first);
    sort->n_given += n;
    return op_pick(op, &sort->rows.rows, sort->sort.order + first, n, error);
}

static void sort_rewind(Op *op)
{
    Sort *sort = (Sort *)op;
    sort->rows.rows.n_rows = sort->n_given = 0;
    sort->is_complete = sort->has_bound = false;
}

static void sort_free(Op *op)
{
    Sort *sort = (Sort *)op;
    table_clear(&sort->rows);
    row_sort_clear(&sort->sort, op->exec->budget);
    arena_free(sort->bound_text);
}

Op *sort_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {sort_next, sort_rewind, sort_free};
    Sort *sort = op_new(sizeof(Sort), &VTABLE, exec, plan, feeder);
    table_init(&sort->rows, plan->input->columns, exec->budget, PURPOSE);
    sort->bound_text = arena_new();
    return &sort->base;
}
