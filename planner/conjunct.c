#include "planner/conjunct.h"

#include "planner/assemble.h"
#include "quadstore/inline_id.h"
#include "sparql/evaluate.h"

/* Past this many terms, testing the rows is cheaper than listing the terms. */
enum { MAX_PREFIX_TERMS = 20000 };

static const Ranges *of_kinds(Arena *arena, IdKind first, IdKind last)
{
    return ranges_of(arena, &(IdRange){id_range_of_kind(first).first, id_range_of_kind(last).last}, 1);
}

static const Ranges *of_term(Planner *planner, const Term *term)
{
    TermId id = planner_id(planner, term);
    return ranges_of_ids(planner->arena, &id, 1);
}

static const Ranges *of_comparison(Planner *planner, Comparison comparison, const Term *constant)
{
    if (comparison == COMPARE_NOT_EQUAL)
        return NULL;
    if (constant->kind != TERM_TYPED) /* these equal only themselves */
        return comparison == COMPARE_EQUAL ? of_term(planner, constant) : NULL;
    Value value = value_of_term(constant);
    if (value.type != VALUE_BOOLEAN && !value_is_number(&value) && !value_is_moment(&value))
        return NULL;
    IdRange items[INLINE_MAX_RANGES + 1];
    size_t count = inline_id_ranges(comparison, &value, items);
    items[count++] = id_range_of_kind(ID_TYPED);
    return ranges_of(planner->arena, items, count);
}

/* `subject` is the variable itself, or STR() of it. */
static const Ranges *of_prefix(Planner *planner, const Expr *subject, Text prefix)
{
    bool any_kind = subject->op == EXPR_STR && subject->args[0]->op == EXPR_VARIABLE;
    if (!prefix.length || (!any_kind && subject->op != EXPR_VARIABLE))
        return NULL;
    unsigned kinds = 1U << TERM_STRING | 1U << TERM_TAGGED | (any_kind ? 1U << TERM_IRI | 1U << TERM_TYPED : 0);
    g_autoptr(GArray) ids = g_array_new(false, false, sizeof(TermId));
    bool complete = false;
    if (!dictionary_find_prefix(planner->request->store, kinds, prefix, MAX_PREFIX_TERMS, ids, &complete,
                                planner_error(planner)) ||
        !complete)
        return NULL;
    const Ranges *stored = ranges_of_ids(planner->arena, (void *)ids->data, ids->len);
    bool may_be_inline = any_kind && (g_ascii_isdigit(prefix.data[0]) || strchr("-tf", prefix.data[0]));
    return may_be_inline ? ranges_union(planner->arena, stored, of_kinds(planner->arena, ID_BOOLEAN, ID_DATE_TIME_UTC))
                         : stored;
}

static const Term *constant_of(const Expr *expr)
{
    return expr->op == EXPR_CONSTANT ? expr->term : NULL;
}

static const Ranges *of_text_test(Planner *planner, const Expr *expr)
{
    const Term *text = constant_of(expr->args[1]), *flags = expr->n_args > 2 ? constant_of(expr->args[2]) : NULL;
    if (!text || (expr->n_args > 2 && !flags))
        return NULL;
    Text prefix = text->value;
    if (expr->op == EXPR_REGEX)
        prefix = regex_literal_prefix(planner->arena, text->value, flags ? flags->value : TEXT(""));
    return of_prefix(planner, expr->args[0], prefix);
}

static const Ranges *of_two_sides(Planner *planner, const Expr *expr)
{
    bool turned = constant_of(expr->args[0]);
    const Expr *subject = expr->args[turned];
    const Term *constant = constant_of(expr->args[!turned]);
    Comparison comparison = COMPARE_EQUAL;
    if (!constant)
        return NULL;
    if (subject->op == EXPR_STR && expr->op == EXPR_EQUAL && constant->kind == TERM_STRING)
        return of_prefix(planner, subject, constant->value);
    if (subject->op != EXPR_VARIABLE)
        return NULL;
    if (!expr_comparison(expr->op, &comparison))
        return of_term(planner, constant);
    if (turned && !(comparison & COMPARE_LESS) != !(comparison & COMPARE_GREATER))
        comparison ^= COMPARE_LESS | COMPARE_GREATER;
    return of_comparison(planner, comparison, constant);
}

static const Ranges *ranges_of_test(Planner *planner, const Expr *expr);

static const Ranges *of_alternatives(Planner *planner, const Expr *expr)
{
    bool is_list = expr->op == EXPR_IN;
    if (is_list && expr->args[0]->op != EXPR_VARIABLE)
        return NULL;
    g_autoptr(GArray) items = g_array_new(false, false, sizeof(IdRange));
    for (uint32_t i = is_list; i < expr->n_args; i++) {
        const Term *constant = constant_of(expr->args[i]);
        const Ranges *one = !is_list   ? ranges_of_test(planner, expr->args[i])
                            : constant ? of_comparison(planner, COMPARE_EQUAL, constant)
                                       : NULL;
        if (!one)
            return NULL;
        g_array_append_vals(items, one->items, one->count);
    }
    return ranges_of(planner->arena, (void *)items->data, items->len);
}

static const Ranges *of_kind_test(Arena *arena, const Expr *expr, IdKind first, IdKind last)
{
    return expr->args[0]->op == EXPR_VARIABLE ? of_kinds(arena, first, last) : NULL;
}

/* The stored and inline ids that may make `expr`, which reads one variable, true. */
static const Ranges *ranges_of_test(Planner *planner, const Expr *expr)
{
    Comparison comparison;
    const Ranges *ranges = NULL;
    switch (expr->op) {
    case EXPR_AND:
        for (uint32_t i = 0; i < expr->n_args; i++)
            ranges = ranges_intersection(planner->arena, ranges, ranges_of_test(planner, expr->args[i]));
        return ranges;
    case EXPR_OR:
    case EXPR_IN:
        return of_alternatives(planner, expr);
    case EXPR_STRSTARTS:
    case EXPR_REGEX:
        return of_text_test(planner, expr);
    case EXPR_IS_BLANK:
        return of_kind_test(planner->arena, expr, ID_BLANK, ID_BLANK);
    case EXPR_IS_IRI:
        return of_kind_test(planner->arena, expr, ID_IRI, ID_IRI);
    case EXPR_IS_LITERAL:
        return of_kind_test(planner->arena, expr, ID_STRING, ID_DATE_TIME_UTC);
    case EXPR_IS_NUMERIC:
        return of_kind_test(planner->arena, expr, ID_TYPED, ID_DECIMAL);
    default:
        return expr->op == EXPR_SAME_TERM || expr_comparison(expr->op, &comparison) ? of_two_sides(planner, expr)
                                                                                    : NULL;
    }
}

/* Rules of thumb: there are no histograms. */
static double guess_selectivity(const Expr *expr)
{
    switch (expr->op) {
    case EXPR_EQUAL:
    case EXPR_SAME_TERM:
    case EXPR_IN:
    case EXPR_STRSTARTS:
    case EXPR_STRENDS:
    case EXPR_CONTAINS:
    case EXPR_REGEX:
        return 0.1;
    case EXPR_LESS:
    case EXPR_GREATER:
    case EXPR_LESS_EQUAL:
    case EXPR_GREATER_EQUAL:
        return 0.3;
    default:
        return 0.7;
    }
}

static Conjunct *split(Planner *planner, const Expr *expr, const Existence *existences, Conjunct *rest)
{
    if (expr->op == EXPR_AND) {
        for (uint32_t i = expr->n_args; i-- > 0;)
            rest = split(planner, expr->args[i], existences, rest);
        return rest;
    }
    Conjunct *conjunct = ARENA_NEW(planner->arena, Conjunct, 1);
    const Expression *expression = expression_of(planner->arena, expr, existences);
    conjunct->expression = expression;
    conjunct->movable = expression->deterministic && !expression->existences;
    conjunct->variable = conjunct->movable && expression->reads.count == 1 ? expression->reads.items[0] : NO_VARIABLE;
    if (conjunct->variable != NO_VARIABLE && planner_continues(planner))
        conjunct->ranges = ranges_of_test(planner, expr);
    conjunct->selectivity = guess_selectivity(expr);
    conjunct->next = rest;
    return conjunct;
}

Conjunct *conjuncts_split(Planner *planner, const Expression *condition, Conjunct *rest)
{
    return split(planner, condition->expr, condition->existences, rest);
}

Conjunct *conjuncts_copy(Arena *arena, const Conjunct *list)
{
    Conjunct *first = NULL;
    for (Conjunct **link = &first; list; list = list->next, link = &(*link)->next)
        *link = arena_copy(arena, list, sizeof *list);
    return first;
}

bool *conjuncts_start_tally(Arena *arena, const Conjunct *list)
{
    size_t count = 0;
    for (; list; list = list->next)
        count++;
    return memset(ARENA_NEW(arena, bool, count), true, count);
}

void conjuncts_tally(const Conjunct *copy, bool *all_applied)
{
    for (; copy; copy = copy->next)
        *all_applied++ &= copy->applied;
}

void conjuncts_end_tally(Conjunct *list, const bool *all_applied)
{
    for (; list; list = list->next)
        list->applied |= *all_applied++;
}

Plan *conjuncts_apply(Planner *planner, Conjunct *list, Plan *plan)
{
    for (; list && !plan_is_empty(plan); list = list->next) {
        if (list->applied || !list->movable || !vars_within(list->expression->reads, plan->certain))
            continue;
        list->applied = true;
        plan = plan_filter(planner, plan, list->expression);
    }
    return plan;
}

const Ranges *conjuncts_ranges(Arena *arena, const Conjunct *list, Variable variable, double *selectivity)
{
    const Ranges *ranges = NULL;
    *selectivity = 1;
    for (; list; list = list->next)
        if (list->variable == variable) {
            ranges = ranges_intersection(arena, ranges, list->ranges);
            *selectivity *= list->selectivity;
        }
    return ranges;
}
