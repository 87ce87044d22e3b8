/* FILTER. Ids decide what they can. A condition on one variable is then evaluated once for each stored term. */
#include "exec/evaluation.h"
#include "exec/id_test.h"
#include "exec/operators.h"

/* The memo has two bits for each stored term, so a short run does without it. */
enum { ROWS_BEFORE_MEMO = 256, VERDICT_BITS = 2, VERDICTS_PER_BYTE = CHAR_BIT / VERDICT_BITS };

typedef struct {
    Op base;
    Evaluation evaluation;
    IdTest id_test;
    bool is_ready;
    bool may_remember;
    uint64_t n_rows_seen;
    uint8_t *memo;
    size_t memo_size;
    const TermId *ids; /* of the one variable, in the current batch */
    Verdict verdicts[MAX_BATCH_ROWS];
} Filter;

static bool has_memo_place(const Filter *filter, TermId id)
{
    return filter->memo && id_kind(id) <= ID_TYPED && id_payload(id) / VERDICTS_PER_BYTE < filter->memo_size;
}

static unsigned memo_shift(TermId id)
{
    return (unsigned)(id_payload(id) % VERDICTS_PER_BYTE) * VERDICT_BITS;
}

static Verdict recall(const Filter *filter, TermId id)
{
    if (!has_memo_place(filter, id))
        return VERDICT_OPEN;
    unsigned verdicts = filter->memo[id_payload(id) / VERDICTS_PER_BYTE];
    return (verdicts >> memo_shift(id)) & ((1U << VERDICT_BITS) - 1);
}

static void remember(Filter *filter, TermId id, Verdict verdict)
{
    if (has_memo_place(filter, id))
        filter->memo[id_payload(id) / VERDICTS_PER_BYTE] |= (uint8_t)(verdict << memo_shift(id));
}

static bool receive(void *context, const uint32_t *rows, const Value *values, uint32_t n, G_GNUC_UNUSED GError **error)
{
    Filter *filter = context;
    for (uint32_t i = 0; i < n; i++) {
        Verdict verdict = value_truth(&values[i]) == TRUTH_TRUE ? VERDICT_KEEP : VERDICT_DROP;
        filter->verdicts[rows[i]] = verdict;
        if (filter->memo)
            remember(filter, filter->ids[rows[i]], verdict);
    }
    return true;
}

static void consider_memo(Filter *filter, uint32_t n_open)
{
    const Exec *exec = filter->base.exec;
    filter->n_rows_seen += n_open;
    if (!filter->may_remember || filter->memo || filter->n_rows_seen < ROWS_BEFORE_MEMO)
        return;
    size_t size = store_totals(exec->store).terms / VERDICTS_PER_BYTE + 1;
    if (size < budget_left(exec->budget) / 4 && budget_try_take(exec->budget, size)) {
        filter->memo = g_malloc0(size);
        filter->memo_size = size;
    }
}

/* Lists the rows that must be evaluated. A row that repeats the term of the one before waits for that. */
static uint32_t list_open(Filter *filter, uint32_t n_rows, uint32_t *rows)
{
    uint32_t n = 0;
    for (uint32_t row = 0; row < n_rows; row++) {
        if (filter->verdicts[row] != VERDICT_OPEN)
            continue;
        if (filter->may_remember) {
            filter->verdicts[row] = recall(filter, filter->ids[row]);
            if (filter->verdicts[row] != VERDICT_OPEN || (row && filter->ids[row].bits == filter->ids[row - 1].bits))
                continue;
        }
        rows[n++] = row;
    }
    return n;
}

static bool test_rows(Filter *filter, const Batch *batch, uint32_t *rows, uint32_t *n_kept, GError **error)
{
    Op *op = &filter->base;
    if (!filter->is_ready && !id_test_init(&filter->id_test, op->exec, filter->evaluation.expr, error))
        return false;
    filter->is_ready = true;
    id_test_run(&filter->id_test, op->exec, batch, filter->verdicts);
    if (filter->may_remember)
        filter->ids = batch_column(batch, filter->evaluation.reads.items[0]);
    uint32_t n_open = list_open(filter, batch->n_rows, rows);
    consider_memo(filter, n_open);
    if (n_open && !evaluate_rows(op->exec, &filter->evaluation, batch, rows, n_open, receive, filter, error))
        return false;
    filter->evaluation.solution += batch->n_rows;
    uint32_t n = 0;
    Verdict verdict = VERDICT_DROP;
    for (uint32_t row = 0; row < batch->n_rows; row++) {
        verdict = filter->verdicts[row] == VERDICT_OPEN ? verdict : filter->verdicts[row];
        rows[n] = row;
        n += verdict == VERDICT_KEEP;
    }
    *n_kept = n;
    return true;
}

/* A scan that is led by a variable with few values gives whole batches of one term. */
static bool has_one_term(const Filter *filter, const Batch *batch)
{
    const TermId *ids = filter->may_remember ? batch_column(batch, filter->evaluation.reads.items[0]) : NULL;
    return ids && memcmp(ids, ids + 1, (batch->n_rows - 1) * sizeof *ids) == 0;
}

static bool select_passing(Op *op, const Batch *batch, uint32_t *rows, uint32_t *n_kept, GError **error)
{
    Filter *filter = (Filter *)op;
    if (!has_one_term(filter, batch))
        return test_rows(filter, batch, rows, n_kept, error);
    if (!test_rows(filter, &(Batch){batch->layout, batch->column, 1}, rows, n_kept, error))
        return false;
    *n_kept *= batch->n_rows; /* all or none, so the rows need not be listed */
    return true;
}

static const Batch *filter_next(Op *op, GError **error)
{
    return op_next_selected(op, select_passing, error);
}

static void filter_free(Op *op)
{
    Filter *filter = (Filter *)op;
    g_free(filter->memo);
    budget_give(op->exec->budget, filter->memo_size);
}

Op *filter_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {filter_next, NULL, filter_free};
    Filter *filter = op_new(sizeof(Filter), &VTABLE, exec, plan, feeder);
    filter->evaluation = (Evaluation){plan->expression.expr, plan->expression.reads, evaluation_new_series(exec)};
    filter->may_remember = plan->expression.reads.count == 1 && expr_is_deterministic(plan->expression.expr);
    return &filter->base;
}
