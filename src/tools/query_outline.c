#include "src/tools/query_outline.h"

#include <glib.h>
#include <string.h>

enum { LONG_QUOTE = 3 };

static const char *skip_character(const char *at)
{
    return at + (at[0] == '\\' && at[1] ? 2 : 1);
}

/* A short string that is not closed ends with its line, and the parser will say so. A long one gives NULL. */
static const char *skip_string(const char *opening)
{
    size_t quotes = opening[1] == opening[0] && opening[2] == opening[0] ? LONG_QUOTE : 1;
    const char *at = opening + quotes;
    for (; *at && (quotes == LONG_QUOTE || *at != '\n'); at = skip_character(at))
        if (strncmp(at, opening, quotes) == 0)
            return at + quotes;
    return quotes == LONG_QUOTE ? NULL : at;
}

/* A '<' that starts no IRI is an operator. */
static const char *skip_iri(const char *opening)
{
    const char *end = opening + 1 + strcspn(opening + 1, "<>\"{}|^` \t\r\n");
    return *end == '>' ? end + 1 : opening + 1;
}

QueryOutline query_outline(const char *text)
{
    QueryOutline outline = {0};
    ptrdiff_t depth = 0;
    for (const char *at = text; *at;) {
        char first = *at;
        if (first == '#' || g_ascii_isspace(first)) {
            at += first == '#' ? strcspn(at, "\n") : 1;
            continue;
        }
        if (first == '"' || first == '\'')
            at = skip_string(at);
        else
            at = first == '<' ? skip_iri(at) : skip_character(at);
        if (!at)
            return (QueryOutline){.open = true, .end = strlen(text)};
        depth += (first == '{' || first == '(') - (first == '}' || first == ')');
        outline.end = (size_t)(at - text);
        outline.open = depth > 0;
        outline.terminated = first == ';' && !outline.open;
    }
    return outline;
}
