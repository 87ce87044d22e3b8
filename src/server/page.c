/* Serves the web page from memory. */
#include <string.h>

#include "src/server/page_files.h"
#include "src/server/reply.h"
#include "src/server/routes.h"

/* Nothing inline and nothing from elsewhere, so stored text could not run even if it did become markup. */
static const char POLICY[] = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
                             "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
                             "require-trusted-types-for 'script'";

static const char *media_type_of(const char *name)
{
    if (g_str_has_suffix(name, ".js"))
        return "text/javascript; charset=utf-8";
    if (g_str_has_suffix(name, ".css"))
        return "text/css; charset=utf-8";
    return g_str_has_suffix(name, ".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

static const PageFile *find_file(const char *path)
{
    if (path[0] != '/')
        return NULL;
    const char *name = path[1] ? path + 1 : "index.html";
    for (const PageFile *file = PAGE_FILES; file->name; file++)
        if (strcmp(file->name, name) == 0)
            return file;
    return NULL;
}

void serve_page_file(Request *request)
{
    const PageFile *file = find_file(request->path);
    if (!file) {
        reply_error(request, MHD_HTTP_NOT_FOUND, "nothing is here; try /, " SPARQL_PATH " or " STORE_PATH);
        return;
    }
    bool is_cached = g_strcmp0(request_header(request, MHD_HTTP_HEADER_IF_NONE_MATCH), file->tag) == 0;
    reply_bytes(request, is_cached ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK, file->data, file->length,
                (const char *const[]){MHD_HTTP_HEADER_CONTENT_TYPE, media_type_of(file->name), MHD_HTTP_HEADER_ETAG,
                                      file->tag, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache", "Content-Security-Policy",
                                      POLICY, "Referrer-Policy", "same-origin", NULL});
}
