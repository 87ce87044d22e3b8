#include "tests/support/naive_path.h"

#include "tests/support/terms.h"

static void add_once(GPtrArray *set, const Term *term)
{
    if (!g_ptr_array_find(set, term, NULL))
        g_ptr_array_add(set, (void *)term);
}

GPtrArray *naive_nodes(const GPtrArray *graph)
{
    GPtrArray *nodes = g_ptr_array_new();
    for (guint i = 0; i < graph->len; i++) {
        const Term **triple = graph->pdata[i];
        add_once(nodes, triple[SUBJECT]);
        add_once(nodes, triple[OBJECT]);
    }
    return nodes;
}

bool path_has_sequence(const Path *path)
{
    bool found = path->kind == PATH_SEQUENCE;
    for (uint32_t i = 0; i < path->n_parts; i++)
        found |= path_has_sequence(path->parts[i]);
    return found;
}

/* Along the edges whose predicate is among `predicates`, or with `negated` is not. */
static void follow_edges(const GPtrArray *graph, GPtrArray *predicates, bool negated, const Term *start, bool forward,
                         GPtrArray *ends)
{
    for (guint i = 0; i < graph->len; i++) {
        const Term **triple = graph->pdata[i];
        if (triple[forward ? SUBJECT : OBJECT] == start &&
            (bool)g_ptr_array_find(predicates, triple[PREDICATE], NULL) != negated)
            g_ptr_array_add(ends, (void *)triple[forward ? OBJECT : SUBJECT]);
    }
}

static void follow_negated(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *ends)
{
    g_autoptr(GPtrArray) direct = g_ptr_array_new(), inverse = g_ptr_array_new();
    for (uint32_t i = 0; i < path->n_parts; i++) {
        const Path *part = path->parts[i];
        g_ptr_array_add(part->iri ? direct : inverse, (void *)intern_term(part->iri ? part->iri : part->parts[0]->iri));
    }
    if (direct->len || !inverse->len)
        follow_edges(graph, direct, true, start, forward, ends);
    if (inverse->len)
        follow_edges(graph, inverse, true, start, !forward, ends);
}

static void follow_sequence(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *ends)
{
    GPtrArray *reached = g_ptr_array_new();
    g_ptr_array_add(reached, (void *)start);
    for (uint32_t step = 0; step < path->n_parts; step++) {
        g_autoptr(GPtrArray) from = reached;
        reached = g_ptr_array_new();
        for (guint i = 0; i < from->len; i++)
            naive_follow(graph, path->parts[forward ? step : path->n_parts - 1 - step], from->pdata[i], forward,
                         reached);
    }
    g_ptr_array_extend_and_steal(ends, reached);
}

static void step_into_set(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *set)
{
    g_autoptr(GPtrArray) next = g_ptr_array_new();
    naive_follow(graph, path, start, forward, next);
    for (guint i = 0; i < next->len; i++)
        add_once(set, next->pdata[i]);
}

static void follow_repeated(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *ends)
{
    GPtrArray *reached = g_ptr_array_new();
    if (path->kind != PATH_ONE_OR_MORE)
        add_once(reached, start);
    step_into_set(graph, path->parts[0], start, forward, reached);
    for (guint i = 0; i < reached->len && path->kind != PATH_ZERO_OR_ONE; i++)
        step_into_set(graph, path->parts[0], reached->pdata[i], forward, reached);
    g_ptr_array_extend_and_steal(ends, reached);
}

void naive_follow(const GPtrArray *graph, const Path *path, const Term *start, bool forward, GPtrArray *ends)
{
    if (path->kind == PATH_LINK) {
        g_autoptr(GPtrArray) predicates = g_ptr_array_new();
        g_ptr_array_add(predicates, (void *)intern_term(path->iri));
        follow_edges(graph, predicates, false, start, forward, ends);
    } else if (path->kind == PATH_INVERSE || path->kind == PATH_ALTERNATIVE) {
        for (uint32_t i = 0; i < path->n_parts; i++)
            naive_follow(graph, path->parts[i], start, forward != (path->kind == PATH_INVERSE), ends);
    } else if (path->kind == PATH_SEQUENCE) {
        follow_sequence(graph, path, start, forward, ends);
    } else if (path->kind == PATH_NEGATED) {
        follow_negated(graph, path, start, forward, ends);
    } else {
        follow_repeated(graph, path, start, forward, ends);
    }
}
