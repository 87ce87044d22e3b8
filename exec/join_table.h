/* The built side of a hash join or hash MINUS: the rows of the plan's branch, grouped by key. */
#pragma once

#include "exec/op.h"
#include "exec/row_set.h"

typedef struct {
    const Plan *plan;
    Op *source;
    bool is_built;
    Table rows;
    RowSet keys;
    Buffer starts;  /* of uint32_t: where each key's rows begin in `members` */
    Buffer members; /* of uint32_t */
    uint32_t unbound_key;
    const TermId **key_columns;
} JoinTable;

/* Places in `members`. */
typedef struct {
    uint32_t first, end;
} Span;

void join_table_init(JoinTable *table, const Op *owner, const Feeder *feeder);
void join_table_clear(JoinTable *table);

/* Keeps the rows unless they depend on a feed. */
void join_table_rewind(JoinTable *table);

/* Builds the table if need be, and finds the key of each row of `probe`, for join_table_candidates(). */
bool join_table_probe(JoinTable *table, const Batch *probe, uint32_t *keys, GError **error);

/* The key of a probe whose own is unbound. */
#define ANY_KEY (NOT_FOUND - 1)

/* A probe has two spans of candidates: the rows with its key, and those whose key is unbound. */
enum { SPAN_OF_KEY, SPAN_OF_UNBOUND, N_SPANS };

static inline Span join_table_candidates(const JoinTable *table, uint32_t key, unsigned span)
{
    if (key == ANY_KEY)
        return (Span){0, span == SPAN_OF_KEY ? table->rows.rows.n_rows : 0};
    key = span == SPAN_OF_KEY ? key : table->unbound_key;
    const uint32_t *starts = table->starts.data;
    return key == NOT_FOUND ? (Span){0} : (Span){starts[key], starts[key + 1]};
}
