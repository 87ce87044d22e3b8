#include "simindex/tally.h"

#include "simindex/set_table.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_SLOTS = 4096, N_SIZE_CLASSES = 32 };

/* Moves the entries whose value is at least `least` to a new array of slots. */
static bool rehash(Tally *tally, size_t n_slots, uint64_t least, GError **error)
{
    Tally next = {.budget = tally->budget, .limit = tally->limit, .forgot = tally->forgot, .n_slots = n_slots};
    if (!buffer_reserve(&next.slots, n_slots * sizeof(TallyEntry), next.budget, INDEX_PURPOSE, error))
        return false;
    memset(next.slots.data, 0, n_slots * sizeof(TallyEntry));
    const TallyEntry *slots = tally->slots.data;
    for (size_t i = 0; i < tally->n_slots; i++) {
        if (slots[i].value >= least) {
            *tally_slot(&next, slots[i].key) = slots[i];
            next.n_keys++;
        }
    }
    buffer_release(&tally->slots, tally->budget);
    *tally = next;
    return true;
}

/* The lowest power of two that at most half of the values reach. */
static uint64_t median_bound(const Tally *tally)
{
    uint32_t n_with_bits[N_SIZE_CLASSES + 1] = {0};
    const TallyEntry *slots = tally->slots.data;
    for (size_t i = 0; i < tally->n_slots; i++)
        n_with_bits[slots[i].value ? g_bit_storage(slots[i].value) : 0]++;
    unsigned bits = 0;
    for (uint32_t n_left = tally->n_keys; n_left > tally->n_keys / 2;)
        n_left -= n_with_bits[++bits];
    return UINT64_C(1) << bits;
}

bool tally_add_key(Tally *tally, uint64_t key, uint32_t amount, GError **error)
{
    if (tally->limit && tally->n_keys >= tally->limit) {
        tally->forgot = true;
        if (!rehash(tally, tally->n_slots, median_bound(tally), error))
            return false;
    }
    if (tally->n_keys >= tally->n_slots / 2 && !rehash(tally, MAX(MIN_SLOTS, 2 * tally->n_slots), 1, error))
        return false;
    *tally_slot(tally, key) = (TallyEntry){key, amount};
    tally->n_keys++;
    return true;
}

TallyEntry *tally_entries(Tally *tally)
{
    TallyEntry *slots = tally->slots.data;
    size_t n_entries = 0;
    for (size_t i = 0; i < tally->n_slots; i++)
        if (slots[i].value)
            slots[n_entries++] = slots[i];
    return slots;
}

static int compare_ranks(const void *first, const void *second)
{
    const TallyEntry *a = first;
    const TallyEntry *b = second;
    if (a->value != b->value)
        return a->value > b->value ? -1 : 1;
    return (a->key > b->key) - (a->key < b->key);
}

TallyEntry *tally_ranked(Tally *tally)
{
    TallyEntry *entries = tally_entries(tally);
    if (tally->n_keys)
        qsort(entries, tally->n_keys, sizeof *entries, compare_ranks);
    return entries;
}

void tally_clear(Tally *tally)
{
    if (tally->budget)
        buffer_release(&tally->slots, tally->budget);
    *tally = (Tally){.budget = tally->budget, .limit = tally->limit};
}
