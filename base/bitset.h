/* Sets of small numbers as arrays of words that the caller owns. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bitset_words(size_t n_bits)
{
    return (n_bits + 63) / 64;
}

static inline bool bitset_has(const uint64_t *set, size_t bit)
{
    return set[bit / 64] >> (bit % 64) & 1;
}

static inline void bitset_add(uint64_t *set, size_t bit)
{
    set[bit / 64] |= UINT64_C(1) << (bit % 64);
}

static inline void bitset_remove(uint64_t *set, size_t bit)
{
    set[bit / 64] &= ~(UINT64_C(1) << (bit % 64));
}

/* The first member that is at least `from`, or `n_bits` if there is none. */
static inline size_t bitset_next(const uint64_t *set, size_t n_bits, size_t from)
{
    while (from < n_bits) {
        uint64_t rest = set[from / 64] >> (from % 64);
        if (rest) {
            from += (size_t)__builtin_ctzll(rest);
            return from < n_bits ? from : n_bits;
        }
        from = (from / 64 + 1) * 64;
    }
    return n_bits;
}

static inline size_t bitset_count(const uint64_t *set, size_t n_bits)
{
    size_t count = 0;
    for (size_t word = 0; word < bitset_words(n_bits); word++)
        count += (size_t)__builtin_popcountll(set[word]);
    return count;
}

#define BITSET_FOR_EACH(bit, set, n_bits)                                                                              \
    for (size_t bit = bitset_next(set, n_bits, 0); (bit) < (n_bits); (bit) = bitset_next(set, n_bits, (bit) + 1))
