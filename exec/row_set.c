#include "exec/row_set.h"

/* Ids that differ only in their last NEIGHBOUR_BITS get neighbouring slots, because rows often come in id order.
 * Probing in steps longer than such a group keeps two groups that collide from piling up. */
enum { NEIGHBOUR_BITS = 3, PROBE_STEP = 9, MIN_SLOTS = 16, PREFETCH_DISTANCE = 12 };

void row_set_init(RowSet *set, uint32_t width, Budget *budget, const char *purpose)
{
    *set = (RowSet){.width = width, .budget = budget, .purpose = purpose};
}

void row_set_clear(RowSet *set)
{
    if (!set->budget)
        return;
    buffer_release(&set->keys, set->budget);
    buffer_release(&set->slots, set->budget);
    set->count = set->mask = 0;
}

void row_set_empty(RowSet *set)
{
    if (set->mask / 16 > MAX(set->count, MIN_SLOTS))
        row_set_clear(set);
    else if (set->count && set->mask)
        memset(set->slots.data, 0, (set->mask + (size_t)1) * sizeof(uint64_t));
    set->count = 0;
}

static void hash_rows(uint32_t width, const TermId *const *columns, uint32_t n, uint32_t *hashes)
{
    const uint64_t multiplier = UINT64_C(0x9e3779b97f4a7c15);
    for (uint32_t row = 0; row < n; row++) {
        uint64_t hash = 0, last = columns[width - 1][row].bits;
        for (uint32_t i = 0; i + 1 < width; i++) {
            hash = (hash ^ columns[i][row].bits) * multiplier;
            hash ^= hash >> 32;
        }
        hash = (hash ^ last >> NEIGHBOUR_BITS) * multiplier;
        hash = (hash ^ hash >> 32) * multiplier;
        hashes[row] = (uint32_t)(hash >> 32) + (uint32_t)(last & ((1U << NEIGHBOUR_BITS) - 1));
    }
}

static bool make_room(RowSet *set, uint32_t n_more, GError **error)
{
    size_t count = (size_t)set->count + n_more, n_slots = MAX(set->mask + (size_t)1, MIN_SLOTS);
    if (count > INT32_MAX / 2)
        return FAIL(error, ERROR_LIMIT, "%s would hold more than %d different rows", set->purpose, INT32_MAX / 2);
    if (!buffer_reserve(&set->keys, count * set->width * sizeof(TermId), set->budget, set->purpose, error))
        return false;
    while (n_slots < 2 * count)
        n_slots *= 2;
    if (n_slots == set->mask + (size_t)1)
        return true;
    Buffer larger = {0};
    if (!buffer_reserve(&larger, n_slots * sizeof(uint64_t), set->budget, set->purpose, error))
        return false;
    uint64_t *slots = memset(larger.data, 0, n_slots * sizeof(uint64_t));
    const uint64_t *old = set->slots.data;
    for (size_t i = 0; old && i <= set->mask; i++) {
        if (!old[i])
            continue;
        size_t place = old[i] >> 32;
        while (slots[place &= n_slots - 1])
            place += PROBE_STEP;
        slots[place] = old[i];
    }
    buffer_release(&set->slots, set->budget);
    set->slots = larger;
    set->mask = (uint32_t)(n_slots - 1);
    return true;
}

/* The slot that holds the row, or the empty one where it belongs. */
static inline uint64_t *find_slot(const RowSet *set, const TermId *const *columns, uint32_t row, uint32_t hash)
{
    uint64_t *slots = set->slots.data;
    for (uint32_t place = hash;; place += PROBE_STEP) {
        uint64_t *slot = &slots[place & set->mask];
        if (!*slot)
            return slot;
        if (*slot >> 32 != hash)
            continue;
        const TermId *key = row_set_row(set, (uint32_t)*slot - 1);
        uint32_t i = 0;
        while (i < set->width && key[i].bits == columns[i][row].bits)
            i++;
        if (i == set->width)
            return slot;
    }
}

static inline void prefetch_ahead(const RowSet *set, const uint32_t *hashes, uint32_t row, uint32_t n)
{
    if (row + PREFETCH_DISTANCE < n)
        __builtin_prefetch((const uint64_t *)set->slots.data + (hashes[row + PREFETCH_DISTANCE] & set->mask));
}

bool row_set_add(RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *numbers, GError **error)
{
    if (!set->width || !n) {
        memset(numbers, 0, n * sizeof *numbers);
        set->count |= n > 0;
        return true;
    }
    if (!make_room(set, n, error))
        return false;
    hash_rows(set->width, columns, n, numbers);
    for (uint32_t row = 0; row < n; row++) {
        prefetch_ahead(set, numbers, row, n);
        uint64_t *slot = find_slot(set, columns, row, numbers[row]);
        if (!*slot) {
            TermId *key = (TermId *)set->keys.data + (size_t)set->count * set->width;
            for (uint32_t i = 0; i < set->width; i++)
                key[i] = columns[i][row];
            *slot = (uint64_t)numbers[row] << 32 | ++set->count;
        }
        numbers[row] = (uint32_t)*slot - 1;
    }
    return true;
}

bool row_set_add_new(RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *rows, uint32_t *n_new,
                     GError **error)
{
    uint32_t first = set->count, next = first;
    if (!row_set_add(set, columns, n, rows, error))
        return false;
    for (uint32_t row = 0; row < n; row++) {
        bool is_new = rows[row] == next;
        rows[next - first] = row;
        next += is_new;
    }
    *n_new = next - first;
    return true;
}

void row_set_find(const RowSet *set, const TermId *const *columns, uint32_t n, uint32_t *numbers)
{
    if (!set->width || !set->count) {
        for (uint32_t row = 0; row < n; row++)
            numbers[row] = set->count - 1;
        return;
    }
    hash_rows(set->width, columns, n, numbers);
    for (uint32_t row = 0; row < n; row++) {
        prefetch_ahead(set, numbers, row, n);
        numbers[row] = (uint32_t)*find_slot(set, columns, row, numbers[row]) - 1;
    }
}
