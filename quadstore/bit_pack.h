/* Arrays of numbers of one width in bits, lowest bit first. Eight numbers always fill `width` whole bytes.
 * Private to quadstore/. */
#pragma once

#include "quadstore/bytes.h"

enum { PACK_GROUP = 8, PACK_MAX_NARROW = 56 };

/* A number of up to 56 bits lies within one 64-bit load. Wider ones take all 64. */
static inline unsigned pack_width(uint64_t largest)
{
    unsigned width = bit_width(largest);
    return width <= PACK_MAX_NARROW ? width : 64;
}

static inline size_t pack_size(size_t n_values, unsigned width)
{
    return (n_values * width + 7) / 8;
}

/* Writes each value minus `base`, which must fit `width`, and returns the end. */
uint8_t *bit_pack(uint8_t *out, const uint64_t *values, size_t n_values, uint64_t base, unsigned width);

/* Reads `n_groups` groups of PACK_GROUP numbers and adds `base` to each. `packed` is padded. */
typedef void Unpack(const uint8_t *packed, size_t n_groups, uint64_t base, unsigned width, uint64_t *values);

/* The fastest that this processor has. */
Unpack bit_unpack;

enum { MAX_UNPACKERS = 3 };

/* Lists all that this processor has, the portable one first. Each takes widths up to PACK_MAX_NARROW. */
size_t bit_unpackers(Unpack *unpackers[MAX_UNPACKERS]);
