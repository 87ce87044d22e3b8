/* Tells whether a write-ahead log continues the file beside which it lies. Private to quadstore/. */
#pragma once

#include "quadstore/store.h"

/* Makes a generation of random bits. It is large enough for SQLite to store it in 8 bytes, which lineage.c needs. */
static inline uint64_t generation_of_bits(uint64_t bits)
{
    return bits >> 2 | UINT64_C(1) << 62;
}

/* For a connection that has read nothing but its header yet. Fails if the log is another file's, or if the database
 * cannot be read. Writes to neither. */
bool lineage_check(Store *store, GError **error);
