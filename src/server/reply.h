/* Sending the one reply that a request gets. If it cannot be sent, the request's status stays 0. */
#pragma once

#include "src/server/request.h"

enum { IDLE_SECONDS = 30 }; /* after which a connection that neither sends nor reads is closed */

/* Sends `length` bytes that live as long as the request. `headers` holds names and values in turn and ends with NULL;
 * it may be NULL itself. */
void reply_bytes(Request *request, unsigned status, const void *data, size_t length, const char *const *headers);

/* Sends a message as plain text. Returns false. */
bool reply_error(Request *request, unsigned status, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Sends 503 with a message, and Retry-After. */
void reply_busy(Request *request, const char *message);

/* Answers OPTIONS, or refuses any other method. `methods` is a list for the Allow header. */
void reply_allowed_methods(Request *request, const char *methods);

/* Runs `work` in `pool` with the request as its context, and sends what comes of it. A small answer goes out whole with
 * its length, and a failure before the first byte with its own status. A large answer streams, and if it fails midway
 * the connection closes without the last chunk. */
void reply_from_job(Request *request, Pool *pool, JobWork work);
