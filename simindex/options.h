/* What the user may choose about the structural index. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* What triples must have in common before structure is looked at. */
typedef enum {
    LABELS_UNSET,
    LABELS_NONE,
    LABELS_PREDICATE,
    LABELS_CLASS, /* the predicate, and for rdf:type the object too */
} IndexLabels;

#define DEPTH_FULL UINT32_MAX

enum {
    INDEX_MAX_BLOCKS = 50000,  /* no index has more, whatever the options */
    DEFAULT_MAX_BLOCKS = 4096, /* no index has more unless the options ask for it */
};

/* All zero leaves every choice to the builder. */
typedef struct {
    bool has_depth;
    uint32_t depth; /* or DEPTH_FULL */
    IndexLabels labels;
    uint32_t max_blocks; /* 0 if not chosen */
} IndexOptions;

/* Each takes the text of one option, or NULL to unset it, and fails with ERROR_MISUSE. */
bool index_options_set_depth(IndexOptions *options, const char *text, GError **error);
bool index_options_set_labels(IndexOptions *options, const char *text, GError **error);
bool index_options_set_max_blocks(IndexOptions *options, const char *text, GError **error);

static inline bool index_options_equal(const IndexOptions *a, const IndexOptions *b)
{
    return a->has_depth == b->has_depth && (!a->has_depth || a->depth == b->depth) && a->labels == b->labels &&
           a->max_blocks == b->max_blocks;
}

static inline bool index_options_any(const IndexOptions *options)
{
    return options->has_depth || options->labels != LABELS_UNSET || options->max_blocks;
}

/* A depth with no budget asks for the exact simulation index. */
static inline bool index_options_exact(const IndexOptions *options)
{
    return options->has_depth && !options->max_blocks;
}

/* The labels that hold: the chosen ones, else none for an exact index and classes for any other. */
IndexLabels index_options_labels(const IndexOptions *options);

/* "none", "predicate" or "class". */
const char *index_labels_name(IndexLabels labels);
