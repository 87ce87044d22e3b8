/* The manifests of the W3C test suites. */
#pragma once

#include "tests/support/graph.h"

#define W3C_FOLDER "../shared/w3c"
#define MF "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

typedef struct {
    Graph *graph;       /* read with the file's URL as its base */
    const Term *root;   /* the mf:Manifest */
    GPtrArray *entries; /* of Term, in order; those of included manifests are not among them */
} Manifest;

/* Returns NULL on failure. */
Manifest *manifest_read(const char *path, GError **error);
void manifest_free(Manifest *manifest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Manifest, manifest_free)

/* Lends the part of the entry's rdf:type after the '#', or "". */
const char *manifest_type(const Manifest *manifest, const Term *entry);

/* The path of the file that `subject` names with `predicate`, or NULL. Free it with g_free(). */
char *manifest_path(const Manifest *manifest, const Term *subject, const char *predicate);
