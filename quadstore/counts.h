/* How many quads match a pattern, in a few page reads however many there are. */
#pragma once

#include "quadstore/cursor.h"

/* A set of positions is a sum of these. */
enum {
    BOUND_SUBJECT = 1 << SUBJECT,
    BOUND_PREDICATE = 1 << PREDICATE,
    BOUND_OBJECT = 1 << OBJECT,
    BOUND_GRAPH = 1 << GRAPH,
};

/* The keys of one order that start with the first `length` columns of `low`. */
typedef struct {
    Order order;
    unsigned length;
    Key low, high;
} KeyPrefix;

/* The range that holds exactly the quads equal to `pattern` at the `bound` positions. The default graph has no range of
 * its own: a bound graph of ID_NONE counts as not bound, unless all four positions are. */
KeyPrefix prefix_of_pattern(const Quad *pattern, unsigned bound);

/* The exact number of quads in that range. With nothing bound but the default graph, the number of its quads. */
bool counts_of_pattern(Store *store, const Quad *pattern, unsigned bound, uint64_t *count, GError **error);

typedef struct {
    uint64_t quads;           /* exact, over all graphs */
    double subjects, objects; /* different ones; exact after a build, scaled with `quads` by small writes */
} PredicateCounts;

bool counts_of_predicate(Store *store, TermId predicate, PredicateCounts *counts, GError **error);
