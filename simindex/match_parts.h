/* The inside of a Match, shared by the files that implement match.h. */
#pragma once

#include "base/bitset.h"
#include "simindex/graph_parts.h"
#include "simindex/match.h"

/* A set of nodes of one incidence: the shapes of a variable, or the links of a tuple of variables. */
struct Domain {
    const BlockGraph *graph;
    Arena *arena;
    uint64_t *nodes;  /* NULL while it holds them all */
    uint32_t n_nodes; /* how many it holds */
    /* Cached on demand. */
    const IdRange *ranges;
    uint32_t n_ranges;
    double size; /* 0 if not known */
};

typedef struct Use Use;

/* What several patterns must agree on: a variable, or with links a pair or triple of variables. */
typedef struct {
    Domain domain;
    const Incidence *incidence;
    Use *uses;
    bool joins;     /* it has several uses or was given, so it can rule out blocks */
    bool is_narrow; /* its domain has been narrowed by some pattern */
} Joiner;

struct Use {
    Joiner *joiner;
    uint32_t pattern, role;
    Use *next; /* of the same joiner */
};

enum { MAX_USES = 2 * N_TRIPLE_POSITIONS + 1 }; /* three variables, their pairs, and all of them */

typedef struct {
    uint32_t *items; /* ascending */
    uint32_t length;
} BlockList;

typedef struct {
    Slot at[N_TRIPLE_POSITIONS];
    uint32_t shapes[N_TRIPLE_POSITIONS]; /* of the constants */
    uint32_t repeats;                    /* that its variables ask for */
    uint32_t n_uses;
    Use uses[MAX_USES];
    uint32_t n_at_most; /* blocks that its most selective constant has */
    BlockList live;     /* not made yet while `items` is NULL */
    bool dirty;         /* a domain has shrunk since `live` was last checked */
    /* Cached on demand. */
    uint64_t *block_set;
    Domain **block_domains; /* by place in `live`, then position */
} PatternState;

struct Match {
    const BlockGraph *graph;
    Arena *arena;
    MatchRequest request; /* with copies of its arrays */
    PatternState *patterns;
    Joiner *variables;
    uint32_t *order;   /* of the patterns: each joins an earlier one if any that is left does */
    uint64_t *scratch; /* a clear set with room for all blocks or all nodes */
    uint64_t work;
    bool is_empty;
};

static inline bool domain_has(const Domain *domain, uint32_t node)
{
    return !domain->nodes || bitset_has(domain->nodes, node);
}

static inline bool is_constant(Slot slot)
{
    return slot.variable == NO_VARIABLE;
}

/* The blocks that have the pattern's constants and repeats, whatever it is joined with. */
BlockList blocks_alone(const Match *match, const PatternState *pattern);

/* The pattern's `live`, made if the work limit left it unmade. */
BlockList live_blocks(const Match *match, uint32_t pattern);

/* Removes from `domain` the nodes that none of `blocks` has in `role`, and returns whether there were any. */
bool domain_narrow(Match *match, Domain *domain, const Incidence *incidence, BlockList blocks, uint32_t role);

/* Gives each pair and triple of variables that several patterns have a Joiner over links. */
void match_add_tuples(Match *match);

void pattern_add_use(Match *match, uint32_t pattern, Joiner *joiner, uint32_t role);
