/* A growing sequence of fixed-size records: in memory while workspace_may_hold() allows, else in a temporary file.
 * One thread at a time may change a spool. While none does, any number may read it. */
#pragma once

#include "base/workspace.h"

typedef struct Spool Spool;

Spool *spool_new(size_t record_size, const Workspace *workspace);
void spool_free(Spool *spool);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Spool, spool_free)

uint64_t spool_count(const Spool *spool);
size_t spool_record_size(const Spool *spool);

/* Each call on a spilled spool is a system call, so append thousands of records at a time. */
bool spool_append(Spool *spool, const void *records, size_t n_records, GError **error);

/* Grows the spool to `n_records`, whose new content is undefined until spool_write() sets it, or cuts it short. */
bool spool_resize(Spool *spool, uint64_t n_records, GError **error);

/* Overwrites records that exist. Several threads may write at once if their ranges do not overlap. */
bool spool_write(Spool *spool, uint64_t first, const void *records, size_t n_records, GError **error);

/* Moves the records to a temporary file now, to make room for something else. */
bool spool_spill(Spool *spool, GError **error);

/* All records as one array, lent until the spool grows. NULL if they are on disk or there are none. */
void *spool_data(const Spool *spool);

/* Lends `n_records` records from number `first` on: in place if they are in memory, else copied to `buffer`, which
 * must have room for them. Returns NULL on failure. */
const void *spool_read(const Spool *spool, uint64_t first, size_t n_records, void *buffer, GError **error);

enum { SPOOL_CHUNK_BYTES = 1 << 16 };

/* Reads a range of a spool in chunks of at most SPOOL_CHUNK_BYTES, and notices cancellation:
 *
 *     g_auto(SpoolReader) reader = spool_reader(spool, 0, spool_count(spool));
 *     while (spool_reader_next(&reader, error))
 *         use(reader.records, reader.n_records);
 *     return !reader.failed;
 */
typedef struct {
    const void *records; /* the current chunk */
    size_t n_records;
    uint64_t first; /* the number of its first record */
    bool failed;
    /* private */
    const Spool *spool;
    uint64_t end;
    void *buffer;
} SpoolReader;

SpoolReader spool_reader(const Spool *spool, uint64_t first, uint64_t end);

/* Returns false at the end, and on failure, when it also sets `failed` and `error`. */
bool spool_reader_next(SpoolReader *reader, GError **error);

void spool_reader_clear(SpoolReader *reader);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SpoolReader, spool_reader_clear)
