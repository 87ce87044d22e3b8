/* From text to id. A bucket lists the terms whose keys lie from its separator to before the next bucket's. It holds no
 * text, only a fingerprint of each key, so a match must be confirmed in the chunks. The first separator is empty.
 * Layout: checksum, the number of terms, their fingerprints, and each id as a signed step from the one before.
 * Private to quadstore/. */
#pragma once

#include "quadstore/bytes.h"

enum { BUCKET_TERMS = 96, BUCKET_MAX_TERMS = 192 };

typedef struct {
    uint32_t n_terms;
    uint16_t fingerprints[BUCKET_MAX_TERMS];
    TermId ids[BUCKET_MAX_TERMS];
} Bucket;

static inline uint16_t bucket_fingerprint(Text key)
{
    return (uint16_t)hash_bytes(key.data, key.length, 0);
}

static inline void bucket_add(Bucket *bucket, Text key, TermId id)
{
    bucket->fingerprints[bucket->n_terms] = bucket_fingerprint(key);
    bucket->ids[bucket->n_terms++] = id;
}

/* Appends a sealed row to `out`. */
void bucket_write(GByteArray *out, Text separator, const Bucket *bucket);

/* Returns false if the row is damaged. If `key` is not NULL, keeps only the terms that may have it. */
bool bucket_read(Text separator, Text row, const Text *key, Bucket *bucket);

/* The shortest start of `key` that sorts after `previous`. */
Text bucket_separator(Text previous, Text key);
