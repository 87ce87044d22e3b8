/* The SPARQL 1.1 Graph Store Protocol. Each request is one transaction. A graph's name is checked by is_absolute_iri()
 * before it becomes the request's `graph`, which makes it safe to write into an update. */
#include <string.h>

#include "src/server/guard.h"
#include "src/server/operation.h"
#include "src/server/reply.h"
#include "src/server/routes.h"
#include "src/server/upload.h"

static bool set_graph(Request *request, const char *iri, size_t length)
{
    if (!is_absolute_iri(iri, length))
        return reply_error(request, MHD_HTTP_BAD_REQUEST, "the name of a graph must be an absolute IRI");
    request->graph = g_strdup(iri);
    return true;
}

static bool set_graph_by_path(Request *request, const char *path)
{
    g_autofree char *url = request_url(request, path);
    return set_graph(request, url, strlen(url));
}

static bool identify_graph(Request *request)
{
    bool is_direct = g_str_has_prefix(request->path, STORE_PATH "/") && strcmp(request->path, STORE_PATH "/") != 0;
    unsigned n_names = is_direct + form_count(request->fields, "graph") + form_count(request->fields, "default");
    if (n_names == 0 && request->method == METHOD_POST) {
        g_autofree char *unique = g_uuid_string_random();
        g_autofree char *path = g_strconcat(STORE_PATH "/", unique, NULL);
        return set_graph_by_path(request, path);
    }
    if (n_names != 1)
        return reply_error(request, MHD_HTTP_BAD_REQUEST,
                           "name one graph: " STORE_PATH "?default, " STORE_PATH "?graph=IRI or " STORE_PATH "/NAME");
    if (is_direct)
        return set_graph_by_path(request, request->path);
    const Field *name = form_find(request->fields, "graph");
    return !name || set_graph(request, name->value, name->length);
}

static bool find_graph(Job *job, SaintDb *db, const char *graph, bool *exists)
{
    int found = 1;
    bool checked = !graph || job_check(job, saint_has_graph(db, graph, &found));
    *exists = found;
    return checked;
}

static bool require_graph(Job *job, SaintDb *db, const char *graph)
{
    bool exists = false;
    return find_graph(job, db, graph, &exists) &&
           (exists || job_fail(job, MHD_HTTP_NOT_FOUND, "there is no graph <%s>", graph));
}

static bool manage_graph(Job *job, SaintDb *db, const char *verb, const char *graph)
{
    g_autofree char *update =
        graph ? g_strdup_printf("%s GRAPH <%s>", verb, graph) : g_strdup_printf("%s DEFAULT", verb);
    return job_check(job, saint_update(db, update));
}

static void send_graph(Job *job, SaintDb *db, const Request *request)
{
    g_autoptr(SaintQuery) query = NULL;
    saint_set(db, SAINT_UNION_GRAPH, 0);
    if (require_graph(job, db, request->graph) &&
        job_check(job, saint_prepare(db, "CONSTRUCT WHERE { ?s ?p ?o }", &query)) &&
        (!request->graph || job_check(job, saint_add_graph(query, request->graph, 0))))
        operation_answer(job, query, request);
}

static void read_graph(Job *job, SaintDb *db, void *request)
{
    if (job_check(job, saint_begin(db, 0))) {
        send_graph(job, db, request);
        saint_rollback(db);
    }
}

static bool store_graph(Job *job, SaintDb *db, const Request *request)
{
    bool exists = false;
    if (!find_graph(job, db, request->graph, &exists))
        return false;
    if (!exists) {
        job_set_reply(job, (JobReply){.status = MHD_HTTP_CREATED, .location = request->graph});
        return manage_graph(job, db, "CREATE", request->graph) && upload_load(job, db, request);
    }
    return (request->method == METHOD_POST || manage_graph(job, db, "CLEAR", request->graph)) &&
           upload_load(job, db, request);
}

static void change_graph(Job *job, SaintDb *db, void *context)
{
    const Request *request = context;
    if (!job_check(job, saint_begin(db, 1)))
        return;
    bool changed = request->method == METHOD_DELETE
                       ? require_graph(job, db, request->graph) && manage_graph(job, db, "DROP", request->graph)
                       : store_graph(job, db, request);
    if (!changed || !job_check(job, saint_commit(db)))
        saint_rollback(db);
}

void serve_graph_store(Request *request)
{
    if (!identify_graph(request))
        return;
    if (request->method & (METHOD_GET | METHOD_HEAD))
        reply_from_job(request, request->site->readers, read_graph);
    else if (guard_allows_change(request) && (request->method == METHOD_DELETE || upload_read(request)))
        reply_from_job(request, request->site->writer, change_graph);
}
