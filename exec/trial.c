#include "exec/trial.h"

void trial_init(Trial *trial, const Op *owner, const Feeder *feeder)
{
    chunker_init(&trial->chunker, owner);
    trial->feeder = (Feeder){owner->plan, trial_chunk(trial), feeder};
    trial->branch = op_open(owner->exec, owner->plan->branches[0], &trial->feeder);
}

void trial_clear(Trial *trial)
{
    buffer_release(&trial->matched, trial->branch->exec->budget);
    op_free(trial->branch);
    chunker_clear(&trial->chunker);
}

void trial_rewind(Trial *trial)
{
    chunker_rewind(&trial->chunker);
    trial->n_listed = 0;
}

bool trial_start(Trial *trial, Op *input, GError **error)
{
    trial->n_matched = trial->n_listed = 0;
    if (!chunker_next(&trial->chunker, input, error))
        return false;
    size_t n_rows = trial_chunk(trial)->n_rows;
    if (!buffer_reserve(&trial->matched, n_rows + 1, input->exec->budget, "joining", error))
        return false;
    memset(trial->matched.data, false, n_rows);
    op_rewind(trial->branch);
    return true;
}

const Batch *trial_step(Trial *trial, GError **error)
{
    const Batch *batch = op_next(trial->branch, error);
    if (!batch)
        return NULL;
    const TermId *origins = batch_column(batch, trial->feeder.plan->apply.row);
    bool *matched = trial->matched.data;
    for (uint32_t i = 0; i < batch->n_rows; i++) {
        uint32_t row = trial->rows[i] = place_of_id(origins[i]);
        trial->n_matched += !matched[row];
        matched[row] = true;
    }
    return batch;
}

uint32_t trial_list(Trial *trial, TrialRows wanted)
{
    bool with = wanted & ROWS_WITH_MATCH, without = wanted & ROWS_WITHOUT_MATCH;
    const bool *matched = trial->matched.data;
    uint32_t n = 0, room = trial->branch->exec->batch_rows;
    for (; trial->n_listed < trial_chunk(trial)->n_rows && n < room; trial->n_listed++) {
        trial->rows[n] = trial->n_listed;
        n += matched[trial->n_listed] ? with : without;
    }
    return n;
}
