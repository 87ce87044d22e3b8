/* Evaluates expressions, one solution at a time. */
#pragma once

#include "base/budget.h"
#include "rdf/value.h"
#include "sparql/expr.h"

/* The state of one run: the time of NOW(), parsed constants, compiled regular expressions and scratch memory.
 * One thread at a time. It remembers constants by address, so every Expr that it is given must outlive it. */
typedef struct Evaluator Evaluator;

/* `base` may be NULL. Both arguments must outlive the evaluator. */
Evaluator *evaluator_new(const char *base, Budget *budget);

/* An evaluator for another thread of the same run. Either may be freed first. */
Evaluator *evaluator_fork(const Evaluator *evaluator);

void evaluator_free(Evaluator *evaluator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Evaluator, evaluator_free)

/* `row` is indexed by variable, with the error value for unbound; only the variables of `expr` are read. `expr` holds
 * no EXPR_EXISTS. The result may borrow from `row`, from `expr` and from scratch memory. */
Value evaluate(Evaluator *evaluator, const Expr *expr, const Value *row);

/* BNODE("name") gives the same node exactly when the name and this number are the same, in all evaluators of a run. */
void evaluator_set_solution(Evaluator *evaluator, uint64_t solution);

/* Fails once an evaluation has hit something that ends the query: the limit of a regular expression, or the budget.
 * Results since then mean nothing, so call it before passing on a batch. */
bool evaluator_check(const Evaluator *evaluator, GError **error);

/* Ends the life of the scratch memory, in which computed texts lie. Call it once a batch. */
void evaluator_reset(Evaluator *evaluator);

/* Whether equal rows always give equal results within a run. It does not look into the pattern of an EXISTS. */
bool expr_is_deterministic(const Expr *expr);

/* Whether `op` is one of the six comparison operators, and which. */
bool expr_comparison(ExprOp op, Comparison *comparison);
