/* The rows of the naive evaluator: one interned term or NULL for each variable of the query. */
#include "tests/support/naive_run.h"

Row *naive_copy_row(Run *run, const Row *row)
{
    size_t size = sizeof(Row) + run->query->n_variables * sizeof(Term *);
    run->n_rows++;
    return row ? arena_copy(run->arena, row, size) : arena_alloc(run->arena, size);
}

Rows *naive_single_row(Run *run, const Row *row)
{
    Rows *rows = new_array(run);
    add(rows, row);
    return rows;
}

bool naive_compatible(const Run *run, const Row *a, const Row *b)
{
    for (Variable v = 0; v < run->query->n_variables; v++) {
        if (a->at[v] && b->at[v] && a->at[v] != b->at[v])
            return false;
    }
    return true;
}

bool naive_same_row(const Run *run, const Row *a, const Row *b)
{
    return memcmp(a->at, b->at, run->query->n_variables * sizeof(Term *)) == 0;
}

Row *naive_merge(Run *run, const Row *a, const Row *b)
{
    Row *merged = naive_copy_row(run, a);
    for (Variable v = 0; v < run->query->n_variables; v++)
        merged->at[v] = a->at[v] ? a->at[v] : b->at[v];
    return merged;
}

Row *naive_restrict_row(Run *run, const Row *row, VariableList variables)
{
    Row *restricted = naive_copy_row(run, NULL);
    restricted->rank = row->rank;
    for (uint32_t i = 0; i < variables.count; i++)
        restricted->at[variables.items[i]] = row->at[variables.items[i]];
    return restricted;
}

guint naive_find_row(Run *run, const Rows *rows, const Row *row)
{
    guint index = 0;
    while (index < rows->len && !naive_same_row(run, rows->pdata[index], row))
        index++;
    run->n_steps += index;
    return index;
}

Rows *naive_distinct_rows(Run *run, const Rows *input)
{
    Rows *rows = new_array(run);
    for (guint i = 0; i < input->len && may_go_on(run); i++) {
        if (naive_find_row(run, rows, input->pdata[i]) == rows->len)
            add(rows, input->pdata[i]);
    }
    return rows;
}
