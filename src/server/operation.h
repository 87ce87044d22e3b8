/* A query or update sent by the SPARQL protocol, from the request to the answer. */
#pragma once

#include "src/server/request.h"

#define MEDIA_UPDATE "application/sparql-update"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SaintQuery, saint_query_free)

typedef enum { OPERATION_REFUSED, OPERATION_NONE, OPERATION_QUERY, OPERATION_UPDATE } OperationKind;

/* Finds the text in the URL, a form or the body, and sets the request's `operation`. A refusal has been replied to. */
OperationKind operation_read(Request *request);

/* For a worker: parses the request's operation and applies its parameters. Returns NULL if the job has failed. */
SaintQuery *operation_prepare(Job *job, SaintDb *db, const Request *request, OperationKind kind);

/* For a worker: runs `query` and writes its answer in the format that the request prefers. */
void operation_answer(Job *job, SaintQuery *query, const Request *request);
