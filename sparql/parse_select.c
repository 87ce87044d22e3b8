/* SELECT, grouping and solution modifiers, and their translation (sections 18.2.4 and 18.2.5). */
#include "sparql/grammar.h"

/* What follows the WHERE clause, up to VALUES. */
typedef struct {
    VECTOR(Variable) keys;
    ExprVector having;
    VECTOR(OrderCondition) order;
    uint64_t offset, limit;
} Modifiers;

/* ---- The SELECT clause ---- */

/* The target of AS never shares a number with a variable of the pattern, since after grouping it may share a name. */
static Variable parse_alias(Parser *parser)
{
    Level *level = parser->level;
    Token token = *parser_token(parser);
    parser_expect(parser, TOKEN_VARIABLE, "a variable");
    if (name_map_find(&level->aliases, token.text))
        parser_fail(parser, ERROR_SYNTAX, token.at, "?%s is already selected; AS needs a new variable",
                    parser_quote(parser, token.text));
    Variable alias = level->parent ? level_variable(parser, level->parent, token.text)
                                   : parser_new_variable(parser, VARIABLE_NAMED, token.text);
    name_map_add(parser, &level->aliases, (NameEntry){.name = token.text, .value = alias});
    return alias;
}

/* After the opening bracket. What has been selected is in scope since `mark`. */
static SelectItem parse_computed_item(Parser *parser, size_t mark)
{
    SelectItem item = {.expr = parse_expression(parser)};
    parser_expect_word(parser, "AS");
    item.at = parser_token(parser)->at;
    item.variable = parse_alias(parser);
    const NameEntry *hidden = name_map_find(&parser->level->names, parser_variable_name(parser, item.variable));
    if (hidden)
        scope_require_new(parser, mark, hidden->value, item.at);
    parser_expect(parser, ')', "')'");
    return item;
}

static SelectItem parse_plain_item(Parser *parser)
{
    Token token = *parser_token(parser);
    Variable variable = parse_variable(parser);
    if (!level_sees_alias(parser->level, token.text))
        APPEND(parser, parser->level->loose, {variable, token.at, NULL});
    scope_add(parser, variable);
    return (SelectItem){variable, NULL, token.at};
}

void parse_select_clause(Parser *parser)
{
    Level *level = parser->level;
    level->distinct = parser_accept_word(parser, "DISTINCT");
    level->reduced = !level->distinct && parser_accept_word(parser, "REDUCED");
    if (parser_at(parser, '*')) {
        level->star = parser_token(parser)->at;
        parser_advance(parser);
        return;
    }
    size_t mark = scope_mark(parser);
    level_enter(level, CLAUSE_SELECT);
    while (parser_at(parser, TOKEN_VARIABLE) || parser_at(parser, '('))
        APPEND(parser, level->items,
               parser_accept(parser, '(') ? parse_computed_item(parser, mark) : parse_plain_item(parser));
    if (!level->items.count)
        parser_expected(parser, "'*', a variable or '(expression AS ?variable)'");
    level_enter(level, CLAUSE_WHERE);
    scope_rewind(parser, mark);
}

/* ---- Solution modifiers ---- */

/* After the opening bracket. Sets `*key` if there is an AS. */
static const Expr *parse_bracketed_key(Parser *parser, size_t mark, Variable *key)
{
    const Expr *expr = parse_expression(parser);
    if (parser_accept_word(parser, "AS")) {
        const char *at = parser_token(parser)->at;
        *key = parse_variable(parser);
        if (expr->op != EXPR_VARIABLE || expr->variable != *key)
            scope_require_new(parser, mark, *key, at);
        scope_add(parser, *key);
    }
    parser_expect(parser, ')', "AS or ')'");
    return expr;
}

/* Returns false if none starts here. A key that is an expression extends `*pattern`. */
static bool parse_group_key(Parser *parser, size_t mark, Modifiers *modifiers, const Algebra **pattern)
{
    Variable key = NO_VARIABLE;
    const Expr *expr = parser_at(parser, TOKEN_VARIABLE) ? parser_variable_expr(parser, parse_variable(parser))
                       : parser_accept(parser, '(')      ? parse_bracketed_key(parser, mark, &key)
                                                         : parse_constraint(parser);
    if (!expr)
        return false;
    if (key == NO_VARIABLE)
        key = expr->op == EXPR_VARIABLE ? expr->variable : parser_new_variable(parser, VARIABLE_INTERNAL, TEXT(""));
    if (key != expr->variable)
        *pattern = parser_extend(parser, *pattern, key, expr);
    APPEND(parser, modifiers->keys, key);
    return true;
}

static void parse_group_by(Parser *parser, size_t mark, Modifiers *modifiers, const Algebra **pattern)
{
    parser_expect_word(parser, "BY");
    if (!parse_group_key(parser, mark, modifiers, pattern))
        parser_expected(parser, "a variable or an expression to group by");
    while (parse_group_key(parser, mark, modifiers, pattern))
        continue;
}

static void parse_having(Parser *parser, Modifiers *modifiers)
{
    level_enter(parser->level, CLAUSE_HAVING);
    for (const Expr *condition; (condition = parse_constraint(parser));)
        APPEND(parser, modifiers->having, condition);
    if (!modifiers->having.count)
        parser_expected(parser, "'(' or a function call after HAVING");
}

/* Its `expr` is NULL if none starts here. */
static OrderCondition parse_order_condition(Parser *parser)
{
    if (parser_at(parser, TOKEN_VARIABLE))
        return (OrderCondition){parse_variable_use(parser), false};
    bool descending = parser_accept_word(parser, "DESC");
    if ((descending || parser_accept_word(parser, "ASC")) && !parser_at(parser, '('))
        parser_expected(parser, "'('");
    return (OrderCondition){parse_constraint(parser), descending};
}

static void parse_order_by(Parser *parser, Modifiers *modifiers)
{
    parser_expect_word(parser, "BY");
    level_enter(parser->level, CLAUSE_ORDER);
    for (OrderCondition condition; (condition = parse_order_condition(parser)).expr;)
        APPEND(parser, modifiers->order, condition);
    if (!modifiers->order.count)
        parser_expected(parser, "a variable or an expression to order by");
}

static uint64_t parse_count(Parser *parser)
{
    const Token *token = parser_token(parser);
    if (token->kind != TOKEN_NUMBER || !g_ascii_isdigit(token->text.data[0]) ||
        !text_equal(token->suffix, TEXT(XSD_NAMESPACE "integer")))
        parser_expected(parser, "a whole number with no sign");
    uint64_t count = 0;
    for (size_t i = 0; i < token->text.length; i++) {
        if (__builtin_mul_overflow(count, 10, &count) ||
            __builtin_add_overflow(count, token->text.data[i] - '0', &count))
            count = NO_LIMIT;
    }
    parser_advance(parser);
    return count;
}

static Modifiers parse_modifiers(Parser *parser, size_t mark, const Algebra **pattern)
{
    Modifiers modifiers = {.limit = NO_LIMIT};
    if (parser_accept_word(parser, "GROUP"))
        parse_group_by(parser, mark, &modifiers, pattern);
    if (parser_accept_word(parser, "HAVING"))
        parse_having(parser, &modifiers);
    if (parser_accept_word(parser, "ORDER"))
        parse_order_by(parser, &modifiers);
    level_enter(parser->level, CLAUSE_WHERE);
    bool limit_is_first = parser_accept_word(parser, "LIMIT");
    if (limit_is_first)
        modifiers.limit = parse_count(parser);
    if (parser_accept_word(parser, "OFFSET"))
        modifiers.offset = parse_count(parser);
    if (!limit_is_first && parser_accept_word(parser, "LIMIT"))
        modifiers.limit = parse_count(parser);
    return modifiers;
}

/* ---- Translation ---- */

/* The keys are in scope since `mark`. */
static void settle_loose_variables(Parser *parser, size_t mark)
{
    const Level *level = parser->level;
    for (size_t i = 0; i < level->loose.count; i++) {
        LooseVariable loose = level->loose.items[i];
        if (scope_has(parser, mark, loose.variable))
            continue;
        Text name = parser_variable_name(parser, loose.variable);
        if (!loose.to_sample)
            parser_fail(parser, ERROR_SYNTAX, loose.at,
                        "?%s is not grouped; add it to GROUP BY or put it in an aggregate such as SAMPLE",
                        parser_quote(parser, name));
        Aggregate sample = {.kind = AGGREGATE_SAMPLE, .argument = parser_variable_expr(parser, loose.variable)};
        loose.to_sample->variable = parser_add_aggregate(parser, sample, name);
    }
}

/* Leaves only the keys in scope. */
static const Algebra *translate_grouping(Parser *parser, size_t mark, const Modifiers *modifiers, const Algebra *input)
{
    const Level *level = parser->level;
    Algebra node = {.kind = ALGEBRA_GROUP, .group.visible = scope_list(parser, mark)};
    scope_rewind(parser, mark);
    for (size_t i = 0; i < modifiers->keys.count; i++)
        scope_add(parser, modifiers->keys.items[i]);
    node.group.keys = scope_list(parser, mark);
    settle_loose_variables(parser, mark);
    node.group.aggregates = level->aggregates.items;
    node.group.n_aggregates = (uint32_t)level->aggregates.count;
    for (size_t i = 0; i < level->aggregates.count; i++) {
        const Expr *argument = level->aggregates.items[i].argument;
        node.depth = MAX(node.depth, argument ? argument->depth : 0);
    }
    return parser_algebra(parser, node, input, NULL);
}

static const Algebra *parse_closing_values(Parser *parser, size_t mark, bool grouped, const Algebra *input)
{
    Algebra node = parse_values(parser);
    VariableList written = node.values.variables;
    Variable *joined = arena_copy(parser->arena, written.items, written.count * sizeof *joined);
    for (uint32_t i = 0; i < written.count; i++) {
        /* Only a name is shared with a variable that grouping has dropped. */
        if (grouped && !scope_has(parser, mark, joined[i]))
            joined[i] = parser_new_variable(parser, VARIABLE_NAMED, parser_variable_name(parser, joined[i]));
        scope_add(parser, written.items[i]);
    }
    node.values.variables.items = joined;
    return parser_join(parser, input, parser_algebra(parser, node, NULL, NULL));
}

/* Leaves what is selected in scope. */
static const Algebra *translate_items(Parser *parser, size_t mark, const Algebra *pattern)
{
    const Level *level = parser->level;
    for (size_t i = 0; i < level->items.count; i++) {
        SelectItem item = level->items.items[i];
        if (!item.expr)
            continue;
        const NameEntry *hidden = name_map_find(&level->names, parser_variable_name(parser, item.variable));
        if (hidden)
            scope_require_new(parser, mark, hidden->value, item.at);
        pattern = parser_extend(parser, pattern, item.variable, item.expr);
    }
    if (!level->star)
        scope_rewind(parser, mark);
    for (size_t i = 0; i < level->items.count; i++)
        scope_add(parser, level->items.items[i].variable);
    return pattern;
}

static const Algebra *translate_sequence(Parser *parser, const Modifiers *modifiers, VariableList projection,
                                         const Algebra *pattern)
{
    const Level *level = parser->level;
    if (modifiers->order.count) {
        Algebra node = {.kind = ALGEBRA_ORDER, .order = {modifiers->order.items, (uint32_t)modifiers->order.count}};
        for (size_t i = 0; i < modifiers->order.count; i++)
            node.depth = MAX(node.depth, modifiers->order.items[i].expr->depth);
        pattern = parser_algebra(parser, node, pattern, NULL);
    }
    pattern = parser_algebra(parser, (Algebra){.kind = ALGEBRA_PROJECT, .projection = projection}, pattern, NULL);
    if (level->distinct || level->reduced) {
        Algebra node = {.kind = level->distinct ? ALGEBRA_DISTINCT : ALGEBRA_REDUCED};
        pattern = parser_algebra(parser, node, pattern, NULL);
    }
    if (modifiers->offset || modifiers->limit != NO_LIMIT) {
        Algebra node = {.kind = ALGEBRA_SLICE, .slice = {modifiers->offset, modifiers->limit}};
        pattern = parser_algebra(parser, node, pattern, NULL);
    }
    return pattern;
}

static const Algebra *parse_where(Parser *parser, QueryForm form)
{
    if (parser_accept_word(parser, "WHERE") || parser_at(parser, '{'))
        return parse_group(parser);
    if (form != QUERY_DESCRIBE)
        parser_expected(parser, "WHERE or '{'");
    return parser_empty_pattern(parser);
}

const Algebra *parse_solutions(Parser *parser, QueryForm form)
{
    const Level *level = parser->level;
    size_t mark = scope_mark(parser);
    const Algebra *pattern = parse_where(parser, form);
    Modifiers modifiers = parse_modifiers(parser, mark, &pattern);
    bool grouped = modifiers.keys.count || level->aggregates.count;
    if (grouped && level->star && form == QUERY_SELECT)
        parser_fail(parser, ERROR_SYNTAX, level->star, "SELECT * cannot be used with grouping; name the variables");
    if (grouped)
        pattern = translate_grouping(parser, mark, &modifiers, pattern);
    pattern = parser_filter(parser, pattern, parser_conjunction(parser, modifiers.having));
    if (parser_accept_word(parser, "VALUES"))
        pattern = parse_closing_values(parser, mark, grouped && form == QUERY_SELECT, pattern);
    pattern = translate_items(parser, mark, pattern);
    return translate_sequence(parser, &modifiers, scope_list(parser, mark), pattern);
}

/* Gives the variables that a subquery projects their outer numbers. That has to come first, because an expression in
 * the SELECT clause may use one before it is listed. */
static void import_projected(Parser *parser)
{
    Level *level = parser->level;
    Scanner start = parser->scanner;
    int depth = 0;
    while (!parser_at(parser, TOKEN_END) && (depth > 0 || !parser_at(parser, '{'))) {
        Text name = parser_token(parser)->text;
        if (depth == 0 && parser_at(parser, TOKEN_VARIABLE) && !name_map_find(&level->names, name)) {
            Variable outer = level_variable(parser, level->parent, name);
            name_map_add(parser, &level->names, (NameEntry){.name = name, .value = outer});
        }
        depth += parser_at(parser, '(') - parser_at(parser, ')');
        parser_advance(parser);
    }
    parser->scanner = start;
}

const Algebra *parse_subquery(Parser *parser)
{
    Level level;
    level_open(parser, &level);
    import_projected(parser);
    parse_select_clause(parser);
    const Algebra *subquery = parse_solutions(parser, QUERY_SELECT);
    level_close(parser);
    return subquery;
}
