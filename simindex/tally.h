/* A hash table from 64-bit keys to numbers above 0, mostly counts. */
#pragma once

#include "base/budget.h"

typedef struct {
    uint64_t key;
    uint32_t value; /* 0 in a free slot */
} TallyEntry;

/* Start from {.budget = ...}.
 *
 * With a `limit`, it keeps only frequent keys: whenever it holds that many, the rarest half or more are forgotten. A
 * count may then be too low, but never too high. */
typedef struct {
    Budget *budget;
    uint32_t limit; /* 0 for none */
    uint32_t n_keys;
    bool forgot;
    /* private */
    Buffer slots;
    size_t n_slots;
} Tally;

/* The slot of `key`, or the free one where it belongs. The tally must have slots. */
static inline TallyEntry *tally_slot(const Tally *tally, uint64_t key)
{
    TallyEntry *slots = tally->slots.data;
    for (size_t place = (key ^ key >> 29) * UINT64_C(0x9e3779b97f4a7c15) >> 32;; place++) {
        TallyEntry *slot = &slots[place & (tally->n_slots - 1)];
        if (slot->key == key || !slot->value)
            return slot;
    }
}

/* 0 for a missing key. */
static inline uint32_t tally_get(const Tally *tally, uint64_t key)
{
    return tally->n_keys ? tally_slot(tally, key)->value : 0;
}

/* The slow path of tally_add(). */
bool tally_add_key(Tally *tally, uint64_t key, uint32_t amount, GError **error);

static inline bool tally_add(Tally *tally, uint64_t key, uint32_t amount, GError **error)
{
    TallyEntry *slot = tally->n_keys ? tally_slot(tally, key) : NULL;
    if (G_UNLIKELY(!slot || !slot->value))
        return tally_add_key(tally, key, amount, error);
    slot->value += amount;
    return true;
}

/* Lends the `n_keys` entries in no order. Only tally_clear() may follow. */
TallyEntry *tally_entries(Tally *tally);

/* The same, by falling value and then by key. */
TallyEntry *tally_ranked(Tally *tally);

void tally_clear(Tally *tally);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tally, tally_clear)
