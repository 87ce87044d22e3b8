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

/* Grouping, ordering, projection, DISTINCT, REDUCED or a slice, whose input is lowered already. */
const Logical *lower_modifier(Lowering lowering, const Algebra *algebra, const Logical *input);

const Logical *lower_graph(Lowering lowering, const Algebra *graph);

/* The triples that describe the query's resources, bound to the three variables `out`. */
const Logical *lower_description(Lowering lowering, const Logical *solutions, const Variable out[3]);

/* The term that `node` is or stands for, or NULL for a free variable. */
const Term *lower_term(Lowering lowering, Node node);
Slot lower_slot(Lowering lowering, Node node);

/* A variable that occurs nowhere else. */
Slot lower_new_slot(Lowering lowering);

/* Parameters are put in place wherever they are read. This binds those of `wanted`, where they are passed on. */
const Logical *lower_parameters(Lowering lowering, const Logical *node, Vars wanted);

/* Counts the variables as used. */
Vars lower_list(Lowering lowering, VariableList list);

const Expression *lower_expr(Lowering lowering, const Expr *expr);

/* One pattern in the active graph. */
const Logical *lower_pattern(Lowering lowering, Slot subject, Slot predicate, Slot object);

/* The nodes that `step` leads to from `closure.start`. */
const Logical *lower_closure(Lowering lowering, Closure closure, const Logical *step, Vars known_nodes);

const Logical *lower_path(Lowering lowering, Slot subject, const Path *path, Slot object, Vars known_nodes);

bool is_keyword_pattern(const TriplePattern *triple);

/* `triple` is one of the BGP's keyword patterns. */
const Logical *lower_keywords(Lowering lowering, const Algebra *bgp, const TriplePattern *triple);

const Logical *lower_nothing(Lowering lowering, const char *note);
