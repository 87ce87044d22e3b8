/* The options that choose the structural index, for sim-build and saint-admin reindex. */
#pragma once

#include "src/saint.h"
#include "src/tools/command_line.h"

/* As they stand on the command line; NULL if absent. */
typedef struct {
    const char *depth;
    const char *labels;
    const char *max_blocks;
} IndexOptions;

#define INDEX_OPTIONS(options)                                                                                         \
    TOOL_OPTION("depth", "K|full", "rounds of refinement; exact unless --max-blocks is given", &(options).depth),      \
        TOOL_OPTION("labels", "KIND", "what the index starts from: none, predicate or class", &(options).labels),      \
        TOOL_OPTION("max-blocks", "N", "merge the smallest blocks to keep at most N", &(options).max_blocks)

static inline SaintStatus index_options_apply(const IndexOptions *options, SaintLoader *loader)
{
    SaintStatus status = saint_loader_set(loader, SAINT_LOAD_DEPTH, options->depth);
    if (status == SAINT_OK)
        status = saint_loader_set(loader, SAINT_LOAD_LABELS, options->labels);
    if (status == SAINT_OK)
        status = saint_loader_set(loader, SAINT_LOAD_MAX_BLOCKS, options->max_blocks);
    return status;
}
