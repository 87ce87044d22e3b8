#include "planner/describe.h"

#include "sparql/print.h"

#include <inttypes.h>

static void describe_slot(GString *out, const PlanRequest *request, Slot slot)
{
    Term term;
    if (slot_is_variable(slot))
        print_variable(out, request->query, slot.variable);
    else if (term_table_read(request->terms, &slot.constant, 1, &term, NULL))
        print_term(out, request->query->prefixes, &term);
}

void describe_pattern(GString *out, const PlanRequest *request, const Pattern *pattern)
{
    Slot graph = pattern->at[GRAPH];
    if (slot_is_variable(graph) || graph.constant.bits) {
        g_string_append(out, "GRAPH ");
        describe_slot(out, request, graph);
        g_string_append(out, ": ");
    }
    for (unsigned position = 0; position < GRAPH; position++) {
        g_string_append(out, position ? " " : "");
        if (position == PREDICATE && pattern->path) {
            Term name = term_string(text_of(pattern->path));
            g_string_append(out, "(materialised path ");
            print_term(out, request->query->prefixes, &name);
            g_string_append_c(out, ')');
        } else {
            describe_slot(out, request, pattern->at[position]);
        }
    }
}

const char *describe_kind(const Plan *plan)
{
    static const char *const NAMES[N_PLAN_KINDS] = {
        [PLAN_VALUES] = "values",       [PLAN_FEED] = "outer rows",     [PLAN_SCAN] = "scan",
        [PLAN_LOOKUP] = "index join",   [PLAN_HASH_JOIN] = "hash join", [PLAN_HASH_MINUS] = "hash minus",
        [PLAN_UNION] = "union",         [PLAN_OPTIONAL] = "optional",   [PLAN_EXISTS] = "semi-join",
        [PLAN_CLOSURE] = "path",        [PLAN_RESTRICT] = "in blocks",  [PLAN_FILTER] = "filter",
        [PLAN_EXTEND] = "bind",         [PLAN_GROUP] = "group",         [PLAN_SORT] = "sort",
        [PLAN_PROJECT] = "project",     [PLAN_DISTINCT] = "distinct",   [PLAN_SLICE] = "slice",
        [PLAN_CONSTRUCT] = "construct", [PLAN_PARALLEL] = "parallel"};
    if (plan_is_empty(plan))
        return "empty";
    if (plan_is_unit(plan))
        return "one row";
    if (plan_is_merge_join(plan))
        return "merge join";
    if (plan->kind == PLAN_EXISTS && plan->apply.keeps_none)
        return "anti-join";
    if (plan->kind == PLAN_UNION && plan->n_branches == 1 && !plan->note)
        return "for each";
    return plan->kind == PLAN_SORT && plan->sort.limit != NO_LIMIT ? "top-k" : NAMES[plan->kind];
}

static void describe_variables(GString *out, const PlanRequest *request, const char *lead, Vars variables)
{
    for (uint32_t i = 0; i < variables.count; i++) {
        g_string_append(out, i ? " " : lead);
        print_variable(out, request->query, variables.items[i]);
    }
}

static void describe_closure(GString *out, const PlanRequest *request, const Closure *closure)
{
    if (closure->written) {
        print_path(out, request->query, closure->written);
        g_string_append_c(out, ' ');
    }
    g_string_append(out, "from ");
    describe_slot(out, request, closure->start);
    g_string_append(out, " to ");
    describe_slot(out, request, closure->end);
}

static void describe_group(GString *out, const PlanRequest *request, const Plan *plan)
{
    for (uint32_t i = 0; i < plan->group.n_aggregates; i++) {
        g_string_append(out, i ? ", " : "");
        print_aggregate(out, request->query, &plan->group.aggregates[i]);
    }
    describe_variables(out, request, plan->group.n_aggregates ? " by " : "by ", plan->group.keys);
}

static void describe_sort(GString *out, const PlanRequest *request, const Plan *plan)
{
    if (plan->sort.limit != NO_LIMIT)
        g_string_append_printf(out, "first %" PRIu64 " ", plan->sort.limit);
    for (uint32_t i = 0; i < plan->sort.n_keys; i++) {
        g_string_append(out, i ? ", " : "by ");
        print_variable(out, request->query, plan->sort.keys[i].variable);
        g_string_append(out, plan->sort.keys[i].descending ? " descending" : "");
    }
}

void describe_detail(GString *out, const PlanRequest *request, const Plan *plan)
{
    switch (plan->kind) {
    case PLAN_VALUES:
    case PLAN_PROJECT:
        describe_variables(out, request, "", plan->possible);
        break;
    case PLAN_SCAN:
    case PLAN_LOOKUP:
        describe_pattern(out, request, &plan->access.pattern);
        break;
    case PLAN_HASH_JOIN:
    case PLAN_HASH_MINUS:
        describe_variables(out, request, "on ", plan->join.keys);
        break;
    case PLAN_CLOSURE:
        describe_closure(out, request, &plan->closure);
        break;
    case PLAN_RESTRICT:
        print_variable(out, request->query, plan->restriction.variable);
        break;
    case PLAN_FILTER:
    case PLAN_EXTEND:
        print_expr(out, request->query, plan->expression.expr);
        if (plan->kind == PLAN_EXTEND)
            describe_variables(out, request, " as ", (Vars){&plan->expression.variable, 1});
        break;
    case PLAN_GROUP:
        describe_group(out, request, plan);
        break;
    case PLAN_SORT:
        describe_sort(out, request, plan);
        break;
    case PLAN_PARALLEL:
        g_string_append_printf(out, "in %" PRIu32 " stage%s", plan->n_stages, plan->n_stages == 1 ? "" : "s");
        break;
    case PLAN_SLICE:
        g_string_append_printf(out, "offset %" PRIu64, plan->slice.offset);
        if (plan->slice.limit != NO_LIMIT)
            g_string_append_printf(out, " limit %" PRIu64, plan->slice.limit);
        break;
    default:
        break;
    }
}
