/* SPARQL 1.1 Query Results JSON Format, one row to a line.
 * Only lexical forms need escapes, and those of N-Triples are JSON's too. */
#include "sparql/result_format.h"

#include "rdf/writer.h"

static void json_begin(ResultWriter *writer)
{
    static const char *const openings[] = {
        [TERM_BLANK] = "\":{\"type\":\"bnode\",\"value\":\"",  [TERM_IRI] = "\":{\"type\":\"uri\",\"value\":\"",
        [TERM_STRING] = "\":{\"type\":\"literal\",\"value\":", [TERM_TAGGED] = "\":{\"type\":\"literal\",\"value\":",
        [TERM_TYPED] = "\":{\"type\":\"literal\",\"value\":",
    };
    results_prepare_openings(writer, "\"", openings);
    sink_text(writer->sink, TEXT("{\"head\":{\"vars\":["));
    for (size_t column = 0; column < writer->n_columns; column++)
        sink_enclosed(writer->sink, column ? TEXT(",\"") : TEXT("\""), text_of(writer->names[column]), TEXT("\""));
    sink_text(writer->sink, TEXT("]},\"results\":{\"bindings\":["));
}

static inline void write_binding(Sink *sink, Text opening, const Term *term)
{
    if (!term_is_literal(term)) {
        sink_enclosed(sink, opening, term->value, TEXT("\"}"));
        return;
    }
    sink_text(sink, opening);
    write_quoted(sink, term->value);
    if (term->kind == TERM_TAGGED)
        sink_enclosed(sink, TEXT(",\"xml:lang\":\""), term->suffix, TEXT("\"}"));
    else if (term->kind == TERM_TYPED)
        sink_enclosed(sink, TEXT(",\"datatype\":\""), term->suffix, TEXT("\"}"));
    else
        sink_byte(sink, '}');
}

static bool json_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, G_GNUC_UNUSED GError **error)
{
    Sink *sink = writer->sink;
    Openings *openings = writer->state;
    for (size_t row = 0; row < n_rows; row++) {
        if (writer->n_rows + row)
            sink_byte(sink, ',');
        sink_text(sink, TEXT("\n{"));
        bool is_first = true;
        for (size_t column = 0; column < writer->n_columns; column++) {
            const Term *term = &columns[column][row];
            if (term->kind == TERM_NONE)
                continue;
            if (!is_first)
                sink_byte(sink, ',');
            is_first = false;
            write_binding(sink, openings[column][term->kind], term);
        }
        sink_byte(sink, '}');
    }
    return true;
}

static void json_end(ResultWriter *writer)
{
    sink_text(writer->sink, TEXT("\n]}}\n"));
}

static void json_abort(ResultWriter *writer)
{
    sink_text(writer->sink, TEXT("\n" INCOMPLETE_ANSWER "\n"));
}

const ResultVtable JSON_RESULTS = {json_begin, json_write, json_end, json_abort, "{\"head\":{},\"boolean\":", "}\n"};
