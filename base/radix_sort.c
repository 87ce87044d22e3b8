/* Sorts records of 32-bit words, stably.
 * Method: radix sort from the most significant end. Each pass first finds the least and greatest value of its key word,
 * and splits that range, so unused bits and constant words cost nothing. The first pass is shared among the threads by
 * slices of the input, and leaves buckets that mostly fit the cache; each is then finished by one thread.
 * Invariant: the records of a range at `level` agree on all earlier keys, and are in their first sequence.
 * Cost: a pass takes at least 4 bits of a key, which bounds the recursion at 8 calls a key. Dense numbers need two. */
#include "base/radix_sort.h"

#include "base/parallel.h"

#include <string.h>

enum {
    MAX_DIGIT_BITS = 11,
    MAX_BUCKETS = 1 << MAX_DIGIT_BITS,
    SHARED_DIGIT_BITS = 9, /* fewer, since that pass writes to memory and not to the cache */
    INSERTION_UP_TO = 24,
    SLICE_AT_LEAST = 1 << 15,
};

typedef struct {
    unsigned word;
    uint32_t least, greatest;
    unsigned shift;
} Digit;

static inline uint32_t digit_of(Digit digit, const uint32_t *record)
{
    return (record[digit.word] - digit.least) >> digit.shift;
}

static uint32_t digit_buckets(Digit digit)
{
    return ((digit.greatest - digit.least) >> digit.shift) + 1;
}

static void digit_limit(Digit *digit, unsigned n_bits)
{
    unsigned width = g_bit_storage(digit->greatest - digit->least);
    digit->shift = width > n_bits ? width - n_bits : 0;
}

static Digit measure(const RadixSort *sort, const uint32_t *records, size_t n_records, unsigned level)
{
    Digit digit = {.word = sort->order->keys[level], .least = UINT32_MAX};
    for (size_t i = 0, n_words = sort->n_words; i < n_records; i++) {
        uint32_t value = records[i * n_words + digit.word];
        digit.least = MIN(digit.least, value);
        digit.greatest = MAX(digit.greatest, value);
    }
    return digit;
}

static void count(const RadixSort *sort, const uint32_t *records, size_t n_records, Digit digit, uint32_t *counts)
{
    memset(counts, 0, digit_buckets(digit) * sizeof *counts);
    for (size_t i = 0, n_words = sort->n_words; i < n_records; i++)
        counts[digit_of(digit, records + i * n_words)]++;
}

/* Calls `function` with the number of words as a constant for the usual widths, so that records move in registers. */
#define WITH_WIDTH(function, sort, ...)                                                                                \
    ((sort)->n_words == 2   ? function(2, __VA_ARGS__)                                                                 \
     : (sort)->n_words == 3 ? function(3, __VA_ARGS__)                                                                 \
     : (sort)->n_words == 4 ? function(4, __VA_ARGS__)                                                                 \
     : (sort)->n_words == 5 ? function(5, __VA_ARGS__)                                                                 \
                            : function((sort)->n_words, __VA_ARGS__))

__attribute__((always_inline)) static inline void scatter(size_t n_words, const uint32_t *from, uint32_t *to,
                                                          size_t n_records, Digit digit, uint32_t *places)
{
    for (size_t i = 0; i < n_records; i++, from += n_words)
        memcpy(to + places[digit_of(digit, from)]++ * n_words, from, n_words * sizeof *from);
}

/* `to` may be `from`. */
__attribute__((always_inline)) static inline void insert_all(size_t n_words, const uint32_t *from, uint32_t *to,
                                                             size_t n_records, const SortOrder *order, unsigned level)
{
    size_t size = n_words * sizeof *from;
    for (size_t i = 0; i < n_records; i++) {
        uint32_t record[SORT_MAX_WORDS];
        memcpy(record, from + i * n_words, size);
        uint32_t *place = to + i * n_words;
        for (; place > to && sort_order_compare(order, level, record, place - n_words) < 0; place -= n_words)
            memcpy(place, place - n_words, size);
        memcpy(place, record, size);
    }
}

/* Sorts the records at `here`, using as many at `there`. `result` is one of the two. */
static void sort_range(const RadixSort *sort, uint32_t *here, uint32_t *there, uint32_t *result, size_t n_records,
                       unsigned level)
{
    if (n_records <= INSERTION_UP_TO) {
        WITH_WIDTH(insert_all, sort, here, result, n_records, sort->order, level);
        return;
    }
    Digit digit = {0};
    for (; level < sort->order->n_keys; level++) {
        digit = measure(sort, here, n_records, level);
        if (digit.least != digit.greatest)
            break;
    }
    if (level == sort->order->n_keys) {
        if (result != here)
            memcpy(result, here, n_records * sort->n_words * sizeof *here);
        return;
    }
    digit_limit(&digit, MIN(g_bit_storage(n_records), MAX_DIGIT_BITS));
    uint32_t places[MAX_BUCKETS], n_buckets = digit_buckets(digit);
    count(sort, here, n_records, digit, places);
    for (uint32_t bucket = 0, start = 0; bucket < n_buckets; bucket++) {
        uint32_t size = places[bucket];
        places[bucket] = start;
        start += size;
    }
    WITH_WIDTH(scatter, sort, here, there, n_records, digit, places);
    unsigned next_level = level + (digit.shift == 0);
    size_t n_words = sort->n_words, done = 0;
    if (next_level == sort->order->n_keys) {
        if (result != there)
            memcpy(result, there, n_records * n_words * sizeof *there);
        return;
    }
    /* Neighbouring small buckets are finished in one go, in which no record leaves its bucket. */
    for (size_t bucket = 0, start = 0; bucket < n_buckets; start = places[bucket++]) {
        if (places[bucket] - start <= INSERTION_UP_TO)
            continue;
        WITH_WIDTH(insert_all, sort, there + done * n_words, result + done * n_words, start - done, sort->order, level);
        sort_range(sort, there + start * n_words, here + start * n_words, result + start * n_words,
                   places[bucket] - start, next_level);
        done = places[bucket];
    }
    WITH_WIDTH(insert_all, sort, there + done * n_words, result + done * n_words, n_records - done, sort->order, level);
}

typedef struct {
    Digit digit;
    uint32_t places[1 << SHARED_DIGIT_BITS];
} Slice;

/* A pass that all threads share. */
typedef struct {
    const RadixSort *sort;
    const uint32_t *input;
    uint32_t *output, *scratch;
    size_t n_records;
    unsigned level;
    Digit digit;
    unsigned n_slices;
    Slice *slices;
    uint32_t starts[(1 << SHARED_DIGIT_BITS) + 1];
} Pass;

static bool may_go_on(const Pass *pass, GError **error)
{
    return !pass->sort->budget || budget_check(pass->sort->budget, error);
}

static const uint32_t *slice_records(const Pass *pass, size_t slice, size_t *n_records)
{
    size_t first = pass->n_records * slice / pass->n_slices;
    *n_records = pass->n_records * (slice + 1) / pass->n_slices - first;
    return pass->input + first * pass->sort->n_words;
}

static bool measure_slice(void *context, size_t slice, G_GNUC_UNUSED unsigned worker, GError **error)
{
    Pass *pass = context;
    size_t n_records;
    const uint32_t *records = slice_records(pass, slice, &n_records);
    pass->slices[slice].digit = measure(pass->sort, records, n_records, pass->level);
    return may_go_on(pass, error);
}

static bool count_slice(void *context, size_t slice, G_GNUC_UNUSED unsigned worker, GError **error)
{
    Pass *pass = context;
    size_t n_records;
    const uint32_t *records = slice_records(pass, slice, &n_records);
    count(pass->sort, records, n_records, pass->digit, pass->slices[slice].places);
    return may_go_on(pass, error);
}

static bool scatter_slice(void *context, size_t slice, G_GNUC_UNUSED unsigned worker, GError **error)
{
    Pass *pass = context;
    size_t n_records;
    const uint32_t *records = slice_records(pass, slice, &n_records);
    WITH_WIDTH(scatter, pass->sort, records, pass->output, n_records, pass->digit, pass->slices[slice].places);
    return may_go_on(pass, error);
}

/* Each thread has an equal part of the scratch space, and so can finish the buckets that are no larger than that. */
static size_t thread_share(const Pass *pass)
{
    return pass->n_records / MIN(pass->sort->n_threads, pass->n_slices);
}

static bool finish_bucket(void *context, size_t bucket, unsigned worker, GError **error)
{
    Pass *pass = context;
    size_t n_words = pass->sort->n_words, n_records = pass->starts[bucket + 1] - pass->starts[bucket];
    uint32_t *records = pass->output + pass->starts[bucket] * n_words;
    if (n_records <= thread_share(pass))
        sort_range(pass->sort, records, pass->scratch + worker * thread_share(pass) * n_words, records, n_records,
                   pass->level);
    return may_go_on(pass, error);
}

static bool for_each(Pass *pass, size_t n_tasks, ParallelTask run, GError **error)
{
    return parallel_for(MIN(pass->sort->n_threads, pass->n_slices), n_tasks, run, pass, error);
}

/* Moves on to the first key in which the records differ, or to the last key. */
static bool choose_digit(Pass *pass, GError **error)
{
    for (;; pass->level++) {
        if (!for_each(pass, pass->n_slices, measure_slice, error))
            return false;
        pass->digit = pass->slices[0].digit;
        for (unsigned slice = 1; slice < pass->n_slices; slice++) {
            pass->digit.least = MIN(pass->digit.least, pass->slices[slice].digit.least);
            pass->digit.greatest = MAX(pass->digit.greatest, pass->slices[slice].digit.greatest);
        }
        digit_limit(&pass->digit, SHARED_DIGIT_BITS);
        if (pass->digit.least != pass->digit.greatest || pass->level + 1 == pass->sort->order->n_keys)
            return true;
    }
}

static bool distribute(Pass *pass, GError **error)
{
    if (!choose_digit(pass, error) || !for_each(pass, pass->n_slices, count_slice, error))
        return false;
    uint32_t start = 0;
    for (uint32_t bucket = 0; bucket < digit_buckets(pass->digit); bucket++) {
        for (unsigned slice = 0; slice < pass->n_slices; slice++) {
            uint32_t size = pass->slices[slice].places[bucket];
            pass->slices[slice].places[bucket] = start;
            start += size;
        }
        pass->starts[bucket + 1] = start;
    }
    pass->level += pass->digit.shift == 0;
    return for_each(pass, pass->n_slices, scatter_slice, error);
}

static bool sort_shared(const RadixSort *sort, const uint32_t *input, uint32_t *output, uint32_t *scratch,
                        size_t n_records, unsigned level, GError **error)
{
    enum { SLICES_PER_THREAD = 4 };
    unsigned n_slices = (unsigned)CLAMP(n_records / SLICE_AT_LEAST, 1, (size_t)sort->n_threads * SLICES_PER_THREAD);
    g_autofree Slice *slices = g_new(Slice, n_slices);
    Pass pass = {sort, input, output, scratch, n_records, level, .n_slices = n_slices, .slices = slices};
    if (!distribute(&pass, error))
        return false;
    if (pass.level == sort->order->n_keys)
        return true;
    for (uint32_t bucket = 0; bucket < digit_buckets(pass.digit); bucket++) {
        size_t size = pass.starts[bucket + 1] - pass.starts[bucket];
        if (size <= thread_share(&pass))
            continue;
        uint32_t *records = output + (size_t)pass.starts[bucket] * sort->n_words;
        if (!sort_shared(sort, records, scratch, records, size, pass.level, error))
            return false;
        memcpy(records, scratch, size * sort->n_words * sizeof *records);
    }
    return for_each(&pass, digit_buckets(pass.digit), finish_bucket, error);
}

__attribute__((always_inline)) static inline size_t drop_repeats(size_t n_words, uint32_t *records, size_t n_records,
                                                                 const SortOrder *order)
{
    size_t n_kept = 1;
    for (size_t i = 1; i < n_records; i++) {
        const uint32_t *record = records + i * n_words;
        uint32_t differs = 0;
        for (unsigned key = 0; key < order->n_keys; key++)
            differs |= record[order->keys[key]] ^ records[(n_kept - 1) * n_words + order->keys[key]];
        if (differs && n_kept != i)
            memcpy(records + n_kept * n_words, record, n_words * sizeof *record);
        n_kept += differs != 0;
    }
    return n_kept;
}

bool radix_sort(const RadixSort *sort, const uint32_t *input, uint32_t *output, uint32_t *scratch, size_t *n_records,
                GError **error)
{
    g_assert(*n_records <= UINT32_MAX && sort->n_words <= SORT_MAX_WORDS && sort->order->n_keys > 0);
    if (*n_records == 0)
        return true;
    if (sort->budget && !budget_check(sort->budget, error))
        return false;
    if (*n_records < SLICE_AT_LEAST) {
        if (input != scratch)
            memcpy(scratch, input, *n_records * sort->n_words * sizeof *input);
        sort_range(sort, scratch, output, output, *n_records, 0);
    } else if (!sort_shared(sort, input, output, scratch, *n_records, 0, error)) {
        return false;
    }
    if (sort->order->distinct)
        *n_records = WITH_WIDTH(drop_repeats, sort, output, *n_records, sort->order);
    return true;
}

size_t sort_records(const uint32_t *input, uint32_t *output, uint32_t *scratch, size_t n_records, unsigned n_words,
                    const SortOrder *order, unsigned n_threads)
{
    radix_sort(&(RadixSort){order, n_words, n_threads, NULL}, input, output, scratch, &n_records, NULL);
    return n_records;
}
