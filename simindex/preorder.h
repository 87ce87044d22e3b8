/* Which classes simulate which, and the order that this gives to elements. */
#pragma once

#include "base/bitset.h"
#include "simindex/builder.h"

/* Start from {0}. No two different classes simulate each other. */
typedef struct {
    uint32_t n_classes;
    size_t row_words;
    uint64_t n_pairs;
    Buffer rows; /* for each class, the set of those that simulate it; empty if only the class itself does */
} Preorder;

static inline const uint64_t *preorder_row(const Preorder *order, uint32_t class)
{
    return (const uint64_t *)order->rows.data + class * order->row_words;
}

/* True if `high` has all the equalities of `low`, with a class that simulates its class. */
static inline bool element_covers(const Preorder *order, uint32_t high, uint32_t low)
{
    if (element_code(low) & ~high)
        return false;
    return order->rows.data ? bitset_has(preorder_row(order, element_class(low)), element_class(high))
                            : element_class(low) == element_class(high);
}

/* Steps that an exact index may still take. */
typedef struct {
    uint64_t left;
} Effort;

/* Fails with ERROR_LIMIT if fewer than `steps` are left. */
bool effort_spend(Effort *effort, uint64_t steps, GError **error);

/* Makes the preorder of the next round. Its classes are the `antichains`, whose elements `order` compares. */
bool preorder_refine(const Preorder *order, const SetTable *antichains, Effort *effort, Preorder *next, GError **error);
