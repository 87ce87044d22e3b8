/* sim-build: creates a database or appends to it. */
#include "src/tools/database.h"
#include "src/tools/index_options.h"
#include "src/tools/progress_line.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    DatabaseOptions database;
    IndexOptions index;
    const char *graph;
    const char *base;
    const char *format;
    const char *lenient;
    const char *rejects;
} Options;

static bool same_file(const char *first, const char *second)
{
    struct stat a, b;
    if (stat(first, &a) != 0 || stat(second, &b) != 0)
        return strcmp(first, second) == 0;
    return S_ISREG(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static void check_usage(ToolArguments arguments, const Options *options)
{
    if (arguments.count < 2)
        tool_usage_error("name a database, then the files to load");
    if (strcmp(arguments.words[0], "-") == 0)
        tool_usage_error("the database comes first and must be a file; '-' is for input");
    if (options->rejects && !options->lenient)
        tool_usage_error("--rejects needs --lenient");
    for (size_t i = 1; i < arguments.count; i++)
        if (same_file(arguments.words[0], arguments.words[i]))
            tool_usage_error("'%s' cannot be both the database and an input", arguments.words[i]);
}

static Options read_command_line(int argc, char **argv, ToolArguments *arguments)
{
    Options options = {0};
    const ToolOption table[] = {
        {"graph", "IRI", "the graph for triples that name none", &options.graph, .once = true},
        {"base", "IRI", "the base IRI (default: each file's URL)", &options.base, .once = true},
        TOOL_OPTION("format", "NAME", "ntriples, nquads, turtle, trig or rdfxml (default: detect)", &options.format),
        TOOL_OPTION("lenient", NULL, "repair or skip bad statements", &options.lenient),
        TOOL_OPTION("rejects", "FILE", "with --lenient, write the skipped statements here", &options.rejects),
        INDEX_OPTIONS(options.index),
        MEMORY_OPTION(options.database),
        THREADS_OPTION(options.database),
        WAIT_OPTION(options.database),
        QUIET_OPTION(options.database),
        TOOL_OPTIONS_END,
    };
    const Tool tool = {"sim-build", "[OPTION...] DB FILE...",
                       "Loads RDF into DB, all or nothing, and builds the index. Creates DB or appends to it.\n"
                       "A FILE may be compressed, a zip or tar archive, a folder, or - for standard input.",
                       table};
    *arguments = tool_start(&tool, argc, argv);
    check_usage(*arguments, &options);
    return options;
}

static SaintStatus configure(SaintLoader *loader, const Options *options)
{
    const char *values[] = {
        [SAINT_LOAD_FORMAT] = options->format,   [SAINT_LOAD_BASE] = options->base,
        [SAINT_LOAD_GRAPH] = options->graph,     [SAINT_LOAD_LENIENT] = options->lenient ? "1" : NULL,
        [SAINT_LOAD_REJECTS] = options->rejects,
    };
    SaintStatus status = index_options_apply(&options->index, loader);
    for (size_t option = 0; status == SAINT_OK && option < G_N_ELEMENTS(values); option++)
        status = saint_loader_set(loader, (SaintLoadOption)option, values[option]);
    return status;
}

static void print_warning(void *context, const char *message)
{
    (void)context;
    progress_line_clear();
    tool_message("warning: %s", message);
}

/* Lost and altered statements are reported even under --quiet. */
static void print_counts(const SaintLoader *loader, const Options *options)
{
    progress_line_clear();
    uint64_t repaired = saint_loader_count(loader, SAINT_LOADED_REPAIRED);
    uint64_t skipped = saint_loader_count(loader, SAINT_LOADED_SKIPPED);
    if (repaired || skipped)
        tool_message("bad statements: %" PRIu64 " repaired, %" PRIu64 " skipped", repaired, skipped);
    if (!options->database.quiet)
        tool_message("statements: %" PRIu64 " read, %" PRIu64 " new",
                     saint_loader_count(loader, SAINT_LOADED_STATEMENTS),
                     saint_loader_count(loader, SAINT_LOADED_ADDED));
}

static SaintStatus load(SaintDb *db, ToolArguments arguments, const Options *options)
{
    SaintLoader *loader = saint_loader_new(db);
    saint_loader_on_warning(loader, print_warning, NULL);
    SaintStatus status = configure(loader, options);
    if (status == SAINT_OK) {
        for (size_t i = 1; i < arguments.count; i++)
            saint_loader_add_path(loader, arguments.words[i]);
        status = saint_loader_run(loader);
    }
    if (status == SAINT_OK)
        print_counts(loader, options);
    saint_loader_free(loader);
    return status;
}

int main(int argc, char **argv)
{
    int64_t start = g_get_monotonic_time();
    ToolArguments arguments;
    Options options = read_command_line(argc, argv, &arguments);
    SaintDb *db;
    SaintStatus status = database_open(arguments.words[0], SAINT_OPEN_CREATE, &options.database, &db);
    if (status == SAINT_OK)
        status = load(db, arguments, &options);
    if (status == SAINT_OK && !options.database.quiet)
        database_print_summary(db, start);
    return database_close(db, status);
}
