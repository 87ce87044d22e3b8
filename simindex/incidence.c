#include "simindex/incidence.h"

#include "base/sorter.h"

#include <stddef.h>
#include <string.h>

enum { MIN_CAPACITY = 4 };

/* Lays out empty lists whose capacities are set. */
static void lay_out(Lists *lists, size_t n_lists)
{
    uint32_t start = 0;
    for (size_t list = 0; list < n_lists; list++) {
        lists->spans[list].start = start;
        start += lists->spans[list].capacity;
    }
    lists->pool_used = lists->pool_size = start;
}

static void transpose(Incidence *incidence)
{
    Lists *lists = &incidence->of_node;
    uint32_t n_roles = incidence->n_roles;
    size_t n_lists = (size_t)incidence->n_nodes * n_roles;
    lists->spans = g_new0(Span, n_lists);
    for (uint32_t block = 0; block < incidence->n_blocks; block++) {
        for (uint32_t role = 0; role < n_roles; role++) {
            EntryList nodes = nodes_of_block(incidence, block, role);
            for (uint32_t i = 0; i < nodes.length; i++)
                lists->spans[(size_t)nodes.entries[i].item * n_roles + role].capacity++;
        }
    }
    lay_out(lists, n_lists);
    lists->pool = g_new(Entry, (size_t)lists->pool_size + 1);
    for (uint32_t block = 0; block < incidence->n_blocks; block++) {
        for (uint32_t role = 0; role < n_roles; role++) {
            EntryList nodes = nodes_of_block(incidence, block, role);
            for (uint32_t i = 0; i < nodes.length; i++) {
                Span *span = &lists->spans[(size_t)nodes.entries[i].item * n_roles + role];
                lists->pool[span->start + span->length++] = (Entry){block, nodes.entries[i].count};
            }
        }
    }
}

void incidence_adopt(Incidence *incidence, uint32_t n_roles, uint32_t n_blocks, uint32_t n_nodes,
                     const uint32_t *lengths, Entry *entries)
{
    size_t n_lists = (size_t)n_blocks * n_roles;
    *incidence = (Incidence){.n_roles = n_roles, .n_blocks = n_blocks, .n_nodes = n_nodes};
    incidence->of_block = (Lists){.spans = g_new0(Span, n_lists + 1), .pool = entries};
    for (size_t list = 0; list < n_lists; list++)
        incidence->of_block.spans[list] = (Span){0, lengths[list], lengths[list]};
    lay_out(&incidence->of_block, n_lists);
    transpose(incidence);
}

void incidence_init(Incidence *incidence, uint32_t n_roles, uint32_t n_blocks, uint32_t n_nodes, Incident *unsorted,
                    size_t n_edges)
{
    static const SortOrder BY_BLOCK_ROLE_AND_NODE = {.n_keys = 3, .keys = {0, 1, 2}};
    g_autofree Incident *edges = g_new(Incident, n_edges);
    if (n_edges)
        sort_records((uint32_t *)unsorted, (uint32_t *)edges, (uint32_t *)unsorted, n_edges,
                     sizeof(Incident) / sizeof(uint32_t), &BY_BLOCK_ROLE_AND_NODE, 1);
    g_autofree uint32_t *lengths = g_new0(uint32_t, (size_t)n_blocks * n_roles + 1);
    Entry *entries = g_new(Entry, n_edges + 1);
    size_t n_entries = 0;
    for (size_t i = 0; i < n_edges; i++) {
        if (i > 0 && memcmp(&edges[i - 1], &edges[i], offsetof(Incident, count)) == 0) {
            entries[n_entries - 1].count += edges[i].count;
        } else {
            entries[n_entries++] = (Entry){edges[i].node, edges[i].count};
            lengths[(size_t)edges[i].block * n_roles + edges[i].role]++;
        }
    }
    incidence_adopt(incidence, n_roles, n_blocks, n_nodes, lengths, entries);
}

void incidence_clear(Incidence *incidence)
{
    g_free(incidence->of_block.spans);
    g_free(incidence->of_block.pool);
    g_free(incidence->of_node.spans);
    g_free(incidence->of_node.pool);
    *incidence = (Incidence){0};
}

void incidence_add_block(Incidence *incidence)
{
    size_t n_lists = (size_t)incidence->n_blocks++ * incidence->n_roles;
    incidence->of_block.spans = g_renew(Span, incidence->of_block.spans, n_lists + incidence->n_roles);
    memset(incidence->of_block.spans + n_lists, 0, incidence->n_roles * sizeof(Span));
}

static void move_to_end(Lists *lists, Span *span)
{
    uint32_t capacity = MAX(MIN_CAPACITY, 2 * span->capacity);
    if (capacity > lists->pool_size - lists->pool_used) {
        lists->pool_size = lists->pool_used + lists->pool_used / 2 + capacity;
        lists->pool = g_renew(Entry, lists->pool, lists->pool_size);
    }
    memcpy(lists->pool + lists->pool_used, lists->pool + span->start, span->length * sizeof(Entry));
    *span = (Span){lists->pool_used, span->length, capacity};
    lists->pool_used += capacity;
}

static void raise_entry(Lists *lists, size_t list, uint32_t item)
{
    Span *span = &lists->spans[list];
    uint32_t place = entries_search(lists_get(lists, list), item);
    if (place == span->length || lists->pool[span->start + place].item != item) {
        if (span->length == span->capacity)
            move_to_end(lists, span);
        Entry *entry = &lists->pool[span->start + place];
        memmove(entry + 1, entry, (span->length++ - place) * sizeof(Entry));
        *entry = (Entry){item, 0};
    }
    Entry *entry = &lists->pool[span->start + place];
    entry->count += entry->count < UINT32_MAX;
}

static void lower_entry(Lists *lists, size_t list, uint32_t item)
{
    Span *span = &lists->spans[list];
    uint32_t place = entries_search(lists_get(lists, list), item);
    Entry *entry = &lists->pool[span->start + place];
    /* A count that has reached the top is no longer known, so its edge stays for good. */
    if (place == span->length || entry->item != item || entry->count == UINT32_MAX)
        return;
    if (--entry->count == 0)
        memmove(entry, entry + 1, (--span->length - place) * sizeof(Entry));
}

void incidence_raise(Incidence *incidence, uint32_t block, uint32_t role, uint32_t node)
{
    raise_entry(&incidence->of_block, (size_t)block * incidence->n_roles + role, node);
    raise_entry(&incidence->of_node, (size_t)node * incidence->n_roles + role, block);
}

void incidence_lower(Incidence *incidence, uint32_t block, uint32_t role, uint32_t node)
{
    lower_entry(&incidence->of_block, (size_t)block * incidence->n_roles + role, node);
    lower_entry(&incidence->of_node, (size_t)node * incidence->n_roles + role, block);
}

void incidence_truncate(Incidence *incidence, uint32_t n_nodes)
{
    Lists *lists = &incidence->of_block;
    for (size_t list = 0; list < (size_t)incidence->n_blocks * incidence->n_roles; list++)
        lists->spans[list].length = entries_search(lists_get(lists, list), n_nodes);
    incidence->n_nodes = n_nodes;
}
