/* A parsed request of SPARQL Update. What sparql/algebra.h promises of a Query holds for it too. */
#pragma once

#include "sparql/algebra.h"

typedef enum {
    UPDATE_INSERT_DATA, /* `inserted`, which has no variables */
    UPDATE_DELETE_DATA, /* `deleted`, which has no variables or blank nodes */
    UPDATE_MODIFY,      /* `deleted`, `inserted` and `where`; DELETE WHERE too */
    UPDATE_LOAD,        /* `source.iri` is the document; `target` */
    UPDATE_CLEAR,       /* `target` */
    UPDATE_DROP,        /* `target` */
    UPDATE_CREATE,      /* `target` */
    UPDATE_ADD,         /* `source` and `target` */
    UPDATE_MOVE,        /* `source` and `target` */
    UPDATE_COPY,        /* `source` and `target` */
} UpdateKind;

typedef enum { TARGET_DEFAULT, TARGET_GRAPH, TARGET_NAMED, TARGET_ALL } TargetKind;

typedef struct {
    TargetKind kind;
    const Term *iri; /* of TARGET_GRAPH */
} GraphTarget;

typedef struct {
    UpdateKind kind;
    bool silent;
    GraphTarget source, target;
    Template deleted, inserted; /* the graph of WITH has been filled in */
    /* A SELECT of the templates' variables, with the dataset of USING or WITH. Each operation numbers its variables
     * anew. It belongs to the update: do not free it. */
    const Query *where;
} UpdateOperation;

typedef struct {
    Arena *arena;
    const UpdateOperation *operations;
    size_t n_operations; /* may be 0 */
    PrefixList prefixes;
} Update;

void update_free(Update *update);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Update, update_free)
