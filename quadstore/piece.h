/* Pieces for small writes, beyond those of build.h. Private to quadstore/. */
#pragma once

#include "quadstore/bucket.h"
#include "quadstore/connection.h"
#include "quadstore/run.h"

/* As piece_of_terms(), when the first `n_stored` terms are in the file already. */
Piece *piece_of_more_terms(uint64_t first_serial, const Text *keys, size_t n_keys, size_t n_stored);

/* As piece_of_lookups(), given the first bucket's separator. */
Piece *piece_of_buckets(Text separator, const Text *keys, const TermId *ids, size_t n_keys);
Piece *piece_of_bucket(Text separator, const Bucket *bucket);

/* Adds the rows, in place of any with the same keys. */
bool piece_write(Store *store, const Piece *piece, GError **error);

/* What build_write() adds to the totals. */
void piece_add_totals(const Piece *piece, State *state);

/* The same as piece_write() for the one run that `writer` holds. */
bool run_store(Store *store, Order order, const RunWriter *writer, GError **error);
