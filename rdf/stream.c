#include "rdf/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

enum { CANCEL_CHECK_MS = 100 };

void stream_free(Stream *stream)
{
    if (!stream)
        return;
    if (stream->vtable->clear)
        stream->vtable->clear(stream);
    g_free(stream->peeked);
    g_free(stream);
}

bool stream_read(Stream *stream, char *into, size_t size, size_t *got, GError **error)
{
    *got = stream->peeked ? MIN(size, stream->peeked_end - stream->peeked_start) : 0;
    if (*got)
        memcpy(into, stream->peeked + stream->peeked_start, *got);
    stream->peeked_start += *got;
    while (*got < size && !stream->ended) {
        size_t more = 0;
        if (!stream->vtable->read(stream, into + *got, size - *got, &more, error))
            return false;
        stream->ended = !more;
        *got += more;
    }
    return true;
}

bool stream_peek(Stream *stream, size_t size, Text *next, GError **error)
{
    if (!stream->peeked || (stream->peeked_end - stream->peeked_start < size && !stream->ended)) {
        g_autofree char *longer = g_malloc(size);
        size_t got;
        if (!stream_read(stream, longer, size, &got, error))
            return false;
        g_free(stream->peeked);
        stream->peeked = g_steal_pointer(&longer);
        stream->peeked_start = 0;
        stream->peeked_end = got;
    }
    *next = (Text){stream->peeked + stream->peeked_start, MIN(size, stream->peeked_end - stream->peeked_start)};
    return true;
}

void stream_skip(Stream *stream, size_t size)
{
    g_assert(size <= stream->peeked_end - stream->peeked_start);
    stream->peeked_start += size;
}

static void count_bytes(atomic_uint_least64_t *n_read, size_t size)
{
    if (n_read)
        atomic_fetch_add_explicit(n_read, size, memory_order_relaxed);
}

typedef struct {
    Stream base;
    Text rest;
    atomic_uint_least64_t *n_read;
} ByteStream;

static bool read_bytes(Stream *stream, char *into, size_t size, size_t *got, G_GNUC_UNUSED GError **error)
{
    ByteStream *bytes = (ByteStream *)stream;
    *got = MIN(size, bytes->rest.length);
    if (*got) {
        memcpy(into, bytes->rest.data, *got);
        bytes->rest = (Text){bytes->rest.data + *got, bytes->rest.length - *got};
    }
    count_bytes(bytes->n_read, *got);
    return true;
}

Stream *stream_from_bytes(Text bytes, atomic_uint_least64_t *n_read)
{
    static const StreamVtable vtable = {.read = read_bytes};
    ByteStream *stream = g_new(ByteStream, 1);
    *stream = (ByteStream){{.vtable = &vtable}, bytes, n_read};
    return &stream->base;
}

typedef struct {
    Stream base;
    int descriptor;
    const Budget *budget;
    atomic_uint_least64_t *n_read;
} FileStream;

/* Does not map: the pages would count as the load's memory, and a file cut meanwhile would raise SIGBUS. */
static bool read_file(Stream *stream, char *into, size_t size, size_t *got, GError **error)
{
    FileStream *file = (FileStream *)stream;
    while (budget_check(file->budget, error)) {
        if (poll(&(struct pollfd){.fd = file->descriptor, .events = POLLIN}, 1, CANCEL_CHECK_MS) <= 0)
            continue;
        ssize_t result = read(file->descriptor, into, size);
        if (result >= 0) {
            *got = (size_t)result;
            count_bytes(file->n_read, *got);
            return true;
        }
        if (errno != EINTR && errno != EAGAIN)
            return FAIL(error, ERROR_IO, "cannot read: %s", g_strerror(errno));
    }
    return false;
}

static void close_file(Stream *stream)
{
    close(((FileStream *)stream)->descriptor);
}

Stream *stream_from_path(const char *path, const Budget *budget, atomic_uint_least64_t *n_read, GError **error)
{
    static const StreamVtable vtable = {read_file, close_file};
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer where nothing can cancel it. */
    int descriptor = g_str_equal(path, "-") ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                            : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        error_set(error, ERROR_IO, "cannot open: %s", g_strerror(errno));
        return NULL;
    }
    FileStream *file = g_new(FileStream, 1);
    *file = (FileStream){{.vtable = &vtable}, descriptor, budget, n_read};
    return &file->base;
}
