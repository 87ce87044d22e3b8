/* Finds chains of patterns that a materialised path answers: ?a p ?x . ?x q ?b, where nothing else looks at ?x. */
#include "planner/basic.h"

#include "quadstore/paths.h"

#include <math.h>

static bool is_step(const Relation *relation, TermId predicate)
{
    const Pattern *pattern = &relation->pattern;
    return !pattern->path && pattern_reads_default_graph(pattern) && !slot_is_variable(pattern->at[PREDICATE]) &&
           pattern->at[PREDICATE].constant.bits == predicate.bits;
}

/* Fills `chain` with the relations that follow `chain[0]` along the path. */
static bool follow(const Planner *planner, const Relation *relations, uint32_t n_relations, const StoredPath *path,
                   uint32_t *chain)
{
    for (uint32_t step = 1; step < path->n_steps; step++) {
        Variable middle = relations[chain[step - 1]].pattern.at[OBJECT].variable;
        if (middle == NO_VARIABLE || g_array_index(planner->uses, uint32_t, middle) != 2)
            return false;
        uint32_t next = 0;
        while (next < n_relations && relations[next].pattern.at[SUBJECT].variable != middle)
            next++;
        if (next == n_relations || next == chain[0] || !is_step(&relations[next], path->predicates[step]))
            return false;
        chain[step] = next;
    }
    return true;
}

static Relation relation_of_path(Planner *planner, const StoredPath *path, const Relation *first, const Relation *last,
                                 const Conjunct *filters)
{
    Relation relation = {.pattern = first->pattern, .number = NOT_FOUND};
    Pattern *pattern = &relation.pattern;
    pattern->path = arena_text(planner->arena, text_of(path->name)).data;
    pattern->at[PREDICATE] = slot_of_constant(path->id);
    pattern->at[OBJECT] = last->pattern.at[OBJECT];
    Statistics *statistics = &relation.statistics;
    statistics->rows = (double)path->n_walks + 0.5;
    const Relation *ends[] = {[SUBJECT] = first, [OBJECT] = last};
    for (unsigned position = SUBJECT; position <= OBJECT; position += OBJECT) {
        Pattern open = ends[position]->pattern;
        open.at[SUBJECT] = open.at[OBJECT] = slot_of_variable(0);
        statistics->distinct[position] =
            fmin(pattern_statistics(planner, &open).distinct[position], statistics->rows + 1);
        if (!slot_is_variable(pattern->at[position]))
            statistics->rows /= statistics->distinct[position];
        relation.ranges[position] = ends[position]->ranges[position];
        relation.uses_index |= ends[position]->uses_index && relation.ranges[position];
    }
    for (unsigned position = 0; position < N_POSITIONS; position++)
        relation.scanned[position] = statistics->rows;
    basic_add_filters(planner->arena, &relation, filters);
    return relation;
}

static uint32_t use_path(Planner *planner, Relation *relations, uint32_t n_relations, const StoredPath *path,
                         const Conjunct *filters)
{
    uint32_t chain[PATH_MAX_STEPS];
    for (chain[0] = 0; chain[0] < n_relations; chain[0]++) {
        if (!is_step(&relations[chain[0]], path->predicates[0]) ||
            !follow(planner, relations, n_relations, path, chain))
            continue;
        relations[chain[0]] =
            relation_of_path(planner, path, &relations[chain[0]], &relations[chain[path->n_steps - 1]], filters);
        uint32_t n_kept = 0;
        for (uint32_t i = 0; i < n_relations; i++) {
            bool replaced = false;
            for (uint32_t step = 1; step < path->n_steps; step++)
                replaced |= chain[step] == i;
            if (!replaced)
                relations[n_kept++] = relations[i];
        }
        return use_path(planner, relations, n_kept, path, filters);
    }
    return n_relations;
}

uint32_t basic_use_paths(Planner *planner, Relation *relations, uint32_t n_relations, const Conjunct *filters)
{
    const StoredPath *paths = NULL;
    size_t n_paths = 0;
    if (!paths_list(planner->request->store, &paths, &n_paths, planner_error(planner)))
        return n_relations;
    for (uint32_t n_steps = PATH_MAX_STEPS; n_steps > 1; n_steps--)
        for (size_t i = 0; i < n_paths; i++)
            if (paths[i].n_steps == n_steps)
                n_relations = use_path(planner, relations, n_relations, &paths[i], filters);
    return n_relations;
}
