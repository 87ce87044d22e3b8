/* saint-admin: describes a database, keeps it up and manages its optional indexes. */
#include "src/tools/admin_paths.h"
#include "src/tools/database.h"
#include "src/tools/index_options.h"
#include "src/tools/output.h"

typedef struct {
    DatabaseOptions database;
    IndexOptions index;
    const char *json;
    const char *graphviz;
    const char *blocks;
    const char *drop;
    const char *copy; /* the argument of backup */
} Options;

static SaintStatus info(SaintDb *db, const Options *options)
{
    SaintReport report = options->json ? SAINT_REPORT_INFO_JSON : SAINT_REPORT_INFO;
    return saint_report(db, options->graphviz ? SAINT_REPORT_GRAPHVIZ : report, output_write, NULL);
}

static SaintStatus dump(SaintDb *db, const Options *options)
{
    return saint_report(db, options->blocks ? SAINT_REPORT_BLOCKS : SAINT_REPORT_QUADS, output_write, NULL);
}

static SaintStatus check(SaintDb *db, G_GNUC_UNUSED const Options *options)
{
    SaintStatus status = saint_check(db);
    if (status == SAINT_OK)
        output_printf("ok\n");
    return status;
}

static SaintStatus backup(SaintDb *db, const Options *options)
{
    return saint_backup(db, options->copy);
}

static SaintStatus reindex(SaintDb *db, const Options *options)
{
    SaintLoader *loader = saint_loader_new(db);
    SaintStatus status = index_options_apply(&options->index, loader);
    if (status == SAINT_OK)
        status = saint_loader_reindex(loader);
    saint_loader_free(loader);
    return status;
}

static SaintStatus compact(SaintDb *db, G_GNUC_UNUSED const Options *options)
{
    return saint_compact(db);
}

static SaintStatus text_index(SaintDb *db, const Options *options)
{
    return options->drop ? saint_drop_index(db, SAINT_INDEX_TEXT) : saint_build_index(db, SAINT_INDEX_TEXT);
}

static SaintStatus vectors(SaintDb *db, const Options *options)
{
    return options->drop ? saint_drop_index(db, SAINT_INDEX_VECTORS) : saint_build_index(db, SAINT_INDEX_VECTORS);
}

typedef enum { INFO, DUMP, CHECK, BACKUP, REINDEX, COMPACT, TEXT_INDEX, VECTORS, PATHS } Command;

static const char *const COMMAND_NAMES[] = {"info",    "dump",       "check",   "backup", "reindex",
                                            "compact", "text-index", "vectors", "paths",  NULL};

/* PATHS has commands of its own. */
static const struct {
    SaintStatus (*run)(SaintDb *db, const Options *options);
    unsigned open_flags;
} COMMANDS[] = {
    [INFO] = {info, SAINT_OPEN_READ},
    [DUMP] = {dump, SAINT_OPEN_READ},
    [CHECK] = {check, SAINT_OPEN_READ},
    [BACKUP] = {backup, SAINT_OPEN_READ},
    [REINDEX] = {reindex, SAINT_OPEN_WRITE},
    [COMPACT] = {compact, SAINT_OPEN_WRITE},
    [TEXT_INDEX] = {text_index, SAINT_OPEN_WRITE},
    [VECTORS] = {vectors, SAINT_OPEN_WRITE},
};

static ToolArguments read_command_line(int argc, char **argv, Options *options)
{
    const ToolOption table[] = {
        TOOL_OPTION("json", NULL, "info: write one JSON object", &options->json),
        TOOL_OPTION("graphviz", NULL, "info: write the block graph in the DOT language", &options->graphviz),
        TOOL_OPTION("blocks", NULL, "dump: write a line BLOCK-ID S P O for each triple", &options->blocks),
        TOOL_OPTION("drop", NULL, "text-index, vectors, paths: remove the index", &options->drop),
        INDEX_OPTIONS(options->index),
        MEMORY_OPTION(options->database),
        THREADS_OPTION(options->database),
        WAIT_OPTION(options->database),
        QUIET_OPTION(options->database),
        TOOL_OPTIONS_END,
    };
    const Tool tool = {"saint-admin", "[OPTION...] COMMAND DB [ARGUMENT...]",
                       "Commands:\n"
                       "  info DB                 show the counts, indexes and largest blocks\n"
                       "  dump DB                 write all data as N-Quads\n"
                       "  check DB                read the whole file and report the first fault\n"
                       "  backup DB COPY          copy one snapshot to a new file, even while DB is in use\n"
                       "  reindex DB              build the structural index anew; takes the index options\n"
                       "  compact DB              drop unused terms and give free space back\n"
                       "  text-index DB           build the keyword index\n"
                       "  vectors DB              build the vectors that are addressed by term\n"
                       "  paths DB                list the materialised paths\n"
                       "  paths DB add NAME IRI IRI...\n"
                       "                          materialise a path of predicates\n"
                       "  paths DB drop NAME      remove one path\n"
                       "  paths DB suggest FOLDER propose paths for the queries in FOLDER",
                       table};
    return tool_start(&tool, argc, argv);
}

static void refuse_unless(bool fits, Command command, const char *option, const char *value)
{
    if (value && !fits)
        tool_usage_error("%s does not apply to '%s'", option, COMMAND_NAMES[command]);
}

static void check_options(Command command, const Options *options)
{
    refuse_unless(command == INFO, command, "--json", options->json);
    refuse_unless(command == INFO, command, "--graphviz", options->graphviz);
    refuse_unless(command == DUMP, command, "--blocks", options->blocks);
    refuse_unless(command == TEXT_INDEX || command == VECTORS || command == PATHS, command, "--drop", options->drop);
    refuse_unless(command == REINDEX, command, "--depth", options->index.depth);
    refuse_unless(command == REINDEX, command, "--labels", options->index.labels);
    refuse_unless(command == REINDEX, command, "--max-blocks", options->index.max_blocks);
    if (options->json && options->graphviz)
        tool_usage_error("choose either --json or --graphviz");
}

static int run(Command command, const char *database, const Options *options)
{
    int64_t start = g_get_monotonic_time();
    SaintDb *db;
    SaintStatus status = database_open(database, COMMANDS[command].open_flags, &options->database, &db);
    if (status == SAINT_OK)
        status = COMMANDS[command].run(db, options);
    if (status == SAINT_OK && COMMANDS[command].open_flags == SAINT_OPEN_WRITE && !options->database.quiet)
        database_print_summary(db, start);
    return database_close(db, status);
}

int main(int argc, char **argv)
{
    Options options = {0};
    ToolArguments arguments = read_command_line(argc, argv, &options);
    if (arguments.count == 0)
        tool_usage_error("name a command and a database");
    Command command = (Command)tool_choice("the command", arguments.words[0], COMMAND_NAMES);
    if (arguments.count == 1)
        tool_usage_error("name a database after '%s'", arguments.words[0]);
    check_options(command, &options);

    const char *database = arguments.words[1];
    ToolArguments rest = {arguments.words + 2, arguments.count - 2};
    if (command == PATHS)
        return admin_paths(database, rest, options.drop != NULL, &options.database);
    tool_limit_arguments(rest, command == BACKUP ? 1 : 0);
    if (command == BACKUP && rest.count == 0)
        tool_usage_error("name the copy after the database");
    options.copy = rest.count ? rest.words[0] : NULL;
    return run(command, database, &options);
}
