#include "exec/id_test.h"

enum {
    LITERAL_KINDS = 1U << TERM_STRING | 1U << TERM_TAGGED | 1U << TERM_TYPED,
    BOUND_KINDS = 1U << TERM_BLANK | 1U << TERM_IRI | LITERAL_KINDS,
};

static unsigned kinds_that_pass(ExprOp op, bool negated)
{
    unsigned kinds = op == EXPR_IS_IRI ? 1U << TERM_IRI : op == EXPR_IS_BLANK ? 1U << TERM_BLANK : LITERAL_KINDS;
    if (op == EXPR_BOUND)
        return negated ? 1U << TERM_NONE : BOUND_KINDS;
    return negated ? BOUND_KINDS & ~kinds : kinds;
}

static bool init_comparison(IdTest *test, Exec *exec, const Expr *expr, GError **error)
{
    Comparison comparison = COMPARE_EQUAL;
    const Expr *left = expr->args[0], *right = expr->args[1];
    test->by_value = expr_comparison(expr->op, &comparison);
    bool is_identity = comparison == COMPARE_EQUAL || comparison == COMPARE_NOT_EQUAL;
    if (left->op != EXPR_VARIABLE || (right->op != EXPR_VARIABLE && right->op != EXPR_CONSTANT))
        return true;
    test->variable = left->variable;
    test->other = slot_of_variable(right->op == EXPR_VARIABLE ? right->variable : NO_VARIABLE);
    if (right->op == EXPR_CONSTANT && right->term->kind == TERM_TYPED && test->by_value && !test->negated &&
        comparison != COMPARE_NOT_EQUAL) {
        Value constant = value_of_term(right->term);
        test->method = ID_TEST_RANGES;
        test->n_ranges = inline_id_ranges(comparison, &constant, test->ranges);
    } else if (is_identity) {
        test->method = ID_TEST_IDENTITY;
        test->negated ^= comparison == COMPARE_NOT_EQUAL;
        return right->op == EXPR_VARIABLE || term_table_id(exec->terms, right->term, &test->other.constant, error);
    }
    return true;
}

bool id_test_init(IdTest *test, Exec *exec, const Expr *condition, GError **error)
{
    *test = (IdTest){.negated = condition->op == EXPR_NOT};
    const Expr *expr = test->negated ? condition->args[0] : condition;
    Comparison comparison;
    if (expr->op == EXPR_SAME_TERM || expr_comparison(expr->op, &comparison))
        return init_comparison(test, exec, expr, error);
    bool tests_kind =
        expr->op == EXPR_BOUND || expr->op == EXPR_IS_IRI || expr->op == EXPR_IS_BLANK || expr->op == EXPR_IS_LITERAL;
    if (tests_kind && expr->args[0]->op == EXPR_VARIABLE) {
        test->method = ID_TEST_KIND;
        test->variable = expr->args[0]->variable;
        test->kinds = kinds_that_pass(expr->op, test->negated);
    }
    return true;
}

static Verdict verdict_of(bool passes)
{
    return passes ? VERDICT_KEEP : VERDICT_DROP;
}

static Verdict test_identity(const IdTest *test, TermId a, TermId b)
{
    if (!a.bits || !b.bits)
        return VERDICT_DROP;
    IdKind x = id_kind(a), y = id_kind(b);
    if (x == ID_COMPUTED || y == ID_COMPUTED) /* one term may have several such ids */
        return VERDICT_OPEN;
    bool ids_tell = !test->by_value || x <= ID_IRI || y <= ID_IRI || (x == y && (x == ID_STRING || id_is_inline(a)));
    return ids_tell ? verdict_of((a.bits == b.bits) != test->negated) : VERDICT_OPEN;
}

static Verdict test_ranges(const IdTest *test, TermId id)
{
    bool inside = false;
    for (size_t i = 0; i < test->n_ranges; i++)
        inside |= id.bits >= test->ranges[i].first.bits && id.bits <= test->ranges[i].last.bits;
    return id_is_inline(id) ? verdict_of(inside) : VERDICT_OPEN;
}

void id_test_run(const IdTest *test, const Exec *exec, const Batch *batch, Verdict *verdicts)
{
    if (test->method == ID_TEST_NONE) {
        memset(verdicts, VERDICT_OPEN, batch->n_rows * sizeof *verdicts);
        return;
    }
    const TermId *ids = batch_column(batch, test->variable), *others = batch_column(batch, test->other.variable);
    for (uint32_t row = 0; row < batch->n_rows; row++) {
        if (test->method == ID_TEST_KIND)
            verdicts[row] = verdict_of(test->kinds >> term_table_kind(exec->terms, ids[row]) & 1);
        else if (test->method == ID_TEST_RANGES)
            verdicts[row] = test_ranges(test, ids[row]);
        else
            verdicts[row] =
                test_identity(test, ids[row], slot_is_variable(test->other) ? others[row] : test->other.constant);
    }
}
