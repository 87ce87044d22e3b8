#include "planner/templates.h"

#include "planner/assemble.h"

static TemplateQuad lower_template_quad(Lowering lowering, const QuadPattern *written, GArray *reads)
{
    TemplateQuad quad = {0};
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        Node node = written->at[position];
        if (node.term && node.term->kind == TERM_BLANK) {
            quad.blanks |= (uint8_t)(1U << position);
            quad.at[position] = slot_of_variable(node.variable);
        } else {
            quad.at[position] = lower_slot(lowering, node);
            g_array_append_val(reads, quad.at[position].variable);
        }
    }
    return quad;
}

/* Whether each solution of the query gives a triple of its own, so that none need be remembered. */
static bool cannot_repeat(const Logical *node, const Plan *construct)
{
    if (construct->construct.n_quads != 1)
        return false;
    while (node->kind == LOGICAL_PROJECT || node->kind == LOGICAL_SLICE || node->kind == LOGICAL_ORDER ||
           node->kind == LOGICAL_FILTER)
        node = node->inputs[0];
    return node->kind == LOGICAL_PATTERNS && vars_within(node->possible, construct->construct.reads);
}

Plan *plan_templates(Lowering lowering, const Logical *solutions, Plan *input, const Variable *out)
{
    Planner *planner = lowering.planner;
    const PlanRequest *request = planner->request;
    const Template *deleted = request->deleted,
                   *inserted = request->inserted ? request->inserted : &request->query->template;
    size_t n_deleted = deleted ? deleted->n_quads : 0, n_quads = n_deleted + inserted->n_quads;
    TemplateQuad *quads = ARENA_NEW(planner->arena, TemplateQuad, n_quads);
    g_autoptr(GArray) reads = g_array_new(false, false, sizeof(Variable));
    for (size_t i = 0; i < n_quads && planner_continues(planner); i++) {
        quads[i] =
            lower_template_quad(lowering, i < n_deleted ? &deleted->quads[i] : &inserted->quads[i - n_deleted], reads);
        quads[i].deletes = i < n_deleted;
    }
    Plan *plan = plan_new(planner, PLAN_CONSTRUCT, input);
    plan->construct.quads = quads;
    plan->construct.n_quads = n_quads;
    plan->construct.n_blanks = inserted->n_blanks;
    plan->construct.reads = vars_of(planner->arena, (void *)reads->data, reads->len);
    plan->construct.drops_repeats = !request->inserted && !cannot_repeat(solutions, plan);
    plan->certain = NO_VARS;
    plan->possible = vars_of(planner->arena, out, N_CONSTRUCT_COLUMNS);
    plan->rows *= (double)n_quads;
    return plan;
}
