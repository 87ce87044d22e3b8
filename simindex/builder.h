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
    bool exact;

    Spool *classes; /* of uint32_t, for each triple */
    uint32_t n_classes;

    Spool *joints; /* of TripleJoints, for each triple; NULL if there are none */
    uint32_t n_nodes;
    BigArray degrees; /* of uint32_t, for each node: its triples, or 0 if its elements are not wanted */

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
} Chunk;

typedef enum { PASS_IGNORES_CLASSES, PASS_READS_CLASSES, PASS_WRITES_CLASSES } PassKind;
typedef bool (*ChunkVisitor)(void *context, const Chunk *chunk, GError **error);

enum { CHUNK_TRIPLES = 8192 };

/* Visits all triples in their order. A pass that writes classes finds the old ones in the chunk, or zeros at first. */
bool builder_pass(const Builder *builder, PassKind kind, ChunkVisitor visit, void *context, GError **error);

/* One node of a triple. */
typedef struct {
    uint32_t node, code;
} Part;

static inline uint32_t positions_of(const BulkTriple *triple, uint32_t term)
{
    return (uint32_t)(triple->at[SUBJECT] == term) << SUBJECT | (uint32_t)(triple->at[PREDICATE] == term) << PREDICATE |
           (uint32_t)(triple->at[OBJECT] == term) << OBJECT;
}

/* Puts the terms of a slot in `terms`, ascending, and returns how many they are. Returns 0 if the slot is not used,
 * because one of its positions repeats an earlier term. */
unsigned slot_terms(const BulkTriple *triple, unsigned slot, uint32_t terms[N_TRIPLE_POSITIONS]);

/* The code of the terms of a slot, or 0 if it is not used. */
uint32_t slot_code(const BulkTriple *triple, unsigned slot);

/* Lists the different terms of a triple, and then its joints. Returns how many there are. */
static inline unsigned chunk_parts(const Chunk *chunk, size_t row, Part parts[MAX_PARTS])
{
    const BulkTriple *triple = &chunk->triples[row];
    bool repeats = repeats_of(triple->at[SUBJECT], triple->at[PREDICATE], triple->at[OBJECT]);
    unsigned n_parts = 0;
    for (unsigned position = 0; position < N_TRIPLE_POSITIONS; position++) {
        uint32_t mask = G_UNLIKELY(repeats) ? positions_of(triple, triple->at[position]) : 1U << position;
        if (!(mask & ((1U << position) - 1)))
            parts[n_parts++] = (Part){triple->at[position], mask};
    }
    for (unsigned slot = 0; chunk->joints && slot < N_JOINT_SLOTS; slot++)
        if (chunk->joints[row].at[slot])
            parts[n_parts++] = (Part){chunk->joints[row].at[slot], slot_code(triple, slot)};
    return n_parts;
}

/* ---- gather.c ---- */

/* Sets `degrees` for all nodes but the pinned terms and, unless the index is exact, the inline ones. */
bool builder_count_degrees(Builder *builder, GError **error);

/* May change the ascending, distinct `elements`. */
typedef bool (*NodeVisitor)(void *context, uint32_t node, uint32_t *elements, uint32_t n_elements, GError **error);

/* Visits the nodes from `first` to before `end` in their order, each with its elements. */
bool builder_gather(const Builder *builder, uint32_t first, uint32_t end, NodeVisitor visit, void *context,
                    GError **error);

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
 * says. Unless the index is exact it makes about `limit` of them, beside those of the pinned terms. */
bool builder_split_shapes(Builder *builder, uint32_t limit, GError **error);

/* ---- split_classes.c ---- */

/* Splits the classes by the shapes of their terms, into at most `limit`. */
bool builder_split_classes(Builder *builder, uint32_t limit, GError **error);

/* ---- edges.c ---- */

/* Sets the graph's blocks and its edges between blocks and shapes. */
bool builder_find_edges(const Builder *builder, BlockGraph *graph, GError **error);

/* ---- links.c ---- */

bool builder_find_links(const Builder *builder, BlockGraph *graph, GError **error);

/* ---- guarantees.c ---- */

/* Sets the graph's guarantees, with the numbers of terms in place of their ids. */
bool builder_find_guarantees(const Builder *builder, BlockGraph *graph, GError **error);
