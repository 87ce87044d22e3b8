#include "src/server/routes.h"

#include <string.h>

#include "src/server/guard.h"
#include "src/server/media.h"
#include "src/server/operation.h"
#include "src/server/reply.h"

typedef struct {
    unsigned mask; /* of Method */
    const char *names;
} Methods;

static const Methods READING = {METHOD_GET | METHOD_HEAD, "GET, HEAD, OPTIONS"};
static const Methods ASKING = {METHOD_GET | METHOD_HEAD | METHOD_POST, "GET, HEAD, POST, OPTIONS"};
static const Methods STORING = {METHOD_GET | METHOD_HEAD | METHOD_POST | METHOD_PUT | METHOD_DELETE,
                                "GET, HEAD, POST, PUT, DELETE, OPTIONS"};

typedef struct {
    const char *path;
    const Methods *methods;
    void (*serve)(Request *request);
} Route;

static const Route GRAPH_STORE = {STORE_PATH, &STORING, serve_graph_store};
static const Route PAGE = {"/", &READING, serve_page_file};
static const Route OTHER_ROUTES[] = {
    {SPARQL_PATH, &ASKING, serve_sparql},          {SPARQL_PATH "/", &ASKING, serve_sparql},
    {"/api/settings", &READING, serve_settings},   {"/api/info", &READING, serve_info},
    {"/api/structure", &READING, serve_structure}, {"/api/explain", &ASKING, serve_explanation},
};

/* A client that takes one URL for both protocols may name a graph at the SPARQL endpoint. */
static bool is_for_graph_store(const Request *request)
{
    if (strcmp(request->path, SPARQL_PATH) == 0)
        return (request_field(request, "graph") || request_field(request, "default")) &&
               !request_field(request, "query");
    return strcmp(request->path, STORE_PATH) == 0 || g_str_has_prefix(request->path, STORE_PATH "/");
}

static const Route *find_route(const Request *request)
{
    if (is_for_graph_store(request))
        return &GRAPH_STORE;
    for (size_t i = 0; i < G_N_ELEMENTS(OTHER_ROUTES); i++)
        if (strcmp(request->path, OTHER_ROUTES[i].path) == 0)
            return &OTHER_ROUTES[i];
    return &PAGE;
}

bool route_admits(Request *request)
{
    const Route *route = find_route(request);
    if (!(route->methods->mask & request->method)) {
        reply_allowed_methods(request, route->methods->names);
        return false;
    }
    if (request->fields->len == FORM_MAX_FIELDS)
        return reply_error(request, MHD_HTTP_URI_TOO_LONG, "the URL has too many parameters");
    bool may_change =
        route == &GRAPH_STORE || media_is(request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE), MEDIA_UPDATE);
    return !may_change || (request->method & READING.mask) || guard_allows_change(request);
}

void route_request(Request *request)
{
    find_route(request)->serve(request);
}
