/* Chooses the order and the methods for joining connected patterns. */
#pragma once

#include "planner/relation.h"

typedef enum { TREE_INPUT, TREE_SCAN, TREE_LOOKUP, TREE_HASH } TreeKind;

typedef struct JoinTree JoinTree;
struct JoinTree {
    TreeKind kind;
    uint32_t relation;            /* of a scan or lookup */
    const JoinTree *left, *right; /* `left` streams; `right` is the table of a hash join */
    Variable key;                 /* what a lookup's input should be sorted by; its output is */
    double rows, cost;
};

/* `input` is NULL, or a plan that binds a variable of the relations; it becomes the leftmost leaf. */
const JoinTree *order_joins(Planner *planner, const Relation *relations, uint32_t n_relations, const Plan *input);
