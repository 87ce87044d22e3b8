/* The first stage of a bulk load, on one thread: statements become quads of small numbers, segment by segment.
 *
 * A segment numbers its terms from 1 as they come, and ends when they fill the collector's share of memory. Its keys
 * are term keys, but for two sorts of term that have none yet:
 *
 *     an inline term       its IdKind | its id, most significant byte first
 *     a new blank node     TERM_BLANK | NEW_BLANK_MARK | its document, most significant byte first | its label there
 */
#pragma once

#include "quadstore/key_list.h"
#include "rdf/term.h"

/* No UTF-8 text has this byte, so new blank nodes sort after the stored ones. */
#define NEW_BLANK_MARK '\xff'

/* 0 stands for the default graph. */
typedef struct {
    uint32_t at[N_POSITIONS];
} NumberQuad;

typedef struct {
    uint64_t first_quad, n_quads;
    uint32_t n_terms;
} Segment;

typedef struct {
    KeyList *keys;    /* one stretch for each segment: its keys in ascending order, with their numbers */
    Spool *quads;     /* of NumberQuad */
    GArray *segments; /* of Segment */
    uint64_t n_statements;
    bool has_graphs;
} Collected;

typedef struct Collector Collector;

/* Keeps about `share` bytes of terms in memory. */
Collector *collector_new(const Workspace *workspace, size_t share);
void collector_free(Collector *collector);

/* As bulk_add(). */
bool collector_add(Collector *collector, const Statement *statements, size_t n_statements, uint32_t document,
                   GError **error);

/* Ends the last segment, and gives back the memory for terms. */
bool collector_finish(Collector *collector, GError **error);

/* Lent for the life of `collector`. Whole after collector_finish(). */
const Collected *collector_result(const Collector *collector);
