/* What the stages of index_build() share, and the stages themselves.
 *
 * A class is a block in the making. A node is a term, or a joint: two or three terms that occur together in several
 * triples. Joints are numbered after the terms. An element says that a node occurs in a triple of some class, and in
 * which positions. */
#pragma once

#include "quadstore/bulk.h"
#include "simindex/graph_parts.h"
#include "simindex/set_table.h"

enum {
    MASK_BITS = N_TRIPLE_POSITIONS, /* a mask is a set of positions */
    MASK_ALL = (1 << MASK_BITS) - 1,
    CODE_BITS = 3 * MASK_BITS, /* a code has a mask for each term of a node, in the order of their numbers */
    CODE_ALL = (1 << CODE_BITS) - 1,
    N_JOINT_SLOTS = 4, /* a triple's pairs of terms, by the position left out, and then all three */
    MAX_PARTS = N_TRIPLE_POSITIONS + N_JOINT_SLOTS,
};

static inline uint32_t element_make(uint32_t class, uint32_t code)
{
    return class << CODE_BITS | code;
}

static inline uint32_t element_class(uint32_t element)
{
    return element >> CODE_BITS;
}

static inline uint32_t element_code(uint32_t element)
{
    return element & CODE_ALL;
}

static inline uint32_t code_mask(uint32_t code, unsigned term)
{
    return code >> (MASK_BITS * term) & MASK_ALL;
}

/* For each slot, the joint's number, or 0 if no other triple has those terms. */
typedef struct {
    uint32_t at[N_JOINT_SLOTS];
} TripleJoints;

typedef struct {
    const BulkTriples *input;
    const Workspace *workspace;
    unsigned n_workers;
    bool exact;

    Spool *classes; /* of uint32_t, for each triple */
    uint32_t n_classes;

    Spool *joints; /* of TripleJoints, for each triple; NULL if there are none */
    uint32_t n_nodes;
    BigArray degrees;  /* of uint32_t, for each node: its triples, or 0 if its elements are not wanted */
    BigArray gathered; /* kept from one gathering to the next, since fresh memory costs as much as filling it */

    GArray *pinned;      /* of uint32_t: the terms that are labels, which keep a shape each; none if exact */
    BigArray shapes;     /* of uint32_t, for each term */
    GArray *shape_parts; /* of ShapePart */
} Builder;

typedef struct {
    IdKind kind; /* ID_BOOLEAN for all inline terms */
    uint32_t n_terms;
} ShapePart;

/* ---- passes.c ---- */

typedef struct {
    const BulkTriple *triples;
    const TripleJoints *joints; /* may be NULL */
    uint32_t *classes;
    size_t n_triples;
    uint64_t first;
    unsigned worker; /* below the builder's `n_workers` */
} Chunk;

typedef bool (*ChunkVisitor)(void *context, const Chunk *chunk, GError **error);

enum { CHUNK_TRIPLES = 8192 };

/* A pass takes a sum of these. */
enum {
    PASS_IGNORES_CLASSES = 0,
    PASS_READS_CLASSES = 1,
    PASS_WRITES_CLASSES = 2,
    PASS_CHANGES_CLASSES = PASS_READS_CLASSES | PASS_WRITES_CLASSES,
    PASS_IN_PARALLEL = 4, /* and so in no order */
};

/* Visits all triples, a chunk at a time. */
bool builder_pass(const Builder *builder, unsigned flags, ChunkVisitor visit, void *context, GError **error);

static inline uint32_t positions_of(const BulkTriple *triple, uint32_t term)
{
    return (uint32_t)(triple->at[SUBJECT] == term) << SUBJECT | (uint32_t)(triple->at[PREDICATE] == term) << PREDICATE |
           (uint32_t)(triple->at[OBJECT] == term) << OBJECT;
}

/* Puts the terms of a slot in `terms`, ascending, with a 0 after a pair. Returns false if the slot is not used, because
 * one of its positions repeats an earlier term. */
static inline bool slot_terms(const BulkTriple *triple, unsigned slot, uint32_t terms[N_TRIPLE_POSITIONS])
{
    const uint32_t *at = triple->at;
    uint32_t first = at[slot == SUBJECT ? PREDICATE : SUBJECT];
    uint32_t second = at[slot == OBJECT ? PREDICATE : OBJECT];
    uint32_t low = MIN(first, second);
    uint32_t high = MAX(first, second);
    bool is_pair = slot < N_TRIPLE_POSITIONS;
    terms[0] = is_pair ? low : MIN(low, at[PREDICATE]);
    terms[1] = is_pair ? high : MAX(low, MIN(high, at[PREDICATE]));
    terms[2] = is_pair ? 0 : MAX(high, at[PREDICATE]);
    return (slot == PREDICATE || at[PREDICATE] != at[SUBJECT]) &&
           (slot == OBJECT || (at[OBJECT] != at[SUBJECT] && at[OBJECT] != at[PREDICATE]));
}

/* The code of the terms of a slot, or 0 if it is not used. */
static inline uint32_t slot_code(const BulkTriple *triple, unsigned slot)
{
    uint32_t terms[N_TRIPLE_POSITIONS];
    if (!slot_terms(triple, slot, terms))
        return 0;
    return positions_of(triple, terms[0]) | positions_of(triple, terms[1]) << MASK_BITS |
           positions_of(triple, terms[2]) << 2 * MASK_BITS;
}

typedef void (*PartVisitor)(void *context, uint32_t node, uint32_t code, uint32_t class);

/* Visits the different terms of a triple, and then its joints. Always inlined, so that `visit` is too. */
static inline __attribute__((always_inline)) void visit_parts(const Chunk *chunk, size_t row, PartVisitor visit,
                                                              void *context)
{
    const BulkTriple triple = chunk->triples[row];
    const uint32_t *at = triple.at;
    uint32_t class = chunk->classes ? chunk->classes[row] : 0;
    if (G_LIKELY(at[SUBJECT] != at[PREDICATE] && at[SUBJECT] != at[OBJECT] && at[PREDICATE] != at[OBJECT])) {
        visit(context, at[SUBJECT], 1U << SUBJECT, class);
        visit(context, at[PREDICATE], 1U << PREDICATE, class);
        visit(context, at[OBJECT], 1U << OBJECT, class);
    } else {
        for (unsigned position = 0; position < N_TRIPLE_POSITIONS; position++)
            if (!(positions_of(&triple, at[position]) & ((1U << position) - 1)))
                visit(context, at[position], positions_of(&triple, at[position]), class);
    }
    for (unsigned slot = 0; chunk->joints && slot < N_JOINT_SLOTS; slot++)
        if (chunk->joints[row].at[slot])
            visit(context, chunk->joints[row].at[slot], slot_code(&triple, slot), class);
}

/* ---- gather.c ---- */

/* Sets `degrees` for all nodes but the pinned terms and, unless the index is exact, the inline ones. */
bool builder_count_degrees(Builder *builder, GError **error);

/* May change the ascending, distinct `elements`. */
typedef bool (*NodeVisitor)(void *context, uint32_t node, uint32_t *elements, uint32_t n_elements, GError **error);

/* Visits the nodes below `end` in their order, each with its elements. */
bool builder_gather(Builder *builder, uint32_t end, NodeVisitor visit, void *context, GError **error);

/* ---- labels.c ---- */

/* Makes each label a class: classes of rdf:type first, and the frequent before the rare. With more than `limit` labels
 * an exact index is refused, and another keeps `n_to_keep` at most and gives the rest one class. */
bool builder_label(Builder *builder, IndexLabels labels, uint32_t limit, uint32_t n_to_keep, GError **error);

/* ---- joints.c ---- */

bool builder_find_joints(Builder *builder, GError **error);

/* ---- simulation.c ---- */

/* Refines the classes to those of guarded simulation up to `depth`, and sets `*reached`. Fails with ERROR_LIMIT if they
 * would be more than `limit`, or take too long. */
bool builder_simulate(Builder *builder, uint32_t depth, uint32_t limit, uint32_t *reached, GError **error);

/* ---- shapes.c ---- */

/* Splits the shapes, which are at first the kinds, by the elements of their terms, and numbers them as graph_parts.h
 * says. It makes about `limit` of them, but never merges earlier shapes or pinned terms. */
bool builder_split_shapes(Builder *builder, uint32_t limit, GError **error);

/* ---- split_classes.c ---- */

/* Splits the classes by the shapes of their terms, into at most `limit`. */
bool builder_split_classes(Builder *builder, uint32_t limit, GError **error);

/* ---- edges.c ---- */

/* Sets the graph's blocks and its edges between blocks and shapes. */
bool builder_find_edges(const Builder *builder, BlockGraph *graph, GError **error);

/* ---- links.c ---- */

bool builder_find_links(Builder *builder, BlockGraph *graph, GError **error);

/* ---- guarantees.c ---- */

/* Sets the graph's guarantees, with the numbers of terms in place of their ids. */
bool builder_find_guarantees(const Builder *builder, BlockGraph *graph, GError **error);
