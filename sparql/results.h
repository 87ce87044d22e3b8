/* Streams the answer to a query in one of the result formats. One thread at a time. */
#pragma once

#include "base/sink.h"
#include "sparql/algebra.h"

typedef enum { RESULTS_TABLE, RESULTS_TSV, RESULTS_CSV, RESULTS_JSON, RESULTS_XML } ResultFormat;

typedef struct ResultWriter ResultWriter;

/* Starts an answer with the given columns, named without "?". The table shortens IRIs with `prefixes` and with
 * well-known ones. `sink`, `names` and `prefixes` must outlive the writer, which never flushes the sink at the end. */
ResultWriter *results_new(ResultFormat format, Sink *sink, const char *const *names, size_t n_columns,
                          PrefixList prefixes);
void results_free(ResultWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ResultWriter, results_free)

/* Writes a batch of rows. `columns[c][r]` is the term of column c in row r, and TERM_NONE is unbound. The terms are not
 * needed afterwards. Fails if the sink has failed or the format cannot carry a term; call results_abort() then. */
bool results_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, GError **error);

/* The same into another sink, for rows that will follow those written so far, of which there must be some. It changes
 * nothing in `writer`, so several threads may call it at once. Not for RESULTS_TABLE. */
bool results_write_part(const ResultWriter *writer, Sink *sink, const Term *const *columns, size_t n_rows,
                        GError **error);

/* Completes the answer. */
void results_end(ResultWriter *writer);

/* Instead of results_end(): ends the output so that neither a program nor a person takes it for a whole answer. */
void results_abort(ResultWriter *writer);

/* Writes the whole answer to an ASK query. */
void results_write_boolean(ResultFormat format, Sink *sink, bool answer);
