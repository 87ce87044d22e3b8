/* Collects an operator's input into chunks, so that work per chunk can be done in key order. Chunks start small, so
 * that a LIMIT stops early, and grow. */
#pragma once

#include "exec/op.h"

typedef struct {
    Table chunk;
    uint32_t wanted; /* rows at which a chunk is full enough */
    uint32_t limit;  /* that no chunk exceeds; the owner may change it, up to MAX_CHUNK_ROWS */
    const Batch *pending;
    uint32_t n_taken; /* of `pending` */
} Chunker;

/* The most rows that a chunk with these columns may have. */
uint32_t chunk_rows_within(const Budget *budget, Vars columns, uint32_t batch_rows);

void chunker_init(Chunker *chunker, const Op *owner);
void chunker_clear(Chunker *chunker);
void chunker_rewind(Chunker *chunker);

/* Replaces the chunk by the next rows of `input`. It is empty at the end. */
bool chunker_next(Chunker *chunker, Op *input, GError **error);
