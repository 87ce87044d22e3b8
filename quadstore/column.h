/* One column of a run: up to RUN_MAX_QUADS numbers in whichever of three codings is smallest. Private to quadstore/.
 *
 *   frame    base + packed offset. A constant column has width 0.
 *   delta    previous value + packed step, but for a list of jumps to given values. The first row is a jump.
 *   palette  one of a few bases + offset, packed together. For ids that cluster in several places.
 *
 * Layout: a byte of coding and width; for a frame the tagged base, else a byte with the length of the list less one,
 * the list's size in two bytes and the list; then the packed numbers. */
#pragma once

#include "quadstore/bit_pack.h"
#include "quadstore/cursor.h"

typedef enum { CODING_FRAME, CODING_DELTA, CODING_PALETTE } Coding;

enum { PALETTE_MAX_BASES = 64, COLUMN_MAX_SIZE = 1 + TAGGED_MAX_SIZE + 8 * RUN_MAX_QUADS };

/* What suited the column in the run before, which saves trying everything. Start from {0}. */
typedef struct {
    Coding coding;
    unsigned shift;     /* a palette's bits of offset */
    unsigned countdown; /* runs until all codings are tried again */
    size_t cost;        /* bytes for RUN_MAX_QUADS rows at the last such trial */
} ColumnHint;

/* `out` has room for COLUMN_MAX_SIZE and padding. Returns the end. */
uint8_t *column_write(uint8_t *out, const uint64_t *values, uint32_t n_values, ColumnHint *hint);

/* A column being read. It borrows the encoded bytes. Start from {0} and reuse it for run after run. */
typedef struct {
    uint64_t values[RUN_MAX_QUADS]; /* valid from `first_decoded` to before `end_decoded` */
    uint64_t bases[PALETTE_MAX_BASES];
    uint32_t first_decoded, end_decoded;
    uint32_t n_values, n_listed;
    Coding coding;
    unsigned width; /* of a step or an offset */
    uint64_t base;
    const uint8_t *list, *packed, *end;
    bool has_bases;
} Column;

/* Reads the header, and returns where the column ends or NULL if it overruns `end`. After that no bytes, however
 * wrong, can make decoding leave its bounds. */
const uint8_t *column_open(Column *column, const uint8_t *at, const uint8_t *end, uint32_t n_values);

/* The slow path of column_decode(). */
void column_decode_more(Column *column, uint32_t first, uint32_t end);

/* Makes `values` valid from `first` to before `end`. */
static inline void column_decode(Column *column, uint32_t first, uint32_t end)
{
    if (first < column->first_decoded || end > column->end_decoded)
        column_decode_more(column, first, end);
}

static inline bool column_is_constant(const Column *column)
{
    return column->coding == CODING_FRAME && column->width == 0;
}

uint64_t column_first_value(const Column *column);

/* A hint for writing a changed copy of the column. */
ColumnHint column_hint(const Column *column);
