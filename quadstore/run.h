/* A run is one row of an order's table: consecutive quads, stored by column and keyed by the last of them.
 * Layout: checksum, the number of quads less one, four columns of ids and one of blocks. Private to quadstore/. */
#pragma once

#include "quadstore/build.h"
#include "quadstore/column.h"
#include "quadstore/key.h"

enum {
    BLOCK_COLUMN = N_POSITIONS,
    N_RUN_COLUMNS,
    RUN_HEADER_SIZE = CHECKSUM_SIZE + 1,
    /* Runs also fill the tree's inner pages, so larger ones make it deeper. */
    RUN_TARGET_SIZE = 640,
    RUN_MAX_SIZE = 1400,
};

/* Cuts sorted quads into runs. Start from {0}. */
typedef struct {
    ColumnHint hints[N_RUN_COLUMNS];
    uint32_t n_wanted; /* quads that should come to RUN_TARGET_SIZE; 0 if not known */
    Key last;
    size_t size;
    uint8_t bytes[RUN_HEADER_SIZE + N_RUN_COLUMNS * COLUMN_MAX_SIZE + PADDING];
} RunWriter;

/* Encodes one run of the quads from `first` on, sets `last`, `bytes` and `size`, and returns how many it took. */
uint32_t run_write(RunWriter *writer, const QuadColumns *quads, size_t first);

/* A run being read. Columns are decoded when, and as far as, they are needed. Start from {0}. */
typedef struct {
    Column columns[N_RUN_COLUMNS];
    uint32_t n_quads;
    Key last;
    size_t size;
    uint8_t bytes[RUN_MAX_SIZE + PADDING];
} Run;

/* Copies a row. Returns false if it cannot be a run. */
bool run_copy(Run *run, Text key, Text row);

/* The seed of a run's checksum. */
uint64_t run_seed(const Key *last);

/* Checks the copied row and reads its headers. Returns false if it is damaged. */
bool run_parse(Run *run);

/* Whether `key` is at or after the first quad. Decodes nothing. */
bool run_starts_by(const Run *run, const Key *key);

/* Rows from `first` to before `end`. */
typedef struct {
    uint32_t first, end;
} RowRange;

/* The rows whose keys are from `low` to `high`. NULL stands for no limit. */
RowRange run_find(Run *run, const Key *low, const Key *high);

/* Points `batch` at the rows, and fills `blocks` unless it is NULL. */
void run_read(Run *run, RowRange rows, QuadBatch *batch, BlockId *blocks);

/* Sets `writer` to code as `run` is coded, and to keep a changed copy of it in one piece if it fits. */
void run_writer_imitate(RunWriter *writer, const Run *run);
