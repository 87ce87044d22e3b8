#include "src/tools/answer.h"

#include "src/tools/interrupt.h"
#include "src/tools/output.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

const char *const FORMAT_NAMES[] = {"table", "tsv", "csv", "json", "xml", "ntriples", "turtle", NULL};

/* GLib's clock stops at microseconds, which is coarse for the quickest queries. */
static double precise_now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static SaintFormat piped_format(const SaintQuery *query)
{
    SaintForm form = saint_form(query);
    return form == SAINT_CONSTRUCT || form == SAINT_DESCRIBE ? SAINT_NTRIPLES : SAINT_TSV;
}

static SaintStatus write_answer(SaintQuery *query, const AnswerOptions *options, SaintWrite write)
{
    if (options->format != FORMAT_AUTOMATIC)
        return saint_serialise(query, (SaintFormat)options->format, write, NULL);
    return saint_serialise(query, isatty(STDOUT_FILENO) ? SAINT_TABLE : piped_format(query), write, NULL);
}

static SaintStatus write_plan(SaintQuery *query, const AnswerOptions *options, SaintWrite write)
{
    SaintStatus status = SAINT_OK;
    if (options->measure)
        status = saint_serialise(query, piped_format(query), output_discard, NULL);
    if (status == SAINT_OK)
        status = saint_explain(query, options->format == SAINT_JSON ? SAINT_JSON : SAINT_TABLE, write, NULL);
    return status;
}

static SaintStatus run_once(SaintDb *db, const SaintSource *source, const AnswerOptions *options, SaintWrite write,
                            AnswerStats *stats)
{
    SaintQuery *query;
    SaintStatus status = saint_prepare_source(db, source, &query);
    if (status != SAINT_OK)
        return status;
    if (interrupt_pending())
        status = SAINT_CANCELLED;
    else
        status = options->explain ? write_plan(query, options, write) : write_answer(query, options, write);
    stats->rows = saint_stat(query, SAINT_STAT_ROWS);
    stats->page_reads = saint_stat(query, SAINT_STAT_PAGE_READS);
    stats->dictionary_page_reads = saint_stat(query, SAINT_STAT_DICTIONARY_PAGE_READS);
    stats->quads_read = saint_stat(query, SAINT_STAT_QUADS_READ);
    saint_query_free(query);
    return status;
}

static int compare_times(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

SaintStatus answer_query(SaintDb *db, const SaintSource *source, const AnswerOptions *options, AnswerStats *stats)
{
    size_t n_runs = options->n_runs;
    g_autofree double *times = g_new0(double, n_runs);
    SaintStatus status = saint_set(db, SAINT_PROFILE, options->explain && options->measure);
    for (size_t run = 0; status == SAINT_OK && run < n_runs; run++) {
        double start = precise_now_ms();
        status = run_once(db, source, options, run == 0 ? output_write : output_discard, stats);
        times[run] = precise_now_ms() - start;
    }
    qsort(times, n_runs, sizeof *times, compare_times);
    stats->median_ms = (times[(n_runs - 1) / 2] + times[n_runs / 2]) / 2;
    stats->least_ms = times[0];
    stats->most_ms = times[n_runs - 1];
    return status;
}
