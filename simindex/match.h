/* Matches a basic graph pattern against the block graph, and says where its answers can lie. Reads no page.
 * Everything is allocated in the caller's arena. The BlockGraph must outlive it. */
#pragma once

#include "base/arena.h"
#include "quadstore/id.h"

typedef struct BlockGraph BlockGraph;
typedef struct Match Match;

/* The terms that a variable may stand for, as a set of shapes. Immutable. */
typedef struct Domain Domain;

#define NO_VARIABLE UINT32_MAX

typedef struct {
    uint32_t variable; /* below `n_variables`, or NO_VARIABLE for a constant */
    TermId constant;
} Slot;

typedef struct {
    Slot at[3];
} IdPattern;

typedef struct {
    const IdPattern *patterns;
    uint32_t n_patterns;
    uint32_t n_variables;
    const Domain *const *given; /* NULL, or for each variable NULL or what an enclosing pattern allows */
    uint64_t work_limit;        /* list entries to visit before settling for a looser result; 0 for no limit */
} MatchRequest;

Match *match_patterns(const BlockGraph *graph, const MatchRequest *request, Arena *arena);

/* True if the patterns have no embedding, and so no answer in any graph of the database. Nothing below but
 * match_conflict() may then be called. */
bool match_is_empty(const Match *match);

/* For an empty match: flags a minimal set of patterns that never occur together. Slow; meant for explaining. */
void match_conflict(const Match *match, bool *in_conflict);

/* The blocks in which `pattern` may take part in an answer, as a bit set over all blocks. */
const uint64_t *match_blocks(const Match *match, uint32_t pattern);

typedef struct {
    uint32_t blocks_kept;
    double rows;         /* estimated matches in the kept blocks whose terms lie in their variables' domains */
    double rows_alone;   /* estimated matches of the pattern on its own */
    double rows_by[3];   /* the same when only that position's domain is enforced */
    bool alone_is_exact; /* `rows_alone` is the true number of matching triples, over all graphs together */
    double distinct[3];  /* estimated different terms at each position, among `rows` */
} PatternEstimate;

PatternEstimate match_estimate(const Match *match, uint32_t pattern);

/* NULL for a variable that no pattern has and that was not given. */
const Domain *match_domain(const Match *match, uint32_t variable);

/* True if `pattern` has a variable subject and nothing else variable, and every term of that variable's domain has
 * this triple in the default graph. The pattern may then be replaced by a test against domain_ranges(). */
bool match_guarantees(const Match *match, uint32_t pattern);

/* The ids of the domain, as ascending ranges that do not touch. Cached in the match's arena. */
const IdRange *domain_ranges(const Domain *domain, uint32_t *n_ranges);

/* How many terms the domain holds. */
double domain_size(const Domain *domain);

/* Lists the embeddings as rows of `n_patterns` blocks. Every answer lies in exactly one of them. Returns false if there
 * are more than `limit`, or if the search takes far more steps than that many would need. */
bool match_embeddings(const Match *match, size_t limit, const BlockId **rows, size_t *n_rows);

/* The ids of the variable at `position` of `pattern` that are in its domain and may occur there in `block`, in the form
 * of domain_ranges(). */
const IdRange *match_block_ranges(const Match *match, uint32_t pattern, BlockId block, unsigned position,
                                  uint32_t *n_ranges);
