/* Joins the input with a table of the branch's rows. Shared variables may be unbound on either side. */
#include "exec/join_table.h"
#include "exec/operators.h"

typedef struct {
    Op base;
    JoinTable table;
    const Batch *probe; /* NULL when the next is due */
    uint32_t row, which_span, n_given;
    bool one_match; /* a row's further matches would only repeat it */
    uint32_t keys[MAX_BATCH_ROWS], rows[MAX_BATCH_ROWS], partners[MAX_BATCH_ROWS];
} HashJoin;

static uint32_t list_pairs(HashJoin *join)
{
    const uint32_t *members = join->table.members.data;
    uint32_t n = 0, room = join->base.exec->batch_rows, n_spans = join->table.unbound_key == NOT_FOUND ? 1 : N_SPANS;
    while (join->row < join->probe->n_rows) {
        Span span = join_table_candidates(&join->table, join->keys[join->row], join->which_span);
        span.end = join->one_match ? MIN(span.end, span.first + 1) : span.end;
        for (uint32_t member = span.first + join->n_given; member < span.end; member++) {
            if (n == room) {
                join->n_given = member - span.first;
                return n;
            }
            join->rows[n] = join->row;
            join->partners[n++] = members[member];
        }
        join->n_given = 0;
        if (++join->which_span == n_spans) {
            join->which_span = 0;
            join->row++;
        }
    }
    return n;
}

static uint32_t keep_compatible(HashJoin *join, uint32_t n)
{
    Vars checked = join->base.plan->join.checked;
    for (uint32_t i = 0; i < checked.count && n; i++) {
        const TermId *left = batch_column(join->probe, checked.items[i]);
        const TermId *right = batch_column(&join->table.rows.rows, checked.items[i]);
        uint32_t n_kept = 0;
        for (uint32_t pair = 0; pair < n; pair++) {
            uint64_t a = left[join->rows[pair]].bits, b = right[join->partners[pair]].bits;
            join->rows[n_kept] = join->rows[pair];
            join->partners[n_kept] = join->partners[pair];
            n_kept += a == b || !a || !b;
        }
        n = n_kept;
    }
    return n;
}

static const Batch *merge_pairs(HashJoin *join, uint32_t n, GError **error)
{
    Op *op = &join->base;
    const Batch *built = &join->table.rows.rows;
    if (!op_start_batch(op, n, error))
        return NULL;
    for (uint32_t i = 0; i < op->plan->columns.count; i++) {
        Variable variable = op->plan->columns.items[i];
        TermId *out = op->out.rows.column[i];
        if (!vars_has(op->plan->input->possible, variable)) {
            ids_gather(out, batch_column(built, variable), join->partners, n);
            continue;
        }
        ids_gather(out, batch_column(join->probe, variable), join->rows, n);
        if (vars_has(op->plan->input->certain, variable) || !vars_has(built->layout, variable))
            continue;
        const TermId *other = batch_column(built, variable);
        for (uint32_t pair = 0; pair < n; pair++)
            out[pair] = out[pair].bits ? out[pair] : other[join->partners[pair]];
    }
    op->out.rows.n_rows = n;
    return &op->out.rows;
}

static const Batch *hash_join_next(Op *op, GError **error)
{
    HashJoin *join = (HashJoin *)op;
    while (!join->table.is_built || join->table.rows.rows.n_rows) {
        if (!join->probe || join->row == join->probe->n_rows) {
            const Batch *probe = op_next(op->input, error);
            join->probe = NULL;
            if (!probe || !probe->n_rows)
                return probe;
            if (!join_table_probe(&join->table, probe, join->keys, error))
                return NULL;
            join->probe = probe;
            join->row = join->which_span = join->n_given = 0;
        }
        uint32_t n = keep_compatible(join, list_pairs(join));
        if (n)
            return merge_pairs(join, n, error);
        if (!budget_check(op->exec->budget, error))
            return NULL;
    }
    return &NO_MORE_ROWS;
}

static void hash_join_rewind(Op *op)
{
    HashJoin *join = (HashJoin *)op;
    join->probe = NULL;
    join_table_rewind(&join->table);
}

static void hash_join_free(Op *op)
{
    join_table_clear(&((HashJoin *)op)->table);
}

Op *hash_join_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {hash_join_next, hash_join_rewind, hash_join_free};
    HashJoin *join = op_new(sizeof(HashJoin), &VTABLE, exec, plan, feeder);
    join_table_init(&join->table, &join->base, feeder);
    join->one_match = plan->as_set && !plan->join.loose && plan->branches[0]->columns.count == plan->join.keys.count;
    return &join->base;
}
