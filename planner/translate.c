#include "planner/translate.h"

#include "planner/assemble.h"
#include "planner/equality_join.h"

Plan *translate_start(Planner *planner, Vars mentions, Scope scope)
{
    Vars wanted = vars_intersection(planner->arena, mentions, scope.correlated);
    if (!wanted.count)
        return plan_unit(planner);
    scope.correlator->apply.one_row = true;
    return plan_feed_some(planner, scope.correlator, wanted);
}

static Scope inside(Scope scope)
{
    scope.level++;
    return scope;
}

static Scope correlated_with(Planner *planner, Scope scope, Plan *apply, Vars variables)
{
    scope.correlated = vars_union(planner->arena, scope.correlated, variables);
    scope.correlator = apply;
    return inside(scope);
}

Plan *translate_exists(Planner *planner, const Logical *pattern, Plan *input, Scope scope, bool keeps_none,
                       Variable mark)
{
    if (plan_is_empty(input) || !planner_continues(planner))
        return input;
    Plan *plan = plan_apply(planner, PLAN_EXISTS, input, scope.level, 1);
    Scope inner = correlated_with(planner, scope_sealed(scope), plan, input->possible);
    Plan *branch = translate(planner, pattern, plan_feed(planner, plan), inner);
    if (plan_is_empty(branch) && mark == NO_VARIABLE)
        return keeps_none ? input : branch;
    plan_add_branch(planner, plan, branch);
    plan->apply.keeps_none = keeps_none;
    plan->apply.mark = mark;
    plan->certain = vars_with(planner->arena, plan->certain, mark);
    plan->possible = vars_with(planner->arena, plan->possible, mark);
    plan->sorted_by = input->sorted_by;
    plan->rows = mark == NO_VARIABLE ? input->rows / 2 : input->rows;
    return plan;
}

static Plan *mark_existences(Planner *planner, const Expression *expression, Plan *plan, Scope scope)
{
    for (const Existence *existence = expression->existences; existence; existence = existence->next)
        plan = translate_exists(planner, existence->pattern, plan, scope, false, existence->mark);
    return plan;
}

static Plan *apply_condition(Planner *planner, const Expression *condition, Plan *plan, Scope scope)
{
    bool negated = condition->expr->op == EXPR_NOT;
    const Expr *tested = negated ? condition->expr->args[0] : condition->expr;
    if (condition->existences && tested->op == EXPR_VARIABLE)
        return translate_exists(planner, condition->existences->pattern, plan, scope, negated, NO_VARIABLE);
    return plan_filter(planner, mark_existences(planner, condition, plan, scope), condition);
}

static Plan *translate_filtered(Planner *planner, const Logical *node, const Expression *condition, Plan *input,
                                Scope scope)
{
    Conjunct *outer = scope.filters;
    scope.filters = conjuncts_split(planner, condition, outer);
    Plan *plan = translate(planner, node, input, scope);
    for (unsigned with_exists = 0; with_exists < 2; with_exists++)
        for (Conjunct *conjunct = scope.filters; conjunct != outer; conjunct = conjunct->next)
            if (!conjunct->applied && (conjunct->expression->existences != NULL) == with_exists)
                plan = apply_condition(planner, conjunct->expression, plan, scope);
    return plan;
}

static Plan *translate_values(Planner *planner, const Logical *node, Plan *input)
{
    Plan *plan = plan_empty(planner, node->note);
    plan->values.variables = plan->possible = node->possible;
    plan->values.cells = node->values.cells;
    plan->values.n_rows = node->values.n_rows;
    plan->certain = node->certain;
    plan->rows = (double)node->values.n_rows;
    Plan *joined = plan_join(planner, input, plan);
    if (vars_meet(input->certain, node->certain))
        joined->rows = MIN(input->rows, plan->rows);
    return joined;
}

static void add_alternative(Planner *planner, Plan *plan, Plan *branch)
{
    plan->certain =
        plan->n_branches ? vars_intersection(planner->arena, plan->certain, branch->certain) : branch->certain;
    plan->possible = vars_union(planner->arena, plan->possible, branch->possible);
    plan->rows = branch->rows + (plan->n_branches ? plan->rows : 0);
    plan_add_branch(planner, plan, branch);
}

static Plan *translate_union(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    Plan *plan = plan_apply(planner, PLAN_UNION, input, scope.level, node->n_inputs), *branch = NULL;
    bool *applied = conjuncts_start_tally(planner->arena, scope.filters);
    for (uint32_t i = 0; i < node->n_inputs && planner_continues(planner); i++) {
        Scope inner = inside(scope);
        inner.filters = conjuncts_copy(planner->arena, scope.filters);
        branch = translate(planner, node->inputs[i],
                           plan_is_unit(input) ? plan_unit(planner) : plan_feed(planner, plan), inner);
        if (plan_is_empty(branch)) {
            plan->note = planner_note(planner, "a branch was dropped: %s", branch->note ? branch->note : "it is empty");
            continue;
        }
        add_alternative(planner, plan, branch);
        conjuncts_tally(inner.filters, applied);
    }
    conjuncts_end_tally(scope.filters, applied);
    return plan->n_branches || !branch ? plan : branch;
}

static Plan *translate_lateral(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    Plan *outer = translate(planner, node->inputs[0], input, scope);
    if (plan_is_empty(outer))
        return outer;
    Plan *plan = plan_apply(planner, PLAN_UNION, outer, scope.level, 1);
    Scope inner = correlated_with(planner, scope, plan, node->inputs[0]->possible);
    Plan *branch = translate(planner, node->inputs[1], plan_feed(planner, plan), inner);
    if (plan_is_empty(branch))
        return branch;
    add_alternative(planner, plan, branch);
    return plan;
}

static void note_dropped(Planner *planner, Plan *plan, const char *what, const Plan *empty)
{
    if (!plan->note && planner->request->explaining)
        plan->note = planner_note(planner, "%s was dropped: %s", what, empty->note ? empty->note : "it is empty");
}

static Plan *translate_optional(Planner *planner, const Logical *node, Plan *left, Scope scope)
{
    Plan *plan = plan_apply(planner, PLAN_OPTIONAL, left, scope.level, 1), *feed = plan_feed(planner, plan);
    Scope inner = inside(scope_sealed(scope));
    Plan *right = node->expression ? translate_filtered(planner, node->inputs[1], node->expression, feed, inner)
                                   : translate(planner, node->inputs[1], feed, inner);
    if (plan_is_empty(right)) {
        note_dropped(planner, left, "an OPTIONAL", right);
        return left;
    }
    plan_add_branch(planner, plan, right);
    plan->apply.gives = vars_difference(planner->arena, node->inputs[1]->possible, left->certain);
    plan->possible = vars_union(planner->arena, left->possible, plan->apply.gives);
    plan->rows = MAX(left->rows, right->rows);
    return plan;
}

static Plan *translate_minus(Planner *planner, const Logical *node, Plan *left, Scope scope)
{
    Arena *arena = planner->arena;
    const Logical *removed = node->inputs[1];
    Vars shared = vars_intersection(arena, node->inputs[0]->possible, removed->possible);
    if (shared.count == (uint32_t)vars_has(shared, node->variable))
        return left;
    Plan *plan, *right;
    scope = scope_sealed(scope);
    if (vars_within(shared, node->inputs[0]->certain) && vars_within(shared, removed->certain)) {
        /* Then compatible rows always share a variable, and this is an anti-join. */
        plan = plan_apply(planner, PLAN_EXISTS, left, scope.level, 1);
        right = translate(planner, removed, plan_feed(planner, plan), inside(scope));
        plan_add_branch(planner, plan, right);
        plan->apply.keeps_none = true;
        plan->sorted_by = left->sorted_by;
    } else {
        right = translate(planner, removed, translate_start(planner, removed->mentions, scope), scope);
        plan = plan_hash_minus(planner, left, right, shared, node->variable);
    }
    if (!plan_is_empty(right))
        return plan;
    note_dropped(planner, left, "a MINUS", right);
    return left;
}

/* Whether the node gives the same rows when it sees those of `input`. It must not look at a variable that `input` may
 * bind unless it binds that variable itself, and it must not draw random values for each outer row. */
static bool may_pass_rows(Planner *planner, const Logical *node, const Plan *input, Scope scope)
{
    if (logical_is_modifier(node))
        return false;
    bool starts_here = plan_is_unit(input) || (input->kind == PLAN_FEED && input->fed_by == scope.correlator);
    if (node->expression && !node->expression->deterministic && !starts_here)
        return false;
    Vars looked_at = node->expression ? node->expression->mentions : NO_VARS;
    if (node->kind == LOGICAL_OPTIONAL || node->kind == LOGICAL_MINUS)
        looked_at = vars_union(planner->arena, looked_at, node->inputs[1]->possible);
    for (uint32_t i = 0; i < looked_at.count; i++) {
        Variable variable = looked_at.items[i];
        if (vars_has(input->possible, variable) && !vars_has(scope.correlated, variable) &&
            !vars_has(node->inputs[0]->certain, variable))
            return false;
    }
    return true;
}

static Plan *translate_with_rows(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    switch (node->kind) {
    case LOGICAL_PATTERNS:
    case LOGICAL_JOIN:
        return translate_join(planner, node, input, scope);
    case LOGICAL_VALUES:
        return translate_values(planner, node, input);
    case LOGICAL_CLOSURE:
        return translate_closure(planner, node, input, scope);
    case LOGICAL_UNION:
        return translate_union(planner, node, input, scope);
    case LOGICAL_LATERAL:
        return translate_lateral(planner, node, input, scope);
    case LOGICAL_FILTER:
        return translate_filtered(planner, node->inputs[0], node->expression, input, scope);
    case LOGICAL_OPTIONAL:
    case LOGICAL_MINUS:
    case LOGICAL_EXTEND:
        break;
    default:
        return translate_modifier(planner, node, input, scope);
    }
    Plan *left = translate(planner, node->inputs[0], input, scope);
    if (plan_is_empty(left))
        return left;
    if (node->kind == LOGICAL_EXTEND)
        return plan_extend(planner, mark_existences(planner, node->expression, left, scope), node->variable,
                           node->expression);
    return (node->kind == LOGICAL_OPTIONAL ? translate_optional : translate_minus)(planner, node, left, scope);
}

Plan *translate(Planner *planner, const Logical *node, Plan *input, Scope scope)
{
    if (plan_is_empty(input))
        return input;
    if (!planner_continues(planner))
        return plan_empty(planner, NULL);
    Plan *plan;
    if (may_pass_rows(planner, node, input, scope))
        plan = translate_with_rows(planner, node, input, scope);
    else
        plan = plan_join_filtered(
            planner, input, translate_with_rows(planner, node, translate_start(planner, node->mentions, scope), scope),
            scope.filters);
    return conjuncts_apply(planner, scope.filters, plan);
}
