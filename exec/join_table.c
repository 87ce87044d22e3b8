#include "exec/join_table.h"

static const char *const PURPOSE = "a hash join";

void join_table_init(JoinTable *table, const Op *owner, const Feeder *feeder)
{
    const Plan *plan = owner->plan;
    *table = (JoinTable){.plan = plan,
                         .source = op_open(owner->exec, plan->branches[0], feeder),
                         .key_columns = g_new(const TermId *, plan->join.keys.count)};
    table_init(&table->rows, plan->branches[0]->columns, owner->exec->budget, PURPOSE);
    row_set_init(&table->keys, plan->join.keys.count, owner->exec->budget, PURPOSE);
}

void join_table_clear(JoinTable *table)
{
    buffer_release(&table->starts, table->rows.budget);
    buffer_release(&table->members, table->rows.budget);
    row_set_clear(&table->keys);
    table_clear(&table->rows);
    op_free(table->source);
    g_free(table->key_columns);
}

void join_table_rewind(JoinTable *table)
{
    if (!table->is_built || table->source->plan->fed_level == NOT_FED)
        return;
    table->is_built = false;
    table->rows.rows.n_rows = 0;
    row_set_empty(&table->keys);
    op_rewind(table->source);
}

static const TermId *const *key_columns(JoinTable *table, const Batch *batch)
{
    for (uint32_t i = 0; i < table->keys.width; i++)
        table->key_columns[i] = batch_column(batch, table->plan->join.keys.items[i]);
    return table->key_columns;
}

/* Leaves each row's key in `keys`. */
static bool read_source(JoinTable *table, Buffer *keys, GError **error)
{
    const Plan *plan = table->source->plan;
    for (;;) {
        const Batch *batch = op_next(table->source, error);
        if (!batch || !batch->n_rows)
            return batch;
        size_t before = table->rows.rows.n_rows;
        if (!table_append(&table->rows, batch, 0, batch->n_rows, error) ||
            !buffer_reserve(keys, (before + batch->n_rows) * sizeof(uint32_t), table->rows.budget, PURPOSE, error) ||
            !row_set_add(&table->keys, key_columns(table, batch), batch->n_rows, (uint32_t *)keys->data + before,
                         error))
            return false;
        if (plan->as_set && !plan->columns.count) {
            table->rows.rows.n_rows = 1; /* all that matters is that there is one */
            return true;
        }
    }
}

static bool group_rows(JoinTable *table, const uint32_t *keys, GError **error)
{
    size_t n_rows = keys ? table->rows.rows.n_rows : 0, n_starts = table->keys.count + (size_t)2;
    if (!buffer_reserve(&table->starts, n_starts * sizeof(uint32_t), table->rows.budget, PURPOSE, error) ||
        !buffer_reserve(&table->members, n_rows * sizeof(uint32_t), table->rows.budget, PURPOSE, error))
        return false;
    uint32_t *starts = memset(table->starts.data, 0, n_starts * sizeof(uint32_t)), *members = table->members.data;
    for (size_t row = 0; row < n_rows; row++)
        starts[keys[row] + 2]++;
    for (size_t key = 2; key < n_starts; key++)
        starts[key] += starts[key - 1];
    for (uint32_t row = 0; row < n_rows; row++)
        members[starts[keys[row] + 1]++] = row;
    table->unbound_key = NOT_FOUND;
    if (table->plan->join.loose)
        row_set_find(&table->keys, (const TermId *[]){&ID_NONE}, 1, &table->unbound_key);
    return true;
}

bool join_table_probe(JoinTable *table, const Batch *probe, uint32_t *keys, GError **error)
{
    if (!table->is_built) {
        Buffer source_keys = {0};
        table->is_built = read_source(table, &source_keys, error) && group_rows(table, source_keys.data, error);
        buffer_release(&source_keys, table->rows.budget);
        if (!table->is_built)
            return false;
    }
    const TermId *const *columns = key_columns(table, probe);
    row_set_find(&table->keys, columns, probe->n_rows, keys);
    for (uint32_t row = 0; row < probe->n_rows && table->plan->join.loose; row++)
        keys[row] = columns[0][row].bits ? keys[row] : ANY_KEY;
    return true;
}
