/* Rows of term ids, by column. */
#pragma once

#include "base/budget.h"
#include "planner/vars.h"
#include "quadstore/id.h"

enum {
    MAX_BATCH_ROWS = 1024,
    BATCHES_PER_CHUNK = 64,
    MAX_CHUNK_ROWS = BATCHES_PER_CHUNK * MAX_BATCH_ROWS,
};

/* Borrowed rows. ID_NONE is unbound. */
typedef struct {
    Vars layout; /* the variable of each column; there may be more than the reader asked for */
    TermId **column;
    uint32_t n_rows;
} Batch;

/* A variable that the layout lacks is unbound, in up to MAX_CHUNK_ROWS rows. */
const TermId *batch_column(const Batch *batch, Variable variable);

static inline void ids_gather(TermId *restrict to, const TermId *restrict from, const uint32_t *restrict rows, size_t n)
{
    for (size_t i = 0; i < n; i++)
        to[i] = from[rows[i]];
}

static inline void ids_fill(TermId *to, TermId id, size_t n)
{
    for (size_t i = 0; i < n; i++)
        to[i] = id;
}

static inline void rows_count_up(uint32_t *rows, uint32_t first, uint32_t n)
{
    for (uint32_t i = 0; i < n; i++)
        rows[i] = first + i;
}

/* Rows that an operator owns, charged to a budget. */
typedef struct {
    Batch rows;
    uint32_t capacity;
    Buffer cells;
    Budget *budget;
    const char *purpose;
} Table;

/* Allocates no rows yet. `purpose` is as for budget_take(). */
void table_init(Table *table, Vars layout, Budget *budget, const char *purpose);
void table_clear(Table *table);

/* Makes room for `n_rows` in all. Columns may move. */
bool table_reserve(Table *table, size_t n_rows, GError **error);

/* Adds `n` rows of `from`: those from `first` on, or those listed. */
bool table_append(Table *table, const Batch *from, uint32_t first, uint32_t n, GError **error);
bool table_append_rows(Table *table, const Batch *from, const uint32_t *rows, uint32_t n, GError **error);
