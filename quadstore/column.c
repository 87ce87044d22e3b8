#include "quadstore/column.h"

enum {
    WIDTH_BITS = 6,
    WIDTH_FULL = 63, /* in the header, stands for 64 */
    LIST_HEADER_SIZE = 4,
    PALETTE_MAX_SHIFT = 24,
    PALETTE_SLOT_BITS = 9,
    TRIAL_INTERVAL = 24,
    /* Decoding a frame is faster, so another coding must save at least a bit in this many rows. */
    ROWS_PER_SAVED_BIT = 2,
};

typedef struct {
    Coding coding;
    unsigned width;
    size_t size;
} Plan;

typedef struct {
    uint64_t bases[PALETTE_MAX_BASES];
    uint64_t codes[RUN_MAX_QUADS];
    uint32_t n_bases;
    unsigned shift;
} Palette;

static const Plan NO_PLAN = {.size = SIZE_MAX};

static unsigned index_width(uint32_t n_bases)
{
    return bit_width(n_bases - 1);
}

/* ---- Choosing ---- */

static Plan plan_frame(const uint64_t *values, uint32_t n_values, uint64_t *base)
{
    uint64_t lowest = values[0], highest = values[0];
    /* Many columns are constant, and comparing bytes finds that out several times as fast. */
    if (memcmp(values, values + 1, (n_values - 1) * sizeof *values) != 0) {
        for (uint32_t i = 1; i < n_values; i++) {
            lowest = MIN(lowest, values[i]);
            highest = MAX(highest, values[i]);
        }
    }
    *base = lowest;
    unsigned width = pack_width(highest - lowest);
    return (Plan){CODING_FRAME, width, 1 + tagged_size(lowest, 0) + pack_size(n_values, width)};
}

static Plan plan_delta(const uint64_t *values, uint32_t n_values)
{
    /* Several tallies, since a count that was just raised is slow to raise again. */
    enum { N_TALLIES = 4 };
    uint8_t n_of_width[N_TALLIES][65] = {0};
    for (uint32_t i = 1; i < n_values; i++)
        n_of_width[i % N_TALLIES][bit_width(values[i] - values[i - 1])]++;
    size_t jump_size = 1 + tagged_size(values[n_values - 1], 0), n_jumps = n_values;
    Plan best = NO_PLAN;
    for (unsigned width = 0; width <= PACK_MAX_NARROW && pack_size(n_values, width) < best.size; width++) {
        for (unsigned tally = 0; tally < N_TALLIES; tally++)
            n_jumps -= n_of_width[tally][width];
        size_t size = LIST_HEADER_SIZE + n_jumps * jump_size + pack_size(n_values, width);
        if (size < best.size)
            best = (Plan){CODING_DELTA, width, size};
    }
    return best;
}

static Plan plan_palette(const uint64_t *values, uint32_t n_values, unsigned shift, Palette *palette)
{
    uint8_t slots[1 << PALETTE_SLOT_BITS] = {0}; /* an index into the bases, plus one */
    uint64_t mask = low_bits(shift);
    uint32_t n_bases = 0;
    size_t size = LIST_HEADER_SIZE;
    palette->shift = UINT_MAX;
    for (uint32_t i = 0; i < n_values; i++) {
        uint64_t base = values[i] & ~mask;
        size_t slot = ((base >> shift) * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - PALETTE_SLOT_BITS);
        while (slots[slot] && palette->bases[slots[slot] - 1] != base)
            slot = (slot + 1) % G_N_ELEMENTS(slots);
        if (!slots[slot]) {
            if (n_bases == PALETTE_MAX_BASES)
                return NO_PLAN;
            palette->bases[n_bases++] = base;
            slots[slot] = (uint8_t)n_bases;
            size += tagged_size(base, shift);
        }
        palette->codes[i] = (uint64_t)(slots[slot] - 1) << shift | (values[i] & mask);
    }
    palette->n_bases = n_bases;
    palette->shift = shift;
    return (Plan){CODING_PALETTE, shift, size + pack_size(n_values, shift + index_width(n_bases))};
}

static Plan smaller(Plan a, Plan b)
{
    return b.size < a.size ? b : a;
}

static Plan plan_any_palette(const uint64_t *values, uint32_t n_values, Plan frame, Palette *palette)
{
    enum { COARSE_STEP = 4 };
    Plan best = NO_PLAN;
    for (unsigned shift = 0; shift < MIN(frame.width, PALETTE_MAX_SHIFT + 1U); shift += COARSE_STEP)
        if (pack_size(n_values, shift + 1) < best.size)
            best = smaller(best, plan_palette(values, n_values, shift, palette));
    if (best.size < frame.size && best.width > 0)
        best = smaller(best, plan_palette(values, n_values, best.width - COARSE_STEP / 2, palette));
    return best;
}

static size_t cost_of(size_t size, uint32_t n_values)
{
    return size * RUN_MAX_QUADS / n_values;
}

/* Follows the hint while that does about as well as when it was chosen. */
static Plan choose(const uint64_t *values, uint32_t n_values, Plan frame, ColumnHint *hint, Palette *palette)
{
    Plan best = frame;
    best.size -= MIN(best.size, n_values / (8 * ROWS_PER_SAVED_BIT));
    if (hint->countdown > 0) {
        hint->countdown--;
        if (hint->coding == CODING_DELTA)
            best = smaller(best, plan_delta(values, n_values));
        else if (hint->coding == CODING_PALETTE)
            best = smaller(best, plan_palette(values, n_values, hint->shift, palette));
        if (cost_of(best.size, n_values) <= hint->cost + hint->cost / 3 + RUN_MAX_QUADS / 8)
            return best;
    }
    best = smaller(best, plan_delta(values, n_values));
    best = smaller(best, plan_any_palette(values, n_values, frame, palette));
    *hint = (ColumnHint){best.coding, best.width, TRIAL_INTERVAL, cost_of(best.size, n_values)};
    return best;
}

/* ---- Writing ---- */

static uint8_t *write_header(uint8_t *out, Plan plan)
{
    *out = (uint8_t)((unsigned)plan.coding << WIDTH_BITS | MIN(plan.width, (unsigned)WIDTH_FULL));
    return out + 1;
}

static void write_list_header(uint8_t *out, Plan plan, uint32_t n_listed, const uint8_t *list_end)
{
    write_header(out, plan);
    out[1] = (uint8_t)(n_listed - 1);
    save_16(out + 2, (uint16_t)(list_end - out - LIST_HEADER_SIZE));
}

/* Returns NULL if the jumps, whose sizes the plan only guessed, make the column larger than `limit`. */
static uint8_t *write_delta(uint8_t *out, const uint64_t *values, uint32_t n_values, Plan plan, size_t limit)
{
    uint64_t steps[RUN_MAX_QUADS], largest = low_bits(plan.width);
    size_t fixed_size = pack_size(n_values, plan.width);
    uint8_t *at = out + LIST_HEADER_SIZE;
    uint32_t n_jumps = 0;
    for (uint32_t i = 0; i < n_values; i++) {
        steps[i] = i ? values[i] - values[i - 1] : UINT64_MAX;
        if (steps[i] > largest) {
            steps[i] = 0;
            *at++ = (uint8_t)i;
            at = tagged_write(at, values[i], 0);
            n_jumps++;
            if ((size_t)(at - out) + fixed_size > limit)
                return NULL;
        }
    }
    write_list_header(out, plan, n_jumps, at);
    return bit_pack(at, steps, n_values, 0, plan.width);
}

static uint8_t *write_palette(uint8_t *out, const Palette *palette, uint32_t n_values, Plan plan)
{
    uint8_t *at = out + LIST_HEADER_SIZE;
    for (uint32_t i = 0; i < palette->n_bases; i++)
        at = tagged_write(at, palette->bases[i], plan.width);
    write_list_header(out, plan, palette->n_bases, at);
    return bit_pack(at, palette->codes, n_values, 0, plan.width + index_width(palette->n_bases));
}

uint8_t *column_write(uint8_t *out, const uint64_t *values, uint32_t n_values, ColumnHint *hint)
{
    g_assert(n_values > 0);
    uint64_t base;
    Palette palette;
    palette.n_bases = 0;
    palette.shift = UINT_MAX;
    Plan frame = plan_frame(values, n_values, &base);
    Plan plan = frame.width <= 1 ? frame : choose(values, n_values, frame, hint, &palette);
    if (plan.coding == CODING_PALETTE &&
        (palette.shift == plan.width || plan_palette(values, n_values, plan.width, &palette).size == plan.size))
        return write_palette(out, &palette, n_values, plan);
    uint8_t *end = plan.coding == CODING_DELTA ? write_delta(out, values, n_values, plan, frame.size) : NULL;
    return end ? end : bit_pack(tagged_write(write_header(out, frame), base, 0), values, n_values, base, frame.width);
}

/* ---- Reading ---- */

static unsigned packed_width(const Column *column)
{
    return column->width + (column->coding == CODING_PALETTE ? index_width(column->n_listed) : 0);
}

static bool is_well_formed(const Column *column)
{
    if (column->coding == CODING_PALETTE)
        return column->n_listed <= PALETTE_MAX_BASES && column->width <= PALETTE_MAX_SHIFT;
    return column->coding < CODING_PALETTE && (column->width <= PACK_MAX_NARROW || column->width == 64);
}

const uint8_t *column_open(Column *column, const uint8_t *at, const uint8_t *end, uint32_t n_values)
{
    if (at >= end)
        return NULL;
    bool was_constant = column_is_constant(column);
    uint64_t old_base = column->base;
    unsigned width = at[0] & WIDTH_FULL;
    column->coding = (Coding)(at[0] >> WIDTH_BITS);
    column->width = width == WIDTH_FULL ? 64 : width;
    column->n_values = n_values;
    column->has_bases = false;
    size_t header_size;
    if (column->coding == CODING_FRAME) {
        header_size = (size_t)(tagged_read(at + 1, 0, &column->base) - at);
    } else {
        column->n_listed = at[1] + 1U;
        column->list = at + LIST_HEADER_SIZE;
        header_size = LIST_HEADER_SIZE + (size_t)load_16(at + 2);
    }
    /* The same constant in run after run is filled in once. */
    if (!was_constant || !column_is_constant(column) || column->base != old_base)
        column->first_decoded = column->end_decoded = 0;
    if (!is_well_formed(column) || header_size + pack_size(n_values, packed_width(column)) > (size_t)(end - at))
        return NULL;
    column->packed = at + header_size;
    column->end = column->packed + pack_size(n_values, packed_width(column));
    return column->end;
}

static void unpack_rows(Column *column, uint32_t first, uint32_t end, uint64_t base)
{
    unsigned width = packed_width(column);
    bit_unpack(column->packed + (size_t)first / PACK_GROUP * width, (end - first) / PACK_GROUP, base, width,
               column->values + first);
}

static void decode_palette(Column *column, uint32_t first, uint32_t end)
{
    unsigned shift = column->width;
    if (!column->has_bases) {
        const uint8_t *at = column->list;
        for (uint32_t i = 0; i < column->n_listed && at < column->packed; i++) {
            at = tagged_read(at, shift, &column->bases[i]);
            column->bases[i] -= (uint64_t)i << shift; /* so that adding the whole code gives the value */
        }
        column->has_bases = true;
    }
    unpack_rows(column, first, end, 0);
    uint64_t *values = column->values;
#pragma GCC unroll 8
    for (size_t i = first; i < end; i++)
        values[i] += column->bases[values[i] >> shift];
}

/* Starts from the last jump at or before `first`, and returns its row. */
static uint32_t decode_delta(Column *column, uint32_t first, uint32_t end)
{
    const uint8_t *at = column->list, *list_end = column->packed;
    uint64_t value = 0, *values = column->values;
    uint32_t start = 0;
    while (at < list_end && at[0] <= first) {
        start = at[0];
        at = tagged_read(at + 1, 0, &value);
    }
    unpack_rows(column, start / PACK_GROUP * PACK_GROUP, end, 0);
    for (size_t row = start;; at = tagged_read(at + 1, 0, &value)) {
        size_t stop = at < list_end ? MIN(at[0], end) : end;
        for (; row < stop; row++)
            values[row] = value += values[row];
        if (stop == end)
            return start;
    }
}

void column_decode_more(Column *column, uint32_t first, uint32_t end)
{
    /* A second slice of one run foretells more of them. */
    if (column->end_decoded > 0) {
        first = 0;
        end = column->n_values;
    }
    first = first / PACK_GROUP * PACK_GROUP;
    end = (end + PACK_GROUP - 1) / PACK_GROUP * PACK_GROUP;
    if (column->coding == CODING_FRAME)
        unpack_rows(column, first, end, column->base);
    else if (column->coding == CODING_PALETTE)
        decode_palette(column, first, end);
    else
        first = decode_delta(column, first, end);
    column->first_decoded = first;
    column->end_decoded = end;
}

uint64_t column_first_value(const Column *column)
{
    uint64_t value = column->base;
    if (column->coding == CODING_DELTA)
        tagged_read(column->list + 1, 0, &value);
    else if (column->coding == CODING_PALETTE)
        tagged_read(column->list, column->width, &value);
    return value + (load_64(column->packed) & low_bits(column->width));
}

ColumnHint column_hint(const Column *column)
{
    const uint8_t *start = column->coding == CODING_FRAME ? column->packed : column->list;
    size_t size = LIST_HEADER_SIZE + (size_t)(column->end - start);
    return (ColumnHint){column->coding, column->width, TRIAL_INTERVAL, cost_of(size, column->n_values)};
}
