/* A program's one database handle: the options that become its settings, opening, reporting and closing. */
#pragma once

#include "src/saint.h"
#include "src/tools/command_line.h"

enum { MOST_THREADS = 1024 };

/* As they stand on the command line; NULL if absent. */
typedef struct {
    const char *memory;
    const char *threads;
    const char *timeout;
    const char *wait;
    const char *strategy;
    const char *skip_index;
    const char *union_graph;
    const char *quiet;
} DatabaseOptions;

#define MEMORY_OPTION(options)                                                                                         \
    TOOL_OPTION("memory", "SIZE", "memory budget, such as 512M (default: half of all)", &(options).memory)
#define THREADS_OPTION(options)                                                                                        \
    TOOL_OPTION("threads", "N", "threads to use (default: one for each core)", &(options).threads)
#define TIMEOUT_OPTION(options) TOOL_OPTION("timeout", "SECONDS", "give up after this time", &(options).timeout)
#define WAIT_OPTION(options)                                                                                           \
    TOOL_OPTION("wait", "SECONDS", "how long to wait for another writer (default: 5)", &(options).wait)
#define STRATEGY_OPTION(options)                                                                                       \
    TOOL_OPTION("strategy", "NAME", "none, m1, m2 or m3 (default); none ignores the index", &(options).strategy)
#define QUIET_OPTION(options)                                                                                          \
    ((ToolOption){"quiet", NULL, "show no progress and no summary", &(options).quiet, .letter = 'q'})

/* In the order of SaintStrategy, ended by NULL. */
extern const char *const STRATEGY_NAMES[];

/* As saint_open(), with the settings made, progress shown and signals cancelling the work. Exits on a wrong option. */
SaintStatus database_open(const char *path, unsigned flags, const DatabaseOptions *options, SaintDb **db);

/* Prints why `status` or a write to standard output failed, and returns the exit status. A reader that has closed its
 * pipe is no failure. */
int database_report(const SaintDb *db, SaintStatus status);

/* Reports `status`, closes `db` and returns the exit status. */
int database_close(SaintDb *db, SaintStatus status);

/* Prints a line on standard error with the database's counts, index and size, and the time since `start`, which is from
 * g_get_monotonic_time(). */
void database_print_summary(SaintDb *db, int64_t start);
