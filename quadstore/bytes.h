/* The small encodings that the rows of the file are made of. Private to quadstore/.
 * Writers may scribble on, and readers may look at, up to PADDING bytes past the end of their data. */
#pragma once

#include "quadstore/id.h"

#include <endian.h>

enum { PADDING = 64, VARINT_MAX_SIZE = 10, TAGGED_MAX_SIZE = 9, CHECKSUM_SIZE = 4 };

uint64_t hash_bytes(const void *data, size_t size, uint64_t seed);

static inline uint64_t load_64(const uint8_t *at)
{
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return le64toh(value);
}

static inline uint32_t load_32(const uint8_t *at)
{
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return le32toh(value);
}

static inline uint16_t load_16(const uint8_t *at)
{
    return (uint16_t)(at[0] | at[1] << 8);
}

static inline void save_64(uint8_t *at, uint64_t value)
{
    value = htole64(value);
    memcpy(at, &value, sizeof value);
}

static inline void save_32(uint8_t *at, uint32_t value)
{
    value = htole32(value);
    memcpy(at, &value, sizeof value);
}

static inline void save_16(uint8_t *at, uint16_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

/* How many leading bytes are equal. */
static inline size_t text_common_length(Text a, Text b)
{
    size_t limit = MIN(a.length, b.length), length = 0;
    for (; length + 8 <= limit; length += 8) {
        uint64_t difference = load_64((const uint8_t *)a.data + length) ^ load_64((const uint8_t *)b.data + length);
        if (difference)
            return length + (size_t)__builtin_ctzll(difference) / 8;
    }
    while (length < limit && a.data[length] == b.data[length])
        length++;
    return length;
}

/* A sealed row starts with a checksum of the rest. `seed` comes from the row's key, so a misplaced row fails too. */
static inline void row_seal(uint8_t *row, size_t size, uint64_t seed)
{
    save_32(row, (uint32_t)hash_bytes(row + CHECKSUM_SIZE, size - CHECKSUM_SIZE, seed));
}

static inline bool row_is_intact(const uint8_t *row, size_t size, uint64_t seed)
{
    return size >= CHECKSUM_SIZE &&
           load_32(row) == (uint32_t)hash_bytes(row + CHECKSUM_SIZE, size - CHECKSUM_SIZE, seed);
}

/* Folds a signed step so that small ones of either sign become small numbers, and back. */
static inline uint64_t zigzag(uint64_t step)
{
    return step << 1 ^ (0 - (step >> 63));
}

static inline uint64_t unzigzag(uint64_t folded)
{
    return folded >> 1 ^ (0 - (folded & 1));
}

static inline unsigned bit_width(uint64_t value)
{
    return (unsigned)(63 - __builtin_clzll(value | 1)) + (value != 0);
}

static inline uint64_t low_bits(unsigned width)
{
    return width < 64 ? (UINT64_C(1) << width) - 1 : UINT64_MAX;
}

/* Seven bits a byte, lowest first. */
static inline uint8_t *varint_write(uint8_t *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

static inline bool varint_read(const uint8_t **at, const uint8_t *end, uint64_t *value)
{
    *value = 0;
    for (unsigned shift = 0; shift < 64 && *at < end; shift += 7) {
        uint8_t byte = *(*at)++;
        *value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

/* A tagged id is a byte with the kind and the number of bytes that follow, then the payload without its lowest `shift`
 * bits, highest byte first. With equal shifts, tagged ids compare as bytes like the ids. */
static inline unsigned tagged_size(uint64_t id, unsigned shift)
{
    return 1 + (bit_width((id & ID_PAYLOAD_MASK) >> shift) + 7) / 8;
}

static inline uint8_t *tagged_write(uint8_t *out, uint64_t id, unsigned shift)
{
    unsigned n_bytes = tagged_size(id, shift) - 1;
    out[0] = (uint8_t)(id >> ID_KIND_SHIFT << 4 | n_bytes);
    save_64(out + 1, __builtin_bswap64((id & ID_PAYLOAD_MASK) >> shift << ((64 - 8 * n_bytes) & 63)));
    return out + 1 + n_bytes;
}

/* Reads at most TAGGED_MAX_SIZE bytes whatever they hold. The caller checks the returned position against the end. */
static inline const uint8_t *tagged_read(const uint8_t *at, unsigned shift, uint64_t *id)
{
    unsigned n_bytes = MIN(at[0] & 15U, 8U);
    uint64_t payload = n_bytes ? __builtin_bswap64(load_64(at + 1)) >> (64 - 8 * n_bytes) : 0;
    *id = (uint64_t)(at[0] >> 4) << ID_KIND_SHIFT | ((payload << shift) & ID_PAYLOAD_MASK);
    return at + 1 + n_bytes;
}
