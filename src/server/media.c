#include "src/server/media.h"

#include <glib.h>
#include <string.h>

#define SPACE " \t"

/* Among equals, the earlier one wins. */
static const Offer OFFERS[] = {
    {"json", "application/sparql-results+json", ANSWER_TABLE, SAINT_JSON},
    {"xml", "application/sparql-results+xml", ANSWER_TABLE, SAINT_XML},
    {"csv", "text/csv; charset=utf-8", ANSWER_TABLE, SAINT_CSV},
    {"tsv", "text/tab-separated-values; charset=utf-8", ANSWER_TABLE, SAINT_TSV},
    {"json", MEDIA_JSON, ANSWER_TABLE, SAINT_JSON},
    {"xml", "application/xml", ANSWER_TABLE, SAINT_XML},
    {"xml", "text/xml; charset=utf-8", ANSWER_TABLE, SAINT_XML},
    {"table", MEDIA_TEXT, ANSWER_TABLE, SAINT_TABLE},
    {"turtle", "text/turtle; charset=utf-8", ANSWER_GRAPH, SAINT_TURTLE},
    {"ntriples", "application/n-triples", ANSWER_GRAPH, SAINT_NTRIPLES},
    {"rdfxml", "application/rdf+xml", ANSWER_GRAPH, SAINT_XML},
    {"turtle", "application/x-turtle", ANSWER_GRAPH, SAINT_TURTLE},
    {"turtle", "text/n3; charset=utf-8", ANSWER_GRAPH, SAINT_TURTLE},
    {"ntriples", MEDIA_TEXT, ANSWER_GRAPH, SAINT_NTRIPLES},
};

const char *media_choices(AnswerKind kind)
{
    if (kind == ANSWER_GRAPH)
        return "text/turtle, application/n-triples or application/rdf+xml";
    return "application/sparql-results+json, application/sparql-results+xml, text/csv or text/tab-separated-values";
}

static size_t word_length(const char *text)
{
    return strcspn(text, ";,\"" SPACE);
}

/* Compares the types or parameter values at the start of two strings. */
static bool same_word(const char *a, const char *b)
{
    size_t length = word_length(a);
    return length == word_length(b) && g_ascii_strncasecmp(a, b, length) == 0;
}

/* Where a parameter's value starts in the first media type of a list, or NULL. `name` ends with its "=". */
static const char *find_parameter(const char *type, const char *name)
{
    for (const char *at = type + strcspn(type, ";,"); *at == ';'; at += strcspn(at, ";,")) {
        at += strspn(at, ";" SPACE);
        if (g_ascii_strncasecmp(at, name, strlen(name)) == 0)
            return at + strlen(name) + (at[strlen(name)] == '"');
    }
    return NULL;
}

bool media_is(const char *content_type, const char *type)
{
    return content_type && same_word(content_type, type);
}

bool media_is_utf8(const char *content_type)
{
    const char *charset = find_parameter(content_type, "charset=");
    return !charset || same_word(charset, "utf-8") || same_word(charset, "utf8") || same_word(charset, "us-ascii");
}

typedef enum { MATCH_NONE, MATCH_ANY, MATCH_MAJOR, MATCH_EXACT } Closeness;

typedef struct {
    double quality;
    Closeness closeness;
} Rating;

static Closeness closeness_of(const char *range, const char *type)
{
    size_t major_length = strcspn(type, "/");
    if (same_word(range, type))
        return MATCH_EXACT;
    if (g_ascii_strncasecmp(range, type, major_length) == 0 && same_word(range + major_length, "/*"))
        return MATCH_MAJOR;
    return same_word(range, "*/*") || same_word(range, "*") ? MATCH_ANY : MATCH_NONE;
}

/* The closest range decides, so that "text/csv;q=0" holds beside a wildcard. */
static Rating rate(const char *accept, const char *type)
{
    Rating rating = {0, MATCH_NONE};
    for (const char *range = accept; *range; range += strcspn(range, ",")) {
        range += strspn(range, "," SPACE);
        Closeness closeness = closeness_of(range, type);
        if (closeness > rating.closeness) {
            const char *quality = find_parameter(range, "q=");
            rating = (Rating){quality ? g_ascii_strtod(quality, NULL) : 1, closeness};
        }
    }
    return rating;
}

static bool is_better(Rating a, Rating b)
{
    return a.quality > b.quality || (a.quality == b.quality && a.closeness > b.closeness);
}

const Offer *media_choose(AnswerKind kind, const char *name, const char *accept)
{
    const Offer *best = NULL;
    Rating best_rating = {0, MATCH_EXACT};
    for (const Offer *offer = OFFERS; offer < OFFERS + G_N_ELEMENTS(OFFERS); offer++) {
        if (offer->kind != kind)
            continue;
        if (name && strcmp(name, offer->name) == 0)
            return offer;
        Rating rating = rate(accept && *accept ? accept : "*/*", offer->content_type);
        if (is_better(rating, best_rating)) {
            best = offer;
            best_rating = rating;
        }
    }
    return best;
}
