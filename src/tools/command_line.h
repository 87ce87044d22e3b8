/* What all programs share: options, --help, --version, messages and exit statuses. Needs no database.
 *
 * The functions that read the command line end the process with EXIT_USAGE when it is wrong, so call them before
 * opening anything. For the main thread only, except for tool_message(). */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { EXIT_USAGE = 2 }; /* beside EXIT_SUCCESS and EXIT_FAILURE */

typedef struct {
    const char *name;       /* without the dashes; NULL ends a list */
    const char *value_name; /* for --help, such as "FILE"; NULL for a switch */
    const char *help;
    const char **value; /* receives the value, or "" for a switch; left alone if the option is absent */
    char letter;        /* the short form, or 0 */
    bool once;          /* a repeat is wrong usage; otherwise the last one counts */
} ToolOption;

/* An entry for a list of options that has no short form and may be repeated. */
#define TOOL_OPTION(name, value_name, help, value) ((ToolOption){(name), (value_name), (help), (value), 0, false})
#define TOOL_OPTIONS_END ((ToolOption){0})

typedef struct {
    const char *name;
    const char *usage;       /* the forms of the arguments, one a line, without the program's name */
    const char *description; /* follows them in --help */
    const ToolOption *options;
} Tool;

/* The arguments that are not options. They point into argv. */
typedef struct {
    char **words;
    size_t count;
} ToolArguments;

/* Reads options from anywhere on the line, up to a "--". Answers --help and --version and exits. From here on a closed
 * pipe or a limit on file size makes a write fail, and does not kill the process. */
ToolArguments tool_start(const Tool *tool, int argc, char **argv);

/* Prints "PROGRAM: message" as a line of standard error, with control characters escaped. */
void tool_message(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The same, returning EXIT_FAILURE. */
int tool_fail(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The same, pointing to --help and exiting with EXIT_USAGE. */
G_GNUC_NORETURN void tool_usage_error(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Refuses the arguments past the first `count`. */
void tool_limit_arguments(ToolArguments arguments, size_t count);

/* These read the `text` given for `option`, which is named as the user wrote it: "--threads". */
int64_t tool_number(const char *option, const char *text, int64_t least, int64_t most);
int64_t tool_bytes(const char *option, const char *text);        /* "512M", "1.5GiB": powers of 1024 */
int64_t tool_milliseconds(const char *option, const char *text); /* from seconds, such as "0.5" */
int tool_choice(const char *option, const char *text, const char *const *choices); /* an index; NULL ends `choices` */

/* The index of `text` in `choices`, or -1. */
int tool_find_choice(const char *text, const char *const *choices);
