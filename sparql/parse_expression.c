/* Expressions, function calls and aggregates. */
#include "sparql/grammar.h"

#include "sparql/operators.h"

static Expr *new_expr(Parser *parser, ExprOp op, ExprVector args)
{
    uint32_t below = 0;
    for (size_t i = 0; i < args.count; i++)
        below = MAX(below, args.items[i]->depth);
    Expr expr = {.op = op,
                 .depth = parser_deepen(parser, below),
                 .args = args.items,
                 .n_args = (uint32_t)args.count,
                 .variable = NO_VARIABLE};
    return arena_copy(parser->arena, &expr, sizeof expr);
}

static Expr *new_leaf(Parser *parser, ExprOp op)
{
    return new_expr(parser, op, (ExprVector){0});
}

/* `right` is NULL for a unary operator. */
static const Expr *new_operation(Parser *parser, ExprOp op, const Expr *left, const Expr *right)
{
    ExprVector args = {0};
    APPEND(parser, args, left);
    if (right)
        APPEND(parser, args, right);
    return new_expr(parser, op, args);
}

static const Expr *new_constant(Parser *parser, const Term *term)
{
    Expr *expr = new_leaf(parser, EXPR_CONSTANT);
    expr->term = term;
    return expr;
}

Expr *parser_variable_expr(Parser *parser, Variable variable)
{
    Expr *expr = new_leaf(parser, EXPR_VARIABLE);
    expr->variable = variable;
    return expr;
}

const Expr *parser_conjunction(Parser *parser, ExprVector conditions)
{
    if (conditions.count < 2)
        return conditions.count ? conditions.items[0] : NULL;
    ExprVector flat = {0};
    for (size_t i = 0; i < conditions.count; i++) {
        const Expr *condition = conditions.items[i];
        if (condition->op != EXPR_AND)
            APPEND(parser, flat, condition);
        for (uint32_t arg = 0; condition->op == EXPR_AND && arg < condition->n_args; arg++)
            APPEND(parser, flat, condition->args[arg]);
    }
    return new_expr(parser, EXPR_AND, flat);
}

const Expr *parse_variable_use(Parser *parser)
{
    Level *level = parser->level;
    Token token = *parser_token(parser);
    Expr *expr = parser_variable_expr(parser, parse_variable(parser));
    if (!level->no_aggregates && !level_sees_alias(level, token.text))
        APPEND(parser, level->loose, {expr->variable, token.at, level->clause == CLAUSE_SELECT ? NULL : expr});
    return expr;
}

/* ---- Aggregates ---- */

Variable parser_add_aggregate(Parser *parser, Aggregate aggregate, Text text)
{
    Level *level = parser->level;
    const NameEntry *same = text.length ? name_map_find(&level->aggregate_texts, text) : NULL;
    if (same)
        return same->value;
    aggregate.result = parser_new_variable(parser, VARIABLE_INTERNAL, TEXT(""));
    APPEND(parser, level->aggregates, aggregate);
    if (text.length)
        name_map_add(parser, &level->aggregate_texts, (NameEntry){.name = text, .value = aggregate.result});
    return aggregate.result;
}

static const Expr *parse_aggregate_argument(Parser *parser)
{
    Level *level = parser->level;
    Clause clause = level->clause;
    level->clause = CLAUSE_WHERE;
    level->no_aggregates = "inside another aggregate";
    const Expr *argument = parse_expression(parser);
    level->clause = clause;
    level->no_aggregates = NULL;
    return argument;
}

static Text parse_separator(Parser *parser)
{
    if (!parser_accept(parser, ';'))
        return TEXT(" ");
    parser_expect_word(parser, "SEPARATOR");
    parser_expect(parser, '=', "'='");
    Text separator = parser_token(parser)->text;
    parser_expect(parser, TOKEN_STRING, "a string");
    return arena_text(parser->arena, separator);
}

static const Expr *parse_aggregate(Parser *parser, AggregateKind kind)
{
    const char *start = parser_token(parser)->at;
    if (parser->level->no_aggregates)
        parser_fail(parser, ERROR_SYNTAX, start, "an aggregate such as %s cannot stand %s", AGGREGATE_NAMES[kind],
                    parser->level->no_aggregates);
    size_t n_unrepeatable = parser->n_unrepeatable;
    parser_advance(parser);
    parser_expect(parser, '(', "'('");
    Aggregate aggregate = {.kind = kind, .distinct = parser_accept_word(parser, "DISTINCT")};
    if (kind != AGGREGATE_COUNT || !parser_accept(parser, '*'))
        aggregate.argument = parse_aggregate_argument(parser);
    aggregate.separator = kind == AGGREGATE_GROUP_CONCAT ? parse_separator(parser) : TEXT(" ");
    parser_expect(parser, ')', "')'");
    bool can_be_shared = parser->n_unrepeatable == n_unrepeatable;
    Text text = can_be_shared ? (Text){start, (size_t)(parser->scanner.previous_end - start)} : TEXT("");
    return parser_variable_expr(parser, parser_add_aggregate(parser, aggregate, text));
}

/* ---- Calls ---- */

/* After the opening bracket. */
static void parse_arguments(Parser *parser, ExprVector *args)
{
    if (parser_accept(parser, ')'))
        return;
    do
        APPEND(parser, *args, parse_expression(parser));
    while (parser_accept(parser, ','));
    parser_expect(parser, ')', "',' or ')'");
}

static void check_argument_count(Parser *parser, const OperatorSyntax *syntax, size_t count, const char *at)
{
    if (count >= syntax->fewest && count <= syntax->most)
        return;
    if (syntax->fewest == syntax->most)
        parser_fail(parser, ERROR_SYNTAX, at, "expected %u argument%s for %s, found %zu", syntax->most,
                    syntax->most == 1 ? "" : "s", syntax->name, count);
    parser_fail(parser, ERROR_SYNTAX, at, "expected %u or %u arguments for %s, found %zu", syntax->fewest, syntax->most,
                syntax->name, count);
}

static const Expr *parse_function(Parser *parser, ExprOp op)
{
    const char *start = parser_token(parser)->at;
    parser_advance(parser);
    parser_expect(parser, '(', "'('");
    ExprVector args = {0};
    if (op == EXPR_BOUND) {
        APPEND(parser, args, parse_variable_use(parser));
        parser_expect(parser, ')', "')'");
    } else {
        parse_arguments(parser, &args);
    }
    check_argument_count(parser, &OPERATOR_SYNTAX[op], args.count, start);
    parser->n_unrepeatable += expr_op_is_random(op);
    return new_expr(parser, op, args);
}

/* After the word EXISTS. */
static const Expr *parse_exists(Parser *parser)
{
    Level *level = parser->level;
    const char *no_aggregates = level->no_aggregates;
    level->no_aggregates = "in the pattern of EXISTS";
    Expr *expr = new_leaf(parser, EXPR_EXISTS);
    expr->pattern = parse_closed_group(parser);
    expr->depth = parser_deepen(parser, expr->pattern->depth);
    level->no_aggregates = no_aggregates;
    return expr;
}

/* Returns NULL if the current token starts no such call. */
static const Expr *parse_built_in(Parser *parser)
{
    if (!parser_at(parser, TOKEN_WORD))
        return NULL;
    if (parser_accept_word(parser, "EXISTS"))
        return parse_exists(parser);
    if (parser_accept_word(parser, "NOT")) {
        parser_expect_word(parser, "EXISTS");
        return new_operation(parser, EXPR_NOT, parse_exists(parser), NULL);
    }
    for (AggregateKind kind = AGGREGATE_COUNT; kind <= AGGREGATE_GROUP_CONCAT; kind++) {
        if (parser_at_word(parser, AGGREGATE_NAMES[kind]))
            return parse_aggregate(parser, kind);
    }
    for (ExprOp op = EXPR_BOUND; op < N_EXPR_OPS; op++) {
        if (parser_at_word(parser, OPERATOR_SYNTAX[op].name))
            return parse_function(parser, op);
    }
    if (parser_at_word(parser, "URI"))
        return parse_function(parser, EXPR_IRI);
    return parser_at_word(parser, "isURI") ? parse_function(parser, EXPR_IS_IRI) : NULL;
}

static const Expr *parse_call(Parser *parser, const Term *function)
{
    parser_expect(parser, '(', "'(' and the function's arguments");
    if (parser_at_word(parser, "DISTINCT"))
        parser_fail(parser, ERROR_UNSUPPORTED, parser_token(parser)->at, "custom aggregates are not supported");
    ExprVector args = {0};
    parse_arguments(parser, &args);
    Expr *call = new_expr(parser, EXPR_CALL, args);
    call->term = function;
    return call;
}

const Expr *parse_constraint(Parser *parser)
{
    if (parser_at_iri(parser))
        return parse_call(parser, parse_iri(parser));
    if (!parser_accept(parser, '('))
        return parse_built_in(parser);
    const Expr *expr = parse_expression(parser);
    parser_expect(parser, ')', "an operator or ')'");
    return expr;
}

/* ---- Operators ---- */

static const Expr *parse_primary(Parser *parser)
{
    if (parser_at(parser, TOKEN_VARIABLE))
        return parse_variable_use(parser);
    const Term *term = parse_constant(parser);
    if (term)
        return term->kind == TERM_IRI && parser_at(parser, '(') ? parse_call(parser, term) : new_constant(parser, term);
    const Expr *expr = parse_constraint(parser);
    if (!expr)
        parser_expected(parser, "an expression");
    return expr;
}

static const Expr *parse_unary(Parser *parser)
{
    int kind = parser_token(parser)->kind;
    if (kind != '!' && kind != '+' && kind != '-')
        return parse_primary(parser);
    parser_advance(parser);
    ExprOp op = kind == '!' ? EXPR_NOT : kind == '+' ? EXPR_UNARY_PLUS : EXPR_UNARY_MINUS;
    return new_operation(parser, op, parse_primary(parser), NULL);
}

static const Expr *parse_product(Parser *parser)
{
    const Expr *product = parse_unary(parser);
    while (parser_at(parser, '*') || parser_at(parser, '/')) {
        ExprOp op = parser_at(parser, '*') ? EXPR_MULTIPLY : EXPR_DIVIDE;
        parser_advance(parser);
        product = new_operation(parser, op, product, parse_unary(parser));
    }
    return product;
}

/* Also takes the sign off a number, since "?x -1" is a subtraction. */
static bool accept_sign(Parser *parser, char sign)
{
    Token *token = &parser->scanner.token;
    if (token->kind != TOKEN_NUMBER || token->text.data[0] != sign)
        return parser_accept(parser, sign);
    token->text = (Text){token->text.data + 1, token->text.length - 1};
    return true;
}

static const Expr *parse_sum(Parser *parser)
{
    const Expr *sum = parse_product(parser);
    for (;;) {
        bool adds = accept_sign(parser, '+');
        if (!adds && !accept_sign(parser, '-'))
            return sum;
        sum = new_operation(parser, adds ? EXPR_ADD : EXPR_SUBTRACT, sum, parse_product(parser));
    }
}

static const Expr *parse_membership(Parser *parser, const Expr *tested)
{
    ExprOp op = parser_accept_word(parser, "NOT") ? EXPR_NOT_IN : EXPR_IN;
    parser_expect_word(parser, "IN");
    parser_expect(parser, '(', "'('");
    ExprVector args = {0};
    APPEND(parser, args, tested);
    parse_arguments(parser, &args);
    return new_expr(parser, op, args);
}

static const Expr *parse_comparison(Parser *parser)
{
    static const struct {
        int token;
        ExprOp op;
    } comparisons[] = {
        {'=', EXPR_EQUAL},   {TOKEN_NOT_EQUAL, EXPR_NOT_EQUAL},         {'<', EXPR_LESS},
        {'>', EXPR_GREATER}, {TOKEN_GREATER_EQUAL, EXPR_GREATER_EQUAL}, {TOKEN_LESS_EQUAL, EXPR_LESS_EQUAL},
    };
    const Expr *left = parse_sum(parser);
    for (size_t i = 0; i < G_N_ELEMENTS(comparisons); i++) {
        if (parser_accept(parser, comparisons[i].token))
            return new_operation(parser, comparisons[i].op, left, parse_sum(parser));
    }
    return parser_at_word(parser, "IN") || parser_at_word(parser, "NOT") ? parse_membership(parser, left) : left;
}

static const Expr *parse_list(Parser *parser, int separator, ExprOp op, const Expr *(*parse_item)(Parser *))
{
    const Expr *first = parse_item(parser);
    if (!parser_at(parser, separator))
        return first;
    ExprVector args = {0};
    APPEND(parser, args, first);
    while (parser_accept(parser, separator))
        APPEND(parser, args, parse_item(parser));
    return new_expr(parser, op, args);
}

static const Expr *parse_conjunction(Parser *parser)
{
    return parse_list(parser, TOKEN_AND, EXPR_AND, parse_comparison);
}

const Expr *parse_expression(Parser *parser)
{
    return parse_list(parser, TOKEN_OR, EXPR_OR, parse_conjunction);
}
