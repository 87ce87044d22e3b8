/* The entries of the W3C SPARQL test suites, and a loop that runs them. */
#pragma once

#include "sparql/parser.h"
#include "tests/support/answer.h"
#include "tests/support/manifest.h"

/* Tests that are known to fail, each with its reason. */
#define W3C_EXCEPTIONS "tests/w3c_sparql_exceptions.txt"

typedef enum { W3C_GOOD_SYNTAX, W3C_BAD_SYNTAX, W3C_EVALUATION } W3cKind;

/* A format in which the suite gives expected answers. */
typedef struct {
    const char *extension;
    Answer *(*read)(Text text);
} W3cFormat;

typedef struct {
    W3cKind kind;
    bool is_update;
    SparqlSource source;
    /* The rest is for W3C_EVALUATION. */
    const Query *query;      /* NULL for an update */
    GArray *inputs;          /* of Input: the files of the dataset, those that FROM names included */
    const Answer *expected;  /* of an update, the quads afterwards */
    const W3cFormat *format; /* NULL if the answer was given in RDF */
    bool repeats_may_go;     /* REDUCED; `expected` then has none */
} W3cTest;

/* NULL if the test passes, or else what is wrong, to free with g_free(). */
typedef char *(*W3cCheck)(const W3cTest *test);

/* Within a cmocka test: runs all of a manifest below ../shared/w3c/sparql and those it includes. Fails if an entry
 * fails and is not an exception, or the reverse. With a NULL `applies` it runs every entry. */
void w3c_run(const char *manifest, W3cCheck check, bool (*applies)(const W3cTest *test));

/* The quads of `inputs`, an array of Input. */
Answer *w3c_read_inputs(const GArray *inputs);

/* The verdict on `found`, as a W3cCheck gives it. May drop repeats from it. */
char *w3c_compare(const W3cTest *test, Answer *found);
