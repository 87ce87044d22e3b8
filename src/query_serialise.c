/* Streams a query's answer in one of the formats. */
#include "src/query.h"

#include "rdf/writer.h"
#include "sparql/results.h"
#include "src/parallel_output.h"

static ResultFormat result_format(SaintFormat format)
{
    static const ResultFormat FORMATS[] = {[SAINT_TABLE] = RESULTS_TABLE,
                                           [SAINT_TSV] = RESULTS_TSV,
                                           [SAINT_CSV] = RESULTS_CSV,
                                           [SAINT_JSON] = RESULTS_JSON,
                                           [SAINT_XML] = RESULTS_XML};
    return FORMATS[format];
}

static bool format_results(const void *writer, Sink *sink, const Term *const *columns, size_t n_rows, GError **error)
{
    return results_write_part(writer, sink, columns, n_rows, error);
}

static Statement triple_at(const Term *const *columns, size_t row)
{
    return (Statement){{columns[SUBJECT][row], columns[PREDICATE][row], columns[OBJECT][row]}};
}

static bool format_ntriples(G_GNUC_UNUSED const void *context, Sink *sink, const Term *const *columns, size_t n_rows,
                            G_GNUC_UNUSED GError **error)
{
    for (size_t row = 0; row < n_rows; row++) {
        Statement triple = triple_at(columns, row);
        write_statement(sink, &triple);
    }
    return true;
}

/* Fetches the next rows, or writes all that are left on several threads. `format` is NULL if a row's text depends on
 * the rows before it. */
static bool go_on(SaintQuery *query, RowFormatter format, const void *context, Sink *sink, GError **error)
{
    if (sink->failed)
        return sink_flush(sink, error);
    if (!format || !parallel_output_pays(query))
        return query_fetch(query, error);
    query->n_rows = 0;
    return parallel_output_write(query, format, context, sink, error);
}

/* The next two start with the first rows fetched. */

static bool write_rows(SaintQuery *query, SaintFormat format, Sink *sink, GError **error)
{
    size_t n_columns = saint_column_count(query);
    g_autofree const char **names = g_new(const char *, n_columns + 1);
    for (size_t i = 0; i < n_columns; i++)
        names[i] = saint_column_name(query, i);
    g_autoptr(ResultWriter) writer = results_new(result_format(format), sink, names, n_columns, query->query->prefixes);
    while (query->n_rows)
        if (!results_write(writer, query->columns, query->n_rows, error) ||
            !go_on(query, format == SAINT_TABLE ? NULL : format_results, writer, sink, error)) {
            results_abort(writer);
            return false;
        }
    results_end(writer);
    return true;
}

static bool write_graph(SaintQuery *query, SaintFormat format, Sink *sink, GError **error)
{
    g_autoptr(TurtleWriter) turtle = format == SAINT_TURTLE ? turtle_writer_new(sink) : NULL;
    PrefixList prefixes = query->query->prefixes;
    for (size_t i = 0; turtle && i < prefixes.count; i++)
        turtle_writer_add_prefix(turtle, prefixes.items[i].name, prefixes.items[i].iri);
    while (query->n_rows) {
        for (uint32_t row = 0; turtle && row < query->n_rows; row++) {
            Statement triple = triple_at(query->columns, row);
            turtle_writer_add(turtle, &triple);
        }
        if (!turtle)
            format_ntriples(NULL, sink, query->columns, query->n_rows, NULL);
        if (!go_on(query, turtle ? NULL : format_ntriples, NULL, sink, error)) {
            sink_text(sink, TEXT("\n<the query failed, and this answer is incomplete\n"));
            return false;
        }
    }
    if (turtle)
        turtle_writer_end(turtle);
    return true;
}

static bool serialise(SaintQuery *query, SaintFormat format, Sink *sink, GError **error)
{
    SaintForm form = saint_form(query);
    bool is_graph_format = format == SAINT_NTRIPLES || format == SAINT_TURTLE;
    if (form == SAINT_UPDATE)
        return FAIL(error, ERROR_MISUSE, "an update has no answer to write");
    if ((unsigned)format > SAINT_TURTLE)
        return FAIL(error, ERROR_MISUSE, "there is no format %d", format);
    if (is_graph_format && form != SAINT_CONSTRUCT && form != SAINT_DESCRIBE)
        return FAIL(error, ERROR_MISUSE,
                    "%s is for CONSTRUCT and DESCRIBE; write the answer to %s as table, tsv, csv, json or xml",
                    format == SAINT_TURTLE ? "turtle" : "ntriples", form == SAINT_ASK ? "ASK" : "SELECT");
    if (!query_start(query, query->db->settings[SAINT_PROFILE], error) || !query_fetch(query, error))
        return false;
    bool done = true;
    if (form == SAINT_ASK)
        results_write_boolean(result_format(format), sink, term_equal(query->columns[0], boolean_term(true)));
    else
        done = (is_graph_format ? write_graph : write_rows)(query, format, sink, error);
    return sink_flush(sink, done ? error : NULL) && done;
}

SaintStatus saint_serialise(SaintQuery *query, SaintFormat format, SaintWrite write, void *context)
{
    g_autoptr(GError) error = NULL;
    g_auto(DbOutput) output;
    db_output_init(&output, write, context);
    bool done = serialise(query, format, &output.sink, &error);
    saint_reset(query);
    return done ? SAINT_OK : db_fail(query->db, error);
}
