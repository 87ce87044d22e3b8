/* Sorts keys that share long prefixes, as IRIs do.
 * Method: copy the next few bytes of each key of a group beside its place, radix-sort those fixed-size items, and go on
 * with each group of equal items at the next depth. Groups wait on a stack of our own, since keys may be very long.
 * Invariant: the keys of a group agree in their first `depth` bytes, and are at least that long.
 * Cost: each key is fetched once for every WINDOW bytes that it shares with many others. */
#include "quadstore/key_pile.h"

#include "base/sorter.h"
#include "quadstore/term_key.h"

enum { ITEM_WORDS = 3, WINDOW = ITEM_WORDS * sizeof(uint32_t) - 1, SMALL_GROUP = 8, PREFETCH_AHEAD = 12 };

static const char PURPOSE[] = "holding the terms";

/* The words hold WINDOW bytes of the key, padded with zeros, and then how many bytes are left, up to WINDOW + 1. */
typedef struct {
    uint32_t words[ITEM_WORDS];
    uint32_t place;
} Item;

typedef struct {
    uint32_t first, count, depth;
} Group;

void key_pile_clear(KeyPile *pile)
{
    big_array_clear(&pile->bytes);
}

static size_t units_for(size_t key_length)
{
    return (sizeof(PiledKey) + key_length + PILE_UNIT - 1) / PILE_UNIT;
}

uint32_t key_pile_add(KeyPile *pile, char kind, Text rest, uint32_t number, GError **error)
{
    if (!term_key_check_size(1 + rest.length, error))
        return 0;
    size_t n_units = pile->n_units + units_for(1 + rest.length);
    size_t size = n_units * PILE_UNIT + WINDOW + 1; /* so that a whole window can be read at the end of any key */
    if (G_UNLIKELY(n_units >= UINT32_MAX))
        return FAIL(error, ERROR_LIMIT, "too many very long terms follow each other");
    if (size > pile->bytes.size && !big_array_try_grow(&pile->bytes, size + size / 4, pile->budget) &&
        !big_array_grow(&pile->bytes, size, pile->budget, PURPOSE, error))
        return 0;
    uint32_t place = (uint32_t)pile->n_units + 1;
    PiledKey *piled = (PiledKey *)key_pile_at(pile, place);
    piled->number = number;
    piled->length = (uint32_t)(1 + rest.length);
    piled->key[0] = kind;
    if (rest.length)
        memcpy(piled->key + 1, rest.data, rest.length);
    pile->n_units = n_units;
    pile->n_keys++;
    return place;
}

size_t key_pile_peak(const KeyPile *pile)
{
    return pile->n_units * PILE_UNIT / 4 * 5 + (size_t)pile->n_keys * 2 * sizeof(Item);
}

static Text key_from(const KeyPile *pile, uint32_t place, size_t depth)
{
    const PiledKey *piled = key_pile_at(pile, place);
    return (Text){piled->key + depth, piled->length - depth};
}

static Item item_at_depth(const KeyPile *pile, uint32_t place, size_t depth)
{
    Text rest = key_from(pile, place, depth);
    uint64_t high;
    uint32_t low;
    memcpy(&high, rest.data, sizeof high);
    memcpy(&low, rest.data + sizeof high, sizeof low);
    unsigned __int128 window = (unsigned __int128)GUINT64_FROM_BE(high) << 32 | GUINT32_FROM_BE(low);
    size_t n_spare_bits = (WINDOW + 1 - MIN(rest.length, WINDOW)) * CHAR_BIT;
    window = window >> n_spare_bits << n_spare_bits | MIN(rest.length, WINDOW + 1);
    return (Item){{(uint32_t)(window >> 64), (uint32_t)(window >> 32), (uint32_t)window}, place};
}

static void sort_small_group(const KeyPile *pile, Item *items, size_t count, size_t depth)
{
    for (size_t i = 1; i < count; i++) {
        uint32_t place = items[i].place;
        Text key = key_from(pile, place, depth);
        size_t hole = i;
        for (; hole > 0 && text_compare(key, key_from(pile, items[hole - 1].place, depth)) < 0; hole--)
            items[hole].place = items[hole - 1].place;
        items[hole].place = place;
    }
}

static void split_group(const KeyPile *pile, Group group, Item *all_items, Item *scratch, GArray *waiting)
{
    static const SortOrder by_window = {ITEM_WORDS, {0, 1, 2}, false};
    Item *items = all_items + group.first;
    for (size_t i = 0; i < group.count; i++) {
        if (i + PREFETCH_AHEAD < group.count) {
            const PiledKey *ahead = key_pile_at(pile, items[i + PREFETCH_AHEAD].place);
            __builtin_prefetch(ahead);
            __builtin_prefetch(ahead->key + group.depth);
        }
        scratch[i] = item_at_depth(pile, items[i].place, group.depth);
    }
    sort_records(scratch->words, items->words, scratch->words, group.count, ITEM_WORDS + 1, &by_window, 1);
    for (uint32_t start = 0, end; start < group.count; start = end) {
        end = start + 1;
        while (end < group.count && memcmp(items[start].words, items[end].words, sizeof items->words) == 0)
            end++;
        Group part = {group.first + start, end - start, group.depth + WINDOW};
        if (part.count > SMALL_GROUP)
            g_array_append_val(waiting, part);
        else
            sort_small_group(pile, items + start, part.count, part.depth);
    }
}

static bool sort_by_key(const KeyPile *pile, Item *items, Item *scratch, GError **error)
{
    memcpy(items, scratch, pile->n_keys * sizeof *items);
    g_autoptr(GArray) waiting = g_array_new(false, false, sizeof(Group));
    Group group = {0, pile->n_keys, 0};
    g_array_append_val(waiting, group);
    while (waiting->len) {
        if (!budget_check(pile->budget, error))
            return false;
        group = g_array_index(waiting, Group, waiting->len - 1);
        g_array_set_size(waiting, waiting->len - 1);
        split_group(pile, group, items, scratch, waiting);
    }
    return true;
}

bool key_pile_drain(KeyPile *pile, KeyOrder order, KeyTake take, void *context, GError **error)
{
    enum { CHECK_EVERY = 1 << 14, CACHE_LINE = 64 };
    if (pile->n_keys == 0)
        return true;
    g_auto(BigArray) space = {0};
    if (!big_array_grow(&space, (size_t)pile->n_keys * 2 * sizeof(Item), pile->budget, PURPOSE, error))
        return false;
    Item *items = space.data, *scratch = items + pile->n_keys;
    for (uint32_t i = 0, place = 1; i < pile->n_keys; i++) {
        const PiledKey *piled = key_pile_at(pile, place);
        scratch[i] = (Item){{piled->number}, place};
        place += (uint32_t)units_for(piled->length);
    }
    if (order == BY_NUMBER)
        sort_records(scratch->words, items->words, scratch->words, pile->n_keys, ITEM_WORDS + 1,
                     &(SortOrder){.n_keys = 1}, 1);
    else if (!sort_by_key(pile, items, scratch, error))
        return false;
    for (size_t i = 0; i < pile->n_keys; i++) {
        if (i + PREFETCH_AHEAD < pile->n_keys) {
            const PiledKey *ahead = key_pile_at(pile, items[i + PREFETCH_AHEAD].place);
            __builtin_prefetch(ahead);
            __builtin_prefetch((const char *)ahead + CACHE_LINE);
        }
        const PiledKey *piled = key_pile_at(pile, items[i].place);
        if ((i % CHECK_EVERY == 0 && !budget_check(pile->budget, error)) ||
            !take(context, (Text){piled->key, piled->length}, piled->number, error))
            return false;
    }
    pile->n_units = 0;
    pile->n_keys = 0;
    return true;
}

static bool add_to_list(void *list, Text key, uint32_t number, GError **error)
{
    return key_list_add(list, key, number, error);
}

bool key_pile_spill(KeyPile *pile, KeyOrder order, KeyList *list, GError **error)
{
    return key_pile_drain(pile, order, add_to_list, list, error) && key_list_end_stretch(list, error);
}
