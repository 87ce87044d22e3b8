/* Terms that a change has interned. They wait in memory, so that each chunk and bucket is written once for many of
 * them. Private to quadstore/. */
#pragma once

#include "quadstore/connection.h"

/* The id of a key that was noted since the last flush, or ID_NONE. */
TermId new_terms_find(const Store *store, Text key);

/* Notes a key with its stored id, which saves looking it up again. If `*id` is ID_NONE, gives it the next one. */
bool new_terms_note(Store *store, Text key, TermId *id, GError **error);

/* Whether the serial number is one that is not in the file yet. */
bool new_terms_hold(const Store *store, uint64_t serial);

bool new_terms_flush(Store *store, GError **error);

/* Drops them unwritten. */
void new_terms_forget(Store *store);
