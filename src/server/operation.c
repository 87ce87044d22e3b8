#include "src/server/operation.h"

#include <string.h>

#include "src/server/guard.h"
#include "src/server/media.h"
#include "src/server/rdf_xml.h"
#include "src/server/reply.h"
#include "src/server/routes.h"
#include "src/tools/database.h"

#define MEDIA_QUERY "application/sparql-query"
#define MEDIA_FORM "application/x-www-form-urlencoded"

static void add_body_as_field(Request *request, const char *name)
{
    Field field = {.name = name, .value = request->body->str, .length = request->body->len};
    g_array_append_val(request->fields, field);
}

static bool read_body(Request *request)
{
    const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    if (!media_is(type, MEDIA_QUERY) && !media_is(type, MEDIA_UPDATE) && !media_is(type, MEDIA_FORM))
        return reply_error(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
                           "the Content-Type must be " MEDIA_QUERY ", " MEDIA_UPDATE " or " MEDIA_FORM);
    if (!media_is_utf8(type))
        return reply_error(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "SPARQL must be sent as UTF-8");
    if (!media_is(type, MEDIA_FORM))
        add_body_as_field(request, media_is(type, MEDIA_QUERY) ? "query" : "update");
    else if (!form_decode(request->body->str, request->body->len, request->fields))
        return reply_error(request, MHD_HTTP_BAD_REQUEST, "the form has more than %d fields", FORM_MAX_FIELDS);
    return true;
}

static OperationKind refuse(Request *request, const char *message)
{
    reply_error(request, MHD_HTTP_BAD_REQUEST, "%s", message);
    return OPERATION_REFUSED;
}

OperationKind operation_read(Request *request)
{
    if (form_find(request->fields, "update"))
        return refuse(request, "an update must be sent in the body of a POST");
    if (request->method == METHOD_POST && !read_body(request))
        return OPERATION_REFUSED;
    unsigned n_queries = form_count(request->fields, "query");
    unsigned n_operations = n_queries + form_count(request->fields, "update");
    if (n_operations > 1)
        return refuse(request, "a request may hold only one query or update");
    if (n_operations == 0)
        return request->method == METHOD_POST ? refuse(request, "the form has no 'query' or 'update'") : OPERATION_NONE;
    request->operation = *form_find(request->fields, n_queries ? "query" : "update");
    return n_queries ? OPERATION_QUERY : OPERATION_UPDATE;
}

/* `choices` are in the order of the setting's values. */
static bool apply_setting(Job *job, SaintDb *db, const Field *field, SaintSetting setting, const char *const *choices)
{
    int choice = field ? tool_find_choice(field->value, choices) : 0;
    if (choice < 0) {
        g_autofree char *list = g_strjoinv(", ", (char **)choices);
        return job_fail(job, MHD_HTTP_BAD_REQUEST, "'%s' must be one of %s", field->name, list);
    }
    return !field || job_check(job, saint_set(db, setting, choice));
}

static bool apply_settings(Job *job, SaintDb *db, const GArray *fields)
{
    static const char *const BOOLEANS[] = {"false", "true", NULL};
    return apply_setting(job, db, form_find(fields, "strategy"), SAINT_STRATEGY, STRATEGY_NAMES) &&
           apply_setting(job, db, form_find(fields, "union-graph"), SAINT_UNION_GRAPH, BOOLEANS);
}

/* Clients that fill in a form send an empty name to mean none. */
static bool add_graph(Job *job, SaintQuery *query, const Field *field, bool named)
{
    if (field->length == 0)
        return true;
    if (!is_absolute_iri(field->value, field->length))
        return job_fail(job, MHD_HTTP_BAD_REQUEST, "'%s' must be an absolute IRI", field->name);
    return job_check(job, saint_add_graph(query, field->value, named));
}

/* "$name=<iri>" or "$name=_:label" fixes a variable. It is the only way to ask about a stored blank node. */
static bool bind_variable(Job *job, SaintQuery *query, const Field *field)
{
    SaintTerm term;
    if (g_str_has_prefix(field->value, "_:"))
        term = (SaintTerm){.kind = SAINT_BLANK, .value = field->value + 2, .length = field->length - 2};
    else if (field->value[0] == '<' && field->value[field->length - 1] == '>')
        term = (SaintTerm){.kind = SAINT_IRI, .value = field->value + 1, .length = field->length - 2};
    else
        return job_fail(job, MHD_HTTP_BAD_REQUEST, "'%s' must be <IRI> or _:label", field->name);
    return job_check(job, saint_bind(query, field->name + 1, &term));
}

static bool apply_field(Job *job, SaintQuery *query, const Field *field)
{
    bool is_update = saint_form(query) == SAINT_UPDATE;
    if (strcmp(field->name, is_update ? "using-graph-uri" : "default-graph-uri") == 0)
        return add_graph(job, query, field, false);
    if (strcmp(field->name, is_update ? "using-named-graph-uri" : "named-graph-uri") == 0)
        return add_graph(job, query, field, true);
    return field->name[0] != '$' || bind_variable(job, query, field);
}

SaintQuery *operation_prepare(Job *job, SaintDb *db, const Request *request, OperationKind kind)
{
    if (!apply_settings(job, db, request->fields))
        return NULL;
    g_autofree char *base = request_url(request, SPARQL_PATH);
    SaintSource source = {.text = request->operation.value, .length = request->operation.length, .base = base};
    g_autoptr(SaintQuery) query = NULL;
    if (!job_check(job, kind == OPERATION_UPDATE ? saint_prepare_update(db, &source, &query)
                                                 : saint_prepare_source(db, &source, &query)))
        return NULL;
    for (unsigned i = 0; i < request->fields->len; i++)
        if (!apply_field(job, query, &g_array_index(request->fields, Field, i)))
            return NULL;
    return g_steal_pointer(&query);
}

void operation_answer(Job *job, SaintQuery *query, const Request *request)
{
    SaintForm form = saint_form(query);
    AnswerKind kind = form == SAINT_CONSTRUCT || form == SAINT_DESCRIBE ? ANSWER_GRAPH : ANSWER_TABLE;
    const Offer *offer =
        media_choose(kind, request_field(request, "format"), request_header(request, MHD_HTTP_HEADER_ACCEPT));
    if (!offer) {
        job_fail(job, MHD_HTTP_NOT_ACCEPTABLE, "this answer can be sent as %s", media_choices(kind));
        return;
    }
    job_set_reply(job, (JobReply){.status = MHD_HTTP_OK, .media_type = offer->content_type});
    if (kind == ANSWER_GRAPH && offer->format == SAINT_XML)
        rdf_xml_write(job, query);
    else
        job_check(job, saint_serialise(query, offer->format, job_write, job));
}
