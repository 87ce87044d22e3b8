#include "src/server/config.h"

#include <string.h>

#include "src/server/address.h"
#include "src/tools/database.h"

#define TOKEN_VARIABLE "SAINT_TOKEN"

enum { MOST_QUERIES = 1024, MOST_WAITING = 100000 };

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
    {"port", "N", "the port; 0 picks a free one (default: 7878)", .value = &given.port},
    {"host", "ADDRESS", "the IP address to listen on (default: 127.0.0.1)", .value = &given.host},
    {"writable", NULL, "allow changes; beyond loopback this needs a token", .value = &given.writable},
    {"token-file", "FILE", "read the token for changes from FILE, not from $" TOKEN_VARIABLE,
     .value = &given.token_file},
    {"allow-load", NULL, "let LOAD in updates read this machine's files", .value = &given.allow_load},
    {"cors", "ORIGINS", "let pages of these sites use the server; commas between, or *", &given.cors, .once = true},
    {"allow-host", "NAMES", "answer to these host names too; commas between, or *", &given.allow_host, .once = true},
    {"union-graph", NULL, "make the default graph of queries the union of all graphs", .value = &given.union_graph},
    {"timeout", "SECONDS", "time for each request (default: 60)", .value = &given.timeout},
    {"memory", "SIZE", "memory budget of each request (default: 1G)", .value = &given.memory},
    {"threads", "N", "threads that the running queries share (default: one for each core)", .value = &given.threads},
    {"max-body", "SIZE", "largest request body (default: 32M)", .value = &given.max_body},
    {"max-queries", "N", "queries that run at once (default: 16)", .value = &given.max_queries},
    {"max-waiting", "N", "requests that wait for their turn (default: 512)", .value = &given.max_waiting},
    {"quiet", NULL, "log no requests", &given.quiet, .letter = 'q'},
    {0},
};

static const Tool TOOL = {
    .name = "saint-serve",
    .usage = "[OPTION...] DB",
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
            given.threads ? (unsigned)tool_number("--threads", given.threads, 1, MOST_THREADS) : g_get_num_processors(),
        .max_queries = (unsigned)tool_number("--max-queries", given.max_queries, 1, MOST_QUERIES),
        .max_waiting = (unsigned)tool_number("--max-waiting", given.max_waiting, 0, MOST_WAITING),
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
