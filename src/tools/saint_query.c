/* saint-query: answers a SPARQL query, checks one, or opens the shell. */
#include "src/tools/answer.h"
#include "src/tools/database.h"
#include "src/tools/heap.h"
#include "src/tools/request.h"
#include "src/tools/shell.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_RUNS = 10 * 1000 * 1000 };

typedef struct {
    DatabaseOptions database;
    RequestOptions request;
    const char *format;
    const char *explain;
    const char *stats;
    const char *repeat;
} Options;

static ToolArguments read_command_line(int argc, char **argv, Options *options)
{
    const ToolOption table[] = {
        REQUEST_OPTIONS(options->request),
        TOOL_OPTION("format", "NAME", "table, tsv, csv, json or xml; ntriples or turtle for graphs", &options->format),
        TOOL_OPTION("union-graph", NULL, "make the default graph the union of all graphs",
                    &options->database.union_graph),
        TOOL_OPTION("explain", NULL, "show the plan; with --stats, run it and show actual figures", &options->explain),
        TOOL_OPTION("stats", NULL, "end standard error with counts and the time, as JSON", &options->stats),
        TOOL_OPTION("repeat", "N", "run N times, write one answer and report the median time", &options->repeat),
        STRATEGY_OPTION(options->database),
        TOOL_OPTION("skip-index", "LIST", "optional indexes to leave unused: text,vectors,paths",
                    &options->database.skip_index),
        TIMEOUT_OPTION(options->database),
        MEMORY_OPTION(options->database),
        THREADS_OPTION(options->database),
        TOOL_OPTIONS_END,
    };
    const Tool tool = {"saint-query", "[OPTION...] DB 'QUERY'\n[OPTION...] DB -f FILE\n[OPTION...] DB\n--check -f FILE",
                       "Answers a SPARQL 1.1 query from DB. With no query, on a terminal, opens a shell.\n"
                       "The default format is a table on a terminal, else TSV, or N-Triples for a graph.",
                       table};
    return tool_start(&tool, argc, argv);
}

static AnswerOptions read_answer_options(const Options *options)
{
    return (AnswerOptions){
        .format = options->format ? tool_choice("--format", options->format, FORMAT_NAMES) : FORMAT_AUTOMATIC,
        .explain = options->explain != NULL,
        .measure = options->stats != NULL,
        .n_runs = options->repeat ? (unsigned)tool_number("--repeat", options->repeat, 1, MOST_RUNS) : 1,
    };
}

static SaintStatus check(SaintDb *db, const SaintSource *source)
{
    SaintQuery *query;
    SaintStatus status = saint_prepare_source(db, source, &query);
    saint_query_free(query);
    return status;
}

static SaintStatus answer(SaintDb *db, const SaintSource *source, const AnswerOptions *options)
{
    AnswerStats stats;
    SaintStatus status = answer_query(db, source, options, &stats);
    if (status == SAINT_OK && options->measure)
        fprintf(stderr,
                "{\"rows\": %" PRIu64 ", \"ms\": %.4f, \"page_reads\": %" PRIu64 ", \"dictionary_page_reads\": %" PRIu64
                ", \"quads_read\": %" PRIu64 ", \"runs\": %u, \"min_ms\": %.4f, \"max_ms\": %.4f}\n",
                stats.rows, stats.median_ms, stats.page_reads, stats.dictionary_page_reads, stats.quads_read,
                options->n_runs, stats.least_ms, stats.most_ms);
    return status;
}

int main(int argc, char **argv)
{
    Options options = {0};
    ToolArguments arguments = read_command_line(argc, argv, &options);
    AnswerOptions answer_options = read_answer_options(&options);
    if (!options.database.memory)
        heap_use_huge_pages();
    g_auto(Request) request = request_from_command_line(arguments, &options.request);
    if (!request.source.text && (options.request.check || !isatty(STDIN_FILENO)))
        tool_usage_error("give a query, or a file with -f (-f - reads standard input)");

    SaintDb *db;
    SaintStatus status = database_open(request.database, SAINT_OPEN_READ, &options.database, &db);
    if (status != SAINT_OK)
        return database_close(db, status);
    if (options.request.check)
        status = check(db, &request.source);
    else if (request.source.text)
        status = answer(db, &request.source, &answer_options);
    else
        status = shell_run(db, request.source.base, &answer_options);
    return database_close(db, status);
}
