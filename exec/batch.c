#include "exec/batch.h"

const TermId *batch_column(const Batch *batch, Variable variable)
{
    static TermId unbound[MAX_CHUNK_ROWS]; /* never written; not const, so that it takes no room in the program file */
    uint32_t place = vars_find(batch->layout, variable);
    return place == NOT_FOUND ? unbound : batch->column[place];
}

void table_init(Table *table, Vars layout, Budget *budget, const char *purpose)
{
    *table = (Table){.rows = {layout, g_new0(TermId *, layout.count), 0}, .budget = budget, .purpose = purpose};
}

void table_clear(Table *table)
{
    if (table->budget)
        buffer_release(&table->cells, table->budget);
    g_free(table->rows.column);
    *table = (Table){0};
}

bool table_reserve(Table *table, size_t n_rows, GError **error)
{
    if (n_rows <= table->capacity)
        return true;
    if (n_rows > INT32_MAX)
        return FAIL(error, ERROR_LIMIT, "%s would hold more than %d rows", table->purpose, INT32_MAX);
    uint32_t n_columns = table->rows.layout.count;
    if (!n_columns) {
        table->capacity = INT32_MAX;
        return true;
    }
    if (!buffer_reserve(&table->cells, n_rows * n_columns * sizeof(TermId), table->budget, table->purpose, error))
        return false;
    size_t capacity = MIN(table->cells.size / sizeof(TermId) / n_columns, INT32_MAX);
    TermId *cells = table->cells.data;
    for (size_t column = n_columns; column-- > 0;) {
        table->rows.column[column] = cells + column * capacity;
        if (column)
            memmove(table->rows.column[column], cells + column * table->capacity, table->rows.n_rows * sizeof(TermId));
    }
    table->capacity = (uint32_t)capacity;
    return true;
}

bool table_append(Table *table, const Batch *from, uint32_t first, uint32_t n, GError **error)
{
    Batch *rows = &table->rows;
    if (!table_reserve(table, (size_t)rows->n_rows + n, error))
        return false;
    for (uint32_t i = 0; i < rows->layout.count && n; i++)
        memcpy(rows->column[i] + rows->n_rows, batch_column(from, rows->layout.items[i]) + first, n * sizeof(TermId));
    rows->n_rows += n;
    return true;
}

bool table_append_rows(Table *table, const Batch *from, const uint32_t *rows, uint32_t n, GError **error)
{
    Batch *to = &table->rows;
    if (!table_reserve(table, (size_t)to->n_rows + n, error))
        return false;
    for (uint32_t i = 0; i < to->layout.count && n; i++) {
        uint32_t place = vars_find(from->layout, to->layout.items[i]);
        if (place == NOT_FOUND)
            ids_fill(to->column[i] + to->n_rows, ID_NONE, n);
        else
            ids_gather(to->column[i] + to->n_rows, from->column[place], rows, n);
    }
    to->n_rows += n;
    return true;
}
