/* The shape of every operator, and what they share. All of one Exec belong to one thread at a time. */
#pragma once

#include "exec/batch.h"
#include "planner/plan.h"
#include "planner/term_table.h"
#include "sparql/evaluate.h"

/* One run of a plan. The caller fills in the first part, and must call exec_clear() after freeing the operators. */
typedef struct {
    Store *store;
    TermTable *terms;
    Budget *budget;
    const char *base;
    uint32_t n_variables;
    uint32_t batch_rows; /* at most MAX_BATCH_ROWS */
    uint32_t n_threads;
    bool profiles;                 /* count into Plan.actual */
    bool is_staged;                /* after a rewind, the order of the rows must not depend on what came before */
    const atomic_bool *is_stopped; /* if not NULL, makes the operators fail once their rows are not wanted any more */

    Evaluator *evaluator; /* NULL until needed */
    Buffer row, values;   /* for evaluating */
    uint64_t n_series;    /* see evaluation.h */
} Exec;

void exec_clear(Exec *exec);

/* The chunk that an operator offers to the feeds in its branches, and those of the operators around it. */
typedef struct Feeder Feeder;
struct Feeder {
    const Plan *plan;
    const Batch *chunk;
    const Feeder *outer;
};

/* A place in a chunk or table as an id that a column can hold, such as that of `apply.row`, and back. */
static inline TermId id_of_place(uint32_t place)
{
    return id_make(ID_INTEGER, place);
}

static inline uint32_t place_of_id(TermId id)
{
    return (uint32_t)id.bits;
}

typedef struct Op Op;

typedef struct {
    const Batch *(*next)(Op *op, GError **error);
    void (*rewind)(Op *op); /* may be NULL; op_rewind() sees to the input */
    void (*free)(Op *op);   /* may be NULL; op_free() sees to the fields of Op and to the memory of the operator */
} OpVtable;

struct Op {
    const OpVtable *vtable;
    Exec *exec;
    Plan *plan;
    Op *input;
    Table out; /* has the plan's columns */
};

/* Reads nothing yet. `feeder` is NULL at the top, and must outlive the operator. */
Op *op_open(Exec *exec, Plan *plan, const Feeder *feeder);
void op_free(Op *op);

/* op_open() stops at the start of a stage. This gives the stage its input, which it then owns. */
void op_attach(Op *stage, Op *input);

/* Lends from 1 to `batch_rows` rows until the next call on `op`. An empty batch is the end, and so are all after it.
 * Returns NULL and sets `error` on failure. */
const Batch *op_next(Op *op, GError **error);

/* Starts again, with the chunks that the feeders hold now. */
void op_rewind(Op *op);

/* ---- For operators ---- */

extern const Batch NO_MORE_ROWS;

/* A zeroed operator of `size` bytes that starts with an Op, with its input opened. */
void *op_new(size_t size, const OpVtable *vtable, Exec *exec, Plan *plan, const Feeder *feeder);

/* Empties `op->out` and makes room in it for `n_rows`. */
bool op_start_batch(Op *op, uint32_t n_rows, GError **error);

/* The listed rows of `from`, as the operator's next batch. */
const Batch *op_pick(Op *op, const Batch *from, const uint32_t *rows, uint32_t n, GError **error);

/* The rows of `from` after the first `*n_given`, as the operator's next batch and with no copy. Adds their number to
 * `*n_given`. `from` has the plan's columns. Only for an operator that never fills `out` itself. */
const Batch *op_lend_next(Op *op, const Batch *from, uint32_t *n_given);

/* Lists the rows of `batch` to keep, ascending, in `rows`, which has room for MAX_BATCH_ROWS. If it keeps
 * all, it need only count them. */
typedef bool (*RowSelector)(Op *op, const Batch *batch, uint32_t *rows, uint32_t *n_kept, GError **error);

/* The `next` of an operator that only drops rows. */
const Batch *op_next_selected(Op *op, RowSelector select, GError **error);
