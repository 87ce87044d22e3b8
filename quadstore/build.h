/* What a bulk load writes through. Inside one change: build_begin(), build_write() for every piece, build_finish().
 *
 * The piece_of_*() functions do all the encoding. They touch no Store and may run on any threads at once. Pieces of
 * one table may be written in any sequence and mixed with other tables', but ascending sequence is faster and packs
 * the pages better. Their input is not kept. A piece takes less memory than its input. */
#pragma once

#include "quadstore/cursor.h"
#include "quadstore/store.h"

/* Encoded rows of one table. */
typedef struct Piece Piece;

void piece_free(Piece *piece);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Piece, piece_free)

enum { CHUNK_TERMS = 32 };

/* From id to text: the term keys of the serial numbers from `first_serial` on. Serial numbers start at 1 and have no
 * gaps. Every piece but the last holds a multiple of CHUNK_TERMS. */
Piece *piece_of_terms(uint64_t first_serial, const Text *keys, size_t n_keys);

/* From text to id: a stretch of all term keys in text_compare() order, with their ids. `previous` is the key just
 * before `keys[0]`, or empty for the first piece. Use some thousands at a time. */
Piece *piece_of_lookups(Text previous, const Text *keys, const TermId *ids, size_t n_keys);

/* Distinct quads, ascending in some Order. */
typedef struct {
    size_t n_quads;
    const TermId *column[N_POSITIONS]; /* in the sequence of the Order; NULL stands for all ID_NONE */
    const BlockId *blocks;             /* NULL stands for all 0 */
} QuadColumns;

/* A stretch of one of the eight quad orders, cut anywhere. About 16,384 at a time stay in the cache and pack well. */
Piece *piece_of_quads(Order order, const QuadColumns *quads);

/* Empties the dictionary, all orders, the counts and the list of graphs, so read what must survive first, and free
 * cursors and term readers. Blobs and the choice of optional indexes stay. Nothing may be read until build_finish(). */
bool build_begin(Store *store, GError **error);

/* On one thread at a time, which need not be the one that began. */
bool build_write(Store *store, const Piece *piece, GError **error);

/* Derives the totals, the counts and the graphs that hold quads, and builds the chosen optional indexes again. Bring
 * back empty graphs afterwards with store_create_graph(). */
bool build_finish(Store *store, Budget *budget, GError **error);
