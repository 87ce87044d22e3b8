/* libmicrohttpd calls on_request_line() once, on_progress() for the headers, for each part of the body and for its end,
 * and then on_completion(), all on the connection's own thread. */
#include "src/server/server.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/socket.h>

#include "src/server/address.h"
#include "src/server/guard.h"
#include "src/server/reply.h"
#include "src/server/routes.h"

enum {
    MAX_CONNECTIONS = 1000,
    HEAD_BYTES = 128 * 1024,      /* for the URL and the headers, and later for chunks of the answer */
    FULL_BODIES = 8,              /* all bodies in memory together may be this many times the largest one allowed */
    SMALL_BODY_BYTES = 64 * 1024, /* always has room, so that uploads cannot keep queries out */
    LINGER_MS = 2000,
    GRACE_MS = 2000,
    GRACE_STEP_MS = 5,
    DISCARD_BYTES = 16 * 1024
};

struct Server {
    Site site;
    Address address;
    struct MHD_Daemon *daemon;
    atomic_uint n_requests;
    atomic_size_t body_bytes;
};

typedef enum {
    BODY_UNSEEN, /* the headers have yet to come */
    BODY_ABSENT,
    BODY_UNREAD, /* the request was refused for its headers */
    BODY_KEPT,
    BODY_TOO_LARGE,
    BODY_NO_ROOM
} BodyState;

typedef struct {
    Request *request;
    BodyState body;
    size_t body_bytes; /* counted in the server's */
} Exchange;

static void *on_request_line(void *context, const char *target, struct MHD_Connection *connection)
{
    Server *server = context;
    server->n_requests++;
    Exchange *exchange = g_new(Exchange, 1);
    *exchange = (Exchange){.request = request_new(&server->site, connection, target ? target : "")};
    return exchange;
}

static bool refuse_large_body(Request *request)
{
    return reply_error(request, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over the server's limit of %zu bytes",
                       request->site->config->max_body_bytes);
}

static uint64_t declared_length(const Request *request)
{
    const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return length ? g_ascii_strtoull(length, NULL, 10) : 0;
}

static bool admits(Request *request)
{
    if (!guard_admits(request) || !route_admits(request))
        return false;
    return declared_length(request) <= request->site->config->max_body_bytes || refuse_large_body(request);
}

/* A reply at this point closes the connection. That is worth it only to spare a body. */
static void on_headers(Exchange *exchange, const char *method)
{
    Request *request = exchange->request;
    request_set_method(request, method);
    if (declared_length(request) == 0 && !request_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING))
        exchange->body = BODY_ABSENT;
    else
        exchange->body = admits(request) ? BODY_KEPT : BODY_UNREAD;
}

/* No reply can be sent in the middle of a body, so the rest of an unwanted one is dropped as it comes. */
static void on_body_part(Server *server, Exchange *exchange, const char *data, size_t length)
{
    if (exchange->body != BODY_KEPT)
        return;
    size_t limit = server->site.config->max_body_bytes;
    exchange->body_bytes += length;
    size_t all_bodies = atomic_fetch_add(&server->body_bytes, length) + length;
    if (exchange->body_bytes > limit)
        exchange->body = BODY_TOO_LARGE;
    else if (exchange->body_bytes > SMALL_BODY_BYTES && all_bodies / FULL_BODIES > limit)
        exchange->body = BODY_NO_ROOM;
    else
        g_string_append_len(exchange->request->body, data, (gssize)length);
}

static void on_whole_request(Exchange *exchange)
{
    Request *request = exchange->request;
    if (exchange->body == BODY_TOO_LARGE)
        refuse_large_body(request);
    else if (exchange->body == BODY_NO_ROOM)
        reply_busy(request, "the server is busy with other uploads; try again soon");
    else if (exchange->body == BODY_KEPT || admits(request))
        route_request(request);
}

static bool is_overdue(const Request *request)
{
    return (g_get_monotonic_time() - request->started) / G_TIME_SPAN_MILLISECOND > request->site->config->timeout_ms;
}

static enum MHD_Result on_progress(void *context, struct MHD_Connection *connection G_GNUC_UNUSED,
                                   const char *path G_GNUC_UNUSED, const char *method,
                                   const char *version G_GNUC_UNUSED, const char *data, size_t *length, void **state)
{
    Exchange *exchange = *state;
    Request *request = exchange->request;
    if (exchange->body == BODY_UNSEEN) {
        on_headers(exchange, method);
        return exchange->body != BODY_UNREAD || request->status ? MHD_YES : MHD_NO;
    }
    if (*length == 0) {
        on_whole_request(exchange);
        return request->status ? MHD_YES : MHD_NO;
    }
    if (is_overdue(request)) {
        request->note = g_strdup("the body took too long");
        return MHD_NO;
    }
    on_body_part(context, exchange, data, *length);
    *length = 0;
    return MHD_YES;
}

/* Closing a socket with unread data resets it, and a client that is still sending would never read its refusal. */
static void linger(int socket)
{
    char discarded[DISCARD_BYTES];
    struct pollfd watched = {.fd = socket, .events = POLLIN};
    int64_t end = g_get_monotonic_time() + LINGER_MS * G_TIME_SPAN_MILLISECOND;
    shutdown(socket, SHUT_WR);
    while (g_get_monotonic_time() < end && poll(&watched, 1, LINGER_MS) > 0)
        if (recv(socket, discarded, sizeof discarded, 0) <= 0)
            break;
}

static const char *describe_end(const Exchange *exchange, enum MHD_RequestTerminationCode end)
{
    if (end == MHD_REQUEST_TERMINATED_TIMEOUT_REACHED)
        return "the client was idle for too long";
    if (end == MHD_REQUEST_TERMINATED_DAEMON_SHUTDOWN)
        return "the server is stopping";
    if (exchange->request->status == 0)
        return "the request was malformed, too long or cut short";
    return end == MHD_REQUEST_TERMINATED_COMPLETED_OK ? NULL : "the client hung up";
}

static void on_completion(void *context, struct MHD_Connection *connection G_GNUC_UNUSED, void **state,
                          enum MHD_RequestTerminationCode end)
{
    Server *server = context;
    g_autofree Exchange *exchange = g_steal_pointer(state);
    if (!exchange)
        return;
    Request *request = exchange->request;
    if (!request->note)
        request->note = g_strdup(describe_end(exchange, end));
    if (!server->site.config->quiet)
        request_log(request);
    if (exchange->body == BODY_UNREAD)
        linger(request_socket(request));
    request_free(request);
    server->body_bytes -= exchange->body_bytes;
    server->n_requests--;
}

static bool open_pools(Site *site, char **failure)
{
    if (site->config->writable && !(site->writer = pool_new(site->config, POOL_WRITER, failure)))
        return false;
    site->readers = pool_new(site->config, POOL_READERS, failure);
    return site->readers != NULL;
}

static bool start_daemon(Server *server, char **failure)
{
    const Config *config = server->site.config;
    address_parse(config->host, config->port, &server->address);
    int listener = address_listen(&server->address);
    if (listener < 0) {
        *failure = g_strdup_printf("cannot listen on %s, port %d: %s%s", config->host, config->port, g_strerror(errno),
                                   errno == EADDRINUSE ? "; choose another with --port" : "");
        return false;
    }
    /* clang-format off */
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, on_progress, server,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_URI_LOG_CALLBACK, on_request_line, server,
        MHD_OPTION_NOTIFY_COMPLETED, on_completion, server,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEAD_BYTES,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_END);
    /* clang-format on */
    if (!server->daemon)
        *failure = g_strdup("cannot start the HTTP server");
    return server->daemon != NULL;
}

/* The writer goes last: only the last handle on a file can fold its log back in. */
static void server_free(Server *server)
{
    g_clear_pointer(&server->site.readers, pool_free);
    g_clear_pointer(&server->site.writer, pool_free);
    g_free(server);
}

Server *server_start(const Config *config, char **failure)
{
    Server *server = g_new0(Server, 1);
    server->site.config = config;
    if (open_pools(&server->site, failure) && start_daemon(server, failure))
        return server;
    server_free(server);
    return NULL;
}

char *server_url(const Server *server)
{
    return address_url(&server->address);
}

void server_stop(Server *server)
{
    pool_shut(server->site.readers);
    if (server->site.writer)
        pool_shut(server->site.writer);
    for (unsigned waited = 0; server->n_requests > 0 && waited < GRACE_MS; waited += GRACE_STEP_MS)
        g_usleep(GRACE_STEP_MS * G_TIME_SPAN_MILLISECOND);
    MHD_stop_daemon(server->daemon);
    server_free(server);
}
