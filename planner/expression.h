/* Expressions as the planner sees them, and makers of its own. All results live in `arena`. */
#pragma once

#include "planner/vars.h"

typedef struct Logical Logical;

/* An EXISTS that was replaced by the boolean variable `mark`. */
typedef struct Existence Existence;
struct Existence {
    Variable mark;
    const Logical *pattern;
    const Existence *next;
};

typedef struct {
    const Expr *expr;
    const Existence *existences;
    Vars reads;    /* the variables of `expr`, marks included */
    Vars mentions; /* those, and all that the EXISTS patterns mention */
    bool deterministic;
} Expression;

/* `expr` has no EXISTS left. `existences` may list more than it uses. */
const Expression *expression_of(Arena *arena, const Expr *expr, const Existence *existences);

const Expr *expr_of_variable(Arena *arena, Variable variable);
const Expr *expr_of_term(Arena *arena, const Term *term);
const Expr *expr_of_call(Arena *arena, ExprOp op, const Expr *const *args, uint32_t n_args);
