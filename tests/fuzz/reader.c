/* Reads any bytes, strictly and leniently. Whatever comes out must obey rdf/term.h, and survive being written and read
 * again. The last byte also chooses the syntax of the lenient reading. */
#include "rdf/reader.h"
#include "rdf/iri.h"
#include "rdf/lexer.h"
#include "rdf/writer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MEMORY = 256 << 20, SECONDS = 5 };

static bool is_well_formed(const Term *term)
{
    switch (term->kind) {
    case TERM_NONE:
        return !term->value.length && !term->suffix.length;
    case TERM_BLANK:
        return is_blank_label(term->value) && !term->suffix.length;
    case TERM_IRI:
        return iri_is_valid(term->value) && !term->suffix.length;
    case TERM_STRING:
        return utf8_is_valid(term->value) && !term->suffix.length;
    case TERM_TAGGED:
        return utf8_is_valid(term->value) && is_language_tag(term->suffix);
    case TERM_TYPED:
        return utf8_is_valid(term->value) && iri_is_valid(term->suffix);
    }
    return false;
}

static void write_batch(Sink *sink, const StatementBatch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        for (int position = 0; position < N_POSITIONS; position++)
            g_assert(is_well_formed(&batch->statements[i].at[position]));
        write_statement(sink, &batch->statements[i]);
    }
}

/* Appends the statements to `quads`. Compression bombs end at the time limit. */
static bool convert(const Input *input, GString *quads, double seconds)
{
    Budget budget;
    budget_init(&budget, MEMORY, seconds, NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, quads);
    Reader *reader = reader_new(input, 1, NULL, &budget);
    ReaderLane *lane = reader_lane_new(reader);
    for (const StatementBatch *batch; (batch = reader_next(lane));)
        write_batch(&sink, batch);
    reader_lane_free(lane);
    bool done = reader_finish(reader, NULL);
    reader_free(reader);
    g_assert(budget_left(&budget) == MEMORY);
    return sink_flush(&sink, NULL) && done;
}

static void check(Text bytes, Syntax syntax, bool lenient)
{
    g_autoptr(GString) first = g_string_new(NULL), second = g_string_new(NULL);
    convert(&(Input){"fuzz", true, bytes, syntax, "http://example.org/a/b?c", NULL, lenient}, first, SECONDS);
    g_assert(convert(&(Input){"again", true, {first->str, first->len}, .syntax = SYNTAX_NQUADS}, second, 0));
    g_assert(g_string_equal(first, second));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Text bytes = {(const char *)data, size};
    check(bytes, SYNTAX_DETECT, false);
    check(bytes, size ? data[size - 1] % (SYNTAX_RDFXML + 1) : SYNTAX_DETECT, true);
    return 0;
}
