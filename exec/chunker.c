#include "exec/chunker.h"

enum { GROWTH = 8 };

/* A small budget must do for the chunks of many operators, and sorting one takes as much as a few more columns. */
enum { CHUNKS_IN_BUDGET = 64, COLUMNS_FOR_SORTING = 4 };

uint32_t chunk_rows_within(const Budget *budget, Vars columns, uint32_t batch_rows)
{
    size_t affordable = budget->limit / CHUNKS_IN_BUDGET / (columns.count + COLUMNS_FOR_SORTING) / sizeof(TermId);
    return (uint32_t)CLAMP(affordable, batch_rows, BATCHES_PER_CHUNK * batch_rows);
}

void chunker_init(Chunker *chunker, const Op *owner)
{
    const Exec *exec = owner->exec;
    *chunker = (Chunker){.wanted = exec->is_staged ? MAX_CHUNK_ROWS : 1,
                         .limit = chunk_rows_within(exec->budget, owner->plan->input->columns, exec->batch_rows)};
    if (owner->plan->apply.one_row)
        chunker->limit = 1;
    table_init(&chunker->chunk, owner->plan->input->columns, exec->budget, "running the query");
}

void chunker_clear(Chunker *chunker)
{
    table_clear(&chunker->chunk);
}

void chunker_rewind(Chunker *chunker)
{
    chunker->pending = NULL;
    chunker->chunk.rows.n_rows = 0;
}

bool chunker_next(Chunker *chunker, Op *input, GError **error)
{
    Batch *rows = &chunker->chunk.rows;
    rows->n_rows = 0;
    while (rows->n_rows < MIN(chunker->wanted, chunker->limit)) {
        if (!chunker->pending || (chunker->pending->n_rows && chunker->n_taken == chunker->pending->n_rows)) {
            chunker->pending = op_next(input, error);
            chunker->n_taken = 0;
        }
        if (!chunker->pending)
            return false;
        if (!chunker->pending->n_rows)
            break;
        uint32_t n = MIN(chunker->pending->n_rows - chunker->n_taken, chunker->limit - rows->n_rows);
        if (!table_append(&chunker->chunk, chunker->pending, chunker->n_taken, n, error))
            return false;
        chunker->n_taken += n;
    }
    chunker->wanted = MIN(MAX(chunker->wanted, rows->n_rows * GROWTH), MAX_CHUNK_ROWS);
    return true;
}
