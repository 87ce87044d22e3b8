#include "quadstore/segment.h"

enum { MAX_ROWS = SEGMENT_MAX_SIZE / SEGMENT_ROW_SIZE };

typedef struct {
    size_t n_stems, n_rows;
    Link stems[SEGMENT_MAX_STEMS];
    uint32_t rows[MAX_ROWS];
} Parts;

static size_t size_of(size_t n_stems, size_t n_rows)
{
    return SEGMENT_STEMS + n_stems * STEM_SIZE + n_rows * SEGMENT_ROW_SIZE;
}

static bool is_same_link(const Link *a, const Link *b)
{
    return a->predicate.bits == b->predicate.bits && a->other.bits == b->other.bits && a->graph.bits == b->graph.bits;
}

static bool add_link(Parts *parts, Link link)
{
    uint32_t low = (uint32_t)(link.other.bits & low_bits(SEGMENT_LOW_BITS));
    link.other.bits -= low;
    size_t stem = 0;
    while (stem < parts->n_stems && !is_same_link(&parts->stems[stem], &link))
        stem++;
    size_t n_stems = MAX(parts->n_stems, stem + 1);
    if (n_stems > SEGMENT_MAX_STEMS || size_of(n_stems, parts->n_rows + 1) > SEGMENT_MAX_SIZE)
        return false;
    parts->stems[stem] = link;
    parts->n_stems = n_stems;
    parts->rows[parts->n_rows++] = (uint32_t)stem << SEGMENT_LOW_BITS | low;
    return true;
}

/* Adds all of the links or none. */
static bool add_links(Parts *parts, const Link *links, size_t n_links)
{
    size_t n_stems = parts->n_stems, n_rows = parts->n_rows;
    for (size_t i = 0; i < n_links; i++) {
        if (!add_link(parts, links[i])) {
            parts->n_stems = n_stems;
            parts->n_rows = n_rows;
            return false;
        }
    }
    return true;
}

size_t segment_encode(const SegmentContent *content, uint64_t rowid, uint8_t out[SEGMENT_MAX_SIZE])
{
    Parts parts;
    parts.n_stems = parts.n_rows = 0;
    bool is_used = false;
    save_16(out + SEGMENT_STARTS, 0);
    for (size_t slot = 0; slot < SEGMENT_TERMS; slot++) {
        uint8_t kind = content->kinds[slot];
        bool fits = kind != SEGMENT_SPILLED && add_links(&parts, content->links[slot], content->n_links[slot]);
        out[SEGMENT_KINDS + slot] = fits ? kind : (uint8_t)SEGMENT_SPILLED;
        save_16(out + SEGMENT_STARTS + 2 * (slot + 1), (uint16_t)parts.n_rows);
        is_used |= kind != 0;
    }
    save_16(out + CHECKSUM_SIZE, (uint16_t)parts.n_stems);
    uint8_t *at = out + SEGMENT_STEMS;
    for (size_t stem = 0; stem < parts.n_stems; stem++, at += STEM_SIZE) {
        save_64(at, parts.stems[stem].predicate.bits);
        save_64(at + 8, parts.stems[stem].graph.bits);
        save_64(at + 16, parts.stems[stem].other.bits);
    }
    for (size_t row = 0; row < parts.n_rows; row++, at += SEGMENT_ROW_SIZE)
        save_32(at, parts.rows[row]);
    row_seal(out, (size_t)(at - out), rowid);
    return is_used ? (size_t)(at - out) : 0;
}

bool segment_is_intact(const uint8_t *segment, size_t size, uint64_t rowid)
{
    if (size < SEGMENT_STEMS || size > SEGMENT_MAX_SIZE || !row_is_intact(segment, size, rowid))
        return false;
    size_t n_stems = load_16(segment + CHECKSUM_SIZE), n_rows = segment_start(segment, SEGMENT_TERMS);
    if (size != size_of(n_stems, n_rows))
        return false;
    bool is_wrong = false;
    for (size_t slot = 0; slot < SEGMENT_TERMS; slot++)
        is_wrong |= segment_start(segment, slot + 1) - segment_start(segment, slot) > RUN_MAX_QUADS;
    const uint8_t *rows = segment_rows(segment);
    for (size_t row = 0; row < n_rows; row++)
        is_wrong |= load_32(rows + row * SEGMENT_ROW_SIZE) >> SEGMENT_LOW_BITS >= n_stems;
    return !is_wrong;
}
