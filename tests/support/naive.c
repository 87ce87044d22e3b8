/* The naive evaluator's outside: it chooses the dataset, and gives the answer the query's form. */
#include "tests/support/naive.h"

#include "tests/support/naive_run.h"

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
        Answer *whole = answer_of(query, naive_solve(context, query->root->inputs[0]));
        whole->offset = query->root->slice.offset;
        whole->limit = query->root->slice.limit;
        return whole;
    }
    g_autoptr(Answer) solutions = answer_of(query, naive_solve(context, query->root));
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
    Answer *answer = answer_query((Context){&run, choose_graphs(&run, quads, union_graph), naive_copy_row(&run, NULL)});
    *verdict = !may_go_on(&run) ? NAIVE_TOO_LARGE : run.is_open ? NAIVE_OPEN : NAIVE_ANSWERED;
    return answer;
}
