#include "src/server/upload.h"

#include <string.h>

#include "src/server/media.h"
#include "src/server/reply.h"

enum { MULTIPART_BUFFER_BYTES = 16 * 1024, MAX_PARTS = 1000 };

typedef struct {
    char *name;
    const char *syntax; /* NULL if unknown */
    GString *part;      /* NULL stands for the whole body */
} Document;

static const struct {
    const char *syntax, *media_type, *extension;
} SYNTAXES[] = {
    {"turtle", "text/turtle", ".ttl"},
    {"turtle", "application/x-turtle", ".n3"},
    {"ntriples", "application/n-triples", ".nt"},
    {"ntriples", "text/plain", ".nt"},
    {"rdfxml", "application/rdf+xml", ".rdf"},
    {"rdfxml", "application/xml", ".owl"},
};

/* A file's name counts first: browsers and curl give files of unknown kinds a generic type. */
static const char *find_syntax(const char *content_type, const char *file_name)
{
    for (size_t i = 0; file_name && i < G_N_ELEMENTS(SYNTAXES); i++)
        if (g_str_has_suffix(file_name, SYNTAXES[i].extension))
            return SYNTAXES[i].syntax;
    for (size_t i = 0; i < G_N_ELEMENTS(SYNTAXES); i++)
        if (media_is(content_type, SYNTAXES[i].media_type))
            return SYNTAXES[i].syntax;
    return NULL;
}

static void document_free(void *pointer)
{
    Document *document = pointer;
    if (document->part)
        g_string_free(document->part, TRUE);
    g_free(document->name);
    g_free(document);
}

static void add_document(GPtrArray *documents, const char *name, const char *syntax, GString *part)
{
    Document *document = g_new(Document, 1);
    *document = (Document){.name = g_strdup(name), .syntax = syntax, .part = part};
    g_ptr_array_add(documents, document);
}

static enum MHD_Result on_part_data(void *context, enum MHD_ValueKind kind G_GNUC_UNUSED, const char *key,
                                    const char *file_name, const char *content_type, const char *encoding G_GNUC_UNUSED,
                                    const char *data, uint64_t offset, size_t length)
{
    GPtrArray *documents = context;
    if (length == 0)
        return MHD_YES;
    if (offset == 0) {
        if (documents->len == MAX_PARTS)
            return MHD_NO;
        const char *name = file_name ? file_name : key;
        add_document(documents, name ? name : "part", find_syntax(content_type, file_name), g_string_new(NULL));
    }
    Document *document = g_ptr_array_index(documents, documents->len - 1);
    g_string_append_len(document->part, data, (gssize)length);
    return MHD_YES;
}

static bool read_parts(Request *request)
{
    struct MHD_PostProcessor *processor =
        MHD_create_post_processor(request->connection, MULTIPART_BUFFER_BYTES, on_part_data, request->documents);
    bool parsed = processor && MHD_post_process(processor, request->body->str, request->body->len) == MHD_YES;
    bool complete = MHD_destroy_post_processor(processor) == MHD_YES;
    return (parsed && complete) || reply_error(request, MHD_HTTP_BAD_REQUEST,
                                               "the multipart body is malformed or has over %d parts", MAX_PARTS);
}

bool upload_read(Request *request)
{
    const char *type = request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    request->documents = g_ptr_array_new_with_free_func(document_free);
    if (type && !media_is_utf8(type))
        return reply_error(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "a graph must be sent as UTF-8");
    if (media_is(type, MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA)) {
        if (!read_parts(request))
            return false;
    } else if (request->body->len > 0) {
        /* The protocol takes a body of no stated type to be RDF/XML. */
        add_document(request->documents, "body", type ? find_syntax(type, NULL) : "rdfxml", NULL);
    }
    for (unsigned i = 0; i < request->documents->len; i++) {
        const Document *document = g_ptr_array_index(request->documents, i);
        if (!document->syntax)
            return reply_error(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "%s: the Content-Type must be %s",
                               document->name, media_choices(ANSWER_GRAPH));
    }
    return true;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SaintLoader, saint_loader_free)

bool upload_load(Job *job, SaintDb *db, const Request *request)
{
    if (request->documents->len == 0)
        return true;
    g_autoptr(SaintLoader) loader = saint_loader_new(db);
    g_autofree char *url = request_url(request, request->path);
    if (!job_check(job, saint_loader_set(loader, SAINT_LOAD_GRAPH, request->graph)) ||
        !job_check(job, saint_loader_set(loader, SAINT_LOAD_BASE, request->graph ? request->graph : url)))
        return false;
    for (unsigned i = 0; i < request->documents->len; i++) {
        const Document *document = g_ptr_array_index(request->documents, i);
        const GString *bytes = document->part ? document->part : request->body;
        if (!job_check(job, saint_loader_set(loader, SAINT_LOAD_FORMAT, document->syntax)))
            return false;
        saint_loader_add_bytes(loader, document->name, bytes->str, bytes->len);
    }
    return job_check(job, saint_loader_run(loader));
}
