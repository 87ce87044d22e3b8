#include "planner/context.h"

bool planner_continues(Planner *planner)
{
    Budget *budget = planner->request->budget;
    if (planner->error || !budget_check(budget, &planner->error))
        return false;
    size_t size = arena_size(planner->arena);
    if (size > planner->charged && !budget_take(budget, size - planner->charged, "planning", &planner->error))
        return false;
    planner->charged = size;
    return true;
}

Variable planner_new_variable(Planner *planner)
{
    g_array_set_size(planner->uses, planner->uses->len + 1);
    return planner->uses->len - 1;
}

Variable planner_use(Planner *planner, Variable variable)
{
    if (variable != NO_VARIABLE)
        g_array_index(planner->uses, uint32_t, variable)++;
    return variable;
}

TermId planner_id(Planner *planner, const Term *term)
{
    TermId id = ID_NONE;
    if (term->kind != TERM_NONE && !planner->error)
        term_table_id(planner->request->terms, term, &id, &planner->error);
    return id;
}

const char *planner_note(Planner *planner, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return arena_text(planner->arena, text_of(text)).data;
}
