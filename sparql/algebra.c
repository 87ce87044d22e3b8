#include "sparql/algebra.h"

void query_free(Query *query)
{
    if (query)
        arena_free(query->arena);
}

void update_free(Update *update)
{
    if (update)
        arena_free(update->arena);
}

Variable query_find_variable(const Query *query, const char *name)
{
    for (Variable variable = 0; variable < query->n_variables; variable++) {
        const VariableInfo *info = &query->variables[variable];
        if (info->kind == VARIABLE_NAMED && strcmp(info->name, name) == 0)
            return variable;
    }
    return NO_VARIABLE;
}
