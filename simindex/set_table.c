#include "simindex/set_table.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_SLOTS = 256, INSERTION_SORT_LIMIT = 24 };

typedef struct {
    size_t start;
    uint32_t length;
    uint32_t hash;
} StoredSet;

Words set_table_get(const SetTable *table, uint32_t number)
{
    const StoredSet *stored = (const StoredSet *)table->sets.data + number;
    return (Words){(const uint32_t *)table->words.data + stored->start, stored->length};
}

/* The slot that holds the set's number, or the free one where it belongs. */
static inline uint32_t *find_slot(const SetTable *table, Words set, uint32_t hash)
{
    uint32_t *slots = table->slots.data;
    const StoredSet *sets = table->sets.data;
    for (uint32_t place = hash;; place++) {
        uint32_t *slot = &slots[place & table->slot_mask];
        if (*slot == NO_SET)
            return slot;
        if (sets[*slot].hash != hash || sets[*slot].length != set.length)
            continue;
        const uint32_t *words = (const uint32_t *)table->words.data + sets[*slot].start;
        uint32_t n_equal = 0;
        while (n_equal < set.length && words[n_equal] == set.words[n_equal])
            n_equal++;
        if (n_equal == set.length)
            return slot;
    }
}

uint32_t set_table_find(const SetTable *table, Words set)
{
    return table->n_sets ? *find_slot(table, set, words_hash(set)) : NO_SET;
}

static bool grow_slots(SetTable *table, GError **error)
{
    size_t n_slots = MAX(MIN_SLOTS, 2 * ((size_t)table->slot_mask + 1));
    if (!buffer_reserve(&table->slots, n_slots * sizeof(uint32_t), table->budget, INDEX_PURPOSE, error))
        return false;
    table->slot_mask = (uint32_t)(n_slots - 1);
    memset(table->slots.data, UINT8_MAX, n_slots * sizeof(uint32_t));
    const StoredSet *sets = table->sets.data;
    for (uint32_t number = 0; number < table->n_sets; number++)
        *find_slot(table, set_table_get(table, number), sets[number].hash) = number;
    return true;
}

uint32_t set_table_intern(SetTable *table, Words set, GError **error)
{
    if (table->n_sets >= table->slot_mask / 2 && !grow_slots(table, error))
        return NO_SET;
    uint32_t hash = words_hash(set);
    uint32_t *slot = find_slot(table, set, hash);
    if (*slot != NO_SET)
        return *slot;
    size_t n_words = table->n_words + set.length;
    if (!buffer_reserve(&table->words, (n_words + 1) * sizeof(uint32_t), table->budget, INDEX_PURPOSE, error) ||
        !buffer_reserve(&table->sets, (table->n_sets + 1) * sizeof(StoredSet), table->budget, INDEX_PURPOSE, error))
        return NO_SET;
    if (set.length)
        memcpy((uint32_t *)table->words.data + table->n_words, set.words, set.length * sizeof(uint32_t));
    ((StoredSet *)table->sets.data)[table->n_sets] = (StoredSet){table->n_words, set.length, hash};
    table->n_words = n_words;
    *slot = table->n_sets++;
    return *slot;
}

void set_table_clear(SetTable *table)
{
    if (!table->budget)
        return;
    buffer_release(&table->words, table->budget);
    buffer_release(&table->sets, table->budget);
    buffer_release(&table->slots, table->budget);
    *table = (SetTable){.budget = table->budget};
}

static int compare_words(const void *first, const void *second)
{
    uint32_t a = *(const uint32_t *)first;
    uint32_t b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

uint32_t words_sort_distinct(uint32_t *words, uint32_t n_words)
{
    if (n_words > INSERTION_SORT_LIMIT)
        qsort(words, n_words, sizeof *words, compare_words);
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n_words; i++) {
        uint32_t word = words[i];
        uint32_t place = n_kept;
        while (place > 0 && words[place - 1] > word)
            place--;
        if (place > 0 && words[place - 1] == word)
            continue;
        for (uint32_t carried = word; place <= n_kept; place++) {
            uint32_t next = words[place];
            words[place] = carried;
            carried = next;
        }
        n_kept++;
    }
    return n_kept;
}
