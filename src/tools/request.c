#include "src/tools/request.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* An endless input such as /dev/zero must end in a message. */
enum { MOST_GIGABYTES = 2, CHUNK_SIZE = 1 << 16 };

/* Returns 0 or an errno. */
static int read_stream(FILE *stream, GString *text)
{
    char chunk[CHUNK_SIZE];
    size_t length;
    do {
        length = fread(chunk, 1, sizeof chunk, stream);
        if (text->len + length >= (size_t)MOST_GIGABYTES << 30)
            return EFBIG;
        g_string_append_len(text, chunk, (gssize)length);
    } while (length == sizeof chunk);
    return ferror(stream) ? errno : 0;
}

static int read_path(const char *path, GString *text)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return errno;
    int failure = read_stream(stream, text);
    fclose(stream);
    return failure;
}

bool request_read_file(Request *request, const char *path)
{
    bool from_stdin = strcmp(path, "-") == 0;
    const char *name = from_stdin ? "standard input" : path;
    g_autoptr(GString) text = g_string_new(NULL);
    int failure = from_stdin ? read_stream(stdin, text) : read_path(path, text);
    if (failure) {
        tool_message("cannot read %s: %s", name, g_strerror(failure));
        return false;
    }
    if (!from_stdin) {
        g_autofree char *absolute = g_canonicalize_filename(path, NULL);
        g_autofree char *escaped = g_uri_escape_string(absolute, G_URI_RESERVED_CHARS_ALLOWED_IN_PATH, FALSE);
        request->file_url = g_strconcat("file://", escaped, NULL);
    }
    request->source = (SaintSource){text->str, text->len, name, request->file_url};
    request->file_text = g_string_free(g_steal_pointer(&text), FALSE);
    return true;
}

Request request_from_command_line(ToolArguments arguments, const RequestOptions *options)
{
    tool_limit_arguments(arguments, options->file ? 1 : 2);
    if (!options->check && arguments.count == 0)
        tool_usage_error("name a database");
    Request request = {.database = options->check ? NULL : arguments.words[0]};
    if (options->file) {
        if (!request_read_file(&request, options->file))
            exit(EXIT_FAILURE);
    } else if (arguments.count > (options->check ? 0 : 1)) {
        request.source.text = arguments.words[arguments.count - 1];
        request.source.length = strlen(request.source.text);
        bool one_word = !strpbrk(request.source.text, " {<");
        if (one_word && g_file_test(request.source.text, G_FILE_TEST_IS_REGULAR))
            tool_usage_error("'%s' is a file; put -f before it to read SPARQL from it", request.source.text);
    }
    if (options->base)
        request.source.base = options->base;
    return request;
}

void request_clear(Request *request)
{
    g_free(request->file_text);
    g_free(request->file_url);
}
