/* saint-update: runs a SPARQL update as one transaction. */
#include "src/tools/database.h"
#include "src/tools/heap.h"
#include "src/tools/progress_line.h"
#include "src/tools/request.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    DatabaseOptions database;
    RequestOptions request;
    const char *stats;
} Options;

static ToolArguments read_command_line(int argc, char **argv, Options *options)
{
    const ToolOption table[] = {
        REQUEST_OPTIONS(options->request),
        STRATEGY_OPTION(options->database),
        TIMEOUT_OPTION(options->database),
        MEMORY_OPTION(options->database),
        THREADS_OPTION(options->database),
        WAIT_OPTION(options->database),
        TOOL_OPTION("stats", NULL, "end standard error with counts and the time, as JSON", &options->stats),
        QUIET_OPTION(options->database),
        TOOL_OPTIONS_END,
    };
    const Tool tool = {"saint-update", "[OPTION...] DB 'UPDATE'\n[OPTION...] DB -f FILE\n--check -f FILE",
                       "Runs a SPARQL 1.1 update on DB as one transaction. LOAD reads local files.", table};
    return tool_start(&tool, argc, argv);
}

static SaintStatus run(SaintQuery *update, const Options *options, int64_t start)
{
    SaintStatus status = saint_step(update);
    if (status != SAINT_DONE)
        return status;
    progress_line_clear();
    uint64_t inserted = saint_stat(update, SAINT_STAT_INSERTED);
    uint64_t deleted = saint_stat(update, SAINT_STAT_DELETED);
    if (options->stats)
        fprintf(stderr, "{\"inserted\": %" PRIu64 ", \"deleted\": %" PRIu64 ", \"ms\": %.3f}\n", inserted, deleted,
                (double)(g_get_monotonic_time() - start) / 1000);
    else if (!options->database.quiet)
        tool_message("%" PRIu64 " inserted, %" PRIu64 " deleted", inserted, deleted);
    return SAINT_OK;
}

int main(int argc, char **argv)
{
    Options options = {0};
    ToolArguments arguments = read_command_line(argc, argv, &options);
    if (!options.database.memory)
        heap_use_huge_pages();
    g_auto(Request) request = request_from_command_line(arguments, &options.request);
    if (!request.source.text)
        tool_usage_error("give an update, or a file with -f");

    SaintDb *db;
    SaintStatus status = database_open(request.database, SAINT_OPEN_WRITE, &options.database, &db);
    if (status == SAINT_OK)
        status = saint_set(db, SAINT_ALLOW_LOAD, 1);
    int64_t start = g_get_monotonic_time();
    SaintQuery *update = NULL;
    if (status == SAINT_OK)
        status = saint_prepare_update(db, &request.source, &update);
    if (status == SAINT_OK && !options.request.check)
        status = run(update, &options, start);
    saint_query_free(update);
    return database_close(db, status);
}
