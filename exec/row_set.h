/* A hash set of rows of ids that numbers them from 0 in the order in which they first came. */
#pragma once

#include "exec/batch.h"

typedef struct {
    uint32_t width, count;
    Buffer keys;  /* row after row */
    Buffer slots; /* half a hash and a number, or 0 */
    uint32_t mask;
    Budget *budget;
    const char *purpose;
} RowSet;

void row_set_init(RowSet *set, uint32_t width, Budget *budget, const char *purpose);
void row_set_clear(RowSet *set);

/* Forgets the rows, at a cost in proportion to how many there were. */
void row_set_empty(RowSet *set);

/* Gives the number of each of the first `n` rows of `columns`. `n` is at most MAX_BATCH_ROWS. */
bool row_set_add(RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *numbers, GError **error);

/* The same, but lists in `rows` those that were new, and sets `*n_new`. */
bool row_set_add_new(RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *rows, uint32_t *n_new,
                     GError **error);

/* Adds nothing, and gives NOT_FOUND for a missing row. */
void row_set_find(const RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *numbers);

static inline const TermId *row_set_row(const RowSet *set, uint32_t number)
{
    return (const TermId *)set->keys.data + (size_t)number * set->width;
}
