/* The SPARQL 1.1 Protocol and the service description. */
#include <string.h>

#include "src/server/guard.h"
#include "src/server/operation.h"
#include "src/server/reply.h"
#include "src/server/routes.h"

/* Written as a query, so that it comes in every format. An unbound variable drops its triple. */
static const char DESCRIPTION[] =
    "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>\n"
    "PREFIX formats: <http://www.w3.org/ns/formats/>\n"
    "CONSTRUCT {\n"
    "  [] a sd:Service ;\n"
    "    sd:endpoint <> ;\n"
    "    sd:supportedLanguage sd:SPARQL11Query, ?update ;\n"
    "    sd:feature sd:EmptyGraphs, ?union ;\n"
    "    sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple> ;\n"
    "    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,\n"
    "      formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML ;\n"
    "    sd:inputFormat formats:Turtle, formats:N-Triples, formats:RDF_XML ;\n"
    "    sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .\n"
    "} WHERE { VALUES (?update ?union) { (%s %s) } }";

static void describe_service(Job *job, SaintDb *db, void *context)
{
    const Request *request = context;
    const Config *config = request->site->config;
    g_autofree char *endpoint = request_url(request, request->path);
    g_autofree char *text = g_strdup_printf(DESCRIPTION, config->writable ? "sd:SPARQL11Update" : "UNDEF",
                                            config->union_graph ? "sd:UnionDefaultGraph" : "UNDEF");
    SaintSource source = {.text = text, .length = strlen(text), .base = endpoint};
    g_autoptr(SaintQuery) query = NULL;
    if (job_check(job, saint_prepare_source(db, &source, &query)))
        operation_answer(job, query, request);
}

static void run_query(Job *job, SaintDb *db, void *request)
{
    g_autoptr(SaintQuery) query = operation_prepare(job, db, request, OPERATION_QUERY);
    if (query)
        operation_answer(job, query, request);
}

static void run_update(Job *job, SaintDb *db, void *request)
{
    g_autoptr(SaintQuery) update = operation_prepare(job, db, request, OPERATION_UPDATE);
    if (update)
        job_check(job, saint_step(update));
}

void serve_sparql(Request *request)
{
    OperationKind kind = operation_read(request);
    if (kind == OPERATION_QUERY)
        reply_from_job(request, request->site->readers, run_query);
    else if (kind == OPERATION_NONE)
        reply_from_job(request, request->site->readers, describe_service);
    else if (kind == OPERATION_UPDATE && guard_allows_change(request))
        reply_from_job(request, request->site->writer, run_update);
}
