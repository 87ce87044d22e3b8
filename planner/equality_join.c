#include "planner/equality_join.h"

#include "planner/assemble.h"

static const Expr *call(Arena *arena, ExprOp op, const Expr *first, const Expr *second)
{
    return expr_of_call(arena, op, (const Expr *[]){first, second}, second ? 2 : 1);
}

/* Equal values get the same key. IRIs, blank nodes and strings equal only themselves. Other literals may equal others,
 * as 1 does 1.0, so they all share one key. */
static const Expr *key_of_value(Arena *arena, const Expr *value)
{
    const Expr *is_typed[] = {
        call(arena, EXPR_IS_LITERAL, value, NULL),
        call(arena, EXPR_NOT, call(arena, EXPR_SAME_TERM, call(arena, EXPR_STR, value, NULL), value), NULL),
        call(arena, EXPR_NOT, call(arena, EXPR_LANG, value, NULL), NULL),
    };
    const Expr *choice[] = {expr_of_call(arena, EXPR_AND, is_typed, G_N_ELEMENTS(is_typed)),
                            expr_of_term(arena, boolean_term(true)), value};
    return expr_of_call(arena, EXPR_IF, choice, G_N_ELEMENTS(choice));
}

/* A row whose side is an error could not pass the filter, and is dropped. */
static Plan *with_key(Planner *planner, Plan *plan, Variable key, const Expr *side, ExprOp test)
{
    Arena *arena = planner->arena;
    plan = plan_extend(planner, plan, key,
                       expression_of(arena, test == EXPR_EQUAL ? key_of_value(arena, side) : side, NULL));
    return plan_filter(planner, plan,
                       expression_of(arena, call(arena, EXPR_BOUND, expr_of_variable(arena, key), NULL), NULL));
}

static bool belongs_to(Arena *arena, const Expr *side, const Plan *plan)
{
    Vars reads = expression_of(arena, side, NULL)->reads;
    return reads.count && vars_within(reads, plan->certain);
}

Plan *plan_join_filtered(Planner *planner, Plan *a, Plan *b, const Conjunct *filters)
{
    for (; filters && !vars_meet(a->possible, b->possible); filters = filters->next) {
        const Expr *test = filters->expression->expr;
        if (!filters->movable || (test->op != EXPR_EQUAL && test->op != EXPR_SAME_TERM))
            continue;
        for (unsigned side = 0; side < 2; side++) {
            if (!belongs_to(planner->arena, test->args[side], a) || !belongs_to(planner->arena, test->args[!side], b))
                continue;
            Variable key = planner_new_variable(planner);
            a = with_key(planner, a, key, test->args[side], test->op);
            return plan_join(planner, a, with_key(planner, b, key, test->args[!side], test->op));
        }
    }
    return plan_join(planner, a, b);
}
