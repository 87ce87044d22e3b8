/* Runs each branch on each chunk of the input. */
#include "exec/chunker.h"
#include "exec/operators.h"

/* Beyond this many branches, each is freed when it has ended. M1 has one for each embedding. */
enum { MAX_OPEN_BRANCHES = 64 };

typedef struct {
    Op base;
    Chunker chunker;
    Feeder feeder;
    Op **branches; /* NULL where closed */
    uint32_t current;
    bool is_running; /* the current branch has been started on this chunk */
} Union;

static const Batch *next_of_branch(Union *self, GError **error)
{
    Op **branch = &self->branches[self->current];
    Plan *plan = self->base.plan;
    if (!*branch)
        *branch = op_open(self->base.exec, plan->branches[self->current], &self->feeder);
    else if (!self->is_running)
        op_rewind(*branch);
    const Batch *batch = op_next(*branch, error);
    self->is_running = batch && batch->n_rows;
    if (!batch || self->is_running)
        return batch;
    if (plan->n_branches > MAX_OPEN_BRANCHES)
        g_clear_pointer(branch, op_free);
    self->current++;
    return &NO_MORE_ROWS;
}

static const Batch *union_next(Op *op, GError **error)
{
    Union *self = (Union *)op;
    for (;;) {
        while (self->current < op->plan->n_branches) {
            const Batch *batch = next_of_branch(self, error);
            if (!batch || batch->n_rows)
                return batch;
        }
        if (!chunker_next(&self->chunker, op->input, error))
            return NULL;
        if (!self->chunker.chunk.rows.n_rows)
            return &NO_MORE_ROWS;
        self->current = 0;
    }
}

static void union_rewind(Op *op)
{
    Union *self = (Union *)op;
    chunker_rewind(&self->chunker);
    self->current = op->plan->n_branches;
    self->is_running = false;
}

static void union_free(Op *op)
{
    Union *self = (Union *)op;
    for (uint32_t i = 0; i < op->plan->n_branches; i++)
        op_free(self->branches[i]);
    g_free(self->branches);
    chunker_clear(&self->chunker);
}

Op *union_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {union_next, union_rewind, union_free};
    Union *self = op_new(sizeof(Union), &VTABLE, exec, plan, feeder);
    chunker_init(&self->chunker, &self->base);
    self->feeder = (Feeder){plan, &self->chunker.chunk.rows, feeder};
    self->branches = g_new0(Op *, plan->n_branches);
    self->current = plan->n_branches;
    return &self->base;
}
