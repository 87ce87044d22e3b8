/* Keys of the orders: comparing them, and their spelling in the file. Private to quadstore/. */
#pragma once

#include "quadstore/bytes.h"
#include "quadstore/cursor.h"

enum { N_QUAD_ORDERS = ORDER_PATH_PSO, KEY_MAX_SIZE = N_POSITIONS * TAGGED_MAX_SIZE };

#define KEY_LOWEST ((Key){0})
#define KEY_HIGHEST ((Key){{ID_MAX, ID_MAX, ID_MAX, ID_MAX}})

/* Applies `X` to the name of each order's table, for arrays of SQL indexed by Order. */
#define FOR_EACH_ORDER_TABLE(X)                                                                                        \
    X("spog"), X("psog"), X("posg"), X("ospg"), X("gspo"), X("gpso"), X("gpos"), X("gosp"), X("path_pso"), X("path_pos")

static inline bool order_is_of_named_graphs(Order order)
{
    return order >= ORDER_GSPO && order <= ORDER_GOSP;
}

/* How many leading columns are equal. */
static inline unsigned key_common_length(const Key *a, const Key *b)
{
    unsigned length = 0;
    while (length < N_POSITIONS && a->column[length].bits == b->column[length].bits)
        length++;
    return length;
}

static inline int key_compare(const Key *a, const Key *b)
{
    unsigned at = key_common_length(a, b);
    return at == N_POSITIONS ? 0 : a->column[at].bits < b->column[at].bits ? -1 : 1;
}

/* The first `length` columns of `key`, then `filler`. */
static inline Key key_with_tail(Key key, unsigned length, TermId filler)
{
    for (unsigned column = length; column < N_POSITIONS; column++)
        key.column[column] = filler;
    return key;
}

/* Whether all columns from `column` on are `filler`. */
static inline bool key_tail_is(const Key *key, unsigned column, TermId filler)
{
    while (column < N_POSITIONS && key->column[column].bits == filler.bits)
        column++;
    return column == N_POSITIONS;
}

static inline Key key_of_quad(Order order, const Quad *quad)
{
    const uint8_t *positions = ORDER_POSITIONS[order];
    return (Key){{quad->at[positions[0]], quad->at[positions[1]], quad->at[positions[2]], quad->at[positions[3]]}};
}

static inline Key key_of_row(const QuadBatch *batch, uint32_t row)
{
    return (Key){{batch->column[0][row], batch->column[1][row], batch->column[2][row], batch->column[3][row]}};
}

static inline Quad quad_of_key(Order order, const Key *key)
{
    Quad quad = {0};
    for (unsigned column = 0; column < N_POSITIONS; column++)
        quad.at[ORDER_POSITIONS[order][column]] = key->column[column];
    return quad;
}

/* Tagged ids one after another, which sort as bytes like the keys. */
typedef struct {
    uint8_t bytes[KEY_MAX_SIZE + TAGGED_MAX_SIZE];
    size_t size;
} KeyBytes;

static inline void key_spell(const Key *key, unsigned length, KeyBytes *out)
{
    uint8_t *at = out->bytes;
    for (unsigned column = 0; column < length; column++)
        at = tagged_write(at, key->column[column].bits, 0);
    out->size = (size_t)(at - out->bytes);
}

static inline Text key_bytes_text(const KeyBytes *key)
{
    return (Text){(const char *)key->bytes, key->size};
}

/* Reads `length` columns and sets the others to ID_NONE. Returns false if `spelling` is anything else. */
static inline bool key_parse(Text spelling, unsigned length, Key *key)
{
    uint8_t padded[KEY_MAX_SIZE] = {0};
    if (spelling.length == 0 || spelling.length > KEY_MAX_SIZE)
        return false;
    memcpy(padded, spelling.data, spelling.length);
    const uint8_t *at = padded;
    *key = KEY_LOWEST;
    for (unsigned column = 0; column < length; column++)
        at = tagged_read(at, 0, &key->column[column].bits);
    return at == padded + spelling.length;
}

/* For sorting arrays of TermId, or of structs that start with one. */
static inline int compare_ids(const void *a, const void *b)
{
    uint64_t first = ((const TermId *)a)->bits, second = ((const TermId *)b)->bits;
    return (first > second) - (first < second);
}
