#include "planner/expression.h"

#include "planner/logical.h"
#include "sparql/evaluate.h"

static void gather_reads(const Expr *expr, GArray *reads)
{
    if (expr->op == EXPR_VARIABLE)
        g_array_append_val(reads, expr->variable);
    for (uint32_t i = 0; i < expr->n_args; i++)
        gather_reads(expr->args[i], reads);
}

const Expression *expression_of(Arena *arena, const Expr *expr, const Existence *existences)
{
    g_autoptr(GArray) reads = g_array_new(false, false, sizeof(Variable));
    gather_reads(expr, reads);
    Expression *result = ARENA_NEW(arena, Expression, 1);
    result->expr = expr;
    result->reads = vars_of(arena, (void *)reads->data, reads->len);
    result->deterministic = expr_is_deterministic(expr);
    g_autoptr(GArray) mentions = g_array_new(false, false, sizeof(Vars));
    g_array_append_val(mentions, result->reads);
    for (const Existence *next = existences; next; next = next->next) {
        if (!vars_has(result->reads, next->mark))
            continue;
        Existence used = {next->mark, next->pattern, result->existences};
        result->existences = arena_copy(arena, &used, sizeof used);
        g_array_append_val(mentions, next->pattern->mentions);
    }
    result->mentions = vars_union_of_all(arena, (void *)mentions->data, mentions->len);
    return result;
}

const Expr *expr_of_variable(Arena *arena, Variable variable)
{
    return arena_copy(arena, &(Expr){.op = EXPR_VARIABLE, .variable = variable}, sizeof(Expr));
}

const Expr *expr_of_term(Arena *arena, const Term *term)
{
    return arena_copy(arena, &(Expr){.op = EXPR_CONSTANT, .variable = NO_VARIABLE, .term = term}, sizeof(Expr));
}

const Expr *expr_of_call(Arena *arena, ExprOp op, const Expr *const *args, uint32_t n_args)
{
    Expr call = {.op = op, .args = arena_copy(arena, args, n_args * sizeof *args), .n_args = n_args};
    return arena_copy(arena, &call, sizeof call);
}
