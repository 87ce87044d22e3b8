/* Runs an operator's one branch on each chunk of its input, and notes which rows found a match. OPTIONAL and EXISTS are
 * built on it. */
#pragma once

#include "exec/chunker.h"

typedef struct {
    Chunker chunker;
    Feeder feeder;
    Op *branch;
    Buffer matched; /* of bool, for each row of the chunk */
    uint32_t n_matched;
    uint32_t n_listed; /* rows that trial_list() has passed */
    uint32_t rows[MAX_BATCH_ROWS];
} Trial;

void trial_init(Trial *trial, const Op *owner, const Feeder *feeder);
void trial_clear(Trial *trial);
void trial_rewind(Trial *trial);

static inline const Batch *trial_chunk(const Trial *trial)
{
    return &trial->chunker.chunk.rows;
}

/* Takes the next chunk, which is empty at the end. */
bool trial_start(Trial *trial, Op *input, GError **error);

/* The branch's next batch. `trial->rows` gets the row of the chunk that each of its rows came from. */
const Batch *trial_step(Trial *trial, GError **error);

typedef enum { ROWS_WITH_MATCH = 1, ROWS_WITHOUT_MATCH = 2, ALL_ROWS = ROWS_WITH_MATCH | ROWS_WITHOUT_MATCH } TrialRows;

/* Puts the next `wanted` rows of the chunk in `trial->rows`. Returns how many, and 0 when the chunk is used up. */
uint32_t trial_list(Trial *trial, TrialRows wanted);
