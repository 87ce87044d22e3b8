/* The one way in which the layers above read quads: sorted runs, by range. */
#pragma once

#include "base/error.h"
#include "quadstore/id.h"

typedef struct Store Store;

/* The first four orders hold every quad, with ID_NONE for the default graph. The G orders hold the quads of named
 * graphs only, so data without them pays nothing. The path orders hold materialised paths (quadstore/paths.h). */
typedef enum {
    ORDER_SPOG,
    ORDER_PSOG,
    ORDER_POSG,
    ORDER_OSPG,
    ORDER_GSPO,
    ORDER_GPSO,
    ORDER_GPOS,
    ORDER_GOSP,
    ORDER_PATH_PSO,
    ORDER_PATH_POS,
    N_ORDERS
} Order;

/* ORDER_POSITIONS[order][column] is the position (SUBJECT ... GRAPH) that the column holds. */
extern const uint8_t ORDER_POSITIONS[N_ORDERS][N_POSITIONS];
extern const char *const ORDER_NAMES[N_ORDERS];

/* A quad with its parts in the sequence of some Order. Keys compare column by column. */
typedef struct {
    TermId column[N_POSITIONS];
} Key;

enum { RUN_MAX_QUADS = 256 };

typedef struct {
    uint32_t n_quads;                  /* at most RUN_MAX_QUADS */
    const TermId *column[N_POSITIONS]; /* in the sequence of the Order */
    const BlockId *blocks;             /* NULL unless the cursor was opened `with_blocks` */
} QuadBatch;

/* One thread at a time. Opening is cheap and reads nothing. Free it before the store's snapshot ends, and seek again
 * after a write. */
typedef struct Cursor Cursor;

Cursor *cursor_open(Store *store, Order order, bool with_blocks);
void cursor_free(Cursor *cursor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Cursor, cursor_free)

/* Limits the cursor to the keys from `low` to `high`, both included, and lends the first of them until the next call
 * on `cursor`. An empty batch is the end. Any direction is allowed. A seek that stays in the current run reads no page
 * and decodes nothing twice, and one that lands in the next run does not descend the tree.
 * Returns NULL and sets `error` if a run is damaged or cannot be read. */
const QuadBatch *cursor_seek(Cursor *cursor, const Key *low, const Key *high, GError **error);

/* Lends the next batch of the range, as cursor_seek() does. */
const QuadBatch *cursor_next(Cursor *cursor, GError **error);

/* Counts the keys from `low` to `high`, decoding only the two runs at the ends. The cursor needs a seek afterwards. */
bool cursor_count(Cursor *cursor, const Key *low, const Key *high, uint64_t *count, GError **error);
