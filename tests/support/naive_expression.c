/* Expressions for the naive evaluator. It decides each EXISTS itself, and leaves the rest to the product's code. */
#include "tests/support/naive_run.h"

static const Expr *decide_exists(Context context, const Expr *expr, const Row *row)
{
    Run *run = context.run;
    if (expr->op == EXPR_EXISTS) {
        bool found = naive_solve((Context){run, context.graph, row}, expr->pattern)->len > 0;
        const Term *term = intern_literal(found ? TEXT("true") : TEXT("false"), NULL, XSD_NAMESPACE "boolean");
        return arena_copy(run->arena, &(Expr){.op = EXPR_CONSTANT, .depth = 1, .term = term}, sizeof(Expr));
    }
    const Expr **args = NULL;
    for (uint32_t i = 0; i < expr->n_args; i++) {
        const Expr *arg = decide_exists(context, expr->args[i], row);
        if (arg != expr->args[i] && !args)
            args = arena_copy(run->arena, expr->args, expr->n_args * sizeof *args);
        if (args)
            args[i] = arg;
    }
    if (!args)
        return expr;
    Expr *decided = arena_copy(run->arena, expr, sizeof *expr);
    decided->args = args;
    return decided;
}

Value naive_value_of(const Term *term)
{
    return term ? value_of_term(term) : value_error();
}

const Term *naive_term_of(Value value)
{
    char buffer[VALUE_SPELLING_SIZE];
    Term term = value_spell(&value, buffer);
    return intern_term(&term);
}

const Term *naive_compute(Context context, const Expr *expr, const Row *row)
{
    Run *run = context.run;
    expr = decide_exists(context, expr, row);
    Value *values = run->values;
    for (Variable v = 0; v < run->query->n_variables; v++)
        values[v] = naive_value_of(row->at[v]);
    return naive_term_of(evaluate(run->evaluator, expr, values));
}

bool naive_holds(Context context, const Expr *condition, const Row *row)
{
    if (!condition)
        return true;
    Value value = naive_value_of(naive_compute(context, condition, row));
    return value_truth(&value) == TRUTH_TRUE;
}

int naive_order_terms(const Term *a, const Term *b)
{
    Value first = naive_value_of(a), second = naive_value_of(b);
    return value_order(&first, &second);
}
