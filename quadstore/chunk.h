/* From id to text. A chunk holds the keys of CHUNK_TERMS consecutive serial numbers, each as the length that it shares
 * with the one before and the rest. Layout: checksum, the number of terms, their total length, the terms.
 * A long key has a row of its own, so that its neighbours stay cheap to read, and is empty in its chunk.
 * Private to quadstore/. */
#pragma once

#include "quadstore/build.h"
#include "quadstore/bytes.h"

enum { CHUNK_MAX_KEY = 4096 };

static inline uint64_t chunk_number(uint64_t serial)
{
    return (serial - 1) / CHUNK_TERMS;
}

static inline uint32_t chunk_slot(uint64_t serial)
{
    return (uint32_t)((serial - 1) % CHUNK_TERMS);
}

/* The rowid of a long key: negative, so that it meets no chunk's. */
static inline uint64_t chunk_long_row(uint64_t serial)
{
    return 0 - serial;
}

/* Append a sealed row to `out`. */
void chunk_encode(GByteArray *out, uint64_t number, const Text *keys, size_t n_keys);
void chunk_encode_long(GByteArray *out, uint64_t serial, Text key);

typedef struct {
    const char *key; /* followed by a NUL; NULL for a long key that was not read yet */
    uint32_t length;
    uint32_t value_start;
} ChunkEntry;

typedef struct {
    uint64_t number;
    uint32_t n_terms;
    ChunkEntry entries[CHUNK_TERMS];
} Chunk;

/* Both decode a padded row into `arena`, and give NULL or false if it is damaged. */
Chunk *chunk_decode(const uint8_t *row, size_t size, uint64_t number, Arena *arena);
bool chunk_decode_long(const uint8_t *row, size_t size, uint64_t serial, Arena *arena, ChunkEntry *entry);
