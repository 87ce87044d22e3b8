/* A bulk load, in stages whose results are plain data, so that the structural index can be built in the middle:
 *
 *     bulk_add() ... -> bulk_gather() -> (the index builder) -> bulk_number() -> bulk_write()
 *
 * No result depends on the number of threads, on the budget, or on the sequence in which statements were added. */
#pragma once

#include "base/big_array.h"
#include "base/spool.h"
#include "quadstore/id.h"

typedef struct Store Store;

enum { N_ID_KINDS = 16 };

/* Terms are numbered from 1 in the order of their keys: by kind, and inline terms in the order of their ids. The
 * number 0 stands for no term. Some terms, such as the names of graphs, may occur in no triple. */
typedef struct {
    uint32_t at[3];
} BulkTriple;

/* What the index builder gets. */
typedef struct {
    const Spool *triples;    /* of BulkTriple: the distinct triples of all graphs, by subject, predicate and object */
    const Spool *in_default; /* of uint8_t for each triple: whether the default graph has it; NULL if it has all */
    uint32_t n_terms;        /* every number is below this, so it counts the unused 0 too */
    uint32_t kind_start[N_ID_KINDS + 1]; /* the terms of kind k are those from kind_start[k] to before [k + 1] */
    uint32_t rdf_type;                   /* 0 if the data does not have it */
} BulkTriples;

static inline IdKind bulk_kind(const BulkTriples *triples, uint32_t term)
{
    unsigned kind = ID_BLANK;
    while (term >= triples->kind_start[kind + 1])
        kind++;
    return (IdKind)kind;
}

/* What the index builder gives back. Borrowed until bulk_write() returns. */
typedef struct {
    const Spool *blocks;    /* of uint32_t: the block of each triple, in their sequence */
    const BigArray *shapes; /* of uint32_t: the shape of each term; not read for 0 and for inline terms */
    uint32_t n_shapes;      /* the stored terms of one shape must all be of one kind */
} BulkPartition;

typedef struct Bulk Bulk;

Bulk *bulk_new(const Workspace *workspace);
void bulk_free(Bulk *bulk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bulk, bulk_free)

/* Numbers the stored terms from 1 by kind, then shape, then key. */
bool bulk_number(Bulk *bulk, const BulkPartition *partition, GError **error);

/* After bulk_number(), on any thread: the id that a term will have in the database. */
TermId bulk_term_id(const Bulk *bulk, uint32_t term);

/* After bulk_number(): the ids of the stored terms of `shape`. Both ends are ID_NONE if it has none. Within one kind,
 * the ranges ascend with the number of the shape. */
IdRange bulk_shape_range(const Bulk *bulk, uint32_t shape);
