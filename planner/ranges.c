#include "planner/ranges.h"

#include <stdlib.h>

const Ranges *ranges_view(Arena *arena, const IdRange *items, uint32_t count)
{
    return arena_copy(arena, &(Ranges){items, count}, sizeof(Ranges));
}

static int compare_starts(const void *a, const void *b)
{
    uint64_t x = ((const IdRange *)a)->first.bits, y = ((const IdRange *)b)->first.bits;
    return (x > y) - (x < y);
}

static const Ranges *normalise(Arena *arena, IdRange *items, size_t count)
{
    qsort(items, count, sizeof *items, compare_starts);
    uint32_t n_kept = 0;
    for (size_t i = 0; i < count; i++) {
        TermId *end = n_kept ? &items[n_kept - 1].last : NULL;
        if (end && (items[i].first.bits <= end->bits || items[i].first.bits - end->bits == 1))
            end->bits = MAX(end->bits, items[i].last.bits);
        else
            items[n_kept++] = items[i];
    }
    return ranges_view(arena, items, n_kept);
}

const Ranges *ranges_of(Arena *arena, const IdRange *items, size_t count)
{
    return normalise(arena, arena_copy(arena, items, count * sizeof *items), count);
}

const Ranges *ranges_of_ids(Arena *arena, const TermId *ids, size_t count)
{
    IdRange *items = ARENA_NEW(arena, IdRange, count);
    for (size_t i = 0; i < count; i++)
        items[i] = (IdRange){ids[i], ids[i]};
    return normalise(arena, items, count);
}

const Ranges *ranges_intersection(Arena *arena, const Ranges *a, const Ranges *b)
{
    if (!a || !b)
        return a ? a : b;
    IdRange *items = ARENA_NEW(arena, IdRange, a->count + b->count);
    uint32_t count = 0;
    for (uint32_t i = 0, j = 0; i < a->count && j < b->count;) {
        IdRange x = a->items[i], y = b->items[j];
        IdRange both = {{MAX(x.first.bits, y.first.bits)}, {MIN(x.last.bits, y.last.bits)}};
        if (both.first.bits <= both.last.bits)
            items[count++] = both;
        i += x.last.bits == both.last.bits;
        j += y.last.bits == both.last.bits;
    }
    return ranges_view(arena, items, count);
}

const Ranges *ranges_union(Arena *arena, const Ranges *a, const Ranges *b)
{
    if (!a || !b)
        return NULL;
    IdRange *items = ARENA_NEW(arena, IdRange, a->count + b->count);
    for (uint32_t i = 0; i < a->count + b->count; i++)
        items[i] = i < a->count ? a->items[i] : b->items[i - a->count];
    return normalise(arena, items, a->count + b->count);
}

uint32_t ranges_select(const Ranges *ranges, const TermId *ids, uint32_t *rows, uint32_t n_rows)
{
    /* Neighbouring ids mostly fall in one range or in one gap, so the last one found is tried first. */
    uint64_t first = 0, width = 0;
    bool inside = ranges_have(ranges, ID_NONE);
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n_rows; i++) {
        TermId id = ids[rows[i]];
        if (id.bits - first > width) {
            uint32_t place = ranges_find(ranges, id);
            IdRange next = place < ranges->count ? ranges->items[place] : (IdRange){0};
            inside = place < ranges->count && next.first.bits <= id.bits;
            first = inside ? next.first.bits : place ? ranges->items[place - 1].last.bits + 1 : 0;
            width = (inside ? next.last.bits : next.first.bits - 1) - first;
        }
        rows[n_kept] = rows[i];
        n_kept += inside;
    }
    return n_kept;
}
