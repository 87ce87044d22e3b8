#include "quadstore/chunk_cache.h"

#include <pthread.h>

enum {
    FIRST_CACHE_BYTES = 32 << 20,
    /* A shelf that fills with fewer reads for each chunk than this is thrashing. Reading in order never is. */
    GOOD_READS_PER_CHUNK = CHUNK_TERMS * 3 / 4,
    MAX_OFFERS = 1 << 19,
};

struct Shelf {
    atomic_uint n_holders; /* the leases, and the cache while it is the newest */
    GPtrArray *arenas;     /* this and the counts are guarded by the cache's lock */
    uint64_t n_reads, n_decoded;
    size_t n_bytes;
    size_t n_offers;           /* 0, or a power of two */
    _Atomic(Chunk *) offers[]; /* by the low bits of the chunk's number; a later one takes the place of an earlier */
};

struct ChunkCache {
    pthread_mutex_t lock;
    size_t n_offers;
    size_t limit, max_limit; /* bytes on a shelf */
    Shelf *newest;
};

static void free_arena(void *arena)
{
    arena_free(arena);
}

static Shelf *shelf_new(size_t n_offers)
{
    Shelf *shelf = g_malloc0(sizeof(Shelf) + n_offers * sizeof shelf->offers[0]);
    shelf->n_holders = 1;
    shelf->arenas = g_ptr_array_new_with_free_func(free_arena);
    shelf->n_offers = n_offers;
    return shelf;
}

static void shelf_let_go(Shelf *shelf)
{
    if (!shelf || --shelf->n_holders > 0)
        return;
    g_ptr_array_unref(shelf->arenas);
    g_free(shelf);
}

static ChunkCache *cache_new(size_t max_bytes, size_t n_offers)
{
    ChunkCache *cache = g_new(ChunkCache, 1);
    *cache = (ChunkCache){.n_offers = n_offers,
                          .limit = MIN(max_bytes, FIRST_CACHE_BYTES),
                          .max_limit = max_bytes,
                          .newest = shelf_new(n_offers)};
    pthread_mutex_init(&cache->lock, NULL);
    return cache;
}

ChunkCache *chunk_cache_new_private(size_t max_bytes)
{
    return cache_new(max_bytes, 0);
}

ChunkCache *chunk_cache_new(const Store *store, size_t max_bytes)
{
    size_t n_offers = 1;
    while (n_offers < MAX_OFFERS && n_offers * CHUNK_TERMS < store_totals(store).terms)
        n_offers *= 2;
    return cache_new(max_bytes, n_offers);
}

void chunk_cache_free(ChunkCache *cache)
{
    if (!cache)
        return;
    shelf_let_go(cache->newest);
    pthread_mutex_destroy(&cache->lock);
    g_free(cache);
}

static void report_use(ChunkLease *lease)
{
    Shelf *shelf = lease->shelf;
    shelf->n_reads += lease->n_reads;
    shelf->n_decoded += lease->n_decoded;
    shelf->n_bytes += arena_size(lease->arena) - lease->n_bytes;
    *lease = (ChunkLease){.shelf = shelf, .arena = lease->arena, .n_bytes = arena_size(lease->arena)};
}

static void replace_shelf_if_full(ChunkCache *cache)
{
    Shelf *shelf = cache->newest;
    if (shelf->n_bytes > cache->limit && shelf->n_reads < shelf->n_decoded * GOOD_READS_PER_CHUNK)
        cache->limit = MIN(2 * cache->limit, cache->max_limit);
    if (shelf->n_bytes <= cache->limit)
        return;
    cache->newest = shelf_new(cache->n_offers);
    shelf_let_go(shelf);
}

bool chunk_lease_renew(ChunkLease *lease, ChunkCache *cache)
{
    Shelf *before = lease->shelf;
    pthread_mutex_lock(&cache->lock);
    if (before == cache->newest) {
        report_use(lease);
        replace_shelf_if_full(cache);
    }
    bool moves = before != cache->newest;
    if (moves) {
        *lease = (ChunkLease){.shelf = cache->newest, .arena = arena_new()};
        lease->shelf->n_holders++;
        g_ptr_array_add(lease->shelf->arenas, lease->arena);
    }
    pthread_mutex_unlock(&cache->lock);
    if (moves)
        shelf_let_go(before);
    return moves;
}

void chunk_lease_end(ChunkLease *lease)
{
    shelf_let_go(lease->shelf);
    *lease = (ChunkLease){0};
}

Chunk *chunk_lease_find(const ChunkLease *lease, uint64_t number)
{
    Shelf *shelf = lease->shelf;
    if (!shelf->n_offers)
        return NULL;
    Chunk *chunk = atomic_load_explicit(&shelf->offers[number & (shelf->n_offers - 1)], memory_order_acquire);
    return chunk && chunk->number == number ? chunk : NULL;
}

void chunk_lease_offer(const ChunkLease *lease, Chunk *chunk)
{
    Shelf *shelf = lease->shelf;
    if (!shelf->n_offers)
        return;
    for (uint32_t i = 0; i < chunk->n_terms; i++)
        if (!chunk->entries[i].key)
            return;
    atomic_store_explicit(&shelf->offers[chunk->number & (shelf->n_offers - 1)], chunk, memory_order_release);
}
