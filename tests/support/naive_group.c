/* GROUP BY and aggregates for the naive evaluator. */
#include "tests/support/naive_run.h"

static const Term *count_rows(Run *run, const Algebra *node, const Aggregate *aggregate, const Rows *members)
{
    Rows *visible = new_array(run);
    for (guint i = 0; i < members->len && aggregate->distinct; i++)
        add(visible, naive_restrict_row(run, members->pdata[i], node->group.visible));
    return naive_term_of(value_integer(aggregate->distinct ? naive_distinct_rows(run, visible)->len : members->len));
}

/* Whether the result could depend on the order of `terms`. */
static bool has_choice(const Aggregate *aggregate, const GPtrArray *terms, const Term *result)
{
    bool is_extreme = aggregate->kind == AGGREGATE_MIN || aggregate->kind == AGGREGATE_MAX;
    bool is_sequential = aggregate->kind == AGGREGATE_SAMPLE || aggregate->kind == AGGREGATE_GROUP_CONCAT;
    for (guint i = 0; i < terms->len; i++) {
        const Term *term = terms->pdata[i];
        if (is_extreme ? term != result && naive_order_terms(term, result) == 0
                       : is_sequential && term != terms->pdata[0])
            return true;
    }
    return false;
}

static const Term *aggregate_terms(Context context, const Aggregate *aggregate, const Rows *members)
{
    Run *run = context.run;
    GPtrArray *terms = new_array(run);
    AggregateState state = {0};
    for (guint i = 0; i < members->len; i++) {
        const Term *term = naive_compute(context, aggregate->argument, members->pdata[i]);
        if (aggregate->distinct && g_ptr_array_find(terms, term, NULL))
            continue;
        add(terms, term);
        Value value = naive_value_of(term);
        aggregate_add(run->evaluator, aggregate, &state, &value);
    }
    const Term *result = naive_term_of(aggregate_result(run->evaluator, aggregate, &state));
    aggregate_clear(run->evaluator, &state);
    run->is_open |= has_choice(aggregate, terms, result);
    return result;
}

Rows *naive_solve_group(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *input = naive_solve(context, node->inputs[0]), *keys = new_array(run);
    GPtrArray *groups = new_array(run);
    if (node->group.keys.count == 0) {
        add(keys, naive_copy_row(run, NULL));
        add(groups, new_array(run));
    }
    for (guint i = 0; i < input->len && may_go_on(run); i++) {
        Row *key = naive_restrict_row(run, input->pdata[i], node->group.keys);
        guint group = naive_find_row(run, keys, key);
        if (group == keys->len) {
            add(keys, key);
            add(groups, new_array(run));
        }
        add(groups->pdata[group], input->pdata[i]);
    }
    for (guint group = 0; group < keys->len; group++) {
        Row *row = keys->pdata[group] = naive_merge(run, keys->pdata[group], context.seed);
        for (uint32_t i = 0; i < node->group.n_aggregates; i++) {
            const Aggregate *aggregate = &node->group.aggregates[i];
            row->at[aggregate->result] = aggregate->argument ? aggregate_terms(context, aggregate, groups->pdata[group])
                                                             : count_rows(run, node, aggregate, groups->pdata[group]);
        }
    }
    return keys;
}
