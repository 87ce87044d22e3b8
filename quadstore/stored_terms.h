/* The dictionary as it lies in the file, for its own modules and the check. Private to quadstore/. */
#pragma once

#include "quadstore/bucket.h"
#include "quadstore/connection.h"
#include "quadstore/dictionary.h"

/* The key of a serial number, lent as terms are. */
bool term_reader_key(TermReader *reader, uint64_t serial, Text *key, GError **error);

/* Reads the bucket in whose range `key` lies, and its separator unless that is NULL. An empty dictionary gives an empty
 * bucket. */
bool dictionary_read_bucket(Store *store, Text key, Bucket *bucket, GString *separator, GError **error);

/* Sets `separator` to the first one after `key`, or makes it empty if there is none. */
bool dictionary_next_separator(Store *store, Text key, GString *separator, GError **error);

/* Looks in the file only, not among the new terms. */
bool dictionary_find_stored(Store *store, Text key, TermId *id, GError **error);

static inline Text text_of_string(const GString *string)
{
    return (Text){string->str, string->len};
}

static inline void string_set(GString *string, Text text)
{
    g_string_append_len(g_string_truncate(string, 0), text.data, (gssize)text.length);
}
