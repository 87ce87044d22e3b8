#include "sparql/algebra.h"

#include "sparql/update.h"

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
