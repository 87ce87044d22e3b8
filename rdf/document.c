#include "rdf/document.h"

void document_clear(Document *document)
{
    g_free(document->name);
    g_free(document->base);
    stream_free(document->stream);
    *document = (Document){0};
}

void harvest_init(Harvest *harvest, Budget *budget)
{
    *harvest = (Harvest){.budget = budget, .arena = arena_new()};
}

void harvest_clear(Harvest *harvest)
{
    harvest_reset(harvest);
    buffer_release(&harvest->statements, harvest->budget);
    arena_free(harvest->arena);
    findings_free(harvest->findings);
}

void harvest_reset(Harvest *harvest)
{
    harvest->count = 0;
    arena_reset(harvest->arena);
    budget_give(harvest->budget, harvest->arena_charged);
    harvest->arena_charged = 0;
}

bool harvest_is_full(const Harvest *harvest)
{
    return harvest->count >= HARVEST_STATEMENTS ||
           arena_size(harvest->arena) + harvest->findings->rejects->len > HARVEST_BYTES;
}

bool harvest_reserve(Harvest *harvest, size_t extra)
{
    return buffer_reserve(&harvest->statements, (harvest->count + extra) * sizeof(Statement), harvest->budget,
                          LARGE_STATEMENT, &harvest->findings->error);
}

bool harvest_charge(Harvest *harvest)
{
    size_t size = arena_size(harvest->arena);
    if (size > harvest->arena_charged &&
        !budget_take(harvest->budget, size - harvest->arena_charged, LARGE_STATEMENT, &harvest->findings->error))
        return false;
    harvest->arena_charged = size;
    return true;
}

bool harvest_add(Harvest *harvest, const Statement *statement)
{
    if (!harvest_reserve(harvest, 1) || !harvest_charge(harvest))
        return false;
    ((Statement *)harvest->statements.data)[harvest->count++] = *statement;
    return true;
}
