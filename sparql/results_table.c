/* A table for people. The first rows are held back to set the widths of the columns, and the rest stream. A cell is
 * never cut: one that is too wide pushes the rest of its row to the right. */
#include "sparql/result_format.h"

#include "sparql/print.h"
#include "sparql/terminal.h"

enum { MEASURED_ROWS = 200, MEASURED_BYTES = 1 << 20, WIDEST_COLUMN = 72 };

typedef struct {
    GString *cells; /* not yet written, each ended by a NUL; at first the header is among them */
    size_t n_lines; /* that `cells` makes */
    bool is_streaming;
    size_t widths[];
} Table;

static void table_free(void *state)
{
    Table *table = state;
    g_string_free(table->cells, TRUE);
    g_free(table);
}

static void end_cell(Table *table, size_t column, size_t start)
{
    if (!table->is_streaming) {
        size_t width = shown_width((Text){table->cells->str + start, table->cells->len - start});
        table->widths[column] = MAX(table->widths[column], MIN(width, WIDEST_COLUMN));
    }
    g_string_append_c(table->cells, '\0');
}

static void write_repeated(Sink *sink, char byte, size_t count)
{
    while (count--)
        sink_byte(sink, byte);
}

/* Returns the cells of the next line. */
static const char *write_line(const ResultWriter *writer, const char *cells)
{
    const Table *table = writer->state;
    size_t reached = 0, wanted = 0; /* widths so far, so that a row can make up for a wide cell */
    for (size_t column = 0; column < writer->n_columns; column++) {
        Text cell = text_of(cells);
        cells += cell.length + 1;
        bool is_last = column + 1 == writer->n_columns;
        if (column)
            sink_text(writer->sink, is_last && !cell.length ? TEXT(" |") : TEXT(" | "));
        sink_text(writer->sink, cell);
        if (is_last)
            break;
        reached += shown_width(cell);
        wanted += table->widths[column];
        write_repeated(writer->sink, ' ', wanted - MIN(reached, wanted));
        reached = MAX(reached, wanted);
    }
    sink_byte(writer->sink, '\n');
    return cells;
}

static void write_rule(const ResultWriter *writer)
{
    const Table *table = writer->state;
    for (size_t column = 0; column < writer->n_columns; column++) {
        sink_text(writer->sink, column ? TEXT("-+-") : TEXT(""));
        write_repeated(writer->sink, '-', table->widths[column]);
    }
    sink_byte(writer->sink, '\n');
}

static void write_held_lines(const ResultWriter *writer)
{
    Table *table = writer->state;
    const char *cells = table->cells->str;
    for (size_t line = 0; line < table->n_lines && writer->n_columns; line++) {
        cells = write_line(writer, cells);
        if (!table->is_streaming)
            write_rule(writer);
        table->is_streaming = true;
    }
    g_string_truncate(table->cells, 0);
    table->n_lines = 0;
}

static void table_begin(ResultWriter *writer)
{
    Table *table = g_malloc0(sizeof *table + writer->n_columns * sizeof *table->widths);
    table->cells = g_string_new(NULL);
    table->n_lines = 1;
    for (size_t column = 0; column < writer->n_columns; column++) {
        size_t start = table->cells->len;
        g_string_append(table->cells, writer->names[column]);
        end_cell(table, column, start);
    }
    writer->state = table;
    writer->free_state = table_free;
}

static bool table_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, G_GNUC_UNUSED GError **error)
{
    Table *table = writer->state;
    for (size_t row = 0; row < n_rows; row++) {
        for (size_t column = 0; column < writer->n_columns; column++) {
            size_t start = table->cells->len;
            print_term(table->cells, writer->prefixes, &columns[column][row]);
            end_cell(table, column, start);
        }
        table->n_lines++;
        if (table->is_streaming || table->n_lines > MEASURED_ROWS || table->cells->len > MEASURED_BYTES)
            write_held_lines(writer);
    }
    return true;
}

static void table_end(ResultWriter *writer)
{
    write_held_lines(writer);
    sink_printf(writer->sink, "(%" G_GUINT64_FORMAT " row%s)\n", writer->n_rows, writer->n_rows == 1 ? "" : "s");
}

static void table_abort(ResultWriter *writer)
{
    write_held_lines(writer);
    sink_text(writer->sink, TEXT("(" INCOMPLETE_ANSWER ")\n"));
}

const ResultVtable TABLE_RESULTS = {table_begin, table_write, table_end, table_abort, "", "\n"};
