/* p*, p+ and p?: a breadth-first search from every row of a chunk at once.
 * The set of reached pairs (row, node) numbers them in order of discovery, so it is also the queue of the search and
 * the queue of the output. The branch makes one step for a whole frontier, which lets its lookups run in key order. */
#include "exec/chunker.h"
#include "exec/operators.h"
#include "exec/row_set.h"

/* Chunks grow while their searches reach fewer pairs than this, and shrink when they reach more. */
enum { COMFORTABLE_PAIRS = 1 << 17, CHUNK_FACTOR = 4, ORIGIN = 0, NODE = 1 };

typedef struct {
    Op base;
    Chunker chunker;
    uint32_t largest_chunk;
    Variable frontier_layout[2];
    Table frontier;
    Buffer origins; /* of uint32_t: the row of the chunk behind each row of the frontier */
    Buffer arrived; /* of bool: the row has reached its given end */
    Feeder feeder;
    Op *step;
    bool is_stepping;
    RowSet reached;
    uint32_t n_started;           /* rows of the chunk that have made their first step */
    uint32_t n_expanded, n_given; /* of `reached` */
    uint32_t rows[MAX_BATCH_ROWS];
    TermId scratch[2][MAX_BATCH_ROWS];
} Search;

static const Batch *chunk_of(const Search *search)
{
    return &search->chunker.chunk.rows;
}

/* The value of one end in a row of the chunk; ID_NONE if it is free. `ids` is the variable's column. */
static TermId end_value(Slot slot, const TermId *ids, uint32_t row)
{
    return slot_is_variable(slot) ? ids[row] : slot.constant;
}

static bool add_reached(Search *search, const TermId *nodes, uint32_t n, GError **error)
{
    return row_set_add(&search->reached, (const TermId *[]){search->scratch[ORIGIN], nodes}, n, search->rows, error);
}

static bool add_starts(Search *search, GError **error)
{
    Slot start = search->base.plan->closure.start;
    const TermId *starts = batch_column(chunk_of(search), start.variable);
    for (uint32_t first = 0; first < chunk_of(search)->n_rows; first += MAX_BATCH_ROWS) {
        uint32_t n = MIN(MAX_BATCH_ROWS, chunk_of(search)->n_rows - first);
        for (uint32_t i = 0; i < n; i++) {
            search->scratch[ORIGIN][i] = id_of_place(first + i);
            search->scratch[NODE][i] = end_value(start, starts, first + i);
        }
        if (!add_reached(search, search->scratch[NODE], n, error))
            return false;
    }
    return true;
}

static void forget_search(Search *search)
{
    row_set_empty(&search->reached);
    search->n_started = search->n_expanded = search->n_given = 0;
    search->is_stepping = false;
}

static bool start_chunk(Search *search, GError **error)
{
    Chunker *chunker = &search->chunker;
    if (chunk_of(search)->n_rows)
        chunker->limit = search->reached.count < COMFORTABLE_PAIRS
                             ? MIN(chunker->limit * CHUNK_FACTOR, search->largest_chunk)
                             : MAX(chunker->limit / CHUNK_FACTOR, 1);
    forget_search(search);
    if (!chunker_next(chunker, search->base.input, error) ||
        !buffer_reserve(&search->arrived, chunk_of(search)->n_rows + 1, search->base.exec->budget, "a path", error))
        return false;
    memset(search->arrived.data, false, chunk_of(search)->n_rows);
    if (search->base.plan->closure.zero && !add_starts(search, error))
        return false;
    search->n_expanded = search->reached.count;
    return true;
}

static uint32_t count_waiting(const Search *search)
{
    uint32_t n_unexpanded = search->base.plan->closure.repeats ? search->reached.count - search->n_expanded : 0;
    return chunk_of(search)->n_rows - search->n_started + n_unexpanded;
}

static bool start_step(Search *search, GError **error)
{
    const Closure *closure = &search->base.plan->closure;
    Batch *frontier = &search->frontier.rows;
    uint32_t n_taken = MIN(count_waiting(search), search->largest_chunk);
    frontier->n_rows = 0;
    if (!table_reserve(&search->frontier, n_taken, error) ||
        !buffer_reserve(&search->origins, n_taken * sizeof(uint32_t), search->base.exec->budget, "a path", error))
        return false;
    const TermId *starts = batch_column(chunk_of(search), closure->start.variable);
    TermId *nodes = frontier->column[vars_find(frontier->layout, closure->from)];
    uint32_t *origins = search->origins.data, n = 0;
    for (uint32_t i = 0; i < n_taken; i++) {
        const TermId *pair =
            search->n_started < chunk_of(search)->n_rows ? NULL : row_set_row(&search->reached, search->n_expanded++);
        origins[n] = pair ? place_of_id(pair[ORIGIN]) : search->n_started++;
        nodes[n] = pair ? pair[NODE] : end_value(closure->start, starts, origins[n]);
        n += !((const bool *)search->arrived.data)[origins[n]];
    }
    if (closure->graph != NO_VARIABLE)
        ids_gather(frontier->column[vars_find(frontier->layout, closure->graph)],
                   batch_column(chunk_of(search), closure->graph), origins, n);
    frontier->n_rows = n;
    op_rewind(search->step);
    search->is_stepping = n > 0;
    return true;
}

static bool go_on_stepping(Search *search, GError **error)
{
    const Batch *batch = op_next(search->step, error);
    if (!batch)
        return false;
    const TermId *rows = batch_column(batch, search->base.plan->apply.row);
    for (uint32_t i = 0; i < batch->n_rows; i++)
        search->scratch[ORIGIN][i] = id_of_place(((const uint32_t *)search->origins.data)[place_of_id(rows[i])]);
    search->is_stepping = batch->n_rows;
    return add_reached(search, batch_column(batch, search->base.plan->closure.to), batch->n_rows, error);
}

/* Lists the next pairs that fit the end, in `rows` and `scratch[NODE]`. */
static uint32_t list_results(Search *search)
{
    const Closure *closure = &search->base.plan->closure;
    const TermId *ends = batch_column(chunk_of(search), closure->end.variable);
    uint32_t n = 0;
    while (search->n_given < search->reached.count && n < search->base.exec->batch_rows) {
        const TermId *pair = row_set_row(&search->reached, search->n_given++);
        uint32_t row = search->rows[n] = place_of_id(pair[ORIGIN]);
        TermId end = end_value(closure->end, ends, row);
        search->scratch[NODE][n] = pair[NODE];
        ((bool *)search->arrived.data)[row] |= end.bits == pair[NODE].bits;
        n += !end.bits || end.bits == pair[NODE].bits;
    }
    return n;
}

static bool advance(Search *search, GError **error)
{
    if (search->is_stepping)
        return go_on_stepping(search, error);
    return count_waiting(search) ? start_step(search, error) : start_chunk(search, error);
}

static const Batch *closure_next(Op *op, GError **error)
{
    Search *search = (Search *)op;
    uint32_t n;
    while (!(n = list_results(search))) {
        if (!advance(search, error))
            return NULL;
        if (!chunk_of(search)->n_rows)
            return &NO_MORE_ROWS;
    }
    const Batch *batch = op_pick(op, chunk_of(search), search->rows, n, error);
    uint32_t place = vars_find(op->plan->columns, op->plan->closure.end.variable);
    if (batch && place != NOT_FOUND)
        memcpy(batch->column[place], search->scratch[NODE], n * sizeof(TermId));
    return batch;
}

static void closure_rewind(Op *op)
{
    Search *search = (Search *)op;
    chunker_rewind(&search->chunker);
    forget_search(search);
    if (op->exec->is_staged)
        search->chunker.limit = 1;
}

static void closure_free(Op *op)
{
    Search *search = (Search *)op;
    op_free(search->step);
    chunker_clear(&search->chunker);
    table_clear(&search->frontier);
    row_set_clear(&search->reached);
    buffer_release(&search->origins, op->exec->budget);
    buffer_release(&search->arrived, op->exec->budget);
}

Op *closure_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {closure_next, closure_rewind, closure_free};
    Search *search = op_new(sizeof(Search), &VTABLE, exec, plan, feeder);
    const Closure *closure = &plan->closure;
    chunker_init(&search->chunker, &search->base);
    search->largest_chunk = search->chunker.limit;
    search->chunker.limit = 1;
    search->frontier_layout[0] = MIN(closure->from, closure->graph);
    search->frontier_layout[1] = MAX(closure->from, closure->graph);
    table_init(&search->frontier, (Vars){search->frontier_layout, closure->graph == NO_VARIABLE ? 1 : 2}, exec->budget,
               "a path");
    row_set_init(&search->reached, 2, exec->budget, "a path");
    search->feeder = (Feeder){plan, &search->frontier.rows, feeder};
    search->step = op_open(exec, plan->branches[0], &search->feeder);
    return &search->base;
}
