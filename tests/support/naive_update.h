/* SPARQL Update on a plain set of quads, in the form that naive_answer() takes. Every named graph that exists, empty or
 * not, has a row with only g. */
#pragma once

#include "sparql/update.h"
#include "tests/support/naive.h"

/* Adds the missing rows with only g, and drops repeats. */
void naive_note_graphs(Answer *quads);

/* Returns false, with `quads` unchanged, if the operation has no one outcome or is too large to work out. Not for LOAD.
 * An operation that must fail changes nothing, as if it were SILENT. */
bool naive_update(Answer *quads, const UpdateOperation *operation);
