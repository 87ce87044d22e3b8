#include "planner/path_chains.h"

#include "quadstore/paths.h"

typedef struct {
    uint32_t *uses; /* of each variable */
    GPtrArray *bgps;
    ChainFound found;
    void *context;
    const char *chain[PATH_MAX_STEPS];
    size_t length;
} Finder;

static void count_algebra(Finder *finder, const Algebra *algebra);

static void count_node(Finder *finder, Node node)
{
    if (!node.term)
        finder->uses[node.variable]++;
}

static void count_list(Finder *finder, VariableList list)
{
    for (uint32_t i = 0; i < list.count; i++)
        finder->uses[list.items[i]]++;
}

static void count_expr(Finder *finder, const Expr *expr)
{
    if (!expr)
        return;
    if (expr->op == EXPR_VARIABLE)
        finder->uses[expr->variable]++;
    if (expr->op == EXPR_EXISTS)
        count_algebra(finder, expr->pattern);
    for (uint32_t i = 0; i < expr->n_args; i++)
        count_expr(finder, expr->args[i]);
}

static void count_bgp(Finder *finder, const Algebra *algebra)
{
    g_ptr_array_add(finder->bgps, (void *)algebra);
    for (uint32_t i = 0; i < algebra->bgp.n_triples * GRAPH; i++)
        count_node(finder, algebra->bgp.triples[i / GRAPH].at[i % GRAPH]);
    for (uint32_t i = 0; i < algebra->bgp.n_paths; i++) {
        count_node(finder, algebra->bgp.paths[i].subject);
        count_node(finder, algebra->bgp.paths[i].object);
    }
}

static void count_algebra(Finder *finder, const Algebra *algebra)
{
    if (algebra->kind == ALGEBRA_GRAPH || algebra->kind == ALGEBRA_SERVICE)
        return; /* paths cover the default graph only */
    if (algebra->kind == ALGEBRA_BGP)
        count_bgp(finder, algebra);
    if (algebra->kind == ALGEBRA_VALUES || algebra->kind == ALGEBRA_PROJECT)
        count_list(finder, algebra->kind == ALGEBRA_VALUES ? algebra->values.variables : algebra->projection);
    if (algebra->kind == ALGEBRA_GROUP)
        count_list(finder, algebra->group.keys);
    for (uint32_t i = 0; algebra->kind == ALGEBRA_GROUP && i < algebra->group.n_aggregates; i++)
        count_expr(finder, algebra->group.aggregates[i].argument);
    for (uint32_t i = 0; algebra->kind == ALGEBRA_ORDER && i < algebra->order.n_keys; i++)
        count_expr(finder, algebra->order.keys[i].expr);
    count_expr(finder, algebra->expr);
    for (uint32_t i = 0; i < algebra->n_inputs; i++)
        count_algebra(finder, algebra->inputs[i]);
}

static void end_chain(Finder *finder)
{
    if (finder->length > 1)
        finder->found(finder->context, finder->chain, finder->length);
    finder->length = 0;
}

static void add_step(Finder *finder, const Term *predicate)
{
    if (finder->length == PATH_MAX_STEPS)
        end_chain(finder);
    finder->chain[finder->length++] = predicate->value.data;
}

static void follow_path(Finder *finder, const Path *path)
{
    if (path->kind == PATH_LINK) {
        add_step(finder, path->iri);
        return;
    }
    for (uint32_t i = 0; i < path->n_parts; i++) {
        if (path->kind != PATH_SEQUENCE)
            end_chain(finder);
        follow_path(finder, path->parts[i]);
    }
    if (path->kind != PATH_SEQUENCE)
        end_chain(finder);
}

/* The other pattern of `bgp` that has the private variable `node` at `position`, or NULL. */
static const TriplePattern *linked(const Finder *finder, const Algebra *bgp, Node node, unsigned position)
{
    for (uint32_t i = 0; !node.term && finder->uses[node.variable] == 2 && i < bgp->bgp.n_triples; i++) {
        const TriplePattern *triple = &bgp->bgp.triples[i];
        if (!triple->at[position].term && triple->at[position].variable == node.variable)
            return triple->at[PREDICATE].term ? triple : NULL;
    }
    return NULL;
}

void find_path_chains(const Query *query, ChainFound found, void *context)
{
    g_autofree uint32_t *uses = g_new0(uint32_t, query->n_variables + 1);
    g_autoptr(GPtrArray) bgps = g_ptr_array_new();
    Finder finder = {.uses = uses, .bgps = bgps, .found = found, .context = context};
    count_algebra(&finder, query->root);
    for (uint32_t number = 0; number < bgps->len; number++) {
        const Algebra *bgp = bgps->pdata[number];
        for (uint32_t i = 0; i < bgp->bgp.n_paths; i++, end_chain(&finder))
            follow_path(&finder, bgp->bgp.paths[i].path);
        for (uint32_t i = 0; i < bgp->bgp.n_triples; i++, end_chain(&finder)) {
            const TriplePattern *triple = &bgp->bgp.triples[i];
            if (!triple->at[PREDICATE].term || linked(&finder, bgp, triple->at[SUBJECT], OBJECT))
                continue;
            for (; triple; triple = linked(&finder, bgp, triple->at[OBJECT], SUBJECT))
                add_step(&finder, triple->at[PREDICATE].term);
        }
    }
}
