/* The inside of a Bulk, shared by the files of its stages.
 *
 * A term has three numbers in turn: a local one in each segment that holds it, its rank among all terms, and its final
 * number, which for a stored term is its serial number. Both of the last two ascend with the kind, so `kind_start`
 * holds for both, and an inline term's final number is its rank. Final numbers sort as ids do. */
#pragma once

#include "base/turns.h"
#include "quadstore/build.h"
#include "quadstore/bulk.h"
#include "quadstore/bulk_collector.h"

enum { TRIM_EVERY = 1 << 16 }; /* items between calls of big_array_trim() */

struct Bulk {
    Store *store;
    const Workspace *workspace;

    /* Until bulk_gather(). */
    Collector **collectors; /* one for each thread */
    Arena *graph_names;
    GArray *empty_graphs; /* of Term, in `graph_names`; kept until bulk_write() */

    /* From bulk_gather(). */
    KeyList *terms; /* the stored terms with their ranks, in sequence by rank; each stretch is in key order too */
    size_t longest_key;
    BigArray inline_ids; /* of TermId, by rank from the first inline term on */
    bool has_graphs;
    Spool *quads;                /* distinct and ascending: of NumberQuad if `has_graphs`, else of BulkTriple */
    Spool *triples, *in_default; /* only if `has_graphs` */
    uint64_t n_default_quads;
    BulkTriples gathered;

    /* From bulk_number(). */
    const Spool *blocks;
    BigArray numbers;    /* of uint32_t: the final number of each stored term */
    BigArray shape_ends; /* of uint32_t: the number after each shape's last */
    BigArray shape_sizes;

    Turns turns; /* at the store, while several threads read or write it */
};

static inline uint32_t bulk_first_inline(const Bulk *bulk)
{
    return bulk->gathered.kind_start[ID_BOOLEAN];
}

static inline uint32_t bulk_final_number(const Bulk *bulk, uint32_t rank)
{
    return rank < bulk_first_inline(bulk) ? ((const uint32_t *)bulk->numbers.data)[rank] : rank;
}

/* Takes a final number, or 0 for ID_NONE. */
static inline TermId bulk_id_of_number(const Bulk *bulk, uint32_t number)
{
    const uint32_t *start = bulk->gathered.kind_start;
    if (number >= start[ID_BOOLEAN])
        return ((const TermId *)bulk->inline_ids.data)[number - start[ID_BOOLEAN]];
    int kind = (number >= start[ID_BLANK]) + (number >= start[ID_IRI]) + (number >= start[ID_STRING]) +
               (number >= start[ID_TAGGED]) + (number >= start[ID_TYPED]);
    return id_make((IdKind)kind, number);
}

/* Writes a piece, on any thread. After the first failure it writes no more, and fails with the same error. */
bool bulk_write_piece(Bulk *bulk, const Piece *piece, GError **error);

/* The parts of bulk_write(), which may run at once. Only the first reports progress. The others take their memory from
 * `workspace`, and not from that of the Bulk. */
bool bulk_write_orders(Bulk *bulk, GError **error);
bool bulk_write_terms(Bulk *bulk, const Workspace *workspace, GError **error);
bool bulk_write_lookups(Bulk *bulk, const Workspace *workspace, GError **error);
