#include "planner/filter_ranges.h"

#include "quadstore/inline_id.h"
#include "rdf/moment.h"
#include "sparql/evaluate.h"
#include "sparql/regex_syntax.h"

/* Past this many terms or years, testing the rows is cheaper than listing the terms. */
enum { MAX_PREFIX_TERMS = 20000, MAX_YEARS = 8, LAST_SHORT_YEAR = 9999 };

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

static const Ranges *stored_with_prefix(Planner *planner, unsigned kinds, Text prefix)
{
    g_autoptr(GArray) ids = g_array_new(false, false, sizeof(TermId));
    bool complete = false;
    dictionary_find_prefix(planner->request->store, kinds, prefix, MAX_PREFIX_TERMS, ids, &complete,
                           planner_error(planner));
    return complete && !planner->error ? ranges_of_ids(planner->arena, (void *)ids->data, ids->len) : NULL;
}

/* `subject` is the variable itself, or STR() of it. */
static const Ranges *of_prefix(Planner *planner, const Expr *subject, Text prefix)
{
    bool any_kind = subject->op == EXPR_STR && subject->args[0]->op == EXPR_VARIABLE;
    if (!prefix.length || (!any_kind && subject->op != EXPR_VARIABLE))
        return NULL;
    unsigned kinds = 1U << TERM_STRING | 1U << TERM_TAGGED | (any_kind ? 1U << TERM_IRI | 1U << TERM_TYPED : 0);
    const Ranges *stored = stored_with_prefix(planner, kinds, prefix);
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

/* What `expr` asks of the side that is not a constant, as if that stood on the left. */
static Comparison comparison_of(const Expr *expr)
{
    Comparison comparison = COMPARE_EQUAL;
    expr_comparison(expr->op, &comparison);
    bool is_lopsided = !(comparison & COMPARE_LESS) != !(comparison & COMPARE_GREATER);
    return constant_of(expr->args[0]) && is_lopsided ? comparison ^ (COMPARE_LESS | COMPARE_GREATER) : comparison;
}

static const Ranges *of_two_sides(Planner *planner, const Expr *expr)
{
    bool turned = constant_of(expr->args[0]);
    const Expr *subject = expr->args[turned];
    const Term *constant = constant_of(expr->args[!turned]);
    if (!constant)
        return NULL;
    if (subject->op == EXPR_STR && expr->op == EXPR_EQUAL && constant->kind == TERM_STRING)
        return of_prefix(planner, subject, constant->value);
    if (subject->op != EXPR_VARIABLE)
        return NULL;
    return expr->op == EXPR_SAME_TERM ? of_term(planner, constant)
                                      : of_comparison(planner, comparison_of(expr), constant);
}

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

const Ranges *ranges_of_test(Planner *planner, const Expr *expr)
{
    Comparison comparison;
    const Ranges *ranges = NULL;
    if (!planner_continues(planner))
        return NULL;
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

void years_narrow(Years *years, const Expr *expr)
{
    Comparison comparison;
    if (!expr_comparison(expr->op, &comparison))
        return;
    bool turned = constant_of(expr->args[0]);
    const Term *constant = constant_of(expr->args[!turned]);
    Value value = constant ? value_of_term(constant) : value_error();
    if (expr->args[turned]->op != EXPR_VARIABLE || (value.type != VALUE_DATE_TIME && value.type != VALUE_DATE))
        return;
    /* A time zone, or an hour of 24, moves the written date by less than this. */
    const int64_t slack = (int64_t)2 * SECONDS_PER_DAY;
    int64_t seconds = moment_utc_seconds(&value);
    comparison = comparison_of(expr);
    if (!(comparison & COMPARE_LESS))
        years->first = MAX(years->first, moment_civil_time((Moment){seconds - slack, 0}).year);
    if (!(comparison & COMPARE_GREATER))
        years->last = MIN(years->last, moment_civil_time((Moment){seconds + slack, 0}).year);
}

const Ranges *ranges_of_years(Planner *planner, Years years)
{
    if (years.first < 1 || years.last > LAST_SHORT_YEAR || years.last - years.first >= MAX_YEARS)
        return NULL;
    const Ranges *ranges = of_kinds(planner->arena, ID_DATE, ID_DATE_TIME_UTC);
    for (int64_t year = years.first; year <= years.last && ranges; year++) {
        char prefix[sizeof "9999-"];
        g_snprintf(prefix, sizeof prefix, "%04d-", (int)year);
        ranges = ranges_union(planner->arena, ranges, stored_with_prefix(planner, 1U << TERM_TYPED, text_of(prefix)));
    }
    return ranges;
}
