/* A left join. For each chunk it gives the rows that the branch extends, and then those that it does not. */
#include "exec/operators.h"
#include "exec/trial.h"

typedef struct {
    Op base;
    Trial trial;
    bool is_running;
} Optional;

static const Batch *extend_rows(Optional *optional, const Batch *found, GError **error)
{
    Op *op = &optional->base;
    if (!op_start_batch(op, found->n_rows, error))
        return NULL;
    for (uint32_t i = 0; i < op->plan->columns.count; i++) {
        Variable variable = op->plan->columns.items[i];
        if (vars_has(op->plan->apply.gives, variable))
            memcpy(op->out.rows.column[i], batch_column(found, variable), found->n_rows * sizeof(TermId));
        else
            ids_gather(op->out.rows.column[i], batch_column(trial_chunk(&optional->trial), variable),
                       optional->trial.rows, found->n_rows);
    }
    op->out.rows.n_rows = found->n_rows;
    return &op->out.rows;
}

static const Batch *optional_next(Op *op, GError **error)
{
    Optional *optional = (Optional *)op;
    Trial *trial = &optional->trial;
    for (;;) {
        if (optional->is_running) {
            const Batch *found = trial_step(trial, error);
            if (!found || found->n_rows)
                return found ? extend_rows(optional, found, error) : NULL;
            optional->is_running = false;
        }
        uint32_t n = trial_list(trial, ROWS_WITHOUT_MATCH);
        if (n)
            return op_pick(op, trial_chunk(trial), trial->rows, n, error);
        if (!trial_start(trial, op->input, error))
            return NULL;
        if (!trial_chunk(trial)->n_rows)
            return &NO_MORE_ROWS;
        optional->is_running = true;
    }
}

static void optional_rewind(Op *op)
{
    Optional *optional = (Optional *)op;
    trial_rewind(&optional->trial);
    optional->is_running = false;
}

static void optional_free(Op *op)
{
    trial_clear(&((Optional *)op)->trial);
}

Op *optional_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {optional_next, optional_rewind, optional_free};
    Optional *optional = op_new(sizeof(Optional), &VTABLE, exec, plan, feeder);
    trial_init(&optional->trial, &optional->base, feeder);
    return &optional->base;
}
