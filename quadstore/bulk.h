/* A bulk load, in stages whose results are plain data, so that the structural index can be built in the middle:
 *
 *     bulk_add() ... -> bulk_gather() -> (the index builder) -> bulk_number() -> bulk_write()
 *     bulk_add() ... -> bulk_gather() -> bulk_intern(), for an append that is too small to be worth a rebuild
 *
 * All of it happens within one change of the store. After a failure the Bulk can only be freed.
 * No result depends on the number of threads, on the budget, or on the sequence in which statements were added. */
#pragma once

#include "base/big_array.h"
#include "base/spool.h"
#include "quadstore/id.h"

typedef struct Store Store;

enum { N_ID_KINDS = 16 };

/* Terms are numbered from 1 by kind, then by key, and inline terms in the order of their ids. The number 0
 * stands for no term. Some terms, such as the names of graphs, may occur in no triple. */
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

/* What the index builder gives back. Borrowed until bulk_write() returns. */
typedef struct {
    const Spool *blocks;    /* of uint32_t: the block of each triple, in their sequence */
    const BigArray *shapes; /* of uint32_t: the shape of each term; not read for 0 and for inline terms */
    uint32_t n_shapes;      /* the stored terms of one shape must all be of one kind */
} BulkPartition;

typedef struct Bulk Bulk;

Bulk *bulk_new(Store *store, const Workspace *workspace);
void bulk_free(Bulk *bulk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bulk, bulk_free)

/* The `document` of statements whose blank nodes are stored already, and keep their labels. */
#define BULK_STORED_DOCUMENT UINT32_MAX

/* Any thread, but one at a time for each `worker`, which is below the workspace's number of threads. The blank nodes of
 * each document get labels that are new to the database. */
bool bulk_add(Bulk *bulk, unsigned worker, const Statement *statements, size_t n_statements, uint32_t document,
              GError **error);

/* Adds all quads of the store, and notes its empty graphs for bulk_write(). Not at the same time as bulk_add(). */
bool bulk_add_stored(Bulk *bulk, GError **error);

/* How many statements were added, repeats included. Not at the same time as bulk_add(). */
uint64_t bulk_statement_count(const Bulk *bulk);

/* Ends the adding. The result is lent until bulk_write() starts. Returns NULL on failure. */
const BulkTriples *bulk_gather(Bulk *bulk, GError **error);

/* May reorder `quads`. */
typedef bool (*BulkTakeQuads)(void *context, Quad *quads, size_t n_quads, GError **error);

/* Adds the terms to the dictionary as a small write does, and passes on the distinct quads in batches. */
bool bulk_intern(Bulk *bulk, BulkTakeQuads take, void *context, GError **error);

/* Numbers the stored terms from 1 by kind, then shape, then key. */
bool bulk_number(Bulk *bulk, const BulkPartition *partition, GError **error);

/* After bulk_number(), on any thread: the id that a term will have in the database. */
TermId bulk_term_id(const Bulk *bulk, uint32_t term);

/* After bulk_number(): the ids of the stored terms of `shape`. Both ends are ID_NONE if it has none. Within one kind,
 * the ranges ascend with the number of the shape. */
IdRange bulk_shape_range(const Bulk *bulk, uint32_t shape);

/* After bulk_number(): replaces the terms and quads of the store. */
bool bulk_write(Bulk *bulk, GError **error);
