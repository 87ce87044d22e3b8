/* The block graph and its changes as bytes. docs/index.md gives the layout. */
#pragma once

#include "simindex/graph_parts.h"

GBytes *graph_encode(const BlockGraph *graph);

/* Returns NULL unless the bytes hold a well-formed graph. */
BlockGraph *graph_decode(GBytes *bytes);

GBytes *changes_encode(const Change *changes, size_t n_changes);

/* Applies the changes in `bytes` and appends them to the graph's log. Returns false at one that cannot be. */
bool changes_replay(BlockGraph *graph, GBytes *bytes);
