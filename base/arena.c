#include "base/arena.h"

#include <stdalign.h>

enum { FIRST_CHUNK = 4096, LARGEST_CHUNK = 1 << 20 };

typedef struct Chunk {
    struct Chunk *older;
    size_t size;
    alignas(max_align_t) char bytes[];
} Chunk;

struct Arena {
    Chunk *newest;
    size_t used; /* of the newest chunk */
    size_t total;
};

static void add_chunk(Arena *arena, size_t at_least)
{
    size_t size = MAX(CLAMP(arena->total, FIRST_CHUNK, LARGEST_CHUNK), at_least);
    Chunk *chunk = g_malloc(sizeof(Chunk) + size);
    chunk->older = arena->newest;
    chunk->size = size;
    arena->newest = chunk;
    arena->used = 0;
    arena->total += size;
}

static void free_chunks(Chunk *chunk)
{
    while (chunk) {
        Chunk *older = chunk->older;
        g_free(chunk);
        chunk = older;
    }
}

Arena *arena_new(void)
{
    return g_new0(Arena, 1);
}

void arena_free(Arena *arena)
{
    if (arena)
        free_chunks(arena->newest);
    g_free(arena);
}

char *arena_bytes(Arena *arena, size_t size)
{
    if (!arena->newest || arena->used + size > arena->newest->size)
        add_chunk(arena, size);
    char *start = arena->newest->bytes + arena->used;
    arena->used += size;
    return start;
}

static void *aligned_bytes(Arena *arena, size_t size)
{
    arena->used = (arena->used + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    return arena_bytes(arena, size);
}

void *arena_alloc(Arena *arena, size_t size)
{
    return memset(aligned_bytes(arena, size), 0, size);
}

void *arena_copy(Arena *arena, const void *data, size_t size)
{
    void *copy = aligned_bytes(arena, size);
    return size ? memcpy(copy, data, size) : copy;
}

Text arena_text(Arena *arena, Text text)
{
    char *copy = arena_bytes(arena, text.length + 1);
    if (text.length)
        memcpy(copy, text.data, text.length);
    copy[text.length] = '\0';
    return (Text){copy, text.length};
}

Text arena_join(Arena *arena, Text first, Text second)
{
    char *both = arena_bytes(arena, first.length + second.length + 1);
    if (first.length)
        memcpy(both, first.data, first.length);
    if (second.length)
        memcpy(both + first.length, second.data, second.length);
    both[first.length + second.length] = '\0';
    return (Text){both, first.length + second.length};
}

void arena_reset(Arena *arena)
{
    Chunk *kept = arena->newest;
    if (kept && kept->size <= LARGEST_CHUNK) {
        free_chunks(kept->older);
        kept->older = NULL;
        *arena = (Arena){.newest = kept, .total = kept->size};
    } else {
        free_chunks(kept);
        *arena = (Arena){0};
    }
}

size_t arena_size(const Arena *arena)
{
    return arena->total;
}
