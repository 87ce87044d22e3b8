#include "src/server/guard.h"

#include <string.h>

#include "src/server/address.h"
#include "src/server/reply.h"

enum { MAX_HOST_NAME = 256, SHA256_BYTES = 32 };

static bool list_allows(char *const *list, const char *item)
{
    for (; *list; list++)
        if (strcmp(*list, "*") == 0 || g_ascii_strcasecmp(*list, item) == 0)
            return true;
    return false;
}

/* Copies a Host header without its port and brackets. Returns false if it is malformed. */
static bool read_host_name(const char *host, char name[MAX_HOST_NAME])
{
    bool bracketed = host[0] == '[';
    const char *start = host + bracketed;
    size_t length = bracketed ? strspn(start, G_CSET_DIGITS "abcdefABCDEF:.")
                              : strspn(start, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-._");
    const char *rest = start + length;
    if (length == 0 || length >= MAX_HOST_NAME || (bracketed && *rest++ != ']'))
        return false;
    if (*rest == ':')
        rest += 1 + strspn(rest + 1, G_CSET_DIGITS);
    g_strlcpy(name, start, length + 1);
    return *rest == '\0';
}

/* Another site can point its own DNS name at us, but not "localhost" or a numeric address. */
static bool check_host(Request *request, const char *host)
{
    char name[MAX_HOST_NAME];
    Address address;
    if (!read_host_name(host, name))
        return reply_error(request, MHD_HTTP_BAD_REQUEST, "the Host header is malformed");
    if (address_parse(name, 0, &address) || g_ascii_strcasecmp(name, "localhost") == 0 ||
        list_allows(request->site->config->hosts, name))
        return true;
    return reply_error(request, MHD_HTTP_FORBIDDEN,
                       "this server does not answer to the name '%s'; start it with --allow-host %s", name, name);
}

/* Either scheme, since a proxy in front may speak TLS. */
static bool is_own_origin(const char *origin, const char *host)
{
    if (!host || !(g_str_has_prefix(origin, "http://") || g_str_has_prefix(origin, "https://")))
        return false;
    return g_ascii_strcasecmp(strchr(origin, ':') + strlen("://"), host) == 0;
}

/* Browsers send no Origin for a script or an image, but say where it is to be used. Following a link stays allowed. */
static bool is_embedded_elsewhere(const Request *request)
{
    const char *site = request_header(request, "Sec-Fetch-Site");
    if (!site || strcmp(site, "same-origin") == 0 || strcmp(site, "none") == 0)
        return false;
    return g_strcmp0(request_header(request, "Sec-Fetch-Dest"), "document") != 0 ||
           !(request->method & (METHOD_GET | METHOD_HEAD));
}

bool guard_admits(Request *request)
{
    const char *host = request_header(request, MHD_HTTP_HEADER_HOST);
    const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);
    if (host && !check_host(request, host))
        return false;
    if (origin ? !is_own_origin(origin, host) && !list_allows(request->site->config->origins, origin)
               : is_embedded_elsewhere(request))
        return reply_error(request, MHD_HTTP_FORBIDDEN,
                           "pages of other sites may not use this server unless --cors names their origin");
    request->is_local_or_allowed = true;
    return true;
}

/* Returns a new string or NULL. Clients that know only Basic give the token as the password. */
static char *presented_token(const Request *request)
{
    const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (header && g_ascii_strncasecmp(header, "Bearer ", strlen("Bearer ")) == 0)
        return g_strstrip(g_strdup(header + strlen("Bearer ")));
    char *password = NULL;
    MHD_free(MHD_basic_auth_get_username_password(request->connection, &password));
    char *token = g_strdup(password);
    MHD_free(password);
    return token;
}

static void hash_token(const char *token, uint8_t digest[SHA256_BYTES])
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    gsize size = SHA256_BYTES;
    g_checksum_update(checksum, (const guchar *)token, -1);
    g_checksum_get_digest(checksum, digest, &size);
}

/* Compares hashes, so that the time taken tells nothing of how much of a guess was right. */
static bool same_token(const char *a, const char *b)
{
    uint8_t digest_a[SHA256_BYTES];
    uint8_t digest_b[SHA256_BYTES];
    hash_token(a, digest_a);
    hash_token(b, digest_b);
    return memcmp(digest_a, digest_b, SHA256_BYTES) == 0;
}

bool guard_allows_change(Request *request)
{
    const Config *config = request->site->config;
    if (!config->writable)
        return reply_error(request, MHD_HTTP_FORBIDDEN, "this server is read-only; --writable allows changes");
    if (!config->token)
        return true;
    g_autofree char *token = presented_token(request);
    if (token && same_token(token, config->token))
        return true;
    return reply_error(request, MHD_HTTP_UNAUTHORIZED, "%s",
                       token ? "the token is wrong" : "a change needs the header 'Authorization: Bearer TOKEN'");
}

static bool has_scheme(const char *text)
{
    return g_ascii_isalpha(text[0]) && text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "+-.")] == ':';
}

bool is_absolute_iri(const char *text, size_t length)
{
    if (!g_utf8_validate_len(text, length, NULL) || !has_scheme(text))
        return false;
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] <= ' ' || strchr("<>\"{}|^`\\\x7f", text[i]))
            return false;
    return true;
}
