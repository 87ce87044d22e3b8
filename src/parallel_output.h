/* Turns a long answer into text on several threads. Ids to text is most of what such an answer costs. */
#pragma once

#include "src/query.h"

/* Writes rows that are not the answer's first. Called on any thread, each with a sink of its own. */
typedef bool (*RowFormatter)(const void *context, Sink *sink, const Term *const *columns, size_t n_rows,
                             GError **error);

/* Whether the running query is long enough, and has the threads and the memory, for it to pay. */
bool parallel_output_pays(const SaintQuery *query);

/* Writes all rows that have not been fetched yet. The bytes are those that one thread would write. */
bool parallel_output_write(SaintQuery *query, RowFormatter format, const void *context, Sink *sink, GError **error);
