/* From algebra to Logical nodes. */
#pragma once

#include "planner/context.h"

typedef struct {
    Planner *planner;
    Pattern graph;         /* the active graph, in a pattern whose other slots are unused */
    const Ranges *named;   /* the named graphs of the dataset */
    bool binds_parameters; /* in patterns too, because a MINUS asks which variables its sides share */
} Lowering;

/* Starts in the default graph of the request's dataset. */
Lowering lowering_start(Planner *planner);

const Logical *lower(Lowering lowering, const Algebra *algebra);

/* Triples, paths and keyword searches. */
const Logical *lower_bgp(Lowering lowering, const Algebra *bgp);

const Logical *lower_graph(Lowering lowering, const Algebra *graph);

/* The triples that describe the query's resources, bound to the three variables `out`. */
const Logical *lower_description(Lowering lowering, const Logical *solutions, const Variable out[3]);

/* The term that `node` is or stands for, or NULL for a free variable. */
const Term *lower_term(Lowering lowering, Node node);
Slot lower_slot(Lowering lowering, Node node);

/* One pattern in the active graph. */
const Logical *lower_pattern(Lowering lowering, Slot subject, Slot predicate, Slot object);

/* The nodes that `step` leads to from `closure.start`. */
const Logical *lower_closure(Lowering lowering, Closure closure, const Logical *step, Vars known_nodes);

const Logical *lower_path(Lowering lowering, Slot subject, const Path *path, Slot object, Vars known_nodes);

bool is_keyword_pattern(const TriplePattern *triple);

/* `triple` is one of the BGP's keyword patterns. */
const Logical *lower_keywords(Lowering lowering, const Algebra *bgp, const TriplePattern *triple);

const Logical *lower_nothing(Lowering lowering, const char *note);
