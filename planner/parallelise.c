#include "planner/parallelise.h"

#include "planner/assemble.h"
#include "sparql/evaluate.h"

/* Fewer batches are done before a thread has started. Each thread builds its own copy of a hash table. */
static const double MIN_SCANNED_BATCHES = 48, MAX_BUILT_ROWS = 30000;

/* Each thread has computed terms of its own, so none may be passed on. */
static bool may_run_on_any_thread(const Plan *plan)
{
    for (; plan; plan = plan->input) {
        bool fits = plan->kind == PLAN_SCAN || plan->kind == PLAN_LOOKUP || plan->kind == PLAN_FEED ||
                    plan->kind == PLAN_RESTRICT || plan->kind == PLAN_UNION || plan->kind == PLAN_OPTIONAL ||
                    plan->kind == PLAN_EXISTS ||
                    (plan->kind == PLAN_FILTER && expr_is_deterministic(plan->expression.expr)) ||
                    (plan->kind == PLAN_HASH_JOIN && plan->branches[0]->rows <= MAX_BUILT_ROWS);
        for (uint32_t i = 0; i < plan->n_branches; i++)
            fits = fits && may_run_on_any_thread(plan->branches[i]);
        if (!fits)
            return false;
    }
    return true;
}

Plan *parallelise(Planner *planner, Plan *plan)
{
    if (planner->request->n_threads < 2 || !plan->input || plan->fed_level != NOT_FED || !may_run_on_any_thread(plan))
        return plan;
    Plan *lowest = plan;
    while (lowest->input->input)
        lowest = lowest->input;
    Plan *scan = lowest->input;
    if (scan->rows < MIN_SCANNED_BATCHES * planner->request->batch_rows)
        return plan;
    Plan *parallel = plan_apply(planner, PLAN_PARALLEL, scan, 0, 1);
    lowest->input = plan_feed(planner, parallel);
    plan_add_branch(planner, parallel, plan);
    parallel->certain = plan->certain;
    parallel->possible = plan->possible;
    parallel->rows = plan->rows;
    return parallel;
}
