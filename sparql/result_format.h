/* What the writers of the result formats share. */
#pragma once

#include "sparql/results.h"

#define INCOMPLETE_ANSWER "error: the query failed here and this answer is incomplete"

typedef struct {
    void (*begin)(ResultWriter *writer);
    bool (*write)(ResultWriter *writer, const Term *const *columns, size_t n_rows, GError **error);
    void (*end)(ResultWriter *writer); /* may be NULL */
    void (*abort)(ResultWriter *writer);
    const char *before_boolean, *after_boolean;
} ResultVtable;

struct ResultWriter {
    const ResultVtable *vtable;
    Sink *sink;
    const char *const *names;
    size_t n_columns;
    PrefixList prefixes;
    uint64_t n_rows; /* before the current batch */
    void *state;     /* the format's own */
    GDestroyNotify free_state;
};

extern const ResultVtable TABLE_RESULTS, TSV_RESULTS, CSV_RESULTS, JSON_RESULTS, XML_RESULTS;

/* What a format puts before the value of a term, by column and kind of term. */
typedef Text Openings[TERM_TYPED + 1];

/* Makes `state` an array of Openings, each `before`, the column's name and the text for the kind. */
void results_prepare_openings(ResultWriter *writer, const char *before, const char *const after[TERM_TYPED + 1]);

/* Three texts for one test of the sink's room. */
static inline void sink_enclosed(Sink *sink, Text before, Text text, Text after)
{
    size_t length = before.length + text.length + after.length;
    if (G_UNLIKELY(length > sink->capacity - sink->used || text.length == 0)) {
        sink_text(sink, before);
        sink_text(sink, text);
        sink_text(sink, after);
        return;
    }
    char *at = sink->buffer + sink->used;
    sink->used += length;
    memcpy(at, before.data, before.length);
    memcpy(at + before.length, text.data, text.length);
    memcpy(at + before.length + text.length, after.data, after.length);
}

typedef unsigned char ByteVector __attribute__((vector_size(16)));

/* The bytes that a format may have to escape: the controls and these. */
typedef struct {
    unsigned char a, b, c, d;
} SpecialBytes;

static inline bool vector_has_special(const char *at, SpecialBytes special)
{
    ByteVector bytes;
    memcpy(&bytes, at, sizeof bytes);
    ByteVector found = (ByteVector)((bytes < ' ') | (bytes == special.a) | (bytes == special.b) | (bytes == special.c) |
                                    (bytes == special.d));
    uint64_t halves[2];
    memcpy(halves, &found, sizeof halves);
    return halves[0] | halves[1];
}

/* The offset of the first special byte, or the length if there is none. */
static inline size_t find_special(Text text, SpecialBytes special)
{
    const size_t step = sizeof(ByteVector);
    size_t at = 0;
    while (at + step <= text.length && !vector_has_special(text.data + at, special))
        at += step;
    if (at && at + step > text.length && !vector_has_special(text.data + text.length - step, special))
        return text.length;
    for (; at < text.length; at++) {
        unsigned char byte = (unsigned char)text.data[at];
        if (byte < ' ' || byte == special.a || byte == special.b || byte == special.c || byte == special.d)
            break;
    }
    return at;
}
