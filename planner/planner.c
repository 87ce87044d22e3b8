#include "planner/planner.h"

#include "planner/assemble.h"
#include "planner/lower.h"
#include "planner/parallelise.h"
#include "planner/prune.h"
#include "planner/templates.h"
#include "planner/translate.h"

static Plan *plan_form(Planner *planner, QueryPlan *result)
{
    const Query *query = planner->request->query;
    Lowering lowering = lowering_start(planner);
    const Logical *node = lower(lowering, query->root);
    bool is_update = planner->request->inserted;
    result->columns = query->columns.items;
    result->n_columns = query->columns.count;
    Variable *out = ARENA_NEW(planner->arena, Variable, N_CONSTRUCT_COLUMNS);
    if (is_update || query->form == QUERY_CONSTRUCT || query->form == QUERY_DESCRIBE) {
        for (unsigned i = 0; i < N_CONSTRUCT_COLUMNS; i++)
            out[i] = planner_use(planner, planner_new_variable(planner));
        result->columns = out;
        result->n_columns = is_update ? N_CONSTRUCT_COLUMNS : GRAPH;
    }
    if (query->form == QUERY_DESCRIBE)
        node = lower_description(lowering, node, out);
    Plan *plan = translate(planner, node, plan_unit(planner), (Scope){0});
    return is_update || query->form == QUERY_CONSTRUCT ? plan_templates(lowering, node, plan, out) : plan;
}

bool plan_query(const PlanRequest *request, QueryPlan *plan, GError **error)
{
    Planner planner = {.request = request,
                       .arena = request->arena,
                       .totals = store_totals(request->store),
                       .uses = g_array_new(false, true, sizeof(uint32_t))};
    g_array_set_size(planner.uses, request->query->n_variables);
    plan->root = plan_form(&planner, plan);
    plan->n_variables = planner.uses->len;
    if (planner_continues(&planner)) {
        bool asks = request->query->form == QUERY_ASK;
        prune_plan(planner.arena, plan->root, vars_of(planner.arena, plan->columns, plan->n_columns), asks);
        plan->root = parallelise(&planner, plan->root, asks);
    }
    plan->charged = planner.charged;
    g_array_unref(planner.uses);
    g_clear_pointer(&planner.statistics, g_hash_table_unref);
    if (planner.error)
        g_propagate_error(error, planner.error);
    return !planner.error;
}
