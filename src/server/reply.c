#include "src/server/reply.h"

#include <string.h>

#include "src/server/media.h"

enum { STREAM_BLOCK_BYTES = 64 * 1024 };

static void add_headers(struct MHD_Response *response, const char *const *headers)
{
    for (; headers && headers[0]; headers += 2)
        if (headers[1])
            MHD_add_response_header(response, headers[0], headers[1]);
}

static void add_security_headers(const Request *request, struct MHD_Response *response)
{
    const char *origin = request->is_local_or_allowed ? request_header(request, MHD_HTTP_HEADER_ORIGIN) : NULL;
    add_headers(response, (const char *const[]){"X-Content-Type-Options", "nosniff", "Cross-Origin-Resource-Policy",
                                                "same-origin", "Vary", "Accept, Origin", NULL});
    if (origin)
        add_headers(response, (const char *const[]){"Access-Control-Allow-Origin", origin,
                                                    "Access-Control-Expose-Headers", "Location, Retry-After", NULL});
    if (!MHD_get_response_header(response, "Content-Security-Policy"))
        MHD_add_response_header(response, "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
}

static void send_response(Request *request, unsigned status, struct MHD_Response *response, const char *const *headers)
{
    if (!response)
        return;
    add_headers(response, headers);
    add_security_headers(request, response);
    if (MHD_queue_response(request->connection, status, response) == MHD_YES)
        request->status = status;
    MHD_destroy_response(response);
}

void reply_bytes(Request *request, unsigned status, const void *data, size_t length, const char *const *headers)
{
    request->bytes_sent = request->method == METHOD_HEAD || status == MHD_HTTP_NOT_MODIFIED ? 0 : length;
    send_response(request, status, MHD_create_response_from_buffer(length, (void *)data, MHD_RESPMEM_PERSISTENT),
                  headers);
}

/* Sends the request's note, with one more header if `value` is not NULL. */
static void send_note(Request *request, unsigned status, const char *header, const char *value)
{
    reply_bytes(request, status, request->note, strlen(request->note),
                (const char *const[]){MHD_HTTP_HEADER_CONTENT_TYPE, MEDIA_TEXT, header, value, NULL});
}

/* Messages quote what the client sent, which need not be UTF-8. */
static void set_note(Request *request, const char *message)
{
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    g_free(request->note);
    request->note = g_strconcat(valid, "\n", NULL);
}

bool reply_error(Request *request, unsigned status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    set_note(request, message);
    send_note(request, status, MHD_HTTP_HEADER_WWW_AUTHENTICATE, status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL);
    return false;
}

void reply_busy(Request *request, const char *message)
{
    set_note(request, message);
    send_note(request, MHD_HTTP_SERVICE_UNAVAILABLE, MHD_HTTP_HEADER_RETRY_AFTER, "1");
}

void reply_allowed_methods(Request *request, const char *methods)
{
    if (request->method == METHOD_OPTIONS) {
        reply_bytes(request, MHD_HTTP_NO_CONTENT, "", 0,
                    (const char *const[]){MHD_HTTP_HEADER_ALLOW, methods, "Access-Control-Allow-Methods", methods,
                                          "Access-Control-Allow-Headers", "Accept, Authorization, Content-Type",
                                          "Access-Control-Max-Age", "600", NULL});
        return;
    }
    request->note = g_strdup_printf("the method must be one of %s\n", methods);
    send_note(request, MHD_HTTP_METHOD_NOT_ALLOWED, MHD_HTTP_HEADER_ALLOW, methods);
}

/* The wait for a piece is not the client's idleness. Turning the timeout off and on restarts its clock. */
static void take_piece(Request *request)
{
    g_string_free(request->piece.bytes, TRUE);
    request->piece = job_take(request->job);
    request->piece_offset = 0;
    MHD_set_connection_option(request->connection, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
    MHD_set_connection_option(request->connection, MHD_CONNECTION_OPTION_TIMEOUT, (unsigned)IDLE_SECONDS);
}

static ssize_t read_stream(void *context, uint64_t position G_GNUC_UNUSED, char *buffer, size_t room)
{
    Request *request = context;
    while (request->piece_offset == request->piece.bytes->len && !request->piece.last)
        take_piece(request);
    size_t length = MIN(room, request->piece.bytes->len - request->piece_offset);
    if (length == 0 && request->piece.failure) {
        request->note = g_strconcat("broken off: ", request->piece.failure->message, NULL);
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    if (length == 0)
        return MHD_CONTENT_READER_END_OF_STREAM;
    memcpy(buffer, request->piece.bytes->str + request->piece_offset, length);
    request->piece_offset += length;
    request->bytes_sent += length;
    return (ssize_t)length;
}

/* libmicrohttpd 0.9.75 sends a last chunk even after HEAD, which would spoil the connection's next reply. */
static struct MHD_Response *stream_response(Request *request)
{
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_BYTES, read_stream, request, NULL);
    if (response && request->method == METHOD_HEAD)
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    return response;
}

void reply_from_job(Request *request, Pool *pool, JobWork work)
{
    request->job = pool_submit(pool, work, request, request_socket(request));
    request->piece = job_take(request->job);
    const JobFailure *failure = request->piece.failure;
    if (failure) {
        if (failure->temporary)
            reply_busy(request, failure->message);
        else
            reply_error(request, failure->status, "%s", failure->message);
        return;
    }
    const JobReply *reply = job_reply(request->job);
    const char *const headers[] = {MHD_HTTP_HEADER_CONTENT_TYPE, reply->media_type, MHD_HTTP_HEADER_LOCATION,
                                   reply->location, NULL};
    if (request->piece.last)
        reply_bytes(request, reply->status, request->piece.bytes->str, request->piece.bytes->len, headers);
    else
        send_response(request, reply->status, stream_response(request), headers);
}
