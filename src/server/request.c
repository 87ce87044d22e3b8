#include "src/server/request.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "src/server/address.h"

enum { LOGGED_NOTE_BYTES = 200, LOG_LINE_BYTES = 512 };

Request *request_new(const Site *site, struct MHD_Connection *connection, const char *target)
{
    Request *request = g_new(Request, 1);
    *request = (Request){.site = site,
                         .connection = connection,
                         .started = g_get_monotonic_time(),
                         .method_name = "-",
                         .path = g_strdup(target),
                         .fields = g_array_new(FALSE, FALSE, sizeof(Field)),
                         .body = g_string_new(NULL)};
    g_strlcpy(request->logged_target, target, sizeof request->logged_target);
    char *query = strchr(request->path, '?');
    if (query) {
        *query++ = '\0';
        form_decode(query, strlen(query), request->fields);
    }
    return request;
}

void request_free(Request *request)
{
    job_free(request->job);
    if (request->piece.bytes)
        g_string_free(request->piece.bytes, TRUE);
    if (request->documents)
        g_ptr_array_unref(request->documents);
    g_string_free(request->body, TRUE);
    g_array_unref(request->fields);
    g_free(request->path);
    g_free(request->graph);
    g_free(request->note);
    g_free(request);
}

void request_set_method(Request *request, const char *name)
{
    static const char *const NAMES[] = {"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"}; /* by bit of Method */
    g_strlcpy(request->method_name, name, sizeof request->method_name);
    for (unsigned bit = 0; bit < G_N_ELEMENTS(NAMES); bit++)
        if (strcmp(name, NAMES[bit]) == 0)
            request->method = (Method)(1U << bit);
}

const char *request_header(const Request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *request_field(const Request *request, const char *name)
{
    const Field *field = form_find(request->fields, name);
    return field ? field->value : NULL;
}

char *request_url(const Request *request, const char *path)
{
    const char *host = request_header(request, MHD_HTTP_HEADER_HOST);
    return g_strconcat("http://", host ? host : "localhost", path, NULL);
}

int request_socket(const Request *request)
{
    return MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

/* A client's bytes must neither start a new line of the log nor reach a terminal as controls. */
static void append_printable(GString *line, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (g_ascii_isprint(text[i]))
            g_string_append_c(line, text[i]);
        else
            g_string_append_printf(line, "%%%02X", (unsigned char)text[i]);
    }
}

void request_log(const Request *request)
{
    time_t now = time(NULL);
    struct tm calendar;
    char stamp[sizeof "2000-01-01T00:00:00Z"];
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &calendar));
    char client[INET6_ADDRSTRLEN];
    address_host(MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr, client);
    double ms = (double)(g_get_monotonic_time() - request->started) / G_TIME_SPAN_MILLISECOND;

    g_autoptr(GString) line = g_string_sized_new(LOG_LINE_BYTES);
    g_string_append_printf(line, "%s %s ", stamp, client);
    append_printable(line, request->method_name, strlen(request->method_name));
    g_string_append_c(line, ' ');
    append_printable(line, request->logged_target, strlen(request->logged_target));
    g_string_append_printf(line, " %u %" PRIu64 "B %.1fms", request->status, request->bytes_sent, ms);
    if (request->note) {
        g_string_append_c(line, ' ');
        append_printable(line, request->note, MIN(strcspn(request->note, "\n"), LOGGED_NOTE_BYTES));
    }
    g_string_append_c(line, '\n');
    fwrite(line->str, 1, line->len, stderr);
}
