/* Property paths for the naive evaluator. A graph is an array of rows of interned terms. */
#pragma once

#include "sparql/algebra.h"

/* Adds to `ends` where `path` leads from `start`, as often as the standard counts each. */
void naive_follow(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *ends);

/* The subjects and objects, once each. */
GPtrArray *naive_nodes(const GPtrArray *graph);

bool path_has_sequence(const Path *path);
