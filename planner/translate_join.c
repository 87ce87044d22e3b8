/* Orders the parts of a group: connected sets of patterns, VALUES, unions, paths and subqueries. The part that is
 * likely to give the fewest rows for what is bound so far goes next, so selective bindings reach into the others. */
#include "planner/translate.h"

#include "planner/assemble.h"
#include "planner/basic.h"
#include "planner/equality_join.h"

#include <math.h>

/* Choosing costs the square of this. Further parts wait for their turn in the order written. */
enum { MAX_CANDIDATES = 32 };

/* One of the two is set. */
typedef struct {
    const Component *component;
    const Logical *node;
} Part;

static double estimate_part(Planner *planner, Part part, Vars bound)
{
    if (part.node)
        return estimate_rows(planner, part.node, bound);
    double rows = INFINITY;
    for (uint32_t i = 0; i < part.component->n_relations; i++) {
        const Relation *relation = &part.component->relations[i];
        rows = fmin(rows, estimate_pattern_rows(&relation->pattern, relation->statistics, bound));
    }
    return rows;
}

static uint32_t choose_part(Planner *planner, const Part *parts, uint32_t n_parts, const Plan *input)
{
    uint32_t best = 0;
    double best_rows = INFINITY;
    bool best_fits = false;
    for (uint32_t i = 0; i < MIN(n_parts, MAX_CANDIDATES) && n_parts > 1; i++) {
        double rows = estimate_part(planner, parts[i], input->certain);
        Vars variables = parts[i].node ? parts[i].node->possible : parts[i].component->variables;
        /* A product is risked only with VALUES, whose size is no estimate. */
        bool is_values = parts[i].node && parts[i].node->kind == LOGICAL_VALUES;
        bool fits = rows <= 1 || is_values || plan_is_unit(input) || vars_meet(variables, input->certain);
        if (fits > best_fits || (fits == best_fits && rows < best_rows)) {
            best = i;
            best_rows = rows;
            best_fits = fits;
        }
    }
    return best;
}

static Plan *add_component(Planner *planner, const Basic *basic, const Component *component, Plan *input, Scope scope)
{
    if (vars_meet(component->variables, input->certain))
        return basic_plan(planner, basic, component, input, scope);
    Plan *apart = basic_plan(planner, basic, component, NULL, scope);
    return conjuncts_apply(planner, scope.filters, plan_join_filtered(planner, input, apart, scope.filters));
}

Plan *translate_join(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    const Logical *const *inputs = node->kind == LOGICAL_JOIN ? node->inputs : &node;
    uint32_t n_inputs = node->kind == LOGICAL_JOIN ? node->n_inputs : 1, n_parts = 0;
    Basic basic = {.known = scope.hints};
    if (inputs[0]->kind == LOGICAL_PATTERNS) {
        basic = basic_analyse(planner, *inputs++, input, scope);
        n_inputs--;
    }
    if (basic.emptiness)
        return plan_empty(planner, basic.emptiness);
    scope.hints = basic.known;

    Part *parts = ARENA_NEW(planner->arena, Part, basic.n_components + n_inputs);
    for (uint32_t i = 0; i < basic.n_components; i++)
        parts[n_parts++].component = &basic.components[i];
    for (uint32_t i = 0; i < n_inputs; i++)
        parts[n_parts++].node = inputs[i];
    for (; n_parts && !plan_is_empty(input) && planner_continues(planner); parts++, n_parts--) {
        uint32_t chosen = choose_part(planner, parts, n_parts, input);
        Part part = parts[chosen];
        memmove(parts + 1, parts, chosen * sizeof *parts);
        input = part.node ? translate(planner, part.node, input, scope)
                          : add_component(planner, &basic, part.component, input, scope);
    }
    return input;
}
