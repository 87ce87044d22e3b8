/* The memory of decoded chunks, for one TermReader or for several on different threads. Private to quadstore/.
 *
 * Chunks are dropped all at once, which needs no bookkeeping for each read. They lie on a shelf. When that is full the
 * cache starts another, each reader moves over when it next holds no term, and the last to leave frees the old one. */
#pragma once

#include "quadstore/chunk.h"
#include "quadstore/dictionary.h"

typedef struct Shelf Shelf;

/* One reader's hold on a shelf. Start from {0}. */
typedef struct {
    Shelf *shelf;
    Arena *arena;                /* to decode into */
    uint64_t n_reads, n_decoded; /* terms and chunks since the last renewal; the reader counts them */
    size_t n_bytes;              /* of `arena` at the last renewal */
} ChunkLease;

/* A cache that is for one reader. */
ChunkCache *chunk_cache_new_private(size_t max_bytes);

/* Starts or renews a lease. Returns true if that has moved it to another shelf, which ends the life of all chunks
 * that its reader has seen. */
bool chunk_lease_renew(ChunkLease *lease, ChunkCache *cache);
void chunk_lease_end(ChunkLease *lease);

/* A chunk that another reader has offered, or NULL. It must not be changed. */
Chunk *chunk_lease_find(const ChunkLease *lease, uint64_t number);

/* Offers a chunk in `lease->arena` to the other readers, unless it has long keys, which are filled in later. */
void chunk_lease_offer(const ChunkLease *lease, Chunk *chunk);
