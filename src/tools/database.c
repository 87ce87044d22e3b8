#include "src/tools/database.h"

#include "src/tools/interrupt.h"
#include "src/tools/output.h"
#include "src/tools/progress_line.h"

#include <errno.h>

enum { N_SETTINGS = SAINT_SKIP_INDEXES + 1, NOT_GIVEN = -1 };

const char *const STRATEGY_NAMES[] = {"none", "m1", "m2", "m3", NULL};

static int64_t read_indexes(const char *text)
{
    static const char *const names[] = {"text", "vectors", "paths", NULL};
    static const SaintIndex indexes[] = {SAINT_INDEX_TEXT, SAINT_INDEX_VECTORS, SAINT_INDEX_PATHS};
    g_auto(GStrv) words = g_strsplit(text, ",", 0);
    int64_t sum = 0;
    for (size_t i = 0; words[i]; i++)
        sum |= indexes[tool_choice("each name after --skip-index", words[i], names)];
    return sum;
}

static void read_settings(const DatabaseOptions *options, int64_t settings[N_SETTINGS])
{
    for (size_t i = 0; i < N_SETTINGS; i++)
        settings[i] = NOT_GIVEN;
    if (options->memory)
        settings[SAINT_MEMORY_BYTES] = tool_bytes("--memory", options->memory);
    if (options->threads)
        settings[SAINT_THREADS] = tool_number("--threads", options->threads, 1, MOST_THREADS);
    if (options->timeout)
        settings[SAINT_TIMEOUT_MS] = tool_milliseconds("--timeout", options->timeout);
    if (options->wait)
        settings[SAINT_BUSY_MS] = tool_milliseconds("--wait", options->wait);
    if (options->strategy)
        settings[SAINT_STRATEGY] = tool_choice("--strategy", options->strategy, STRATEGY_NAMES);
    if (options->skip_index)
        settings[SAINT_SKIP_INDEXES] = read_indexes(options->skip_index);
    if (options->union_graph)
        settings[SAINT_UNION_GRAPH] = 1;
}

SaintStatus database_open(const char *path, unsigned flags, const DatabaseOptions *options, SaintDb **db)
{
    int64_t settings[N_SETTINGS];
    read_settings(options, settings);
    if (path && !*path)
        tool_usage_error("the name of the database is empty");
    SaintStatus status = saint_open(path, flags, db);
    for (int setting = 0; status == SAINT_OK && setting < N_SETTINGS; setting++)
        if (settings[setting] != NOT_GIVEN)
            status = saint_set(*db, (SaintSetting)setting, settings[setting]);
    if (!options->quiet)
        progress_line_attach(*db);
    interrupt_watch(*db);
    return status;
}

int database_report(const SaintDb *db, SaintStatus status)
{
    progress_line_clear();
    int output_failure = output_take_failure();
    if (output_failure == EINTR || status == SAINT_CANCELLED || (status != SAINT_OK && interrupt_pending()))
        return tool_fail("cancelled");
    if (output_failure == EPIPE && (status == SAINT_OK || status == SAINT_IO))
        return EXIT_SUCCESS;
    if (output_failure)
        return tool_fail("cannot write to standard output: %s", g_strerror(output_failure));
    if (status == SAINT_OK)
        return EXIT_SUCCESS;
    tool_message("%s", saint_error(db));
    return status == SAINT_MISUSE ? EXIT_USAGE : EXIT_FAILURE;
}

int database_close(SaintDb *db, SaintStatus status)
{
    int exit_status = database_report(db, status);
    interrupt_watch(NULL);
    saint_close(db);
    return exit_status;
}

static int append_to_string(void *string, const char *data, size_t length)
{
    g_string_append_len(string, data, (gssize)length);
    return 0;
}

void database_print_summary(SaintDb *db, int64_t start)
{
    progress_line_clear();
    g_autoptr(GString) summary = g_string_new(NULL);
    /* The change is committed, so a failure here must not look like its failure. */
    if (saint_report(db, SAINT_REPORT_SUMMARY, append_to_string, summary) != SAINT_OK)
        g_string_printf(summary, "done, but with no summary (%s)", saint_error(db));
    tool_message("%s; %.2f s", g_strchomp(summary->str), (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC);
}
