/* saint_report(), and the two dumps. */
#include "src/report.h"

#include "rdf/writer.h"
#include "simindex/quad_scan.h"

typedef void QuadWriter(Sink *sink, const ScannedQuad *quad, const Statement *statement);

typedef struct {
    const Report *report;
    QuadWriter *write;
} Dump;

static void write_quad(Sink *sink, const ScannedQuad *quad G_GNUC_UNUSED, const Statement *statement)
{
    write_statement(sink, statement);
}

static void write_block_and_triple(Sink *sink, const ScannedQuad *quad, const Statement *statement)
{
    if (quad->is_copy)
        return;
    sink_printf(sink, "%u", quad->block.index);
    for (int position = 0; position < GRAPH; position++) {
        sink_byte(sink, ' ');
        write_term(sink, &statement->at[position]);
    }
    sink_byte(sink, '\n');
}

/* Terms are released after every quad, since each may be megabytes long. */
static bool dump_batch(void *context, const ScannedQuad *quads, size_t n_quads, GError **error)
{
    const Dump *dump = context;
    const Report *report = dump->report;
    for (size_t row = 0; row < n_quads; row++) {
        Statement statement;
        if (!term_reader_read(report->terms, quads[row].quad.at, N_POSITIONS, statement.at, 1, error))
            return false;
        dump->write(report->sink, &quads[row], &statement);
        term_reader_release(report->terms);
    }
    return !report->sink->failed || sink_flush(report->sink, error);
}

static bool write_dump(const Report *report, QuadWriter *write, GError **error)
{
    return scan_quads(report->store, report->budget, dump_batch, &(Dump){report, write}, error);
}

static bool write_report(SaintDb *db, Report *report, SaintReport kind, GError **error)
{
    static bool (*const FROM_INDEX[])(Report *, GError **) = {
        [SAINT_REPORT_INFO] = report_info,
        [SAINT_REPORT_INFO_JSON] = report_info_json,
        [SAINT_REPORT_SUMMARY] = report_summary,
        [SAINT_REPORT_GRAPHVIZ] = report_graphviz,
        [SAINT_REPORT_STRUCTURE_JSON] = report_structure,
    };
    if (kind == SAINT_REPORT_QUADS || kind == SAINT_REPORT_BLOCKS)
        return write_dump(report, kind == SAINT_REPORT_QUADS ? write_quad : write_block_and_triple, error);
    if ((unsigned)kind >= G_N_ELEMENTS(FROM_INDEX))
        return FAIL(error, ERROR_MISUSE, "there is no report number %d", (int)kind);
    report->graph = db_index(db, error);
    return report->graph && FROM_INDEX[kind](report, error);
}

static bool run_report(SaintDb *db, SaintReport kind, Sink *sink, GError **error)
{
    Budget budget;
    db_start_job(db, &budget, false);
    if (!db_begin_read(db, error))
        return false;
    Report report = {.store = db->store, .budget = &budget, .sink = sink};
    report.terms = term_reader_new(db->store, MIN(TERM_CACHE_BYTES, budget_left(&budget) / 4));
    bool done = write_report(db, &report, kind, error) && sink_flush(sink, error);
    g_free(report.classes);
    term_reader_free(report.terms);
    db_end_read(db);
    return done;
}

SaintStatus saint_report(SaintDb *db, SaintReport report, SaintWrite write, void *context)
{
    g_autoptr(GError) error = NULL;
    g_auto(DbOutput) output;
    db_output_init(&output, write, context);
    return run_report(db, report, &output.sink, &error) ? SAINT_OK : db_fail(db, error);
}
