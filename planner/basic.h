/* Basic graph patterns: where the strategies differ. */
#pragma once

#include "planner/relation.h"
#include "planner/scope.h"

/* Patterns that are linked by variables. */
typedef struct {
    Relation *relations;
    uint32_t n_relations;
    Vars variables;
} Component;

typedef struct {
    const char *emptiness; /* why there can be no answer, or NULL */
    Component *components;
    uint32_t n_components;
    const Match *match; /* NULL under STRATEGY_NONE */
    Vars variables;     /* their places are the match's variable numbers */
    uint32_t n_patterns;
    const Known *known; /* the hints that it was given, and the domains of its variables */
} Basic;

/* Matches the patterns against the block graph. Only if they have an embedding does it read statistics. */
Basic basic_analyse(Planner *planner, const Logical *patterns, const Plan *input, Scope scope);

/* The match of one component alone, whose patterns are numbered from 0. Only `match` and `variables` are set. */
Basic basic_match_component(Planner *planner, const Basic *basic, const Component *component);

/* `input` is NULL, or a plan that binds one of the component's variables for certain. */
Plan *basic_plan(Planner *planner, const Basic *basic, const Component *component, Plan *input, Scope scope);

/* The ids that the index allows for one of the variables. */
const Ranges *basic_domain(Arena *arena, const Basic *basic, Variable variable);

/* Narrows the ranges and the estimates of `relation` by the filters on its variables. */
void basic_add_filters(Arena *arena, Relation *relation, const Conjunct *filters);

/* Replaces chains of patterns by the materialised paths that answer them. Returns how many relations are left. */
uint32_t basic_use_paths(Planner *planner, Relation *relations, uint32_t n_relations, const Conjunct *filters);
