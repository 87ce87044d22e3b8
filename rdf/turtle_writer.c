/* The TurtleWriter of rdf/writer.h. */
#include "rdf/lexer.h"
#include "rdf/prefix.h"
#include "rdf/writer.h"

struct TurtleWriter {
    Sink *sink;
    GArray *prefixes;
    Arena *prefix_texts;
    Term subject, predicate; /* of the open statement, or TERM_NONE */
    Arena *open_texts;
};

TurtleWriter *turtle_writer_new(Sink *sink)
{
    TurtleWriter *writer = g_new(TurtleWriter, 1);
    *writer = (TurtleWriter){.sink = sink,
                             .prefixes = g_array_new(FALSE, FALSE, sizeof(Prefix)),
                             .prefix_texts = arena_new(),
                             .open_texts = arena_new()};
    return writer;
}

void turtle_writer_free(TurtleWriter *writer)
{
    if (!writer)
        return;
    g_array_unref(writer->prefixes);
    arena_free(writer->prefix_texts);
    arena_free(writer->open_texts);
    g_free(writer);
}

void turtle_writer_add_prefix(TurtleWriter *writer, Text name, Text iri)
{
    if (!is_prefix_name(name))
        return;
    for (guint i = 0; i < writer->prefixes->len; i++)
        if (text_equal(g_array_index(writer->prefixes, Prefix, i).name, name))
            return;
    Prefix prefix = {arena_text(writer->prefix_texts, name), arena_text(writer->prefix_texts, iri)};
    g_array_append_val(writer->prefixes, prefix);
    sink_printf(writer->sink, "@prefix %s: <%s> .\n", prefix.name.data, prefix.iri.data);
}

static void write_short_iri(const TurtleWriter *writer, Text iri)
{
    const Prefix *best =
        prefix_for_iri((PrefixList){(const Prefix *)writer->prefixes->data, writer->prefixes->len}, iri);
    if (best) {
        sink_text(writer->sink, best->name);
        sink_byte(writer->sink, ':');
        sink_text(writer->sink, prefix_local_name(best, iri));
    } else {
        Term whole = term_iri(iri);
        write_term(writer->sink, &whole);
    }
}

static void write_short_term(const TurtleWriter *writer, const Term *term)
{
    if (term->kind == TERM_IRI) {
        write_short_iri(writer, term->value);
    } else if (term_has_bare_form(term)) {
        sink_text(writer->sink, term->value);
    } else if (term->kind == TERM_TYPED) {
        write_quoted(writer->sink, term->value);
        sink_text(writer->sink, TEXT("^^"));
        write_short_iri(writer, term->suffix);
    } else {
        write_term(writer->sink, term);
    }
}

static void write_subject(TurtleWriter *writer, const Term *subject)
{
    bool is_first = writer->subject.kind == TERM_NONE;
    turtle_writer_end(writer);
    if (!is_first || writer->prefixes->len)
        sink_byte(writer->sink, '\n');
    write_short_term(writer, subject);
    sink_byte(writer->sink, ' ');
}

static void write_predicate(TurtleWriter *writer, const Term *predicate)
{
    if (text_equal(predicate->value, TEXT(RDF_NAMESPACE "type")))
        sink_byte(writer->sink, 'a');
    else
        write_short_term(writer, predicate);
    sink_byte(writer->sink, ' ');
}

void turtle_writer_add(TurtleWriter *writer, const Statement *statement)
{
    const Term *subject = &statement->at[SUBJECT], *predicate = &statement->at[PREDICATE];
    bool same_subject = term_equal(subject, &writer->subject);
    if (same_subject && term_equal(predicate, &writer->predicate)) {
        sink_text(writer->sink, TEXT(" ,\n        "));
    } else {
        if (same_subject)
            sink_text(writer->sink, TEXT(" ;\n    "));
        else
            write_subject(writer, subject);
        write_predicate(writer, predicate);
        arena_reset(writer->open_texts);
        writer->subject = term_copy(writer->open_texts, subject);
        writer->predicate = term_copy(writer->open_texts, predicate);
    }
    write_short_term(writer, &statement->at[OBJECT]);
}

void turtle_writer_end(TurtleWriter *writer)
{
    if (writer->subject.kind != TERM_NONE)
        sink_text(writer->sink, TEXT(" .\n"));
    writer->subject = (Term){0};
}
