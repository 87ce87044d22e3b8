/* From the algebra of a query to a plan for one snapshot. */
#pragma once

#include "planner/plan.h"
#include "planner/term_table.h"

typedef enum {
    STRATEGY_NONE, /* ignores the structural index */
    STRATEGY_M1,   /* a join for each embedding, in the order that NONE would take */
    STRATEGY_M2,   /* one join over each pattern's blocks, in that order too */
    STRATEGY_M3,   /* uses blocks where they pay, and orders joins by what they hold */
} Strategy;

/* All of it is borrowed, and must outlive the plan. */
typedef struct {
    const Query *query;
    const Term *const *parameters; /* NULL, or for each variable NULL or the term that it stands for */
    Dataset dataset;
    bool union_graph;
    Strategy strategy;
    bool use_text_index, use_paths;
    uint32_t batch_rows;
    bool explaining; /* spend time on notes */

    /* For an update: in place of the query's columns, give the quads of these. */
    const Template *deleted, *inserted;

    Store *store;
    const BlockGraph *index; /* NULL under STRATEGY_NONE */
    TermTable *terms;
    Budget *budget;
    Arena *arena; /* receives the plan */
} PlanRequest;

typedef struct {
    Plan *root;
    /* The columns of the answer. Those that are not among `root->columns` are always unbound.
     * SELECT has its own and ASK none. CONSTRUCT and DESCRIBE have a triple's three, and an update all of
     * PLAN_CONSTRUCT's. */
    const Variable *columns;
    uint32_t n_columns;
    uint32_t n_variables; /* the query's and the planner's own */
    size_t charged;       /* to the budget, even if planning fails; give it back with the arena */
} QueryPlan;

bool plan_query(const PlanRequest *request, QueryPlan *plan, GError **error);
