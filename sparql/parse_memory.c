/* The parser's arrays and tables. They grow in the arena, so that a jump out of the parse leaks nothing. */
#include "sparql/parse_state.h"

#include <xxhash.h>

enum { FIRST_CAPACITY = 4, FIRST_SLOTS = 16 };

void parser_check_memory(Parser *parser, size_t n_more)
{
    size_t limit = parser->source->memory_limit;
    if (limit && arena_size(parser->arena) + n_more > limit)
        parser_fail(parser, ERROR_MEMORY, parser_token(parser)->at,
                    "reading the %s needs more memory than the limit of %zu bytes", parser->what, limit);
}

void *parser_grow(Parser *parser, const void *items, size_t *capacity, size_t item_size)
{
    size_t old_size = *capacity * item_size;
    *capacity = MAX(*capacity * 2, FIRST_CAPACITY);
    parser_check_memory(parser, *capacity * item_size);
    void *grown = arena_alloc(parser->arena, *capacity * item_size);
    return old_size ? memcpy(grown, items, old_size) : grown;
}

/* The slot that holds `name`, or the free one where it belongs. The table's address seeds the hash, so that a text
 * cannot be made to collide. */
static NameEntry *find_slot(const NameMap *map, Text name)
{
    size_t slot = XXH3_64bits_withSeed(name.data, name.length, (uintptr_t)map->slots);
    for (;; slot++) {
        NameEntry *entry = &map->slots[slot & (map->capacity - 1)];
        if (!entry->name.data || text_equal(entry->name, name))
            return entry;
    }
}

NameEntry *name_map_find(const NameMap *map, Text name)
{
    NameEntry *entry = map->count ? find_slot(map, name) : NULL;
    return entry && entry->name.data ? entry : NULL;
}

void name_map_add(Parser *parser, NameMap *map, NameEntry entry)
{
    if (map->count * 2 >= map->capacity) {
        NameMap old = *map;
        map->capacity = MAX(old.capacity * 2, FIRST_SLOTS);
        parser_check_memory(parser, map->capacity * sizeof(NameEntry));
        map->slots = ARENA_NEW(parser->arena, NameEntry, map->capacity);
        for (size_t slot = 0; slot < old.capacity; slot++) {
            if (old.slots[slot].name.data)
                *find_slot(map, old.slots[slot].name) = old.slots[slot];
        }
    }
    *find_slot(map, entry.name) = entry;
    map->count++;
}
