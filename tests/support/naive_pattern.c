/* Graph patterns for the naive evaluator. */
#include "tests/support/naive_path.h"
#include "tests/support/naive_run.h"

static const Term *resolve(const Row *row, Node node)
{
    return node.term ? intern_term(node.term) : row->at[node.variable];
}

/* Adds `row`, extended so that each node stands for its term, if it can be. A NULL term fits anything. */
static void add_match(Run *run, Rows *rows, const Row *row, const Node *nodes, const Term *const *terms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const Term *known = resolve(row, nodes[i]);
        if (known && terms[i] && known != terms[i])
            return;
    }
    Row *extended = naive_copy_row(run, row);
    for (size_t i = 0; i < count; i++) {
        if (!terms[i] || nodes[i].term)
            continue;
        const Term **cell = &extended->at[nodes[i].variable];
        if (*cell && *cell != terms[i])
            return;
        *cell = terms[i];
    }
    add(rows, extended);
}

static Rows *join(Context context, const Rows *left, const Rows *right, const Expr *condition, bool optional)
{
    Run *run = context.run;
    Rows *rows = new_array(run);
    for (guint i = 0; i < left->len; i++) {
        guint n_before = rows->len;
        for (guint j = 0; j < right->len && may_go_on(run); j++) {
            if (!naive_compatible(run, left->pdata[i], right->pdata[j]))
                continue;
            Row *merged = naive_merge(run, left->pdata[i], right->pdata[j]);
            if (naive_holds(context, condition, merged))
                add(rows, merged);
        }
        if (optional && rows->len == n_before)
            add(rows, left->pdata[i]);
    }
    return rows;
}

static Rows *solve_path(Context context, const PathPattern *pattern)
{
    Run *run = context.run;
    Rows *rows = new_array(run);
    Node ends[] = {pattern->subject, pattern->object};
    bool forward = resolve(context.seed, ends[0]) || !resolve(context.seed, ends[1]);
    const Term *fixed = resolve(context.seed, ends[forward ? 0 : 1]);
    GPtrArray *starts = keep(run, naive_nodes(context.graph));
    /* By the letter, an empty walk from outside the graph does not pass the hidden variable within a sequence. */
    bool is_disputed = fixed && !g_ptr_array_find(starts, fixed, NULL) && path_has_sequence(pattern->path);
    if (fixed) {
        starts = new_array(run);
        add(starts, fixed);
    }
    for (guint i = 0; i < starts->len; i++) {
        GPtrArray *reached = new_array(run);
        naive_follow(context.graph, pattern->path, starts->pdata[i], forward, reached);
        for (guint j = 0; j < reached->len && may_go_on(run); j++) {
            const Term *from = starts->pdata[i], *to = reached->pdata[j];
            add_match(run, rows, context.seed, ends, (const Term *[]){forward ? from : to, forward ? to : from}, 2);
        }
    }
    run->is_open |= is_disputed && rows->len;
    return rows;
}

static Rows *solve_bgp(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = naive_single_row(run, context.seed);
    for (uint32_t i = 0; i < node->bgp.n_triples; i++) {
        Rows *matches = new_array(run);
        for (guint j = 0; j < context.graph->len && may_go_on(run); j++)
            add_match(run, matches, context.seed, node->bgp.triples[i].at, context.graph->pdata[j], 3);
        rows = join(context, rows, matches, NULL, false);
    }
    for (uint32_t i = 0; i < node->bgp.n_paths; i++)
        rows = join(context, rows, solve_path(context, &node->bgp.paths[i]), NULL, false);
    return rows;
}

static Rows *solve_join(Context context, const Algebra *node)
{
    Rows *rows = naive_solve(context, node->inputs[0]);
    for (uint32_t i = 1; i < node->n_inputs; i++)
        rows = join(context, rows, naive_solve(context, node->inputs[i]), node->expr, node->kind == ALGEBRA_LEFT_JOIN);
    return rows;
}

static Rows *solve_union(Context context, const Algebra *node)
{
    Rows *rows = new_array(context.run);
    for (uint32_t i = 0; i < node->n_inputs; i++)
        g_ptr_array_extend(rows, naive_solve(context, node->inputs[i]), NULL, NULL);
    return rows;
}

static bool is_removed(Context context, const Row *row, const Rows *right)
{
    Run *run = context.run;
    bool shares_seed = false;
    for (guint i = 0; i < right->len && may_go_on(run); i++) {
        const Row *other = right->pdata[i];
        if (!naive_compatible(run, row, other))
            continue;
        for (Variable v = 0; v < run->query->n_variables; v++) {
            if (row->at[v] && other->at[v] && !context.seed->at[v])
                return true;
            shares_seed |= context.seed->at[v] != NULL;
        }
    }
    run->is_open |= shares_seed;
    return false;
}

static Rows *solve_minus(Context context, const Algebra *node)
{
    Rows *left = naive_solve(context, node->inputs[0]), *right = naive_solve(context, node->inputs[1]);
    Rows *rows = new_array(context.run);
    for (guint i = 0; i < left->len && may_go_on(context.run); i++) {
        if (!is_removed(context, left->pdata[i], right))
            add(rows, left->pdata[i]);
    }
    return rows;
}

static Rows *solve_filter(Context context, const Algebra *node)
{
    Rows *input = naive_solve(context, node->inputs[0]), *rows = new_array(context.run);
    for (guint i = 0; i < input->len && may_go_on(context.run); i++) {
        if (naive_holds(context, node->expr, input->pdata[i]))
            add(rows, input->pdata[i]);
    }
    return rows;
}

static Rows *solve_extend(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = naive_solve(context, node->inputs[0]);
    run->is_open |= context.seed->at[node->variable] != NULL;
    for (guint i = 0; i < rows->len && may_go_on(run); i++) {
        Row *row = naive_copy_row(run, rows->pdata[i]);
        evaluator_set_solution(run->evaluator, i);
        row->at[node->variable] = naive_compute(context, node->expr, row);
        rows->pdata[i] = row;
    }
    return rows;
}

static Rows *solve_graph(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = new_array(run);
    const Term *wanted = resolve(context.seed, node->graph);
    for (guint g = 0; g < run->graphs->len; g++) {
        const Term *name = run->graph_names->pdata[g];
        if (wanted && wanted != name)
            continue;
        Rows *inside = naive_solve((Context){run, run->graphs->pdata[g], context.seed}, node->inputs[0]);
        for (guint i = 0; i < inside->len; i++)
            add_match(run, rows, inside->pdata[i], &node->graph, &name, 1);
    }
    return rows;
}

static Rows *solve_values(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = new_array(run);
    VariableList variables = node->values.variables;
    for (size_t i = 0; i < node->values.n_rows; i++) {
        Row *row = naive_copy_row(run, NULL);
        for (uint32_t column = 0; column < variables.count; column++)
            row->at[variables.items[column]] = intern_term(node->values.cells[i * variables.count + column]);
        add(rows, row);
    }
    return join(context, naive_single_row(run, context.seed), rows, NULL, false);
}

Rows *naive_solve(Context context, const Algebra *node)
{
    static Rows *(*const solvers[])(Context, const Algebra *) = {
        [ALGEBRA_BGP] = solve_bgp,
        [ALGEBRA_JOIN] = solve_join,
        [ALGEBRA_UNION] = solve_union,
        [ALGEBRA_LEFT_JOIN] = solve_join,
        [ALGEBRA_MINUS] = solve_minus,
        [ALGEBRA_FILTER] = solve_filter,
        [ALGEBRA_EXTEND] = solve_extend,
        [ALGEBRA_GRAPH] = solve_graph,
        [ALGEBRA_VALUES] = solve_values,
        [ALGEBRA_GROUP] = naive_solve_group,
        [ALGEBRA_ORDER] = naive_solve_order,
        [ALGEBRA_PROJECT] = naive_solve_project,
        [ALGEBRA_DISTINCT] = naive_solve_distinct,
        [ALGEBRA_REDUCED] = naive_solve_distinct,
        [ALGEBRA_SLICE] = naive_solve_slice,
    };
    g_assert(solvers[node->kind]);
    return may_go_on(context.run) ? solvers[node->kind](context, node) : new_array(context.run);
}
