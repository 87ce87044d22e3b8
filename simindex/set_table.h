/* Gives equal sequences of words equal numbers, from 0 in the order of their first appearance. */
#pragma once

#include "base/budget.h"

#define NO_SET UINT32_MAX

/* What the builder's memory is for, in messages. */
#define INDEX_PURPOSE "building the structural index"

typedef struct {
    const uint32_t *words;
    uint32_t length;
} Words;

static inline uint32_t words_hash(Words set)
{
    uint64_t hash = set.length;
    for (uint32_t i = 0; i < set.length; i++)
        hash = ((hash << 23 | hash >> 41) ^ set.words[i]) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(hash >> 32);
}

/* Start from {.budget = ...}. */
typedef struct {
    Budget *budget;
    uint32_t n_sets;
    size_t n_words;
    /* private */
    Buffer words, sets, slots;
    uint32_t slot_mask;
} SetTable;

/* NO_SET if the table does not have it. */
uint32_t set_table_find(const SetTable *table, Words set);

/* Adds a missing set. Returns NO_SET if the budget has no room. */
uint32_t set_table_intern(SetTable *table, Words set, GError **error);

/* Lent until the table grows. */
Words set_table_get(const SetTable *table, uint32_t number);

/* Leaves an empty table. */
void set_table_clear(SetTable *table);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SetTable, set_table_clear)

/* Sorts ascending, drops repeats and returns how many are left. */
uint32_t words_sort_distinct(uint32_t *words, uint32_t n_words);
