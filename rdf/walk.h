/* Turns inputs into documents: lists folders, opens archives, inflates, decodes and detects. One thread at a time. */
#pragma once

#include "rdf/document.h"

/* How many compressions and archives may wrap one document. */
enum { WALK_MAX_LAYERS = 8 };

typedef struct Walk Walk;

/* Bytes as stored. Any thread may read them. */
typedef struct {
    atomic_uint_least64_t read, total; /* the total is 0 when unknown */
} WalkBytes;

/* Borrows its arguments. Files that are passed over go to `journal`. */
Walk *walk_new(const Input *inputs, size_t n_inputs, WalkBytes *bytes, Journal *journal, Budget *budget);
void walk_free(Walk *walk);

/* Clear the last document first. After the last one, `document->stream` is NULL. Errors name their input. */
bool walk_next(Walk *walk, Document *document, GError **error);
