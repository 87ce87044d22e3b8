#include "exec/evaluation.h"

/* Few enough that the values stay in the cache, and that long texts and slow expressions are noticed soon. */
enum { STEP_ROWS = 128, SERIES_SHIFT = 40 };

uint64_t evaluation_new_series(Exec *exec)
{
    exec->n_series++;
    return evaluation_last_series(exec);
}

uint64_t evaluation_last_series(const Exec *exec)
{
    return exec->n_series << SERIES_SHIFT;
}

Evaluator *exec_evaluator(Exec *exec)
{
    if (!exec->evaluator)
        exec->evaluator = evaluator_new(exec->base, exec->budget);
    return exec->evaluator;
}

/* `values` has room for a column of STEP_ROWS for the results, and one for each variable that is read. */
static bool evaluate_step(Exec *exec, const Evaluation *evaluation, const Batch *batch, const uint32_t *rows,
                          uint32_t n, Value *values, GError **error)
{
    Vars reads = evaluation->reads;
    bool is_copy = evaluation->expr->op == EXPR_VARIABLE;
    Value *columns = is_copy ? values : values + STEP_ROWS, *row = exec->row.data;
    for (uint32_t i = 0; i < reads.count; i++) {
        TermId ids[STEP_ROWS];
        ids_gather(ids, batch_column(batch, reads.items[i]), rows, n);
        if (!term_table_read_values(exec->terms, ids, n, columns + (size_t)i * STEP_ROWS, error))
            return false;
    }
    for (uint32_t place = 0; place < n && !is_copy; place++) {
        for (uint32_t i = 0; i < reads.count; i++)
            row[reads.items[i]] = columns[(size_t)i * STEP_ROWS + place];
        evaluator_set_solution(exec->evaluator, evaluation->solution + rows[place]);
        values[place] = evaluate(exec->evaluator, evaluation->expr, row);
    }
    return evaluator_check(exec->evaluator, error);
}

bool evaluate_rows(Exec *exec, const Evaluation *evaluation, const Batch *batch, const uint32_t *rows, uint32_t n_rows,
                   ValueReceiver receive, void *context, GError **error)
{
    Evaluator *evaluator = exec_evaluator(exec);
    size_t n_values = (evaluation->reads.count + (size_t)1) * STEP_ROWS;
    if (!buffer_reserve(&exec->row, exec->n_variables * sizeof(Value), exec->budget, "an expression", error) ||
        !buffer_reserve(&exec->values, n_values * sizeof(Value), exec->budget, "an expression", error))
        return false;
    for (uint32_t first = 0; first < n_rows; first += STEP_ROWS) {
        uint32_t n = MIN(STEP_ROWS, n_rows - first);
        if (!evaluate_step(exec, evaluation, batch, rows + first, n, exec->values.data, error) ||
            !receive(context, rows + first, exec->values.data, n, error) || !evaluator_check(evaluator, error) ||
            !budget_check(exec->budget, error))
            return false;
        evaluator_reset(evaluator);
        term_table_release(exec->terms);
    }
    return true;
}
