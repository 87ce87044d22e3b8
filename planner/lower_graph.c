/* Datasets and GRAPH: which stored graphs each pattern reads. */
#include "planner/lower.h"

static const IdRange ANY_NAMED_GRAPH = {{1}, {UINT64_MAX}};
static const Ranges ALL_NAMED_GRAPHS = {&ANY_NAMED_GRAPH, 1};

static const Ranges *ranges_of_graphs(Planner *planner, GraphList list)
{
    TermId *ids = ARENA_NEW(planner->arena, TermId, list.count);
    for (uint32_t i = 0; i < list.count; i++)
        ids[i] = planner_id(planner, list.iris[i]);
    return ranges_of_ids(planner->arena, ids, list.count);
}

Lowering lowering_start(Planner *planner)
{
    const PlanRequest *request = planner->request;
    Dataset dataset = request->dataset;
    Lowering lowering = {.planner = planner, .named = &ALL_NAMED_GRAPHS};
    for (unsigned position = 0; position < N_POSITIONS; position++)
        lowering.graph.at[position] = slot_of_constant(ID_NONE);
    if (dataset.named.given)
        lowering.named = ranges_of_graphs(planner, dataset.named);
    if (dataset.defaults.given && dataset.defaults.count == 1) {
        lowering.graph.at[GRAPH].constant = planner_id(planner, dataset.defaults.iris[0]);
    } else if (dataset.defaults.given) {
        lowering.graph.merges_graphs = true;
        lowering.graph.graphs = ranges_of_graphs(planner, dataset.defaults);
    } else {
        lowering.graph.merges_graphs = request->union_graph && planner->totals.named_quads;
    }
    return lowering;
}

/* What holds for everything inside a GRAPH. */
typedef struct {
    Variable variable;
    bool mentions; /* the variable occurs */
    bool plain;    /* every solution of every part comes from a triple of the graph, which binds its name */
} Survey;

static void survey_algebra(Survey *survey, const Algebra *algebra);

static void survey_node(Survey *survey, Node node)
{
    survey->mentions |= !node.term && node.variable == survey->variable;
}

static void survey_expr(Survey *survey, const Expr *expr)
{
    survey->mentions |= expr->op == EXPR_VARIABLE && expr->variable == survey->variable;
    if (expr->op == EXPR_EXISTS)
        survey_algebra(survey, expr->pattern);
    for (uint32_t i = 0; i < expr->n_args; i++)
        survey_expr(survey, expr->args[i]);
}

static void survey_bgp(Survey *survey, const Algebra *algebra)
{
    survey->plain &= algebra->bgp.n_triples && !algebra->bgp.n_paths;
    for (uint32_t i = 0; i < algebra->bgp.n_triples; i++) {
        survey->plain &= !is_keyword_pattern(&algebra->bgp.triples[i]);
        for (unsigned position = 0; position < GRAPH; position++)
            survey_node(survey, algebra->bgp.triples[i].at[position]);
    }
    for (uint32_t i = 0; i < algebra->bgp.n_paths; i++) {
        survey_node(survey, algebra->bgp.paths[i].subject);
        survey_node(survey, algebra->bgp.paths[i].object);
    }
}

static void survey_algebra(Survey *survey, const Algebra *algebra)
{
    switch (algebra->kind) {
    case ALGEBRA_BGP:
        survey_bgp(survey, algebra);
        return;
    case ALGEBRA_EXTEND:
        survey->mentions |= algebra->variable == survey->variable;
        break;
    case ALGEBRA_JOIN:
    case ALGEBRA_UNION:
    case ALGEBRA_LEFT_JOIN:
    case ALGEBRA_MINUS:
    case ALGEBRA_FILTER:
        break;
    default:
        /* Rare here, and assuming the worst is always right. */
        survey->mentions = true;
        survey->plain = false;
        return;
    }
    if (algebra->expr)
        survey_expr(survey, algebra->expr);
    for (uint32_t i = 0; i < algebra->n_inputs; i++)
        survey_algebra(survey, algebra->inputs[i]);
}

/* The named graphs that are both stored and in the dataset, as rows of `variable`. */
static const Logical *list_graphs(Lowering lowering, Variable variable)
{
    Planner *planner = lowering.planner;
    g_autoptr(GArray) stored = store_list_graphs(planner->request->store, planner_error(planner));
    if (!stored)
        return lower_nothing(lowering, NULL);
    TermId *cells = ARENA_NEW(planner->arena, TermId, stored->len);
    size_t n_rows = 0;
    for (uint32_t i = 0; i < stored->len; i++) {
        cells[n_rows] = g_array_index(stored, TermId, i);
        n_rows += ranges_have(lowering.named, cells[n_rows]);
    }
    return logical_values(planner->arena, vars_of(planner->arena, &variable, 1), cells, n_rows, "named graphs");
}

static const Logical *lower_one_graph(Lowering lowering, const Algebra *inside, TermId graph)
{
    bool exists = false;
    if (id_kind(graph) == ID_IRI || id_kind(graph) == ID_BLANK)
        store_has_graph(lowering.planner->request->store, graph, &exists, planner_error(lowering.planner));
    lowering.graph.at[GRAPH] = slot_of_constant(graph);
    const Logical *node = lower(lowering, inside); /* even for a missing graph: it may hold something to refuse */
    return exists && ranges_have(lowering.named, graph) ? node
                                                        : lower_nothing(lowering, "the dataset has no such graph");
}

const Logical *lower_graph(Lowering lowering, const Algebra *graph)
{
    Planner *planner = lowering.planner;
    Arena *arena = planner->arena;
    Slot name = lower_slot(lowering, graph->graph);
    lowering.graph.merges_graphs = false;
    lowering.graph.graphs = NULL;
    if (!slot_is_variable(name))
        return lower_one_graph(lowering, graph->inputs[0], name.constant);

    /* Inside, the name is an ordinary variable that may be unbound or bound to something else. The patterns then
     * carry the graph in a variable of their own, and the two are joined afterwards. */
    Survey survey = {.variable = planner_use(planner, name.variable), .plain = true};
    survey_algebra(&survey, graph->inputs[0]);
    Variable carrier = survey.mentions ? planner_new_variable(planner) : name.variable;
    lowering.graph.at[GRAPH] = slot_of_variable(carrier);
    lowering.graph.graphs = lowering.named;
    const Logical *node = lower(lowering, graph->inputs[0]);
    if (!survey.plain)
        node = logical_lateral(arena, list_graphs(lowering, carrier), node);
    if (carrier == name.variable)
        return node;
    return logical_extend(arena, node, name.variable, expression_of(arena, expr_of_variable(arena, carrier), NULL));
}
