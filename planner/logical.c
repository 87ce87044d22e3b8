#include "planner/logical.h"

Vars pattern_variables(Arena *arena, const Pattern *pattern)
{
    Variable items[N_POSITIONS];
    for (unsigned position = 0; position < N_POSITIONS; position++)
        items[position] = pattern->at[position].variable;
    return vars_of(arena, items, N_POSITIONS);
}

static Logical *new_node(Arena *arena, LogicalKind kind, uint32_t room_for_inputs)
{
    Logical *node = ARENA_NEW(arena, Logical, 1);
    node->kind = kind;
    node->variable = NO_VARIABLE;
    node->inputs = ARENA_NEW(arena, const Logical *, room_for_inputs);
    return node;
}

/* Sets `certain`, `possible` and `mentions` to those of all inputs together. */
static void unite_inputs(Arena *arena, Logical *node)
{
    size_t n = node->n_inputs;
    Vars *sets = ARENA_NEW(arena, Vars, 3 * n);
    for (size_t i = 0; i < n; i++) {
        sets[i] = node->inputs[i]->certain;
        sets[n + i] = node->inputs[i]->possible;
        sets[2 * n + i] = node->inputs[i]->mentions;
    }
    node->certain = vars_union_of_all(arena, sets, n);
    node->possible = vars_union_of_all(arena, sets + n, n);
    node->mentions = vars_union_of_all(arena, sets + 2 * n, n);
}

Logical *logical_over(Arena *arena, LogicalKind kind, const Logical *first, const Logical *second)
{
    Logical *node = new_node(arena, kind, 2);
    node->inputs[node->n_inputs++] = first;
    if (second)
        node->inputs[node->n_inputs++] = second;
    node->mentions = second ? vars_union(arena, first->mentions, second->mentions) : first->mentions;
    node->certain = first->certain;
    node->possible = first->possible;
    return node;
}

const Logical *logical_patterns(Arena *arena, const Pattern *patterns, uint32_t count)
{
    Variable *variables = ARENA_NEW(arena, Variable, count * N_POSITIONS);
    for (uint32_t i = 0; i < count; i++)
        for (unsigned position = 0; position < N_POSITIONS; position++) {
            Slot slot = patterns[i].at[position];
            if (!slot_is_variable(slot) && id_kind(slot.constant) == ID_COMPUTED)
                return logical_values(arena, NO_VARS, NULL, 0, "a pattern names a term that is not in the database");
            variables[i * N_POSITIONS + position] = slot.variable;
        }
    Logical *node = new_node(arena, LOGICAL_PATTERNS, 0);
    node->patterns.items = arena_copy(arena, patterns, count * sizeof *patterns);
    node->patterns.count = count;
    node->certain = node->possible = node->mentions = vars_of(arena, variables, count * N_POSITIONS);
    return node;
}

const Logical *logical_values(Arena *arena, Vars variables, const TermId *cells, size_t n_rows, const char *note)
{
    Logical *node = new_node(arena, LOGICAL_VALUES, 0);
    node->values.cells = cells;
    node->values.n_rows = n_rows;
    node->note = note;
    Variable *certain = ARENA_NEW(arena, Variable, variables.count);
    uint32_t n_certain = 0;
    for (uint32_t column = 0; column < variables.count; column++) {
        size_t row = 0;
        while (row < n_rows && cells[column * n_rows + row].bits)
            row++;
        if (row == n_rows)
            certain[n_certain++] = variables.items[column];
    }
    node->certain = (Vars){certain, n_certain};
    node->possible = node->mentions = variables;
    return node;
}

static void gather_join(const Logical *node, GArray *patterns, GPtrArray *others)
{
    if (node->kind == LOGICAL_PATTERNS)
        g_array_append_vals(patterns, node->patterns.items, node->patterns.count);
    else if (node->kind != LOGICAL_JOIN)
        g_ptr_array_add(others, (void *)node);
    else
        for (uint32_t i = 0; i < node->n_inputs; i++)
            gather_join(node->inputs[i], patterns, others);
}

const Logical *logical_join(Arena *arena, const Logical *const *inputs, uint32_t n_inputs)
{
    if (n_inputs == 1)
        return inputs[0];
    g_autoptr(GArray) patterns = g_array_new(false, false, sizeof(Pattern));
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    for (uint32_t i = 0; i < n_inputs; i++) {
        if (logical_is_empty(inputs[i]))
            return inputs[i];
        gather_join(inputs[i], patterns, parts);
    }
    if (patterns->len || !parts->len)
        g_ptr_array_insert(parts, 0, (void *)logical_patterns(arena, (void *)patterns->data, patterns->len));
    if (parts->len == 1)
        return parts->pdata[0];
    Logical *node = new_node(arena, LOGICAL_JOIN, parts->len);
    for (; node->n_inputs < parts->len; node->n_inputs++)
        node->inputs[node->n_inputs] = parts->pdata[node->n_inputs];
    unite_inputs(arena, node);
    return node;
}

const Logical *logical_lateral(Arena *arena, const Logical *outer, const Logical *inner)
{
    if (logical_is_empty(outer) || logical_is_empty(inner))
        return logical_is_empty(outer) ? outer : inner;
    Logical *node = logical_over(arena, LOGICAL_LATERAL, outer, inner);
    unite_inputs(arena, node);
    return node;
}

const Logical *logical_union(Arena *arena, const Logical *const *inputs, uint32_t n_inputs)
{
    Logical *node = new_node(arena, LOGICAL_UNION, n_inputs);
    for (uint32_t i = 0; i < n_inputs; i++)
        if (!logical_is_empty(inputs[i]))
            node->inputs[node->n_inputs++] = inputs[i];
    if (node->n_inputs < 2)
        return node->n_inputs ? node->inputs[0] : inputs[0];
    unite_inputs(arena, node);
    for (uint32_t i = 0; i < node->n_inputs; i++)
        node->certain = vars_intersection(arena, node->certain, node->inputs[i]->certain);
    return node;
}

static Logical *with_expression(Arena *arena, LogicalKind kind, const Logical *input, const Expression *expression)
{
    Logical *node = logical_over(arena, kind, input, NULL);
    node->expression = expression;
    node->mentions = vars_union(arena, node->mentions, expression->mentions);
    return node;
}

const Logical *logical_filter(Arena *arena, const Logical *input, const Expression *condition)
{
    if (logical_is_empty(input))
        return input;
    Logical *node = with_expression(arena, LOGICAL_FILTER, input, condition);
    if (condition->expr->op == EXPR_BOUND && vars_within(condition->reads, input->possible))
        node->certain = vars_union(arena, node->certain, condition->reads);
    return node;
}

const Logical *logical_extend(Arena *arena, const Logical *input, Variable variable, const Expression *value)
{
    if (logical_is_empty(input))
        return input;
    Logical *node = with_expression(arena, LOGICAL_EXTEND, input, value);
    node->variable = variable;
    node->possible = vars_with(arena, node->possible, variable);
    node->mentions = vars_with(arena, node->mentions, variable);
    const Expr *expr = value->expr;
    if (expr->op == EXPR_CONSTANT || (expr->op == EXPR_VARIABLE && vars_has(input->certain, expr->variable)))
        node->certain = vars_with(arena, node->certain, variable);
    return node;
}

const Logical *logical_project(Arena *arena, const Logical *input, Vars variables)
{
    Logical *node = logical_over(arena, LOGICAL_PROJECT, input, NULL);
    node->certain = vars_intersection(arena, input->certain, variables);
    node->possible = vars_intersection(arena, input->possible, variables);
    return node;
}

const Logical *logical_distinct(Arena *arena, const Logical *input)
{
    return logical_over(arena, LOGICAL_DISTINCT, input, NULL);
}

const Logical *logical_nodes(Arena *arena, Pattern graph, Variable node, const Variable spare[2])
{
    const Logical *sides[2];
    for (unsigned side = 0; side < 2; side++) {
        graph.at[side ? OBJECT : SUBJECT] = slot_of_variable(node);
        graph.at[PREDICATE] = slot_of_variable(spare[0]);
        graph.at[side ? SUBJECT : OBJECT] = slot_of_variable(spare[1]);
        sides[side] = logical_patterns(arena, &graph, 1);
    }
    return logical_union(arena, sides, 2);
}
