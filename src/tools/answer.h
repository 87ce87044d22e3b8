/* Runs a query and writes its answer or plan to standard output. */
#pragma once

#include "src/saint.h"

#include <stdbool.h>

/* In the order of SaintFormat, ended by NULL. */
extern const char *const FORMAT_NAMES[];

enum { FORMAT_AUTOMATIC = -1 }; /* a table on a terminal, else TSV, or N-Triples for a graph */

typedef struct {
    int format;      /* a SaintFormat or FORMAT_AUTOMATIC */
    bool explain;    /* write the plan in place of the answer */
    bool measure;    /* with `explain`, run the query first so that the plan has actual figures */
    unsigned n_runs; /* at least 1; each prepares, plans and serialises, and the first one's output is written */
} AnswerOptions;

/* The counts are those of the last run. */
typedef struct {
    uint64_t rows;
    uint64_t page_reads;
    uint64_t dictionary_page_reads;
    uint64_t quads_read;
    double median_ms;
    double least_ms;
    double most_ms;
} AnswerStats;

/* Sets `*stats` on success. */
SaintStatus answer_query(SaintDb *db, const SaintSource *source, const AnswerOptions *options, AnswerStats *stats);
