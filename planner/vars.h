/* Immutable sets of variables, as ascending arrays in an arena. A result may share memory with an argument. */
#pragma once

#include "sparql/algebra.h"

typedef struct {
    const Variable *items;
    uint32_t count;
} Vars;

#define NO_VARS ((Vars){0})
#define NOT_FOUND UINT32_MAX

/* Takes any order, repeats, and NO_VARIABLE, which is left out. */
Vars vars_of(Arena *arena, const Variable *items, size_t count);

/* NO_VARIABLE adds nothing. */
Vars vars_with(Arena *arena, Vars set, Variable variable);

Vars vars_union(Arena *arena, Vars a, Vars b);
Vars vars_union_of_all(Arena *arena, const Vars *sets, size_t n_sets);
Vars vars_intersection(Arena *arena, Vars a, Vars b);
Vars vars_difference(Arena *arena, Vars a, Vars b);

/* The place of `variable` in `set`, or NOT_FOUND. */
uint32_t vars_find(Vars set, Variable variable);

static inline bool vars_has(Vars set, Variable variable)
{
    return vars_find(set, variable) != NOT_FOUND;
}

bool vars_within(Vars part, Vars whole);
bool vars_meet(Vars a, Vars b);
