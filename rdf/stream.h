/* Bytes that are read once, from first to last: a file, or a decoded form of another stream. One thread at a time.
 * Errors do not name the input; the caller adds that. */
#pragma once

#include "base/budget.h"
#include "base/text.h"

typedef struct Stream Stream;

typedef struct {
    /* Gives at least one byte, or none at the end. */
    bool (*read)(Stream *stream, char *into, size_t size, size_t *got, GError **error);
    void (*clear)(Stream *stream); /* may be NULL */
} StreamVtable;

/* The first field of each kind of stream, in a zeroed block from g_malloc(). */
struct Stream {
    const StreamVtable *vtable;
    char *peeked;
    size_t peeked_start, peeked_end;
    bool ended;
};

void stream_free(Stream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stream, stream_free)

/* Gives fewer than `size` bytes only at the end. */
bool stream_read(Stream *stream, char *into, size_t size, size_t *got, GError **error);

/* Lends the next `size` bytes, or all that are left, until the next call, and does not pass them. */
bool stream_peek(Stream *stream, size_t size, Text *next, GError **error);

/* Passes bytes that were peeked at. */
void stream_skip(Stream *stream, size_t size);

/* Both add what they read to `*n_read`, which may be NULL. `path` may be "-" for standard input. A wait for a pipe ends
 * when `budget` says so. */
Stream *stream_from_bytes(Text bytes, atomic_uint_least64_t *n_read);
Stream *stream_from_path(const char *path, const Budget *budget, atomic_uint_least64_t *n_read, GError **error);

/* Bytes that are enough to recognise a compression, an encoding or an archive. */
enum { STREAM_SIGNATURE_SIZE = 1024 };

/* Whether `head` starts gzip, bzip2, xz or zstd data. */
bool is_compressed(Text head);

/* Takes over `source`, which starts with `head` and is compressed. Members or frames may follow each other. A window
 * that does not fit in `budget` goes to a temporary file. */
Stream *stream_inflate(Stream *source, Text head, Budget *budget);

/* Replaces `*stream` by its text in UTF-8, without a byte order mark. Knows UTF-16 and UTF-32 by their mark or their
 * zero bytes, and any encoding that an XML declaration names. Other bytes pass unchecked. */
bool stream_decode_text(Stream **stream, GError **error);
