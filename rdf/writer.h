/* Writes terms and statements as N-Triples, N-Quads and Turtle. Terms must obey rdf/term.h. */
#pragma once

#include "base/sink.h"
#include "rdf/term.h"

/* In canonical N-Triples, where tabs, line ends and other controls are escaped. TERM_NONE writes nothing. */
void write_term(Sink *sink, const Term *term);

/* `value` between double quotes, escaped in the same way. */
void write_quoted(Sink *sink, Text value);

/* Whether Turtle and SPARQL read the bare value of `term` as `term`: 12, 1.5, 1e3, true. */
bool term_has_bare_form(const Term *term);

/* One line of N-Triples, or of N-Quads if the statement has a graph. */
void write_statement(Sink *sink, const Statement *statement);

/* Streams triples as Turtle. Consecutive triples share their subject and predicate. One thread at a time. */
typedef struct TurtleWriter TurtleWriter;

/* Borrows `sink`. */
TurtleWriter *turtle_writer_new(Sink *sink);
void turtle_writer_free(TurtleWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TurtleWriter, turtle_writer_free)

/* Declares a prefix, before the first triple. Copies both texts. `name` has no ':'. A name that is not valid or was
 * declared before is ignored. */
void turtle_writer_add_prefix(TurtleWriter *writer, Text name, Text iri);

/* Ignores the graph, and keeps no pointer into `statement`. */
void turtle_writer_add(TurtleWriter *writer, const Statement *statement);

/* Closes the last statement. Until then, output that has a triple does not parse. Does not flush the sink. */
void turtle_writer_end(TurtleWriter *writer);
