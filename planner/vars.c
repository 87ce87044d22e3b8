#include "planner/vars.h"

#include <stdlib.h>

static int compare_variables(const void *a, const void *b)
{
    Variable x = *(const Variable *)a, y = *(const Variable *)b;
    return (x > y) - (x < y);
}

Vars vars_of(Arena *arena, const Variable *items, size_t count)
{
    enum { FEW = 8 };
    Variable *sorted = arena_copy(arena, items, count * sizeof *items);
    if (count > FEW)
        qsort(sorted, count, sizeof *sorted, compare_variables);
    uint32_t n_kept = 0;
    for (size_t i = 0; i < count; i++) {
        Variable variable = sorted[i];
        uint32_t place = n_kept;
        while (place && sorted[place - 1] > variable)
            place--;
        if (variable == NO_VARIABLE || (place && sorted[place - 1] == variable))
            continue;
        for (uint32_t later = n_kept++; later > place; later--)
            sorted[later] = sorted[later - 1];
        sorted[place] = variable;
    }
    return (Vars){sorted, n_kept};
}

uint32_t vars_find(Vars set, Variable variable)
{
    uint32_t low = 0, high = set.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (set.items[middle] < variable)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && set.items[low] == variable ? low : NOT_FOUND;
}

static uint32_t count_common(Vars a, Vars b)
{
    Vars small = a.count < b.count ? a : b, large = a.count < b.count ? b : a;
    uint32_t count = 0;
    for (uint32_t i = 0; i < small.count; i++)
        count += vars_has(large, small.items[i]);
    return count;
}

bool vars_within(Vars part, Vars whole)
{
    return part.count <= whole.count && count_common(part, whole) == part.count;
}

bool vars_meet(Vars a, Vars b)
{
    return count_common(a, b) > 0;
}

enum { ONLY_A = 1, BOTH = 2, ONLY_B = 4 };

/* `count` is the size of the result. */
static Vars merge(Arena *arena, Vars a, Vars b, unsigned wanted, uint32_t count)
{
    if (count == 0)
        return NO_VARS;
    if (count == a.count)
        return a;
    if (count == b.count && (wanted & BOTH))
        return b;
    Variable *items = ARENA_NEW(arena, Variable, count);
    for (uint32_t i = 0, j = 0, n = 0; n < count;) {
        Variable x = i < a.count ? a.items[i] : NO_VARIABLE, y = j < b.count ? b.items[j] : NO_VARIABLE;
        if (wanted & (x == y ? BOTH : x < y ? ONLY_A : ONLY_B))
            items[n++] = MIN(x, y);
        i += x <= y;
        j += y <= x;
    }
    return (Vars){items, count};
}

Vars vars_union(Arena *arena, Vars a, Vars b)
{
    return merge(arena, a, b, ONLY_A | BOTH | ONLY_B, a.count + b.count - count_common(a, b));
}

Vars vars_union_of_all(Arena *arena, const Vars *sets, size_t n_sets)
{
    if (n_sets < 2)
        return n_sets ? sets[0] : NO_VARS;
    /* By halves: adding one set at a time would leave a quadratic amount behind in the arena. */
    size_t half = n_sets / 2;
    return vars_union(arena, vars_union_of_all(arena, sets, half),
                      vars_union_of_all(arena, sets + half, n_sets - half));
}

Vars vars_intersection(Arena *arena, Vars a, Vars b)
{
    return merge(arena, a, b, BOTH, count_common(a, b));
}

Vars vars_difference(Arena *arena, Vars a, Vars b)
{
    return merge(arena, a, b, ONLY_A, a.count - count_common(a, b));
}

Vars vars_with(Arena *arena, Vars set, Variable variable)
{
    if (variable == NO_VARIABLE || vars_has(set, variable))
        return set;
    return vars_union(arena, set, vars_of(arena, &variable, 1));
}
