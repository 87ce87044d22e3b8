/* A bipartite graph between blocks and nodes, whose edges have a role and a count. It can be read from either side. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint32_t item;  /* a node in a block's list, a block in a node's */
    uint32_t count; /* of triples */
} Entry;

/* Ascending by item. Lent until the incidence changes. */
typedef struct {
    const Entry *entries;
    uint32_t length;
} EntryList;

typedef struct {
    uint32_t start, length, capacity;
} Span;

/* Many lists in one array. A list that outgrows its place moves to the end. */
typedef struct {
    Span *spans;
    Entry *pool;
    uint32_t pool_used, pool_size;
} Lists;

typedef struct {
    uint32_t n_roles, n_blocks, n_nodes;
    Lists of_block, of_node;
} Incidence;

typedef struct {
    uint32_t block, role, node, count;
} Incident;

/* Makes an incidence from edges in any order, which it overwrites. Edges that differ only in their counts are added up.
 */
void incidence_init(Incidence *incidence, uint32_t n_roles, uint32_t n_blocks, uint32_t n_nodes, Incident *unsorted,
                    size_t n_edges);

/* The same from the lists of the blocks, laid end to end in `entries`, which it takes over. `lengths` has one number
 * for each block and role. */
void incidence_adopt(Incidence *incidence, uint32_t n_roles, uint32_t n_blocks, uint32_t n_nodes,
                     const uint32_t *lengths, Entry *entries);

void incidence_clear(Incidence *incidence);

static inline EntryList lists_get(const Lists *lists, size_t list)
{
    return (EntryList){lists->pool + lists->spans[list].start, lists->spans[list].length};
}

static inline EntryList nodes_of_block(const Incidence *incidence, uint32_t block, uint32_t role)
{
    return lists_get(&incidence->of_block, (size_t)block * incidence->n_roles + role);
}

static inline EntryList blocks_of_node(const Incidence *incidence, uint32_t node, uint32_t role)
{
    return lists_get(&incidence->of_node, (size_t)node * incidence->n_roles + role);
}

/* The place of the first entry whose item is at least `item`. */
static inline uint32_t entries_search(EntryList list, uint32_t item)
{
    uint32_t low = 0;
    for (uint32_t high = list.length; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (list.entries[middle].item < item)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* NULL if the list does not have `item`. */
static inline const Entry *entries_find(EntryList list, uint32_t item)
{
    uint32_t place = entries_search(list, item);
    return place < list.length && list.entries[place].item == item ? &list.entries[place] : NULL;
}

void incidence_add_block(Incidence *incidence);

/* Count one triple more or less. An edge exists while its count is above 0. */
void incidence_raise(Incidence *incidence, uint32_t block, uint32_t role, uint32_t node);
void incidence_lower(Incidence *incidence, uint32_t block, uint32_t role, uint32_t node);

/* Forgets the nodes from `n_nodes` on. */
void incidence_truncate(Incidence *incidence, uint32_t n_nodes);
