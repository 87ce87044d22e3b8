/* Sorts records that are made of uint32_t words, on all threads, and through temporary files when they do not fit. */
#pragma once

#include "base/spool.h"

enum { SORT_MAX_WORDS = 8 };

typedef struct {
    unsigned n_keys;
    uint8_t keys[SORT_MAX_WORDS]; /* which words of a record to compare, the most significant first */
    bool distinct;                /* keep only the first of the records with equal keys */
} SortOrder;

/* Returns a new spool with the records of `input`, of 1 to SORT_MAX_WORDS words each, in ascending order. The sort is
 * stable, so records that are in order by some words need only the others as keys, which is faster. It works in a share
 * of what is left of the budget. Returns NULL on failure. */
Spool *sort_spool(const Spool *input, const SortOrder *order, const Workspace *workspace, GError **error);

/* Sorts `n_records` records of `n_words` words from `input` into `output` in the same way, and returns how many are
 * kept. `scratch` has room for all of them too, and may be `input` itself if that is not needed again. */
size_t sort_records(const uint32_t *input, uint32_t *output, uint32_t *scratch, size_t n_records, unsigned n_words,
                    const SortOrder *order, unsigned n_threads);
