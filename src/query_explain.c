/* Shows a query's plan, as planned or as measured. */
#include "src/query.h"

#include "planner/explain.h"
#include "quadstore/vectors.h"

static void write_plan(const SaintQuery *query, SaintFormat format, Sink *sink)
{
    SaintDb *db = query->db;
    Explanation explanation = {.request = &query->run.request,
                               .measured = query->run.has_started,
                               .vectors = vectors_exist(db->store) &&
                                          !(db->settings[SAINT_SKIP_INDEXES] & SAINT_INDEX_VECTORS)};
    if (format == SAINT_JSON)
        explain_as_json(sink, &explanation, query->run.plan.root);
    else
        explain_as_text(sink, &explanation, query->run.plan.root);
}

static char *plan_as_string(const SaintQuery *query, SaintFormat format)
{
    GString *text = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, text);
    write_plan(query, format, &sink);
    sink_flush(&sink, NULL);
    return g_string_free(text, false);
}

void query_keep_profile(SaintQuery *query)
{
    query->profile_text = plan_as_string(query, SAINT_TABLE);
    query->profile_json = plan_as_string(query, SAINT_JSON);
}

static bool explain(SaintQuery *query, SaintFormat format, Sink *sink, GError **error)
{
    if (query->update || (format != SAINT_JSON && format != SAINT_TABLE))
        return FAIL(error, ERROR_MISUSE, "only a query can be explained, and only as a table or as JSON");
    saint_reset(query);
    const char *profile = format == SAINT_JSON ? query->profile_json : query->profile_text;
    if (profile) {
        sink_text(sink, text_of(profile));
    } else {
        if (!query_start(query, true, error))
            return false;
        write_plan(query, format, sink);
        saint_reset(query);
    }
    return sink_flush(sink, error);
}

SaintStatus saint_explain(SaintQuery *query, SaintFormat format, SaintWrite write, void *context)
{
    g_autoptr(GError) error = NULL;
    g_auto(DbOutput) output;
    db_output_init(&output, write, context);
    return explain(query, format, &output.sink, &error) ? SAINT_OK : db_fail(query->db, error);
}
