/* Term keys with a number each, heaped up in memory and then sorted. One thread at a time. */
#pragma once

#include "base/big_array.h"
#include "quadstore/key_list.h"

typedef struct {
    uint32_t number, length;
    char key[];
} PiledKey;

/* Start from {.budget = budget}. A key's place counts in units of PILE_UNIT bytes, and is never 0. */
typedef struct {
    Budget *budget;
    BigArray bytes;
    size_t n_units; /* taken by keys */
    uint32_t n_keys;
} KeyPile;

enum { PILE_UNIT = sizeof(uint32_t) };

/* With the limit on a key's size, this keeps every place within 32 bits. */
#define PILE_LARGEST_SHARE ((size_t)1 << 32)

void key_pile_clear(KeyPile *pile);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KeyPile, key_pile_clear)

/* Adds the key that is `kind` followed by `rest`, and returns its place, or 0 on failure. */
uint32_t key_pile_add(KeyPile *pile, char kind, Text rest, uint32_t number, GError **error);

/* Lent until the next addition. */
static inline const PiledKey *key_pile_at(const KeyPile *pile, uint32_t place)
{
    return (const PiledKey *)((const uint32_t *)pile->bytes.data + place - 1);
}

/* The most memory that the pile needs, now or while it is drained. */
size_t key_pile_peak(const KeyPile *pile);

typedef bool (*KeyTake)(void *context, Text key, uint32_t number, GError **error);

/* Passes on all keys in ascending order, and empties the pile. BY_KEY needs the keys to be distinct. */
bool key_pile_drain(KeyPile *pile, KeyOrder order, KeyTake take, void *context, GError **error);

/* Drains the pile into one stretch of `list`. */
bool key_pile_spill(KeyPile *pile, KeyOrder order, KeyList *list, GError **error);
