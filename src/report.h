/* What the files that implement saint_report() share. */
#pragma once

#include "quadstore/dictionary.h"
#include "simindex/graph_parts.h"
#include "src/db.h"

enum { MAX_SHAPE_CLASSES = 3 };

/* The classes that a good part of a shape's terms have, the most frequent first, and then ID_NONE. */
typedef struct {
    TermId at[MAX_SHAPE_CLASSES];
} ShapeClasses;

/* One report being written, within a snapshot. */
typedef struct {
    Store *store;
    Budget *budget;
    Sink *sink;
    TermReader *terms;
    const BlockGraph *graph; /* NULL for the dumps, which must work when the index is damaged */
    /* Set by report_survey(). */
    TermId rdf_type;
    ShapeClasses *classes; /* for each shape */
} Report;

/* ---- report_words.c ---- */

/* Finds the classes of the shapes, from all stored rdf:type triples. */
bool report_survey(Report *report, GError **error);

/* Lends the end of an IRI, after its last '#', '/' or ':'. */
Text local_name(Text iri);

/* Appends the local names of the classes, with `separator` between them. */
bool describe_classes(const Report *report, const ShapeClasses *classes, const char *separator, GString *words,
                      GError **error);

/* Appends what the block mostly holds at a position, such as "Student, Professor" or "advisor". The words hold no
 * quote, backslash or control character. Needs the survey. */
bool describe_position(const Report *report, uint32_t block, uint32_t position, GString *words, GError **error);

/* All blocks, the largest first. Free it with g_free(). */
uint32_t *blocks_by_size(const BlockGraph *graph);

/* A number with commas between its thousands. */
typedef struct {
    char text[sizeof "18,446,744,073,709,551,615"];
} Grouped;

Grouped grouped(uint64_t number);

/* ---- The reports ---- */

bool report_summary(Report *report, GError **error);
bool report_info(Report *report, GError **error);
bool report_info_json(Report *report, GError **error);
bool report_graphviz(Report *report, GError **error);
bool report_structure(Report *report, GError **error);
