/* A segment of the vectors: the quads in which each of SEGMENT_TERMS consecutive serial numbers is the subject, or the
 * object. Everything has a fixed width, so a term's quads are found by offset and need no decoding.
 *
 * Layout: checksum; the number of stems; each term's kind; where each term's rows start, and where the last ends; the
 * stems; the rows. A stem is what many quads share: a predicate, a graph and the high bits of the term at the other
 * end. A row is the number of its stem and the low bits of that term. Private to quadstore/. */
#pragma once

#include "quadstore/bytes.h"
#include "quadstore/cursor.h"

enum {
    SEGMENT_TERMS = 32,
    SEGMENT_MAX_SIZE = 16000, /* so that it never needs an overflow page */
    SEGMENT_MAX_STEMS = 256,
    SEGMENT_SPILLED = 0xFF, /* in place of a kind: the term's quads did not fit */

    SEGMENT_KINDS = CHECKSUM_SIZE + 2,
    SEGMENT_STARTS = SEGMENT_KINDS + SEGMENT_TERMS,
    SEGMENT_STEMS = SEGMENT_STARTS + 2 * (SEGMENT_TERMS + 1),
    STEM_SIZE = 24,
    SEGMENT_ROW_SIZE = 4,
    SEGMENT_LOW_BITS = 24,
};

/* A quad as seen from its subject or from its object. */
typedef struct {
    TermId predicate, graph, other;
} Link;

typedef struct {
    uint8_t kinds[SEGMENT_TERMS]; /* 0 for a term with no quads */
    uint32_t n_links[SEGMENT_TERMS];
    Link links[SEGMENT_TERMS][RUN_MAX_QUADS];
} SegmentContent;

/* Returns the size, which is 0 if no term has quads. */
size_t segment_encode(const SegmentContent *content, uint64_t rowid, uint8_t out[SEGMENT_MAX_SIZE]);

/* The functions below stay in bounds on any segment that passes. */
bool segment_is_intact(const uint8_t *segment, size_t size, uint64_t rowid);

static inline uint32_t segment_start(const uint8_t *segment, size_t slot)
{
    return load_16(segment + SEGMENT_STARTS + 2 * slot);
}

static inline const uint8_t *segment_rows(const uint8_t *segment)
{
    return segment + SEGMENT_STEMS + (size_t)load_16(segment + CHECKSUM_SIZE) * STEM_SIZE;
}

static inline Link segment_link(const uint8_t *segment, const uint8_t *rows, size_t row)
{
    uint32_t code = load_32(rows + row * SEGMENT_ROW_SIZE);
    const uint8_t *stem = segment + SEGMENT_STEMS + (size_t)(code >> SEGMENT_LOW_BITS) * STEM_SIZE;
    return (Link){{load_64(stem)}, {load_64(stem + 8)}, {load_64(stem + 16) | (code & low_bits(SEGMENT_LOW_BITS))}};
}
