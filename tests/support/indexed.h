/* A database of a few numbered terms, with a plain copy of its triples, for the tests of the structural index. */
#pragma once

#include "simindex/graph_parts.h"
#include "src/db.h"

/* Term 0 is rdf:type. The last few are literals, of which some are inline. */
enum { N_SMALL_IRIS = 40, N_SMALL_TERMS = N_SMALL_IRIS + 4, MAX_SMALL_TRIPLES = 128, N_SMALL_GRAPHS = 3 };

typedef struct {
    uint32_t at[N_TRIPLE_POSITIONS];
    unsigned graphs; /* a bit for each graph that holds it; bit 0 is the default graph */
    uint32_t block;
} SmallTriple;

typedef struct {
    char *folder;
    SaintDb *db; /* always within a write transaction */
    BlockGraph *graph;
    TermId ids[N_SMALL_TERMS]; /* ID_NONE for a term that is not stored */
    SmallTriple triples[MAX_SMALL_TRIPLES];
    uint32_t n_triples;
} Indexed;

/* For cmocka: they make and free the Indexed in `*state`. */
int indexed_set_up(void **state);
int indexed_tear_down(void **state);
#define INDEXED_TEST(name) cmocka_unit_test_setup_teardown(name, indexed_set_up, indexed_tear_down)

/* Forgets all triples, stored or not. */
void indexed_reset(Indexed *indexed);

/* Notes a quad for the next indexed_load(). */
void indexed_add(Indexed *indexed, SmallTriple triple);

/* A triple over the first `n_iris` IRIs, which all occur in any position, and now and then a literal. */
SmallTriple random_triple(GRand *random, uint32_t n_iris, bool with_graphs);

/* Loads the noted triples. NULL leaves an option unset. */
void indexed_load(Indexed *indexed, const char *depth, const char *labels, const char *max_blocks);

/* Inserts the triple into its graphs, or deletes it from them, as a small write. */
void indexed_write(Indexed *indexed, SmallTriple triple, bool insert);

/* Saves the block graph and reads it back. */
void indexed_reload(Indexed *indexed);
