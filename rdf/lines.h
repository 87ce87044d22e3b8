/* N-Triples and N-Quads, parsed in chunks of whole lines so that several threads can share one document. */
#pragma once

#include "rdf/document.h"

/* Start from zeroes. One thread at a time. */
typedef struct {
    Buffer text, stops;
    size_t length;   /* of the text */
    size_t position; /* of the first line not yet parsed */
    bool allows_graphs, lenient;
} Chunk;

void chunk_clear(Chunk *chunk, Budget *budget);

/* Fills `chunk` with the next lines of `document`; none means its end. `rest` carries the start of a line from one call
 * to the next, and is empty at first. */
bool chunk_read(Chunk *chunk, const Document *document, GString *rest, Budget *budget, GError **error);

/* Parses on until `harvest` is full. Terms point into `chunk`, and lines count from its start. Returns false when the
 * chunk is done, or after putting an error in the findings. Does not use the document. */
bool chunk_parse(Chunk *chunk, Harvest *harvest);
