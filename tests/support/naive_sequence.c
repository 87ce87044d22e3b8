/* ORDER BY, projection, DISTINCT and slices for the naive evaluator. */
#include "tests/support/naive_run.h"

typedef struct {
    const Row *row;
    const Term **keys;
} Sortable;

static int compare_sortables(const void *a, const void *b, void *data)
{
    const Algebra *node = data;
    for (uint32_t i = 0; i < node->order.n_keys; i++) {
        int order = naive_order_terms(((const Sortable *)a)->keys[i], ((const Sortable *)b)->keys[i]);
        if (order)
            return (order < 0) == node->order.keys[i].descending ? 1 : -1;
    }
    return 0;
}

Rows *naive_solve_order(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = naive_solve(context, node->inputs[0]);
    Sortable *sorted = ARENA_NEW(run->arena, Sortable, rows->len);
    for (guint i = 0; i < rows->len; i++) {
        sorted[i] = (Sortable){rows->pdata[i], ARENA_NEW(run->arena, const Term *, node->order.n_keys)};
        for (uint32_t key = 0; key < node->order.n_keys; key++)
            sorted[i].keys[key] = naive_compute(context, node->order.keys[key].expr, sorted[i].row);
    }
    qsort_r(sorted, rows->len, sizeof *sorted, compare_sortables, (void *)node);
    for (guint i = 0, rank = 0; i < rows->len; i++) {
        rank += i && compare_sortables(&sorted[i - 1], &sorted[i], (void *)node);
        Row *row = rows->pdata[i] = naive_copy_row(run, sorted[i].row);
        row->rank = rank;
    }
    return rows;
}

Rows *naive_solve_project(Context context, const Algebra *node)
{
    Run *run = context.run;
    Context inside = {run, context.graph, naive_restrict_row(run, context.seed, node->projection)};
    Rows *rows = naive_solve(inside, node->inputs[0]);
    for (guint i = 0; i < rows->len; i++) {
        Row *row = rows->pdata[i] =
            naive_merge(run, naive_restrict_row(run, rows->pdata[i], node->projection), context.seed);
        if (node->inputs[0]->kind != ALGEBRA_ORDER)
            row->rank = 0;
    }
    return rows;
}

Rows *naive_solve_distinct(Context context, const Algebra *node)
{
    Rows *input = naive_solve(context, node->inputs[0]), *rows = naive_distinct_rows(context.run, input);
    context.run->is_open |= node->kind == ALGEBRA_REDUCED && rows->len < input->len;
    return node->kind == ALGEBRA_REDUCED ? input : rows;
}

/* Whether a cut before row `cut` falls among different rows of one rank. */
static bool cut_has_choice(const Run *run, const Rows *rows, uint64_t cut)
{
    if (cut == 0 || cut >= rows->len)
        return false;
    const Row *before = rows->pdata[cut - 1], *after = rows->pdata[cut];
    for (guint i = 0; i < rows->len && before->rank == after->rank; i++) {
        const Row *row = rows->pdata[i];
        if (row->rank == after->rank && !naive_same_row(run, row, after))
            return true;
    }
    return false;
}

Rows *naive_solve_slice(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *input = naive_solve(context, node->inputs[0]), *rows = new_array(run);
    uint64_t start = MIN(node->slice.offset, input->len), end = start + MIN(node->slice.limit, input->len - start);
    run->is_open |= start < end && (cut_has_choice(run, input, start) || cut_has_choice(run, input, end));
    for (uint64_t i = start; i < end; i++)
        add(rows, input->pdata[i]);
    return rows;
}
