/* The SPARQL text that a program is given: an argument, a file or standard input. */
#pragma once

#include "src/saint.h"
#include "src/tools/command_line.h"

/* As they stand on the command line; NULL if absent. */
typedef struct {
    const char *file;
    const char *base;
    const char *check;
} RequestOptions;

#define REQUEST_OPTIONS(options)                                                                                       \
    {"file", "FILE", "read the SPARQL from FILE; - is standard input", &(options).file, .letter = 'f', .once = true},  \
        TOOL_OPTION("base", "IRI", "the base IRI (default: the URL of FILE)", &(options).base),                        \
        TOOL_OPTION("check", NULL, "check the syntax only; needs no database", &(options).check)

typedef struct {
    const char *database; /* NULL under --check */
    SaintSource source;   /* its text is NULL if none was given */
    char *file_text;
    char *file_url;
} Request;

/* Takes "DB TEXT" or "DB -f FILE" from the command line; under --check, DB may be left out. Exits on wrong usage or if
 * the file cannot be read. */
Request request_from_command_line(ToolArguments arguments, const RequestOptions *options);

/* Reads `path` ("-" is standard input), which must outlive `request`. Returns false after printing why it cannot. */
bool request_read_file(Request *request, const char *path);

void request_clear(Request *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)
