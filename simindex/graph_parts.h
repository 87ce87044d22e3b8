/* The inside of a BlockGraph, for the files of simindex/ and for reports.
 *
 * A shape is a group of terms, and `terms` says in which blocks and positions some term of each shape occurs. So blocks
 * b and c have an edge with the equality (i, j) when one shape occurs at i in b and at j in c.
 *
 * Shapes ascend by id and cover all ids. Each stored kind has the shapes that the builder made, and then a fresh shape
 * for the terms of later writes. The shape of all inline terms comes next. An exact index that has not changed follows
 * it with finer inline shapes, which have no ids of their own: variables then use those, and constants the whole. */
#pragma once

#include "simindex/block_graph.h"
#include "simindex/incidence.h"

#define NO_SHAPE UINT32_MAX
#define NO_BLOCK UINT32_MAX

enum { N_TRIPLE_POSITIONS = 3 };

typedef struct {
    TermId first;
    uint32_t n_terms;         /* an upper bound for a fresh shape, and an estimate for an inline one */
    uint32_t first_guarantee; /* its guarantees end where the next shape's begin */
} Shape;

/* Every term of some shape has this predicate and object in the default graph. Withdrawn if `predicate` is ID_NONE. */
typedef struct {
    TermId predicate, object;
} Guarantee;

/* Which positions hold the same term. */
enum { REPEAT_SUBJECT_PREDICATE = 1, REPEAT_SUBJECT_OBJECT = 2, REPEAT_PREDICATE_OBJECT = 4, N_REPEAT_SETS = 8 };

static inline uint32_t repeats_of(uint64_t subject, uint64_t predicate, uint64_t object)
{
    return (subject == predicate ? REPEAT_SUBJECT_PREDICATE : 0U) | (subject == object ? REPEAT_SUBJECT_OBJECT : 0U) |
           (predicate == object ? REPEAT_PREDICATE_OBJECT : 0U);
}

typedef struct {
    uint64_t size;    /* in triples */
    uint32_t repeats; /* that some triple of it has or once had */
} Block;

/* A link is to an ordered pair or triple of terms what a shape is to one term. Its role names the positions of its
 * first two terms. */
enum { LINKS_OF_PAIRS, LINKS_OF_TRIPLES, N_LINK_KINDS, N_LINK_ROLES = N_TRIPLE_POSITIONS * N_TRIPLE_POSITIONS };

static inline uint32_t link_role(uint32_t first_position, uint32_t second_position)
{
    return first_position * N_TRIPLE_POSITIONS + second_position;
}

typedef enum { CHANGE_INSERT, CHANGE_DELETE, CHANGE_WITHDRAW, N_CHANGE_KINDS } ChangeKind;

/* One write to the graph, as the file's log keeps it. */
typedef struct {
    ChangeKind kind;
    uint32_t block;
    TermId at[N_TRIPLE_POSITIONS];
} Change;

typedef struct {
    GArray *changes;  /* since the file's base was written */
    uint32_t n_saved; /* how many of them the file has */
    uint32_t limit;   /* past this many, a new base is cheaper than the log */
    bool needs_base;  /* the file's base is missing or too old; `changes` then does not matter */
} ChangeLog;

struct BlockGraph {
    IndexTotals totals;
    TermId rdf_type;         /* ID_NONE if the builder did not see it */
    uint32_t n_built_blocks; /* later blocks were added by writes */
    uint64_t n_built_terms;  /* the serial numbers of fresh terms lie above */
    uint32_t inline_shape;
    Block *blocks;
    Shape *shapes; /* with one more at the end, for `first_guarantee` */
    Guarantee *guarantees;
    Incidence terms;
    bool has_links; /* only an exact index that has not changed */
    Incidence links[N_LINK_KINDS];
    ChangeLog log;
};

/* A graph with no parts yet. */
BlockGraph *block_graph_new(void);

/* NO_SHAPE for an id that no database holds. */
uint32_t shape_of_id(const BlockGraph *graph, TermId id);

IdRange shape_range(const BlockGraph *graph, uint32_t shape);

static inline bool shape_is_inline(const BlockGraph *graph, uint32_t shape)
{
    return shape >= graph->inline_shape;
}

static inline bool shape_is_fresh(const BlockGraph *graph, uint32_t shape)
{
    return !shape_is_inline(graph, shape) &&
           id_kind(graph->shapes[shape].first) != id_kind(graph->shapes[shape + 1].first);
}

static inline bool shape_is_one_term(const BlockGraph *graph, uint32_t shape)
{
    return !shape_is_inline(graph, shape) && !shape_is_fresh(graph, shape) && graph->shapes[shape].n_terms == 1;
}

static inline bool has_finer_inline_shapes(const BlockGraph *graph)
{
    return graph->totals.n_shapes > graph->inline_shape + 1;
}

/* NULL if the shape does not guarantee the fact. */
Guarantee *shape_guarantee(const BlockGraph *graph, uint32_t shape, TermId predicate, TermId object);

/* Applies a change whose ids have shapes, and whose block exists or, for an insert, is the next one. */
void block_graph_apply(BlockGraph *graph, const Change *change);
