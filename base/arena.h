/* Memory for many small things that die together. One thread at a time. */
#pragma once

#include "base/text.h"

#include <glib.h>

typedef struct Arena Arena;

Arena *arena_new(void);
void arena_free(Arena *arena);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Arena, arena_free)

/* Returns zeroed memory, aligned for any type. Never fails: an owner that can grow large charges arena_size() to a
 * Budget. */
void *arena_alloc(Arena *arena, size_t size) G_GNUC_MALLOC __attribute__((returns_nonnull));
#define ARENA_NEW(arena, Type, count) ((Type *)arena_alloc(arena, sizeof(Type) * (size_t)(count)))

void *arena_copy(Arena *arena, const void *data, size_t size) __attribute__((returns_nonnull));

/* Returns `size` bytes that are neither zeroed nor aligned. */
char *arena_bytes(Arena *arena, size_t size) __attribute__((returns_nonnull));

/* The copy is followed by a NUL. */
Text arena_text(Arena *arena, Text text);

/* Both texts, one after the other, followed by a NUL. */
Text arena_join(Arena *arena, Text first, Text second);

/* Ends the life of everything allocated, and keeps one chunk for reuse. */
void arena_reset(Arena *arena);

/* Bytes held from the system. */
size_t arena_size(const Arena *arena);
