#include "src/execution.h"

#include "src/query.h"

static const Term *const *copy_parameters(Arena *arena, const SaintQuery *statement, const Query *query)
{
    if (!statement->bindings)
        return NULL;
    const Term **parameters = ARENA_NEW(arena, const Term *, query->n_variables);
    for (Variable variable = 0; variable < query->n_variables; variable++) {
        const VariableInfo *info = &query->variables[variable];
        const Binding *binding =
            variable_is_written(info) ? g_hash_table_lookup(statement->bindings, info->name) : NULL;
        if (binding) {
            Term copy = term_copy(arena, &binding->term);
            parameters[variable] = arena_copy(arena, &copy, sizeof copy);
        }
    }
    return parameters;
}

static GraphList list_of(const GPtrArray *iris)
{
    return (GraphList){(const Term *const *)iris->pdata, iris->len, true};
}

bool execution_open(Execution *run, const SaintQuery *statement, ExecutionOptions options, Budget *budget,
                    GError **error)
{
    SaintDb *db = statement->db;
    PlanRequest *request = &run->request;
    Arena *arena = arena_new();
    int64_t skipped = db->settings[SAINT_SKIP_INDEXES];
    *request = (PlanRequest){.query = options.query,
                             .parameters = copy_parameters(arena, statement, options.query),
                             .dataset = statement->default_graphs ? (Dataset){list_of(statement->default_graphs),
                                                                              list_of(statement->named_graphs)}
                                                                  : options.query->dataset,
                             .union_graph = db->settings[SAINT_UNION_GRAPH] && !options.operation,
                             .strategy = (Strategy)db->settings[SAINT_STRATEGY],
                             .use_text_index = !(skipped & SAINT_INDEX_TEXT),
                             .use_paths = !(skipped & SAINT_INDEX_PATHS),
                             .batch_rows = (uint32_t)db->settings[SAINT_BATCH_ROWS],
                             .explaining = options.explaining,
                             .deleted = options.operation ? &options.operation->deleted : NULL,
                             .inserted = options.operation ? &options.operation->inserted : NULL,
                             .store = db->store,
                             .terms = term_table_new(db->store, budget),
                             .budget = budget,
                             .arena = arena};
    if (request->strategy != STRATEGY_NONE && !(request->index = db_index(db, error)))
        return false;
    if (!plan_query(request, &run->plan, error))
        return false;
    run->exec = (Exec){.store = db->store,
                       .terms = request->terms,
                       .budget = budget,
                       .base = options.query->base,
                       .n_variables = run->plan.n_variables,
                       .batch_rows = request->batch_rows,
                       .n_threads = db_threads(db),
                       .profiles = options.explaining};
    return true;
}

void execution_close(Execution *run)
{
    op_free(run->root);
    exec_clear(&run->exec);
    term_table_free(run->request.terms);
    if (run->plan.charged)
        budget_give(run->request.budget, run->plan.charged);
    arena_free(run->request.arena);
    *run = (Execution){0};
}

const Batch *execution_next(Execution *run, GError **error)
{
    if (!run->has_started)
        run->root = op_open(&run->exec, run->plan.root, NULL);
    run->has_started = true;
    term_table_release(run->exec.terms);
    return op_next(run->root, error);
}

const TermId *execution_column(const Execution *run, const Batch *batch, uint32_t column)
{
    Variable variable = run->plan.columns[column];
    return batch_column(batch, vars_has(run->plan.root->columns, variable) ? variable : NO_VARIABLE);
}
