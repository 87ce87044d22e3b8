/* Walks an expression. The forms that may skip an argument or survive its error are here; all others are Functions. */
#include "sparql/functions.h"

static Function *const FUNCTIONS[N_EXPR_OPS] = {
    [EXPR_ADD] = function_arithmetic,
    [EXPR_SUBTRACT] = function_arithmetic,
    [EXPR_MULTIPLY] = function_arithmetic,
    [EXPR_DIVIDE] = function_arithmetic,
    [EXPR_UNARY_PLUS] = function_sign,
    [EXPR_UNARY_MINUS] = function_sign,
    [EXPR_SAME_TERM] = function_same_term,
    [EXPR_IS_IRI] = function_is_kind,
    [EXPR_IS_BLANK] = function_is_kind,
    [EXPR_IS_LITERAL] = function_is_kind,
    [EXPR_IS_NUMERIC] = function_is_kind,
    [EXPR_STR] = function_str,
    [EXPR_LANG] = function_lang,
    [EXPR_DATATYPE] = function_datatype,
    [EXPR_IRI] = function_iri,
    [EXPR_BNODE] = function_bnode,
    [EXPR_STRDT] = function_strdt,
    [EXPR_STRLANG] = function_strlang,
    [EXPR_UUID] = function_uuid,
    [EXPR_STRUUID] = function_uuid,
    [EXPR_STRLEN] = function_strlen,
    [EXPR_SUBSTR] = function_substr,
    [EXPR_UCASE] = function_change_case,
    [EXPR_LCASE] = function_change_case,
    [EXPR_STRSTARTS] = function_find,
    [EXPR_STRENDS] = function_find,
    [EXPR_CONTAINS] = function_find,
    [EXPR_STRBEFORE] = function_find,
    [EXPR_STRAFTER] = function_find,
    [EXPR_ENCODE_FOR_URI] = function_encode_for_uri,
    [EXPR_LANG_MATCHES] = function_lang_matches,
    [EXPR_REGEX] = function_regex,
    [EXPR_REPLACE] = function_replace,
    [EXPR_ABS] = function_sign,
    [EXPR_ROUND] = function_round,
    [EXPR_CEIL] = function_round,
    [EXPR_FLOOR] = function_round,
    [EXPR_RAND] = function_rand,
    [EXPR_NOW] = function_now,
    [EXPR_YEAR] = function_date_part,
    [EXPR_MONTH] = function_date_part,
    [EXPR_DAY] = function_date_part,
    [EXPR_HOURS] = function_date_part,
    [EXPR_MINUTES] = function_date_part,
    [EXPR_SECONDS] = function_date_part,
    [EXPR_TIMEZONE] = function_timezone,
    [EXPR_TZ] = function_tz,
    [EXPR_MD5] = function_hash,
    [EXPR_SHA1] = function_hash,
    [EXPR_SHA256] = function_hash,
    [EXPR_SHA384] = function_hash,
    [EXPR_SHA512] = function_hash,
    [EXPR_CALL] = function_cast,
};

bool expr_comparison(ExprOp op, Comparison *comparison)
{
    static const Comparison comparisons[N_EXPR_OPS] = {
        [EXPR_EQUAL] = COMPARE_EQUAL,
        [EXPR_NOT_EQUAL] = COMPARE_NOT_EQUAL,
        [EXPR_LESS] = COMPARE_LESS,
        [EXPR_GREATER] = COMPARE_GREATER,
        [EXPR_LESS_EQUAL] = COMPARE_LESS_OR_EQUAL,
        [EXPR_GREATER_EQUAL] = COMPARE_GREATER_OR_EQUAL,
    };
    *comparison = comparisons[op];
    return comparisons[op] != 0;
}

bool expr_is_deterministic(const Expr *expr)
{
    if (expr_op_is_random(expr->op))
        return false;
    for (uint32_t i = 0; i < expr->n_args; i++)
        if (!expr_is_deterministic(expr->args[i]))
            return false;
    return true;
}

static const Value *typed_constant(Evaluator *evaluator, const Term *term)
{
    if (!evaluator->constants)
        evaluator->constants = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    Value *value = g_hash_table_lookup(evaluator->constants, term);
    if (!value) {
        value = g_new(Value, 1);
        *value = value_of_term(term);
        g_hash_table_insert(evaluator->constants, (Term *)term, value);
    }
    return value;
}

/* Evaluates into `room`, unless the value already lies somewhere. */
static inline const Value *operand(Evaluator *evaluator, const Expr *expr, const Value *row, Value *room)
{
    if (expr->op == EXPR_VARIABLE)
        return &row[expr->variable];
    if (expr->op == EXPR_CONSTANT && expr->term->kind == TERM_TYPED)
        return typed_constant(evaluator, expr->term);
    *room = evaluate(evaluator, expr, row);
    return room;
}

static Truth negation(Truth truth)
{
    return truth == TRUTH_ERROR ? TRUTH_ERROR : truth == TRUTH_TRUE ? TRUTH_FALSE : TRUTH_TRUE;
}

static Truth truth_of(Evaluator *evaluator, const Expr *expr, const Value *row);

/* || and &&: one `decisive` argument outweighs any error. */
static Truth connective(Evaluator *evaluator, const Expr *expr, const Value *row, Truth decisive)
{
    Truth result = negation(decisive);
    for (uint32_t i = 0; i < expr->n_args && result != decisive; i++) {
        Truth truth = truth_of(evaluator, expr->args[i], row);
        if (truth != negation(decisive))
            result = truth;
    }
    return result;
}

static Truth membership(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    Value wanted = evaluate(evaluator, expr->args[0], row), room;
    Truth result = TRUTH_FALSE;
    for (uint32_t i = 1; i < expr->n_args && result != TRUTH_TRUE; i++) {
        Truth truth = value_compare(&wanted, COMPARE_EQUAL, operand(evaluator, expr->args[i], row, &room));
        if (truth != TRUTH_FALSE)
            result = truth;
    }
    return result;
}

static Truth truth_of(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    Value left, right;
    Comparison comparison;
    if (expr_comparison(expr->op, &comparison))
        return value_compare(operand(evaluator, expr->args[0], row, &left), comparison,
                             operand(evaluator, expr->args[1], row, &right));
    switch (expr->op) {
    case EXPR_OR:
        return connective(evaluator, expr, row, TRUTH_TRUE);
    case EXPR_AND:
        return connective(evaluator, expr, row, TRUTH_FALSE);
    case EXPR_NOT:
        return negation(truth_of(evaluator, expr->args[0], row));
    case EXPR_IN:
        return membership(evaluator, expr, row);
    case EXPR_NOT_IN:
        return negation(membership(evaluator, expr, row));
    default:
        return value_truth(operand(evaluator, expr, row, &left));
    }
}

static Value choose(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    Truth truth = truth_of(evaluator, expr->args[0], row);
    return truth == TRUTH_ERROR ? value_error() : evaluate(evaluator, expr->args[truth == TRUTH_TRUE ? 1 : 2], row);
}

static Value coalesce(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    Value value = value_error();
    for (uint32_t i = 0; i < expr->n_args && value_is_error(&value); i++)
        value = evaluate(evaluator, expr->args[i], row);
    return value;
}

static Value concatenate(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    Text *parts = ARENA_NEW(evaluator->scratch, Text, expr->n_args);
    Value model = value_string(TEXT(""));
    for (uint32_t i = 0; i < expr->n_args; i++) {
        Value part = evaluate(evaluator, expr->args[i], row);
        if (!value_is_text(&part))
            return value_error();
        parts[i] = part.term.value;
        if (i == 0)
            model = part;
        else if (!text_equal(part.term.suffix, model.term.suffix))
            model = value_string(TEXT(""));
    }
    for (uint32_t i = 0; i < expr->n_args; i++)
        draft_append(evaluator, parts[i]);
    return draft_finish(evaluator, &model);
}

/* Work on a long text or number is slow, and leaves long results in scratch memory, so a batch of it could pass either
 * limit. Asking for no bytes charges for those results. */
static bool may_work_on(Evaluator *evaluator, const Value *value)
{
    enum { LONG_TEXT_BYTES = 1024 };
    if (value_is_error(value))
        return false;
    return value->term.value.length < LONG_TEXT_BYTES ||
           (evaluator_bytes(evaluator, 0) && budget_check(evaluator->budget, &evaluator->fatal));
}

static Value call_function(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    g_assert(FUNCTIONS[expr->op]);
    if (expr->n_args > MAX_ARGUMENTS)
        return value_error();
    Call call; /* Not initialised whole: most calls fill a quarter of it. */
    call.evaluator = evaluator;
    call.expr = expr;
    for (uint32_t i = 0; i < expr->n_args; i++) {
        call.args[i] = evaluate(evaluator, expr->args[i], row);
        if (!may_work_on(evaluator, &call.args[i]))
            return value_error();
    }
    return FUNCTIONS[expr->op](&call);
}

Value evaluate(Evaluator *evaluator, const Expr *expr, const Value *row)
{
    switch (expr->op) {
    case EXPR_VARIABLE:
        return row[expr->variable];
    case EXPR_CONSTANT:
        return expr->term->kind == TERM_TYPED ? *typed_constant(evaluator, expr->term) : value_of_term(expr->term);
    case EXPR_OR:
    case EXPR_AND:
    case EXPR_NOT:
    case EXPR_EQUAL:
    case EXPR_NOT_EQUAL:
    case EXPR_LESS:
    case EXPR_GREATER:
    case EXPR_LESS_EQUAL:
    case EXPR_GREATER_EQUAL:
    case EXPR_IN:
    case EXPR_NOT_IN: {
        Truth truth = truth_of(evaluator, expr, row);
        return truth == TRUTH_ERROR ? value_error() : value_boolean(truth == TRUTH_TRUE);
    }
    case EXPR_BOUND: {
        Value room;
        return value_boolean(!value_is_error(operand(evaluator, expr->args[0], row, &room)));
    }
    case EXPR_IF:
        return choose(evaluator, expr, row);
    case EXPR_COALESCE:
        return coalesce(evaluator, expr, row);
    case EXPR_CONCAT:
        return concatenate(evaluator, expr, row);
    default:
        return call_function(evaluator, expr, row);
    }
}
