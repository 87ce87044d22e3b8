/* Statements in memory, for tests. */
#pragma once

#include "rdf/reader.h"

typedef struct {
    Arena *arena;
    GArray *statements; /* of Statement, in the order added; may hold repeats */
} Graph;

Graph *graph_new(void);
void graph_free(Graph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Graph, graph_free)

/* Copies the texts. */
void graph_add(Graph *graph, const Statement *statement);

static inline const Statement *graph_at(const Graph *graph, size_t index)
{
    return &g_array_index(graph->statements, Statement, index);
}

/* Adds all that `reader` has, on one lane, and finishes it. Blank labels get their document's number. */
bool graph_add_all(Graph *graph, Reader *reader, GError **error);

/* Both return NULL on failure. `base` may be NULL. */
Graph *graph_read(const Input *input, GError **error);
Graph *graph_read_file(const char *path, const char *base, GError **error);

/* The first object of `subject` and the IRI `predicate`, or NULL. A NULL `subject` matches nothing. */
const Term *graph_object(const Graph *graph, const Term *subject, const char *predicate);

/* These three lend Terms of the graph in a new array. */
GPtrArray *graph_objects(const Graph *graph, const Term *subject, const char *predicate);
GPtrArray *graph_subjects(const Graph *graph, const char *predicate, const Term *object);
GPtrArray *graph_list(const Graph *graph, const Term *head);

/* Whether renaming blank nodes makes the two sets of statements equal. Any position may hold any kind of term. */
bool graph_isomorphic(const Graph *a, const Graph *b);

/* N-Quads, in the order added. Free it with g_free(). */
char *graph_to_text(const Graph *graph);
