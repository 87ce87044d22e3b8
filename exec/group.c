/* GROUP BY and the aggregates, by hashing. */
#include "exec/evaluation.h"
#include "exec/operators.h"
#include "exec/row_set.h"
#include "sparql/aggregate.h"

static const char *const PURPOSE = "grouping";

/* One aggregate, in all groups. */
typedef struct {
    const Aggregate *aggregate;
    Evaluation evaluation;
    RowSet seen;   /* for DISTINCT: the group, if there are keys, and what is read */
    Buffer states; /* of uint64_t for COUNT, else of AggregateState */
    uint32_t n_states;
    Op *owner;
} Tally;

typedef struct {
    Op base;
    RowSet keys;
    Tally *tallies;
    const TermId **columns; /* room for any RowSet's */
    bool is_complete;
    uint32_t n_given;
    uint32_t groups[MAX_BATCH_ROWS], rows[MAX_BATCH_ROWS];
    TermId group_ids[MAX_BATCH_ROWS];
} Group;

static bool only_counts(const Tally *tally)
{
    return tally->aggregate->kind == AGGREGATE_COUNT;
}

static bool add_states(Tally *tally, uint32_t n_groups, GError **error)
{
    size_t size = only_counts(tally) ? sizeof(uint64_t) : sizeof(AggregateState);
    if (n_groups == tally->n_states)
        return true;
    if (!buffer_reserve(&tally->states, n_groups * size, tally->owner->exec->budget, PURPOSE, error))
        return false;
    memset((char *)tally->states.data + tally->n_states * size, 0, (n_groups - tally->n_states) * size);
    tally->n_states = n_groups;
    return true;
}

static bool receive(void *context, const uint32_t *rows, const Value *values, uint32_t n, G_GNUC_UNUSED GError **error)
{
    Tally *tally = context;
    const uint32_t *groups = ((Group *)tally->owner)->groups;
    for (uint32_t i = 0; i < n; i++) {
        if (only_counts(tally))
            ((uint64_t *)tally->states.data)[groups[rows[i]]] += !value_is_error(&values[i]);
        else
            aggregate_add(tally->owner->exec->evaluator, tally->aggregate,
                          (AggregateState *)tally->states.data + groups[rows[i]], &values[i]);
    }
    return true;
}

/* Lists in `group->rows` those that the aggregate takes. */
static bool list_rows(Group *group, Tally *tally, const Batch *batch, uint32_t *n, GError **error)
{
    *n = batch->n_rows;
    if (!tally->aggregate->distinct) {
        rows_count_up(group->rows, 0, *n);
        return true;
    }
    uint32_t n_columns = 0;
    if (group->keys.width) {
        for (uint32_t row = 0; row < *n; row++)
            group->group_ids[row] = id_of_place(group->groups[row]);
        group->columns[n_columns++] = group->group_ids;
    }
    for (uint32_t i = 0; i < tally->evaluation.reads.count; i++)
        group->columns[n_columns++] = batch_column(batch, tally->evaluation.reads.items[i]);
    return row_set_add_new(&tally->seen, group->columns, batch->n_rows, group->rows, n, error);
}

static bool add_to_tally(Group *group, Tally *tally, const Batch *batch, GError **error)
{
    const Expr *argument = tally->aggregate->argument;
    if (!add_states(tally, group->keys.count, error))
        return false;
    uint64_t *counts = tally->states.data;
    bool counts_all =
        only_counts(tally) && (!argument || (argument->op == EXPR_VARIABLE &&
                                             vars_has(group->base.plan->input->certain, argument->variable)));
    if (counts_all && !tally->aggregate->distinct && !group->keys.width) {
        counts[0] += batch->n_rows;
        return true;
    }
    uint32_t n;
    if (!list_rows(group, tally, batch, &n, error))
        return false;
    if (!counts_all && (!only_counts(tally) || argument->op != EXPR_VARIABLE)) {
        tally->evaluation.solution += batch->n_rows;
        return evaluate_rows(group->base.exec, &tally->evaluation, batch, group->rows, n, receive, tally, error);
    }
    const TermId *ids = batch_column(batch, counts_all ? NO_VARIABLE : argument->variable);
    for (uint32_t i = 0; i < n; i++)
        counts[group->groups[group->rows[i]]] += counts_all || ids[group->rows[i]].bits;
    return true;
}

static bool read_input(Group *group, GError **error)
{
    const Plan *plan = group->base.plan;
    /* With no keys there is one group, even of no rows. */
    if (!group->keys.width && !row_set_add(&group->keys, NULL, 1, group->groups, error))
        return false;
    for (;;) {
        const Batch *batch = op_next(group->base.input, error);
        if (!batch || !batch->n_rows)
            return batch;
        for (uint32_t i = 0; i < group->keys.width; i++)
            group->columns[i] = batch_column(batch, plan->group.keys.items[i]);
        if (!row_set_add(&group->keys, group->columns, batch->n_rows, group->groups, error))
            return false;
        for (uint32_t i = 0; i < plan->group.n_aggregates; i++)
            if (!add_to_tally(group, &group->tallies[i], batch, error))
                return false;
    }
}

static bool write_results(Group *group, Tally *tally, TermId *out, uint32_t n, GError **error)
{
    Exec *exec = group->base.exec;
    if (!add_states(tally, group->keys.count, error))
        return false;
    for (uint32_t i = 0, number = group->n_given; i < n; i++, number++) {
        Value value = only_counts(tally) ? value_integer(((const int64_t *)tally->states.data)[number])
                                         : aggregate_result(exec_evaluator(exec), tally->aggregate,
                                                            (const AggregateState *)tally->states.data + number);
        if (!term_table_id_of_value(exec->terms, NULL, &value, &out[i], error))
            return false;
    }
    if (only_counts(tally))
        return true;
    evaluator_reset(exec->evaluator);
    return evaluator_check(exec->evaluator, error);
}

static const Batch *group_next(Op *op, GError **error)
{
    Group *group = (Group *)op;
    const Plan *plan = op->plan;
    if (!group->is_complete && !read_input(group, error))
        return NULL;
    group->is_complete = true;
    uint32_t n = MIN(op->exec->batch_rows, group->keys.count - group->n_given);
    if (!n)
        return &NO_MORE_ROWS;
    if (!op_start_batch(op, n, error))
        return NULL;
    for (uint32_t key = 0; key < group->keys.width; key++) {
        uint32_t place = vars_find(plan->columns, plan->group.keys.items[key]);
        for (uint32_t i = 0; i < n && place != NOT_FOUND; i++)
            op->out.rows.column[place][i] = row_set_row(&group->keys, group->n_given + i)[key];
    }
    for (uint32_t i = 0; i < plan->group.n_aggregates; i++) {
        uint32_t place = vars_find(plan->columns, plan->group.aggregates[i].result);
        if (place != NOT_FOUND && !write_results(group, &group->tallies[i], op->out.rows.column[place], n, error))
            return NULL;
    }
    group->n_given += n;
    op->out.rows.n_rows = n;
    return &op->out.rows;
}

static void group_rewind(Op *op)
{
    Group *group = (Group *)op;
    for (Tally *tally = group->tallies; tally < group->tallies + op->plan->group.n_aggregates; tally++) {
        for (uint32_t i = 0; i < tally->n_states && !only_counts(tally); i++)
            aggregate_clear(exec_evaluator(op->exec), (AggregateState *)tally->states.data + i);
        tally->n_states = 0;
        row_set_empty(&tally->seen);
    }
    row_set_empty(&group->keys);
    group->is_complete = false;
    group->n_given = 0;
}

static void group_free(Op *op)
{
    Group *group = (Group *)op;
    for (Tally *tally = group->tallies; tally < group->tallies + op->plan->group.n_aggregates; tally++)
        row_set_clear(&tally->seen);
    row_set_clear(&group->keys);
    group_rewind(op);
    for (uint32_t i = 0; i < op->plan->group.n_aggregates; i++)
        buffer_release(&group->tallies[i].states, op->exec->budget);
    g_free(group->tallies);
    g_free(group->columns);
}

Op *group_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {group_next, group_rewind, group_free};
    Group *group = op_new(sizeof(Group), &VTABLE, exec, plan, feeder);
    uint32_t n_keys = plan->group.keys.count, widest = n_keys;
    row_set_init(&group->keys, n_keys, exec->budget, PURPOSE);
    group->tallies = g_new0(Tally, plan->group.n_aggregates + 1);
    for (uint32_t i = 0; i < plan->group.n_aggregates; i++) {
        Tally *tally = &group->tallies[i];
        tally->owner = &group->base;
        tally->aggregate = &plan->group.aggregates[i];
        tally->evaluation = (Evaluation){tally->aggregate->argument, plan->group.reads[i], evaluation_new_series(exec)};
        row_set_init(&tally->seen, (n_keys > 0) + plan->group.reads[i].count, exec->budget, PURPOSE);
        widest = MAX(widest, tally->seen.width);
    }
    group->columns = g_new(const TermId *, widest);
    return &group->base;
}
