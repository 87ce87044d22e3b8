/* The JSON that the page needs beyond SPARQL. */
#include <inttypes.h>

#include "src/server/media.h"
#include "src/server/operation.h"
#include "src/server/reply.h"
#include "src/server/routes.h"

static const JobReply JSON_REPLY = {.status = MHD_HTTP_OK, .media_type = MEDIA_JSON};

static const char *json_boolean(bool value)
{
    return value ? "true" : "false";
}

static void append_json_text(GString *out, const char *text)
{
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            g_string_append_printf(out, "\\u%04x", (unsigned)*text);
        else
            g_string_append_c(out, *text);
    }
}

void serve_settings(Request *request)
{
    const Config *config = request->site->config;
    g_autofree char *name = g_filename_display_basename(config->database);
    GString *json = g_string_new("{\"name\":\"");
    append_json_text(json, name);
    g_string_append_printf(json, "\",\"version\":\"%s\",\"writable\":%s,\"token\":%s,\"union_graph\":%s}\n",
                           saint_version(), json_boolean(config->writable), json_boolean(config->token),
                           json_boolean(config->union_graph));
    request->piece.bytes = json; /* so that it lives as long as the request */
    reply_bytes(request, MHD_HTTP_OK, json->str, json->len,
                (const char *const[]){MHD_HTTP_HEADER_CONTENT_TYPE, MEDIA_JSON, NULL});
}

static void report_info(Job *job, SaintDb *db, void *request G_GNUC_UNUSED)
{
    job_set_reply(job, JSON_REPLY);
    job_check(job, saint_report(db, SAINT_REPORT_INFO_JSON, job_write, job));
}

void serve_info(Request *request)
{
    reply_from_job(request, request->site->readers, report_info);
}

static void report_structure(Job *job, SaintDb *db, void *request G_GNUC_UNUSED)
{
    job_set_reply(job, JSON_REPLY);
    job_check(job, saint_report(db, SAINT_REPORT_STRUCTURE_JSON, job_write, job));
}

void serve_structure(Request *request)
{
    reply_from_job(request, request->site->readers, report_structure);
}

/* Runs the query, drops its rows, and sends its counts and the plan as it ran. */
static void explain_query(Job *job, SaintDb *db, void *request)
{
    int64_t started = g_get_monotonic_time();
    saint_set(db, SAINT_PROFILE, 1);
    g_autoptr(SaintQuery) query = operation_prepare(job, db, request, OPERATION_QUERY);
    if (!query)
        return;
    SaintStatus status = SAINT_ROW;
    while (status == SAINT_ROW)
        status = saint_step(query);
    if (!job_check(job, status))
        return;

    double ms = (double)(g_get_monotonic_time() - started) / G_TIME_SPAN_MILLISECOND;
    g_autoptr(GString) counts = g_string_new(NULL);
    g_string_printf(counts,
                    "{\"rows\":%" PRIu64 ",\"ms\":%.3f,\"page_reads\":%" PRIu64 ",\"quads_read\":%" PRIu64
                    ",\"explanation\":",
                    saint_stat(query, SAINT_STAT_ROWS), ms, saint_stat(query, SAINT_STAT_PAGE_READS),
                    saint_stat(query, SAINT_STAT_QUADS_READ));
    job_set_reply(job, JSON_REPLY);
    job_write(job, counts->str, counts->len);
    if (job_check(job, saint_explain(query, SAINT_JSON, job_write, job)))
        job_write(job, "}", 1);
}

void serve_explanation(Request *request)
{
    OperationKind kind = operation_read(request);
    if (kind == OPERATION_QUERY)
        reply_from_job(request, request->site->readers, explain_query);
    else if (kind != OPERATION_REFUSED)
        reply_error(request, MHD_HTTP_BAD_REQUEST, "send a query to explain");
}
