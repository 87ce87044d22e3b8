/* What surrounds a node while it is planned. */
#pragma once

#include "planner/conjunct.h"

typedef struct {
    uint32_t level;     /* how many operators with a feed enclose it */
    Vars correlated;    /* bound outside and seen everywhere inside, as under EXISTS */
    Plan *correlator;   /* the operator whose feed has them */
    Conjunct *filters;  /* that all its rows must pass later */
    const Known *hints; /* domains from patterns that all its rows are joined with later */
} Scope;

/* For a part whose rows do not simply flow on, such as the right side of OPTIONAL. */
static inline Scope scope_sealed(Scope scope)
{
    scope.filters = NULL;
    scope.hints = NULL;
    return scope;
}
