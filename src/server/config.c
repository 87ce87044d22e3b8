#include "src/server/config.h"

#include <string.h>

#include "src/server/address.h"
#include "src/tools/command_line.h"

#define TOKEN_VARIABLE "SAINT_TOKEN"

enum { MAX_THREADS = 1024, MAX_QUERIES = 1024, MAX_WAITING = 100000 };

/* The options as text, with their defaults. */
static struct {
    const char *port, *host, *writable, *token_file, *allow_load, *cors, *allow_host, *union_graph, *timeout, *memory,
        *threads, *max_body, *max_queries, *max_waiting, *quiet;
} given = {.port = "7878",
           .host = "127.0.0.1",
           .timeout = "60",
           .memory = "1G",
           .max_body = "32M",
           .max_queries = "16",
           .max_waiting = "512"};

static const ToolOption OPTIONS[] = {
    {"port", "N", "listen on this port (7878); 0 picks a free one", &given.port, 0, false},
    {"host", "ADDRESS", "listen on this IP address (127.0.0.1)", &given.host, 0, false},
    {"writable", NULL, "allow changes; beyond loopback this needs a token", &given.writable, 0, false},
    {"token-file", "FILE", "read the token for changes from FILE, not from $" TOKEN_VARIABLE, &given.token_file, 0,
     false},
    {"allow-load", NULL, "let LOAD in updates read this machine's files", &given.allow_load, 0, false},
    {"cors", "ORIGINS", "let pages of these sites use the server; commas between, or *", &given.cors, 0, true},
    {"allow-host", "NAMES", "answer to these host names too; commas between, or *", &given.allow_host, 0, true},
    {"union-graph", NULL, "make the default graph of queries the union of all graphs", &given.union_graph, 0, false},
    {"timeout", "SECONDS", "time for each request (60)", &given.timeout, 0, false},
    {"memory", "SIZE", "memory for each request (1G)", &given.memory, 0, false},
    {"threads", "N", "threads that the running queries share (all cores)", &given.threads, 0, false},
    {"max-body", "SIZE", "largest request body (32M)", &given.max_body, 0, false},
    {"max-queries", "N", "queries that run at once (16)", &given.max_queries, 0, false},
    {"max-waiting", "N", "requests that wait for their turn (512)", &given.max_waiting, 0, false},
    {"quiet", NULL, "log no requests", &given.quiet, 0, false},
    {0},
};

static const Tool TOOL = {
    .name = "saint-serve",
    .usage = "DB [OPTION]...",
    .description = "Serves DB over HTTP: a page to explore it at /, the SPARQL protocol at /sparql and\n"
                   "the Graph Store Protocol at /store. Loopback only and read-only by default.",
    .options = OPTIONS,
};

static char **split_list(const char *text)
{
    char **items = g_strsplit(text ? text : "", ",", -1);
    for (char **item = items; *item; item++)
        g_strstrip(*item);
    return items;
}

/* Browsers send an origin without a path, so any other spelling would silently match nothing. */
static char **read_origins(const char *text)
{
    char **origins = split_list(text);
    for (char **origin = origins; *origin; origin++) {
        if (g_str_has_suffix(*origin, "/"))
            (*origin)[strlen(*origin) - 1] = '\0';
        const char *separator = strstr(*origin, "://");
        if (strcmp(*origin, "*") != 0 && (!separator || strchr(separator + strlen("://"), '/')))
            tool_usage_error("--cors takes origins such as https://example.org, or *; not '%s'", *origin);
    }
    return origins;
}

static char *read_token(void)
{
    if (!given.token_file) {
        const char *token = g_getenv(TOKEN_VARIABLE);
        return token && *token ? g_strdup(token) : NULL;
    }
    g_autoptr(GError) error = NULL;
    char *token = NULL;
    if (!g_file_get_contents(given.token_file, &token, NULL, &error))
        exit(tool_fail("cannot read the token: %s", error->message));
    g_strstrip(token);
    if (!*token || strchr(token, '\n'))
        exit(tool_fail("%s must hold the token as its only line", given.token_file));
    return token;
}

static void read_access(Config *config)
{
    Address address;
    config->host = strcmp(given.host, "localhost") == 0 ? "127.0.0.1" : given.host;
    if (!address_parse(config->host, config->port, &address))
        tool_usage_error("--host takes an IP address such as 0.0.0.0 or ::1, not '%s'", given.host);
    if (!config->writable && (given.allow_load || given.token_file))
        tool_usage_error("%s needs --writable", given.allow_load ? "--allow-load" : "--token-file");
    config->token = config->writable ? read_token() : NULL;
    if (config->writable && !config->token && !address_is_loopback(&address))
        tool_usage_error("--writable on %s needs a token; give --token-file or set " TOKEN_VARIABLE, config->host);
    config->origins = read_origins(given.cors);
    config->hosts = split_list(given.allow_host);
}

Config config_from_command_line(int argc, char **argv)
{
    ToolArguments arguments = tool_start(&TOOL, argc, argv);
    if (arguments.count == 0)
        tool_usage_error("name the database to serve");
    tool_limit_arguments(arguments, 1);

    Config config = {
        .database = arguments.words[0],
        .port = (uint16_t)tool_number("--port", given.port, 0, UINT16_MAX),
        .writable = given.writable != NULL,
        .allow_load = given.allow_load != NULL,
        .union_graph = given.union_graph != NULL,
        .quiet = given.quiet != NULL,
        .timeout_ms = tool_milliseconds("--timeout", given.timeout),
        .memory_bytes = tool_bytes("--memory", given.memory),
        .max_body_bytes = (size_t)tool_bytes("--max-body", given.max_body),
        .threads =
            given.threads ? (unsigned)tool_number("--threads", given.threads, 1, MAX_THREADS) : g_get_num_processors(),
        .max_queries = (unsigned)tool_number("--max-queries", given.max_queries, 1, MAX_QUERIES),
        .max_waiting = (unsigned)tool_number("--max-waiting", given.max_waiting, 0, MAX_WAITING),
    };
    if (config.timeout_ms <= 0)
        tool_usage_error("--timeout must be more than 0");
    read_access(&config);
    return config;
}

void config_clear(Config *config)
{
    g_free(config->token);
    g_strfreev(config->origins);
    g_strfreev(config->hosts);
}
