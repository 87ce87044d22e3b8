/* The RDF documents in the body of a graph store request. */
#pragma once

#include "src/server/request.h"

/* Sets the request's `documents` from a plain or multipart body. Only syntaxes of one graph are taken, so that an
 * upload cannot reach past the graph that it names. Replies with a refusal when it returns false. */
bool upload_read(Request *request);

/* For a worker: adds the request's documents to its graph. */
bool upload_load(Job *job, SaintDb *db, const Request *request);
