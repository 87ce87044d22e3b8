#include "planner/parallelise.h"

#include "planner/assemble.h"
#include "sparql/evaluate.h"

enum { MAX_STAGES = 64 };

/* A pipeline whose operators give fewer batches in all is done before a thread has started. */
static const double MIN_BATCHES = 32;

/* A lone scan has only its reader to work beside, which pays when it is this long. */
static const double MIN_LONE_SCAN_BATCHES = 512;

/* Up to this size each thread builds its own copy of a hash table. */
static const double MAX_COPIED_ROWS = 30000;

/* Where rows multiply by more than this, they are shared out again. */
static const double MAX_GROWTH_IN_STAGE = 4;

/* How the operators above take the rows of a plan. */
typedef enum { TAKES_SOME, STREAMS_ALL, GATHERS_ALL } Reader;

static bool has_computed_term(const Plan *values)
{
    for (size_t i = 0; i < values->values.n_rows * values->values.variables.count; i++)
        if (id_kind(values->values.cells[i]) == ID_COMPUTED)
            return true;
    return false;
}

/* Each thread has computed terms of its own, so none may be passed on. A result must not depend on which rows an
 * operator saw before, either. */
static bool is_portable(const Plan *plan)
{
    switch (plan->kind) {
    case PLAN_SCAN:
    case PLAN_LOOKUP:
    case PLAN_FEED:
    case PLAN_RESTRICT:
    case PLAN_UNION:
    case PLAN_OPTIONAL:
    case PLAN_EXISTS:
    case PLAN_HASH_JOIN:
    case PLAN_HASH_MINUS:
        return true;
    case PLAN_VALUES:
        return !has_computed_term(plan);
    case PLAN_CLOSURE:
        return id_kind(plan->closure.start.constant) != ID_COMPUTED;
    case PLAN_FILTER:
        return expr_is_deterministic(plan->expression.expr);
    default:
        return false;
    }
}

/* What one operator amounts to, with its branches but without its input. */
typedef struct {
    bool is_portable, has_large_table;
    double rows; /* that it and all operators in its branches give */
} Survey;

static Survey survey(const Plan *plan)
{
    bool hashes = plan->kind == PLAN_HASH_JOIN || plan->kind == PLAN_HASH_MINUS;
    Survey whole = {is_portable(plan), hashes && plan->branches[0]->rows > MAX_COPIED_ROWS, plan->rows};
    for (uint32_t i = 0; i < plan->n_branches && whole.is_portable; i++)
        for (const Plan *inner = plan->branches[i]; inner; inner = inner->input) {
            Survey part = survey(inner);
            whole.is_portable &= part.is_portable;
            whole.has_large_table |= part.has_large_table;
            whole.rows += part.rows;
        }
    return whole;
}

/* It runs once, from no rows or from the one empty row. */
static bool is_source(const Plan *plan)
{
    return !plan->input || plan_is_unit(plan->input);
}

/* Such an operator is the faster the more rows it gets at once. */
static bool sorts_its_input(const Plan *plan)
{
    if (plan->kind == PLAN_LOOKUP)
        return !plan_is_merge_join(plan);
    return plan->kind == PLAN_UNION || plan->kind == PLAN_OPTIONAL || plan->kind == PLAN_EXISTS ||
           plan->kind == PLAN_CLOSURE;
}

/* The stage that is being filled, from the source upwards. */
typedef struct {
    uint32_t n_stages;
    StageKind kind;
    double rows_taken, rows_given;
} Cut;

static Cut cut_into_stages(Plan *plan)
{
    Survey own = survey(plan);
    if (is_source(plan))
        return (Cut){.n_stages = 1, .kind = STAGE_ON_ONE_THREAD, .rows_given = own.rows};
    Cut cut = cut_into_stages(plan->input);
    cut.rows_given += own.rows;
    StageKind kind = own.has_large_table     ? STAGE_ON_ONE_THREAD
                     : sorts_its_input(plan) ? STAGE_SORTING
                                             : STAGE_STREAMING;
    bool goes_on = kind == STAGE_STREAMING && cut.kind != STAGE_ON_ONE_THREAD &&
                   plan->input->rows <= MAX_GROWTH_IN_STAGE * cut.rows_taken;
    if (goes_on)
        return cut;
    plan->starts_stage = kind;
    return (Cut){cut.n_stages + 1, kind, plan->input->rows, cut.rows_given};
}

static void forget_stages(Plan *plan)
{
    for (; plan; plan = plan->input)
        plan->starts_stage = STAGE_NONE;
}

/* Returns `top` itself where stages would not pay. */
static Plan *in_stages(Planner *planner, Plan *top, Reader reader)
{
    Cut cut = cut_into_stages(top);
    double n_batches = cut.rows_given / planner->request->batch_rows;
    bool pays = cut.n_stages > 1
                    ? n_batches >= MIN_BATCHES && cut.n_stages <= MAX_STAGES
                    : top->kind == PLAN_SCAN && reader == GATHERS_ALL && n_batches >= MIN_LONE_SCAN_BATCHES;
    if (!pays) {
        forget_stages(top);
        return top;
    }
    Plan *plan = plan_new(planner, PLAN_PARALLEL, top);
    plan->columns = top->columns;
    plan->as_set = top->as_set;
    plan->n_stages = cut.n_stages;
    return plan;
}

static Reader reader_of_input(const Plan *plan, Reader reader)
{
    if (plan->kind == PLAN_GROUP || plan->kind == PLAN_SORT)
        return GATHERS_ALL;
    if (plan->kind == PLAN_SLICE && plan->slice.limit != NO_LIMIT)
        return TAKES_SOME;
    return plan->kind == PLAN_DISTINCT && reader == STREAMS_ALL ? GATHERS_ALL : reader;
}

/* The highest operator of the chain under `plan` from which all is portable down to the leaf, or NULL. */
static const Plan *find_pipeline(const Plan *plan)
{
    const Plan *top = NULL;
    for (; plan; plan = plan->input)
        top = !survey(plan).is_portable ? NULL : top ? top : plan;
    return top;
}

/* Stages are never rewound, so this enters only the branches that run once. */
static void visit(Planner *planner, Plan **link, Reader reader)
{
    for (const Plan *pipeline = find_pipeline(*link); *link; link = &(*link)->input) {
        if (*link == pipeline && reader != TAKES_SOME)
            *link = in_stages(planner, *link, reader);
        Plan *plan = *link;
        if (plan->kind == PLAN_PARALLEL)
            return;
        if (plan->kind == PLAN_HASH_JOIN || plan->kind == PLAN_HASH_MINUS)
            visit(planner, &plan->branches[0], plan->branches[0]->columns.count ? GATHERS_ALL : TAKES_SOME);
        for (uint32_t i = 0; plan->kind == PLAN_UNION && is_source(plan) && i < plan->n_branches; i++)
            if (plan->branches[i]->fed_level == NOT_FED)
                visit(planner, &plan->branches[i], reader);
        reader = reader_of_input(plan, reader);
    }
}

Plan *parallelise(Planner *planner, Plan *root, bool may_stop_early)
{
    visit(planner, &root, may_stop_early ? TAKES_SOME : STREAMS_ALL);
    return root;
}
