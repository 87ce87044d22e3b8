/* saint_report(), and the two dumps. */
#include "src/report.h"

#include "rdf/writer.h"
#include "simindex/quad_scan.h"

typedef struct {
    const Report *report;
    bool with_blocks;
    TermId ids[RUN_MAX_QUADS];
    Term terms[RUN_MAX_QUADS][N_POSITIONS];
} Dump;

static bool dump_batch(void *context, const ScannedQuad *quads, size_t n_quads, GError **error)
{
    Dump *dump = context;
    Sink *sink = dump->report->sink;
    for (int position = 0; position < (dump->with_blocks ? GRAPH : N_POSITIONS); position++) {
        for (size_t row = 0; row < n_quads; row++)
            dump->ids[row] = quads[row].quad.at[position];
        if (!term_reader_read(dump->report->terms, dump->ids, n_quads, &dump->terms[0][position], N_POSITIONS, error))
            return false;
    }
    for (size_t row = 0; row < n_quads; row++) {
        Statement statement;
        memcpy(statement.at, dump->terms[row], sizeof statement.at);
        if (!dump->with_blocks) {
            write_statement(sink, &statement);
        } else if (!quads[row].is_copy) {
            sink_printf(sink, "%u", quads[row].block.index);
            for (int position = 0; position < GRAPH; position++) {
                sink_byte(sink, ' ');
                write_term(sink, &statement.at[position]);
            }
            sink_byte(sink, '\n');
        }
    }
    term_reader_release(dump->report->terms);
    return !sink->failed || sink_flush(sink, error);
}

static bool write_dump(const Report *report, bool with_blocks, GError **error)
{
    g_autofree Dump *dump = g_new0(Dump, 1);
    dump->report = report;
    dump->with_blocks = with_blocks;
    return scan_quads(report->store, report->budget, dump_batch, dump, error);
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
        return write_dump(report, kind == SAINT_REPORT_BLOCKS, error);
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
