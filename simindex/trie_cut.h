/* Merges sorted sequences into a limited number of groups of neighbours. */
#pragma once

#include "simindex/set_table.h"

typedef struct {
    Words words;
    uint64_t weight;
    uint32_t number; /* the caller's */
    bool starts_group;
} Leaf;

/* Sorts distinct leaves by their words and sets `starts_group`. Leaves that differ within their first `n_fixed` words
 * are always parted. Then the heaviest groups are split, until there are `limit` or each leaf is alone. */
void trie_cut(Leaf *leaves, uint32_t n_leaves, uint32_t n_fixed, uint32_t limit);
