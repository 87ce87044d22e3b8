/* Immutable sets of term ids, as ascending ranges that do not overlap. A NULL set holds every id. */
#pragma once

#include "quadstore/id.h"

typedef struct {
    const IdRange *items;
    uint32_t count;
} Ranges;

/* Sorts and merges a copy of `items`. */
const Ranges *ranges_of(Arena *arena, const IdRange *items, size_t count);
const Ranges *ranges_of_ids(Arena *arena, const TermId *ids, size_t count);

/* Borrows `items`, which must ascend already. */
const Ranges *ranges_view(Arena *arena, const IdRange *items, uint32_t count);

const Ranges *ranges_intersection(Arena *arena, const Ranges *a, const Ranges *b);
const Ranges *ranges_union(Arena *arena, const Ranges *a, const Ranges *b);

/* The first range that ends at or after `id`, or `ranges->count`. `ranges` is not NULL. */
static inline uint32_t ranges_find(const Ranges *ranges, TermId id)
{
    uint32_t low = 0;
    for (uint32_t left = ranges->count; left;) {
        uint32_t half = left / 2;
        bool before = ranges->items[low + half].last.bits < id.bits;
        low += before ? left - half : 0;
        left = half;
    }
    return low;
}

static inline bool ranges_have(const Ranges *ranges, TermId id)
{
    if (!ranges)
        return true;
    uint32_t place = ranges_find(ranges, id);
    return place < ranges->count && ranges->items[place].first.bits <= id.bits;
}

/* Narrows `rows`, a list of places in `ids`, to those whose id is in `ranges`, which is not NULL. Returns how many. */
uint32_t ranges_select(const Ranges *ranges, const TermId *ids, uint32_t *rows, uint32_t n_rows);
