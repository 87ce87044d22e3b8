/* MINUS where shared variables may be unbound: drops a row if some row of the branch agrees with it wherever both are
 * bound, and they are both bound somewhere. */
#include "exec/join_table.h"
#include "exec/operators.h"

typedef struct {
    Op base;
    JoinTable table;
    uint32_t n_shared;
    Variable *shared;
    const TermId **left, **right;
} HashMinus;

static bool removes(const HashMinus *minus, uint32_t row, uint32_t partner)
{
    bool overlaps = false;
    for (uint32_t i = 0; i < minus->n_shared; i++) {
        uint64_t a = minus->left[i][row].bits, b = minus->right[i][partner].bits;
        if (a && b && a != b)
            return false;
        overlaps |= a && b && minus->shared[i] != minus->base.plan->join.graph;
    }
    return overlaps;
}

static bool is_removed(const HashMinus *minus, uint32_t row, uint32_t key)
{
    bool binds_any = false;
    for (uint32_t i = 0; i < minus->n_shared; i++)
        binds_any |= minus->left[i][row].bits != 0;
    const uint32_t *members = minus->table.members.data;
    for (unsigned which = 0; which < N_SPANS && binds_any; which++) {
        Span span = join_table_candidates(&minus->table, key, which);
        for (uint32_t member = span.first; member < span.end; member++)
            if (removes(minus, row, members[member]))
                return true;
    }
    return false;
}

static bool select_remaining(Op *op, const Batch *batch, uint32_t *rows, uint32_t *n_kept, GError **error)
{
    HashMinus *minus = (HashMinus *)op;
    if (!join_table_probe(&minus->table, batch, rows, error))
        return false;
    for (uint32_t i = 0; i < minus->n_shared; i++) {
        minus->left[i] = batch_column(batch, minus->shared[i]);
        minus->right[i] = batch_column(&minus->table.rows.rows, minus->shared[i]);
    }
    for (uint32_t row = 0; row < batch->n_rows; row++) {
        if (!budget_check(op->exec->budget, error)) /* one row may go through the whole table */
            return false;
        if (!is_removed(minus, row, rows[row]))
            rows[(*n_kept)++] = row;
    }
    return true;
}

static const Batch *hash_minus_next(Op *op, GError **error)
{
    return op_next_selected(op, select_remaining, error);
}

static void hash_minus_rewind(Op *op)
{
    join_table_rewind(&((HashMinus *)op)->table);
}

static void hash_minus_free(Op *op)
{
    HashMinus *minus = (HashMinus *)op;
    join_table_clear(&minus->table);
    g_free(minus->shared);
    g_free(minus->left);
    g_free(minus->right);
}

Op *hash_minus_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {hash_minus_next, hash_minus_rewind, hash_minus_free};
    HashMinus *minus = op_new(sizeof(HashMinus), &VTABLE, exec, plan, feeder);
    join_table_init(&minus->table, &minus->base, feeder);
    Vars shared = plan->branches[0]->columns;
    minus->shared = g_new(Variable, shared.count);
    for (uint32_t i = 0; i < shared.count; i++)
        if (vars_has(plan->input->possible, shared.items[i]))
            minus->shared[minus->n_shared++] = shared.items[i];
    minus->left = g_new(const TermId *, minus->n_shared);
    minus->right = g_new(const TermId *, minus->n_shared);
    return &minus->base;
}
