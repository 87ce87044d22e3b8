/* SPARQL 1.1 Query Results CSV and TSV Formats. Neither defines an answer to ASK; ours is the bare word. */
#include "sparql/result_format.h"

#include "rdf/writer.h"

static void write_header(ResultWriter *writer, Text separator, Text mark, Text line_end)
{
    for (size_t column = 0; column < writer->n_columns; column++) {
        sink_text(writer->sink, column ? separator : TEXT(""));
        sink_text(writer->sink, mark);
        sink_text(writer->sink, text_of(writer->names[column]));
    }
    sink_text(writer->sink, line_end);
}

/* A line with a field too many, which opens a quotation that never closes. */
static void write_broken_line(ResultWriter *writer, char separator)
{
    for (size_t column = 0; column < writer->n_columns; column++)
        sink_byte(writer->sink, separator);
    sink_text(writer->sink, TEXT("\"" INCOMPLETE_ANSWER "\n"));
}

/* ---- TSV ---- */

static void tsv_begin(ResultWriter *writer)
{
    write_header(writer, TEXT("\t"), TEXT("?"), TEXT("\n"));
}

static inline void write_tsv_field(Sink *sink, const Term *term, char end)
{
    if (term->kind == TERM_IRI) {
        sink_enclosed(sink, TEXT("<"), term->value, (Text){(const char[]){'>', end}, 2});
        return;
    }
    if (term->kind == TERM_TYPED && term_has_bare_form(term))
        sink_text(sink, term->value);
    else
        write_term(sink, term);
    sink_byte(sink, end);
}

static bool tsv_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, G_GNUC_UNUSED GError **error)
{
    Sink *sink = writer->sink;
    size_t n_columns = writer->n_columns;
    for (size_t row = 0; row < n_rows; row++) {
        for (size_t column = 0; column < n_columns; column++)
            write_tsv_field(sink, &columns[column][row], column + 1 < n_columns ? '\t' : '\n');
        if (n_columns == 0)
            sink_byte(sink, '\n');
    }
    return true;
}

static void tsv_abort(ResultWriter *writer)
{
    write_broken_line(writer, '\t');
}

const ResultVtable TSV_RESULTS = {tsv_begin, tsv_write, NULL, tsv_abort, "", "\n"};

/* ---- CSV ---- */

static void csv_begin(ResultWriter *writer)
{
    write_header(writer, TEXT(","), TEXT(""), TEXT("\r\n"));
}

static void write_csv_quoted(Sink *sink, Text text)
{
    sink_byte(sink, '"');
    for (const char *quote; (quote = memchr(text.data, '"', text.length));) {
        size_t length = (size_t)(quote - text.data) + 1;
        sink_enclosed(sink, TEXT(""), (Text){text.data, length}, TEXT("\""));
        text = (Text){quote + 1, text.length - length};
    }
    sink_enclosed(sink, TEXT(""), text, TEXT("\""));
}

static inline void write_csv_field(Sink *sink, const Term *term, bool is_alone)
{
    if (term->kind == TERM_NONE || term->value.length == 0)
        sink_text(sink, is_alone ? TEXT("\"\"") : TEXT("")); /* many readers pass over an empty line */
    else if (term->kind == TERM_BLANK)
        write_term(sink, term);
    else if (find_special(term->value, (SpecialBytes){',', '"', '"', '"'}) < term->value.length)
        write_csv_quoted(sink, term->value);
    else
        sink_text(sink, term->value);
}

static bool csv_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, G_GNUC_UNUSED GError **error)
{
    Sink *sink = writer->sink;
    size_t n_columns = writer->n_columns;
    for (size_t row = 0; row < n_rows; row++) {
        for (size_t column = 0; column < n_columns; column++) {
            if (column)
                sink_byte(sink, ',');
            write_csv_field(sink, &columns[column][row], n_columns == 1);
        }
        sink_text(sink, TEXT("\r\n"));
    }
    return true;
}

static void csv_abort(ResultWriter *writer)
{
    write_broken_line(writer, ',');
}

const ResultVtable CSV_RESULTS = {csv_begin, csv_write, NULL, csv_abort, "", "\r\n"};
