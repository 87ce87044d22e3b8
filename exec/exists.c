/* A semi-join or anti-join with the branch, or its outcome as a boolean. */
#include "exec/operators.h"
#include "exec/trial.h"
#include "quadstore/inline_id.h"

typedef struct {
    Op base;
    Trial trial;
} Exists;

static bool try_chunk(Trial *trial, GError **error)
{
    while (trial->n_matched < trial_chunk(trial)->n_rows) {
        const Batch *found = trial_step(trial, error);
        if (!found || !found->n_rows)
            return found;
    }
    return true;
}

static void write_marks(const Trial *trial, TermId *marks, uint32_t n)
{
    Value no = value_boolean(false), yes = value_boolean(true);
    const TermId ids[] = {inline_id_of_value(&no), inline_id_of_value(&yes)};
    for (uint32_t i = 0; i < n; i++)
        marks[i] = ids[((const bool *)trial->matched.data)[trial->rows[i]]];
}

static TrialRows rows_kept(const Plan *plan)
{
    if (plan->apply.mark != NO_VARIABLE)
        return ALL_ROWS;
    return plan->apply.keeps_none ? ROWS_WITHOUT_MATCH : ROWS_WITH_MATCH;
}

static const Batch *exists_next(Op *op, GError **error)
{
    Trial *trial = &((Exists *)op)->trial;
    uint32_t n;
    while (!(n = trial_list(trial, rows_kept(op->plan)))) {
        if (!trial_start(trial, op->input, error) || !try_chunk(trial, error))
            return NULL;
        if (!trial_chunk(trial)->n_rows)
            return &NO_MORE_ROWS;
    }
    const Batch *batch = op_pick(op, trial_chunk(trial), trial->rows, n, error);
    uint32_t place = vars_find(op->plan->columns, op->plan->apply.mark);
    if (batch && place != NOT_FOUND)
        write_marks(trial, batch->column[place], n);
    return batch;
}

static void exists_rewind(Op *op)
{
    trial_rewind(&((Exists *)op)->trial);
}

static void exists_free(Op *op)
{
    trial_clear(&((Exists *)op)->trial);
}

Op *exists_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {exists_next, exists_rewind, exists_free};
    Exists *exists = op_new(sizeof(Exists), &VTABLE, exec, plan, feeder);
    trial_init(&exists->trial, &exists->base, feeder);
    return &exists->base;
}
