/* Reads the statements of files, folders, archives, standard input or memory, on any number of threads.
 *
 *     Reader *reader = reader_new(inputs, n_inputs, NULL, budget);
 *     on each thread:
 *         g_autoptr(ReaderLane) lane = reader_lane_new(reader);
 *         for (const StatementBatch *batch; (batch = reader_next(lane));)
 *             use(batch);
 *     if (!reader_finish(reader, error)) ...
 *
 * Lanes take turns to read and inflate. They parse N-Triples and N-Quads at the same time, and the other syntaxes in
 * turns. No lane waits for what another's caller does. With one lane, statements come in the order of the input. */
#pragma once

#include "base/budget.h"
#include "base/sink.h"
#include "rdf/syntax.h"
#include "rdf/term.h"

/* How deep blank nodes and lists, or XML elements, may nest. */
enum { READER_MAX_NESTING = 10000 };

typedef struct {
    const char *name; /* a path, or "-" for standard input; with `in_memory`, only for messages */
    bool in_memory;
    Text bytes;
    Syntax syntax;
    const char *base;  /* a valid IRI; NULL means a file's own URL, and no base for standard input and memory */
    const char *graph; /* a valid IRI for the statements that name no graph, or NULL */
    bool lenient;
} Input;

/* Every term obeys rdf/term.h, and every blank label is valid in N-Triples. */
typedef struct {
    const Statement *statements;
    size_t count;      /* never 0 */
    uint32_t document; /* counts from 0 over all inputs; equal blank labels are one node only within one document */
} StatementBatch;

typedef struct Reader Reader;

/* One thread's way into a Reader. It holds about a megabyte, or more while a statement needs it. */
typedef struct ReaderLane ReaderLane;

/* Borrows its arguments and all that they point to. `rejects` may be NULL; it receives the text of skipped statements,
 * in order, from any lane's thread but one at a time, and the caller flushes it. Large buffers are charged to `budget`,
 * which is also checked once a batch. */
Reader *reader_new(const Input *inputs, size_t n_inputs, Sink *rejects, Budget *budget);

/* Free its lanes first. */
void reader_free(Reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, reader_free)

ReaderLane *reader_lane_new(Reader *reader);
void reader_lane_free(ReaderLane *lane);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ReaderLane, reader_lane_free)

/* Lends a batch until the next call on `lane`. Returns NULL when nothing is left, after a failure in any lane, or after
 * reader_stop(). */
const StatementBatch *reader_next(ReaderLane *lane);

/* Makes all lanes end soon, for a caller that has failed. Any thread. */
void reader_stop(Reader *reader);

/* Call once, when every lane has ended. Gives the failure that comes first in the input, if there was one. */
bool reader_finish(Reader *reader, GError **error);

typedef struct {
    uint64_t bytes_read, bytes_total; /* as stored, so before inflating; the total is 0 when unknown */
    uint64_t repaired, skipped;       /* statements; final after reader_finish() */
} ReaderCounts;

/* Any thread, at any time; never waits for input. */
ReaderCounts reader_counts(Reader *reader);

/* Takes the next warning, or returns NULL: the first few repairs and skips, and the files passed over. Any thread, at
 * any time; the last ones come after reader_finish(). Free it with g_free(). */
char *reader_take_warning(Reader *reader);
