#include "sparql/result_format.h"

static const ResultVtable *const FORMATS[] = {
    [RESULTS_TABLE] = &TABLE_RESULTS, [RESULTS_TSV] = &TSV_RESULTS, [RESULTS_CSV] = &CSV_RESULTS,
    [RESULTS_JSON] = &JSON_RESULTS,   [RESULTS_XML] = &XML_RESULTS,
};

ResultWriter *results_new(ResultFormat format, Sink *sink, const char *const *names, size_t n_columns,
                          PrefixList prefixes)
{
    ResultWriter *writer = g_new(ResultWriter, 1);
    *writer = (ResultWriter){FORMATS[format], sink, names, n_columns, .prefixes = prefixes};
    writer->vtable->begin(writer);
    return writer;
}

void results_free(ResultWriter *writer)
{
    if (writer && writer->state)
        writer->free_state(writer->state);
    g_free(writer);
}

bool results_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, GError **error)
{
    if (!writer->vtable->write(writer, columns, n_rows, error))
        return false;
    writer->n_rows += n_rows;
    return !writer->sink->failed || sink_flush(writer->sink, error);
}

bool results_write_part(const ResultWriter *writer, Sink *sink, const Term *const *columns, size_t n_rows,
                        GError **error)
{
    ResultWriter part = *writer;
    part.sink = sink;
    return part.vtable->write(&part, columns, n_rows, error);
}

void results_end(ResultWriter *writer)
{
    if (writer->vtable->end)
        writer->vtable->end(writer);
}

void results_abort(ResultWriter *writer)
{
    writer->vtable->abort(writer);
}

void results_write_boolean(ResultFormat format, Sink *sink, bool answer)
{
    sink_enclosed(sink, text_of(FORMATS[format]->before_boolean), answer ? TEXT("true") : TEXT("false"),
                  text_of(FORMATS[format]->after_boolean));
}

void results_prepare_openings(ResultWriter *writer, const char *before, const char *const after[TERM_TYPED + 1])
{
    /* One allocation holds the table and then its texts. */
    size_t size = writer->n_columns * sizeof(Openings);
    for (size_t column = 0; column < writer->n_columns; column++) {
        for (TermKind kind = TERM_BLANK; kind <= TERM_TYPED; kind++)
            size += strlen(before) + strlen(writer->names[column]) + strlen(after[kind]);
    }
    Openings *openings = g_malloc0(size + 1);
    char *next = (char *)(openings + writer->n_columns);
    for (size_t column = 0; column < writer->n_columns; column++) {
        for (TermKind kind = TERM_BLANK; kind <= TERM_TYPED; kind++) {
            char *start = next;
            next = g_stpcpy(g_stpcpy(g_stpcpy(start, before), writer->names[column]), after[kind]);
            openings[column][kind] = (Text){start, (size_t)(next - start)};
        }
    }
    writer->state = openings;
    writer->free_state = g_free;
}
