/* A radix sort from the least significant digit. Each half of each key is sorted on its own, packed with the row
 * number into one word, and only over the bits in which its values differ. Ids of one kind take two passes. */
#include "exec/row_sort.h"

enum { FEW_ROWS = 40, MANY_ROWS = 2048, NARROW_DIGIT = 8, WIDE_DIGIT = 11 };

static bool is_sorted(const TermId *const *keys, uint32_t n_keys, uint32_t n_rows)
{
    for (uint32_t row = 1; row < n_rows; row++) {
        uint32_t key = 0;
        while (key + 1 < n_keys && keys[key][row - 1].bits == keys[key][row].bits)
            key++;
        if (keys[key][row - 1].bits > keys[key][row].bits)
            return false;
    }
    return true;
}

static void insertion_sort(uint64_t *items, uint32_t n)
{
    for (uint32_t i = 1; i < n; i++) {
        uint64_t item = items[i];
        uint32_t place = i;
        for (; place && items[place - 1] >> 32 > item >> 32; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

static void radix_pass(const uint64_t *from, uint64_t *to, uint32_t n, unsigned shift, unsigned n_bits)
{
    uint32_t starts[1U << WIDE_DIGIT], mask = (1U << n_bits) - 1;
    memset(starts, 0, (mask + 1) * sizeof *starts);
    for (uint32_t i = 0; i < n; i++)
        starts[from[i] >> shift & mask]++;
    for (uint32_t digit = 0, total = 0; digit <= mask; digit++) {
        uint32_t count = starts[digit];
        starts[digit] = total;
        total += count;
    }
    for (uint32_t i = 0; i < n; i++)
        to[starts[from[i] >> shift & mask]++] = from[i];
}

/* Reorders `order` by the 32 bits of `key` from `shift` up. `items` has room for twice the rows. */
static void sort_by_half(const TermId *key, unsigned shift, uint32_t *order, uint32_t n, uint64_t *items)
{
    uint32_t low = UINT32_MAX, high = 0;
    for (uint32_t i = 0; i < n; i++) {
        uint32_t half = (uint32_t)(key[i].bits >> shift);
        low = MIN(low, half);
        high = MAX(high, half);
    }
    if (low >= high)
        return;
    for (uint32_t i = 0; i < n; i++)
        items[i] = (uint64_t)((uint32_t)(key[order[i]].bits >> shift) - low) << 32 | order[i];
    uint64_t *spare = items + n;
    if (n <= FEW_ROWS) {
        insertion_sort(items, n);
    } else {
        unsigned n_bits = 32 - (unsigned)__builtin_clz(high - low), widest = n < MANY_ROWS ? NARROW_DIGIT : WIDE_DIGIT;
        unsigned n_passes = (n_bits + widest - 1) / widest, digit = (n_bits + n_passes - 1) / n_passes;
        for (unsigned done = 0; done < n_bits; done += digit) {
            radix_pass(items, spare, n, 32 + done, digit);
            uint64_t *sorted = spare;
            spare = items;
            items = sorted;
        }
    }
    for (uint32_t i = 0; i < n; i++)
        order[i] = (uint32_t)items[i];
}

bool row_sort(RowSort *sort, const TermId *const *keys, uint32_t n_keys, uint32_t n_rows, Budget *budget,
              GError **error)
{
    bool sorted = !n_keys || is_sorted(keys, n_keys, n_rows);
    size_t n_items = sorted ? 0 : 2 * (size_t)n_rows;
    if (!buffer_reserve(&sort->memory, n_items * sizeof(uint64_t) + (n_rows + 1) * sizeof(uint32_t), budget, "sorting",
                        error))
        return false;
    uint64_t *items = sort->memory.data;
    sort->order = (uint32_t *)(items + n_items);
    rows_count_up(sort->order, 0, n_rows);
    for (uint32_t key = n_keys; !sorted && key-- > 0;) {
        sort_by_half(keys[key], 0, sort->order, n_rows, items);
        sort_by_half(keys[key], 32, sort->order, n_rows, items);
        if (!budget_check(budget, error))
            return false;
    }
    return true;
}

void row_sort_clear(RowSort *sort, Budget *budget)
{
    buffer_release(&sort->memory, budget);
    sort->order = NULL;
}
