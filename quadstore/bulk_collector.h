/* The first stage of a bulk load, on one thread: statements become quads of small numbers, segment by segment.
 *
 * A segment numbers its terms from 1 as they come, and ends when they fill the collector's share of memory. Its keys
 * are term keys, but for two sorts of term, in which numbers have their most significant byte first:
 *
 *     an inline term    its IdKind | its id
 *     a blank node      TERM_BLANK | its scope | the length of its label, up to 255 | the label
 *
 * The scope is 0 for a stored node, and else one more than the number of its document. With the length in front, stored
 * labels sort as their numbers do, so neither a rebuild nor loading a dump changes the sequence of the nodes. */
#pragma once

#include "quadstore/key_list.h"
#include "rdf/term.h"

typedef struct {
    uint8_t scope[sizeof(uint32_t)];
    uint8_t length;
} BlankHead;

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
