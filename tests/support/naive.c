/* EXISTS substitutes the outer solution into its pattern. Here that solution is the *seed*, from which every leaf of
 * the pattern starts. Where substitution is ill-defined or disputed (BIND to a substituted variable, MINUS that hinges
 * on one), the verdict is NAIVE_OPEN. */
#include "tests/support/naive.h"

#include "sparql/aggregate.h"
#include "tests/support/naive_path.h"

enum { MOST_ROWS = 20000, MOST_STEPS = 1000000 };

typedef struct {
    size_t rank; /* rises where ORDER BY tells a row from the one before */
    const Term *at[];
} Row;

/* Arrays of Row and of quads. They belong to the run. */
typedef GPtrArray Rows;
typedef GPtrArray Triples;

typedef struct {
    const Query *query;
    Arena *arena;
    GPtrArray *arrays;
    Evaluator *evaluator;
    Value *values; /* room for a row as evaluate() takes it */
    GPtrArray *graph_names, *graphs;
    size_t n_rows, n_steps;
    bool is_open;
} Run;

typedef struct {
    Run *run;
    const Triples *graph;
    const Row *seed;
} Context;

static Rows *solve(Context context, const Algebra *node);

/* ---- Rows ---- */

static bool may_go_on(Run *run)
{
    return ++run->n_steps < MOST_STEPS && run->n_rows < MOST_ROWS;
}

static GPtrArray *keep(Run *run, GPtrArray *array)
{
    g_ptr_array_add(run->arrays, array);
    return array;
}

static GPtrArray *new_array(Run *run)
{
    return keep(run, g_ptr_array_new());
}

static void add(GPtrArray *array, const void *item)
{
    g_ptr_array_add(array, (void *)item);
}

/* An empty row if `row` is NULL. */
static Row *copy_row(Run *run, const Row *row)
{
    size_t size = sizeof(Row) + run->query->n_variables * sizeof(Term *);
    run->n_rows++;
    return row ? arena_copy(run->arena, row, size) : arena_alloc(run->arena, size);
}

static Rows *single_row(Run *run, const Row *row)
{
    Rows *rows = new_array(run);
    add(rows, row);
    return rows;
}

static bool compatible(const Run *run, const Row *a, const Row *b)
{
    for (Variable v = 0; v < run->query->n_variables; v++) {
        if (a->at[v] && b->at[v] && a->at[v] != b->at[v])
            return false;
    }
    return true;
}

static bool same_row(const Run *run, const Row *a, const Row *b)
{
    return memcmp(a->at, b->at, run->query->n_variables * sizeof(Term *)) == 0;
}

static Row *merge(Run *run, const Row *a, const Row *b)
{
    Row *merged = copy_row(run, a);
    for (Variable v = 0; v < run->query->n_variables; v++)
        merged->at[v] = a->at[v] ? a->at[v] : b->at[v];
    return merged;
}

static Row *restrict_row(Run *run, const Row *row, VariableList variables)
{
    Row *restricted = copy_row(run, NULL);
    restricted->rank = row->rank;
    for (uint32_t i = 0; i < variables.count; i++)
        restricted->at[variables.items[i]] = row->at[variables.items[i]];
    return restricted;
}

static guint find_row(Run *run, const Rows *rows, const Row *row)
{
    guint index = 0;
    while (index < rows->len && !same_row(run, rows->pdata[index], row))
        index++;
    run->n_steps += index;
    return index;
}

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
    Row *extended = copy_row(run, row);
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

/* ---- Expressions ---- */

static const Expr *decide_exists(Context context, const Expr *expr, const Row *row)
{
    Run *run = context.run;
    if (expr->op == EXPR_EXISTS) {
        bool found = solve((Context){run, context.graph, row}, expr->pattern)->len > 0;
        const Term *term = intern_literal(found ? TEXT("true") : TEXT("false"), NULL, XSD_NAMESPACE "boolean");
        return arena_copy(run->arena, &(Expr){.op = EXPR_CONSTANT, .depth = 1, .term = term}, sizeof(Expr));
    }
    const Expr **args = NULL;
    for (uint32_t i = 0; i < expr->n_args; i++) {
        const Expr *arg = decide_exists(context, expr->args[i], row);
        if (arg != expr->args[i] && !args)
            args = arena_copy(run->arena, expr->args, expr->n_args * sizeof *args);
        if (args)
            args[i] = arg;
    }
    if (!args)
        return expr;
    Expr *decided = arena_copy(run->arena, expr, sizeof *expr);
    decided->args = args;
    return decided;
}

static Value value_of(const Term *term)
{
    return term ? value_of_term(term) : value_error();
}

static const Term *term_of(Value value)
{
    char buffer[VALUE_SPELLING_SIZE];
    Term term = value_spell(&value, buffer);
    return intern_term(&term);
}

/* NULL for an error. */
static const Term *compute(Context context, const Expr *expr, const Row *row)
{
    Run *run = context.run;
    expr = decide_exists(context, expr, row);
    Value *values = run->values;
    for (Variable v = 0; v < run->query->n_variables; v++)
        values[v] = value_of(row->at[v]);
    return term_of(evaluate(run->evaluator, expr, values));
}

static bool holds(Context context, const Expr *condition, const Row *row)
{
    if (!condition)
        return true;
    Value value = value_of(compute(context, condition, row));
    return value_truth(&value) == TRUTH_TRUE;
}

static int order_terms(const Term *a, const Term *b)
{
    Value first = value_of(a), second = value_of(b);
    return value_order(&first, &second);
}

/* ---- Patterns ---- */

static Rows *join(Context context, const Rows *left, const Rows *right, const Expr *condition, bool optional)
{
    Run *run = context.run;
    Rows *rows = new_array(run);
    for (guint i = 0; i < left->len; i++) {
        guint n_before = rows->len;
        for (guint j = 0; j < right->len && may_go_on(run); j++) {
            if (!compatible(run, left->pdata[i], right->pdata[j]))
                continue;
            Row *merged = merge(run, left->pdata[i], right->pdata[j]);
            if (holds(context, condition, merged))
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
    Rows *rows = single_row(run, context.seed);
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
    Rows *rows = solve(context, node->inputs[0]);
    for (uint32_t i = 1; i < node->n_inputs; i++)
        rows = join(context, rows, solve(context, node->inputs[i]), node->expr, node->kind == ALGEBRA_LEFT_JOIN);
    return rows;
}

static Rows *solve_union(Context context, const Algebra *node)
{
    Rows *rows = new_array(context.run);
    for (uint32_t i = 0; i < node->n_inputs; i++)
        g_ptr_array_extend(rows, solve(context, node->inputs[i]), NULL, NULL);
    return rows;
}

static bool is_removed(Context context, const Row *row, const Rows *right)
{
    Run *run = context.run;
    bool shares_seed = false;
    for (guint i = 0; i < right->len && may_go_on(run); i++) {
        const Row *other = right->pdata[i];
        if (!compatible(run, row, other))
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

static Rows *solve_minus_or_filter(Context context, const Algebra *node)
{
    Rows *input = solve(context, node->inputs[0]), *rows = new_array(context.run);
    Rows *right = node->kind == ALGEBRA_MINUS ? solve(context, node->inputs[1]) : NULL;
    for (guint i = 0; i < input->len && may_go_on(context.run); i++) {
        if (right ? !is_removed(context, input->pdata[i], right) : holds(context, node->expr, input->pdata[i]))
            add(rows, input->pdata[i]);
    }
    return rows;
}

static Rows *solve_extend(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = solve(context, node->inputs[0]);
    run->is_open |= context.seed->at[node->variable] != NULL;
    for (guint i = 0; i < rows->len && may_go_on(run); i++) {
        Row *row = copy_row(run, rows->pdata[i]);
        evaluator_set_solution(run->evaluator, i);
        row->at[node->variable] = compute(context, node->expr, row);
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
        Rows *inside = solve((Context){run, run->graphs->pdata[g], context.seed}, node->inputs[0]);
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
        Row *row = copy_row(run, NULL);
        for (uint32_t column = 0; column < variables.count; column++)
            row->at[variables.items[column]] = intern_term(node->values.cells[i * variables.count + column]);
        add(rows, row);
    }
    return join(context, single_row(run, context.seed), rows, NULL, false);
}

/* ---- Grouping ---- */

static Rows *distinct_rows(Run *run, const Rows *input)
{
    Rows *rows = new_array(run);
    for (guint i = 0; i < input->len && may_go_on(run); i++) {
        if (find_row(run, rows, input->pdata[i]) == rows->len)
            add(rows, input->pdata[i]);
    }
    return rows;
}

static const Term *count_rows(Run *run, const Algebra *node, const Aggregate *aggregate, const Rows *members)
{
    Rows *visible = new_array(run);
    for (guint i = 0; i < members->len && aggregate->distinct; i++)
        add(visible, restrict_row(run, members->pdata[i], node->group.visible));
    return term_of(value_integer(aggregate->distinct ? distinct_rows(run, visible)->len : members->len));
}

/* Whether the result could depend on the order of `terms`. */
static bool has_choice(const Aggregate *aggregate, const GPtrArray *terms, const Term *result)
{
    bool is_extreme = aggregate->kind == AGGREGATE_MIN || aggregate->kind == AGGREGATE_MAX;
    bool is_sequential = aggregate->kind == AGGREGATE_SAMPLE || aggregate->kind == AGGREGATE_GROUP_CONCAT;
    for (guint i = 0; i < terms->len; i++) {
        const Term *term = terms->pdata[i];
        if (is_extreme ? term != result && order_terms(term, result) == 0 : is_sequential && term != terms->pdata[0])
            return true;
    }
    return false;
}

static const Term *aggregate_terms(Context context, const Aggregate *aggregate, const Rows *members)
{
    Run *run = context.run;
    GPtrArray *terms = new_array(run);
    AggregateState state = {0};
    for (guint i = 0; i < members->len; i++) {
        const Term *term = compute(context, aggregate->argument, members->pdata[i]);
        if (aggregate->distinct && g_ptr_array_find(terms, term, NULL))
            continue;
        add(terms, term);
        Value value = value_of(term);
        aggregate_add(run->evaluator, aggregate, &state, &value);
    }
    const Term *result = term_of(aggregate_result(run->evaluator, aggregate, &state));
    aggregate_clear(run->evaluator, &state);
    run->is_open |= has_choice(aggregate, terms, result);
    return result;
}

static Rows *solve_group(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *input = solve(context, node->inputs[0]), *keys = new_array(run);
    GPtrArray *groups = new_array(run);
    if (node->group.keys.count == 0) {
        add(keys, copy_row(run, NULL));
        add(groups, new_array(run));
    }
    for (guint i = 0; i < input->len && may_go_on(run); i++) {
        Row *key = restrict_row(run, input->pdata[i], node->group.keys);
        guint group = find_row(run, keys, key);
        if (group == keys->len) {
            add(keys, key);
            add(groups, new_array(run));
        }
        add(groups->pdata[group], input->pdata[i]);
    }
    for (guint group = 0; group < keys->len; group++) {
        Row *row = keys->pdata[group] = merge(run, keys->pdata[group], context.seed);
        for (uint32_t i = 0; i < node->group.n_aggregates; i++) {
            const Aggregate *aggregate = &node->group.aggregates[i];
            row->at[aggregate->result] = aggregate->argument ? aggregate_terms(context, aggregate, groups->pdata[group])
                                                             : count_rows(run, node, aggregate, groups->pdata[group]);
        }
    }
    return keys;
}

/* ---- Sequences ---- */

typedef struct {
    const Row *row;
    const Term **keys;
} Sortable;

static int compare_sortables(const void *a, const void *b, void *data)
{
    const Algebra *node = data;
    for (uint32_t i = 0; i < node->order.n_keys; i++) {
        int order = order_terms(((const Sortable *)a)->keys[i], ((const Sortable *)b)->keys[i]);
        if (order)
            return (order < 0) == node->order.keys[i].descending ? 1 : -1;
    }
    return 0;
}

static Rows *solve_order(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *rows = solve(context, node->inputs[0]);
    Sortable *sorted = ARENA_NEW(run->arena, Sortable, rows->len);
    for (guint i = 0; i < rows->len; i++) {
        sorted[i] = (Sortable){rows->pdata[i], ARENA_NEW(run->arena, const Term *, node->order.n_keys)};
        for (uint32_t key = 0; key < node->order.n_keys; key++)
            sorted[i].keys[key] = compute(context, node->order.keys[key].expr, sorted[i].row);
    }
    qsort_r(sorted, rows->len, sizeof *sorted, compare_sortables, (void *)node);
    for (guint i = 0, rank = 0; i < rows->len; i++) {
        rank += i && compare_sortables(&sorted[i - 1], &sorted[i], (void *)node);
        Row *row = rows->pdata[i] = copy_row(run, sorted[i].row);
        row->rank = rank;
    }
    return rows;
}

static Rows *solve_project(Context context, const Algebra *node)
{
    Run *run = context.run;
    Context inside = {run, context.graph, restrict_row(run, context.seed, node->projection)};
    Rows *rows = solve(inside, node->inputs[0]);
    for (guint i = 0; i < rows->len; i++) {
        Row *row = rows->pdata[i] = merge(run, restrict_row(run, rows->pdata[i], node->projection), context.seed);
        if (node->inputs[0]->kind != ALGEBRA_ORDER)
            row->rank = 0;
    }
    return rows;
}

static Rows *solve_distinct(Context context, const Algebra *node)
{
    Rows *input = solve(context, node->inputs[0]), *rows = distinct_rows(context.run, input);
    context.run->is_open |= node->kind == ALGEBRA_REDUCED && rows->len < input->len;
    return node->kind == ALGEBRA_REDUCED ? input : rows;
}

/* Whether a cut before row `cut` falls among different rows of one rank. */
static bool cut_has_choice(const Run *run, const Rows *rows, uint64_t cut)
{
    if (cut == 0 || cut >= rows->len)
        return false;
    const Row *before = rows->pdata[cut - 1], *after = rows->pdata[cut];
    for (guint i = 0; i < rows->len && before->rank == after->rank; i++) {
        const Row *row = rows->pdata[i];
        if (row->rank == after->rank && !same_row(run, row, after))
            return true;
    }
    return false;
}

static Rows *solve_slice(Context context, const Algebra *node)
{
    Run *run = context.run;
    Rows *input = solve(context, node->inputs[0]), *rows = new_array(run);
    uint64_t start = MIN(node->slice.offset, input->len), end = start + MIN(node->slice.limit, input->len - start);
    run->is_open |= start < end && (cut_has_choice(run, input, start) || cut_has_choice(run, input, end));
    for (uint64_t i = start; i < end; i++)
        add(rows, input->pdata[i]);
    return rows;
}

static Rows *solve(Context context, const Algebra *node)
{
    static Rows *(*const solvers[])(Context, const Algebra *) = {
        [ALGEBRA_BGP] = solve_bgp,
        [ALGEBRA_JOIN] = solve_join,
        [ALGEBRA_UNION] = solve_union,
        [ALGEBRA_LEFT_JOIN] = solve_join,
        [ALGEBRA_MINUS] = solve_minus_or_filter,
        [ALGEBRA_FILTER] = solve_minus_or_filter,
        [ALGEBRA_EXTEND] = solve_extend,
        [ALGEBRA_GRAPH] = solve_graph,
        [ALGEBRA_VALUES] = solve_values,
        [ALGEBRA_GROUP] = solve_group,
        [ALGEBRA_ORDER] = solve_order,
        [ALGEBRA_PROJECT] = solve_project,
        [ALGEBRA_DISTINCT] = solve_distinct,
        [ALGEBRA_REDUCED] = solve_distinct,
        [ALGEBRA_SLICE] = solve_slice,
    };
    g_assert(solvers[node->kind]);
    return may_go_on(context.run) ? solvers[node->kind](context, node) : new_array(context.run);
}

/* ---- Datasets and forms ---- */

static bool is_listed(GraphList list, const Term *name)
{
    for (uint32_t i = 0; i < list.count; i++) {
        if (intern_term(list.iris[i]) == name)
            return true;
    }
    return false;
}

static gboolean same_triple(const void *a, const void *b)
{
    return memcmp(a, b, GRAPH * sizeof(Term *)) == 0;
}

/* Returns the default graph. */
static Triples *choose_graphs(Run *run, const Answer *quads, bool union_graph)
{
    const Dataset *dataset = &run->query->dataset;
    Triples *merged = new_array(run);
    for (guint i = 0; i < quads->rows->len; i++) {
        const Term **quad = answer_row(quads, i), *name = quad[GRAPH];
        bool is_default = dataset->defaults.given ? is_listed(dataset->defaults, name) : union_graph || !name;
        if (is_default && quad[SUBJECT] && !g_ptr_array_find_with_equal_func(merged, quad, same_triple, NULL))
            add(merged, quad);
        if (!name || (dataset->named.given && !is_listed(dataset->named, name)))
            continue;
        guint index = run->graphs->len;
        if (!g_ptr_array_find(run->graph_names, name, &index)) {
            add(run->graph_names, name);
            add(run->graphs, new_array(run));
        }
        if (quad[SUBJECT])
            add(run->graphs->pdata[index], quad);
    }
    return merged;
}

static Answer *answer_of(const Query *query, const Rows *rows)
{
    Answer *answer = answer_new("");
    for (uint32_t column = 0; column < query->columns.count; column++)
        answer_add_column(answer, text_of(query->variables[query->columns.items[column]].name));
    for (guint i = 0; i < rows->len; i++) {
        const Row *row = rows->pdata[i];
        const Term **cells = answer_add_row(answer);
        for (uint32_t column = 0; column < query->columns.count; column++)
            cells[column] = row->at[query->columns.items[column]];
        g_array_index(answer->ranks, size_t, i) = row->rank;
    }
    return answer;
}

static const Term *instantiate_node(const Query *query, Node node, const Answer *solutions, guint row, unsigned scope)
{
    if (!node.term)
        return answer_row(solutions, row)[answer_find_column(solutions, query->variables[node.variable].name)];
    if (node.term->kind != TERM_BLANK)
        return intern_term(node.term);
    g_autofree char *label = g_strdup_printf("new%u_%u", scope, node.variable);
    return intern_term(&(Term){.kind = TERM_BLANK, .value = text_of(label)});
}

void naive_instantiate(const Query *query, const Template *template, const Answer *solutions, Answer *statements)
{
    static unsigned n_scopes;
    for (guint row = 0; row < solutions->rows->len; row++, n_scopes++) {
        for (size_t i = 0; i < template->n_quads; i++) {
            const Term *at[N_POSITIONS];
            const Node *nodes = template->quads[i].at;
            for (int position = 0; position < N_POSITIONS; position++)
                at[position] = instantiate_node(query, nodes[position], solutions, row, n_scopes);
            if (at[SUBJECT] && !term_is_literal(at[SUBJECT]) && at[PREDICATE] && at[PREDICATE]->kind == TERM_IRI &&
                at[OBJECT] && (nodes[GRAPH].term || (at[GRAPH] && !term_is_literal(at[GRAPH]))))
                memcpy(answer_add_row(statements), at, statements->names->len * sizeof *at);
        }
    }
    answer_drop_repeats(statements);
}

static Answer *answer_query(Context context)
{
    const Query *query = context.run->query;
    if (query->form == QUERY_SELECT && query->root->kind == ALGEBRA_SLICE) {
        Answer *whole = answer_of(query, solve(context, query->root->inputs[0]));
        whole->offset = query->root->slice.offset;
        whole->limit = query->root->slice.limit;
        return whole;
    }
    g_autoptr(Answer) solutions = answer_of(query, solve(context, query->root));
    if (query->form == QUERY_SELECT)
        return g_steal_pointer(&solutions);
    if (query->form == QUERY_ASK)
        return answer_new_boolean(solutions->rows->len > 0);
    Answer *triples = answer_new("s p o");
    naive_instantiate(query, &query->template, solutions, triples);
    return triples;
}

Answer *naive_answer(const Query *query, const Answer *quads, bool union_graph, NaiveVerdict *verdict)
{
    Budget budget;
    budget_init(&budget, SIZE_MAX / 2, 0, NULL);
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GPtrArray) arrays = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    g_autoptr(Evaluator) evaluator = evaluator_new(query->base, &budget);
    Run run = {.query = query, .arena = arena, .arrays = arrays, .evaluator = evaluator};
    run.values = ARENA_NEW(arena, Value, query->n_variables);
    run.graph_names = new_array(&run);
    run.graphs = new_array(&run);
    Answer *answer = answer_query((Context){&run, choose_graphs(&run, quads, union_graph), copy_row(&run, NULL)});
    *verdict = !may_go_on(&run) ? NAIVE_TOO_LARGE : run.is_open ? NAIVE_OPEN : NAIVE_ANSWERED;
    return answer;
}
