#include "exec/chunker.h"

enum { GROWTH = 8 };

void chunker_init(Chunker *chunker, const Op *owner)
{
    const Exec *exec = owner->exec;
    /* A small budget must do for several operators' chunks, and for sorting them. */
    size_t affordable = exec->budget->limit / 64 / (owner->plan->input->columns.count + 4) / sizeof(TermId);
    *chunker = (Chunker){.wanted = 1,
                         .limit = (uint32_t)CLAMP(affordable, exec->batch_rows, BATCHES_PER_CHUNK * exec->batch_rows)};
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
