#include "base/spool.h"

#include "base/big_array.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { NO_FILE = -1, DOUBLING_UP_TO = 8 << 20 };

struct Spool {
    const Workspace *workspace;
    size_t record_size;
    uint64_t count;
    BigArray memory; /* holds all records while there is no file, and none afterwards */
    int file;
};

Spool *spool_new(size_t record_size, const Workspace *workspace)
{
    g_assert(record_size > 0 && record_size <= SPOOL_CHUNK_BYTES);
    Spool *spool = g_new(Spool, 1);
    *spool = (Spool){.workspace = workspace, .record_size = record_size, .file = NO_FILE};
    return spool;
}

void spool_free(Spool *spool)
{
    if (!spool)
        return;
    big_array_clear(&spool->memory);
    if (spool->file != NO_FILE)
        workspace_release_file(spool->workspace, spool->file);
    g_free(spool);
}

uint64_t spool_count(const Spool *spool)
{
    return spool->count;
}

size_t spool_record_size(const Spool *spool)
{
    return spool->record_size;
}

void *spool_data(const Spool *spool)
{
    return spool->count ? spool->memory.data : NULL;
}

typedef enum { FROM_FILE, TO_FILE } Direction;

static bool transfer(const Spool *spool, Direction direction, char *bytes, uint64_t offset, size_t size, GError **error)
{
    for (size_t done = 0; done < size;) {
        off_t place = (off_t)(offset + done);
        ssize_t moved = direction == TO_FILE ? pwrite(spool->file, bytes + done, size - done, place)
                                             : pread(spool->file, bytes + done, size - done, place);
        if (moved > 0)
            done += (size_t)moved;
        else if (moved == 0 || errno != EINTR)
            return workspace_file_failed(spool->workspace, moved ? errno : EIO, error);
    }
    return true;
}

static bool move_to_file(Spool *spool, uint64_t size, GError **error)
{
    spool->file = workspace_reuse_file(spool->workspace, size, error);
    if (spool->file == NO_FILE)
        return false;
    if (!transfer(spool, TO_FILE, spool->memory.data, 0, spool->count * spool->record_size, error)) {
        close(spool->file);
        spool->file = NO_FILE;
        return false;
    }
    big_array_clear(&spool->memory);
    return true;
}

bool spool_spill(Spool *spool, GError **error)
{
    return spool->file != NO_FILE || move_to_file(spool, spool->count * spool->record_size, error);
}

static bool try_to_hold(Spool *spool, size_t size)
{
    size_t held = spool->memory.size;
    size_t grown = MAX(size, held + (held < DOUBLING_UP_TO ? held : held / 4));
    return workspace_may_hold(spool->workspace, grown - held) &&
           big_array_try_grow(&spool->memory, grown, spool->workspace->budget);
}

bool spool_resize(Spool *spool, uint64_t n_records, GError **error)
{
    size_t size = n_records * spool->record_size;
    if (spool->file == NO_FILE && size > spool->memory.size && !try_to_hold(spool, size) &&
        !move_to_file(spool, size, error))
        return false;
    spool->count = n_records;
    return true;
}

bool spool_write(Spool *spool, uint64_t first, const void *records, size_t n_records, GError **error)
{
    g_assert(first + n_records <= spool->count);
    size_t offset = first * spool->record_size, size = n_records * spool->record_size;
    if (spool->file != NO_FILE)
        return transfer(spool, TO_FILE, (char *)records, offset, size, error);
    if (size)
        memcpy((char *)spool->memory.data + offset, records, size);
    return true;
}

bool spool_append(Spool *spool, const void *records, size_t n_records, GError **error)
{
    uint64_t first = spool->count;
    return spool_resize(spool, first + n_records, error) && spool_write(spool, first, records, n_records, error);
}

const void *spool_read(const Spool *spool, uint64_t first, size_t n_records, void *buffer, GError **error)
{
    g_assert(first + n_records <= spool->count);
    if (n_records == 0)
        return spool; /* any pointer but NULL */
    size_t offset = first * spool->record_size;
    if (spool->file == NO_FILE)
        return (const char *)spool->memory.data + offset;
    return transfer(spool, FROM_FILE, buffer, offset, n_records * spool->record_size, error) ? buffer : NULL;
}

SpoolReader spool_reader(const Spool *spool, uint64_t first, uint64_t end)
{
    return (SpoolReader){.spool = spool, .first = first, .end = end};
}

bool spool_reader_next(SpoolReader *reader, GError **error)
{
    const Spool *spool = reader->spool;
    reader->first += reader->n_records;
    reader->n_records = MIN(reader->end - reader->first, SPOOL_CHUNK_BYTES / spool->record_size);
    if (reader->n_records == 0)
        return false;
    if (spool->file != NO_FILE && !reader->buffer)
        reader->buffer = g_malloc(reader->n_records * spool->record_size);
    reader->records = budget_check(spool->workspace->budget, error)
                          ? spool_read(spool, reader->first, reader->n_records, reader->buffer, error)
                          : NULL;
    reader->failed = !reader->records;
    return !reader->failed;
}

void spool_reader_clear(SpoolReader *reader)
{
    g_clear_pointer(&reader->buffer, g_free);
}
