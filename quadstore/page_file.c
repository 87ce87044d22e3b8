/* Pages are sealed as they are written to the main file, which for an existing database happens at checkpoints. Frames
 * of the write-ahead log are left alone: SQLite has already summed their bytes when it writes them. */
#include "quadstore/page_file.h"

#include "quadstore/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { PAGE_CONTENT_SIZE = PAGE_BYTES - PAGE_CHECKSUM_SIZE, WRITEBACK_STRIDE = 4 << 20, SECTOR_SIZE = 4096 };

typedef struct {
    sqlite3_file base;
    PageFile *owner;
    sqlite3_file inner[]; /* the system VFS's file; unused for a draft */
} MainFile;

static PageFile *owner_of(sqlite3_file *file)
{
    return ((MainFile *)file)->owner;
}

static sqlite3_file *inner_of(sqlite3_file *file)
{
    return ((MainFile *)file)->inner;
}

uint32_t header_number(const uint8_t *header, unsigned offset)
{
    return __builtin_bswap32(load_32(header + offset));
}

bool status_is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool status_is_same_content(const struct stat *a, const struct stat *b)
{
    return a->st_size == b->st_size && a->st_mtim.tv_sec == b->st_mtim.tv_sec &&
           a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* ---- Checksums ---- */

void page_seal(uint8_t *page, int64_t offset)
{
    save_64(page + PAGE_CONTENT_SIZE, hash_bytes(page, PAGE_CONTENT_SIZE, (uint64_t)offset));
}

static uint32_t page_number(int64_t offset)
{
    return (uint32_t)(offset / PAGE_BYTES + 1);
}

static bool accept_page(PageFile *owner, const uint8_t *page, int64_t offset)
{
    if (load_64(page + PAGE_CONTENT_SIZE) == hash_bytes(page, PAGE_CONTENT_SIZE, (uint64_t)offset))
        return true;
    /* A free page may never have been written. SQLite refuses zeros as part of a tree, and long rows have checksums. */
    bool is_blank = page[0] == 0 && memcmp(page, page + 1, PAGE_BYTES - 1) == 0;
    if (is_blank && owner->blank_pages)
        g_array_append_vals(owner->blank_pages, &(uint32_t){page_number(offset)}, 1);
    return is_blank;
}

/* Before SQLite has opened the log it looks at the first page only to learn that there is one, and a checkpoint may be
 * halfway through that page. It reads the page again afterwards. */
static bool is_provisional(const PageFile *owner, const uint8_t *page, int64_t offset)
{
    return offset == 0 && !owner->has_log && !owner->frozen_path && page[HEADER_READ_VERSION] == HEADER_VERSION_WAL;
}

static bool has_thawed(PageFile *owner)
{
    struct stat now;
    if (stat(owner->frozen_path, &now) == 0 && status_is_same_file(&now, &owner->frozen_status) &&
        !status_is_same_content(&now, &owner->frozen_status))
        owner->has_thawed = true;
    return owner->has_thawed;
}

/* ---- The main file of an existing database ---- */

static int main_close(sqlite3_file *file)
{
    return inner_of(file)->pMethods->xClose(inner_of(file));
}

static int main_read(sqlite3_file *file, void *data, int size, sqlite3_int64 offset)
{
    PageFile *owner = owner_of(file);
    int status = inner_of(file)->pMethods->xRead(inner_of(file), data, size, offset);
    if (status != SQLITE_OK && status != SQLITE_IOERR_SHORT_READ)
        return status;
    if (owner->frozen_path && has_thawed(owner))
        return SQLITE_IOERR_DATA;
    if (offset == 0 && size == HEADER_SIZE)
        memcpy(owner->header, data, HEADER_SIZE);
    if (size != PAGE_BYTES || is_provisional(owner, data, offset) || accept_page(owner, data, offset))
        return status;
    owner->damaged_page = page_number(offset);
    return SQLITE_IOERR_DATA;
}

static int main_write(sqlite3_file *file, const void *data, int size, sqlite3_int64 offset)
{
    if (size == PAGE_BYTES)
        page_seal((uint8_t *)data, offset); /* the reserved bytes of SQLite's buffer are ours */
    return inner_of(file)->pMethods->xWrite(inner_of(file), data, size, offset);
}

static int main_truncate(sqlite3_file *file, sqlite3_int64 size)
{
    return inner_of(file)->pMethods->xTruncate(inner_of(file), size);
}

static int main_sync(sqlite3_file *file, int flags)
{
    return inner_of(file)->pMethods->xSync(inner_of(file), flags);
}

static int main_size(sqlite3_file *file, sqlite3_int64 *size)
{
    return inner_of(file)->pMethods->xFileSize(inner_of(file), size);
}

static int main_lock(sqlite3_file *file, int level)
{
    return inner_of(file)->pMethods->xLock(inner_of(file), level);
}

static int main_unlock(sqlite3_file *file, int level)
{
    return inner_of(file)->pMethods->xUnlock(inner_of(file), level);
}

static int main_is_reserved(sqlite3_file *file, int *is_reserved)
{
    return inner_of(file)->pMethods->xCheckReservedLock(inner_of(file), is_reserved);
}

static int main_control(sqlite3_file *file, int operation, void *argument)
{
    return inner_of(file)->pMethods->xFileControl(inner_of(file), operation, argument);
}

static int any_sector_size(sqlite3_file *file G_GNUC_UNUSED)
{
    return SECTOR_SIZE;
}

static int main_traits(sqlite3_file *file)
{
    return inner_of(file)->pMethods->xDeviceCharacteristics(inner_of(file)) |
           (owner_of(file)->frozen_path ? SQLITE_IOCAP_IMMUTABLE : 0);
}

static int main_map_shared(sqlite3_file *file, int region, int size, int extend, void volatile **memory)
{
    owner_of(file)->has_log = true;
    return inner_of(file)->pMethods->xShmMap(inner_of(file), region, size, extend, memory);
}

static int main_lock_shared(sqlite3_file *file, int first, int count, int flags)
{
    return inner_of(file)->pMethods->xShmLock(inner_of(file), first, count, flags);
}

static void main_barrier(sqlite3_file *file)
{
    inner_of(file)->pMethods->xShmBarrier(inner_of(file));
}

static int main_unmap_shared(sqlite3_file *file, int remove)
{
    return inner_of(file)->pMethods->xShmUnmap(inner_of(file), remove);
}

/* Version 2 has no mapping of the file: copying a page is cheaper than faulting it in, and a cut file cannot crash us.
 */
static const sqlite3_io_methods MAIN_METHODS = {
    .iVersion = 2,
    .xClose = main_close,
    .xRead = main_read,
    .xWrite = main_write,
    .xTruncate = main_truncate,
    .xSync = main_sync,
    .xFileSize = main_size,
    .xLock = main_lock,
    .xUnlock = main_unlock,
    .xCheckReservedLock = main_is_reserved,
    .xFileControl = main_control,
    .xSectorSize = any_sector_size,
    .xDeviceCharacteristics = main_traits,
    .xShmMap = main_map_shared,
    .xShmLock = main_lock_shared,
    .xShmBarrier = main_barrier,
    .xShmUnmap = main_unmap_shared,
};

/* ---- A draft: nobody else can see it, so it needs no locks, and it is synced once when it is published ---- */

static int draft_failure(sqlite3_file *file, int status)
{
    owner_of(file)->draft_errno = errno;
    return errno == ENOSPC ? SQLITE_FULL : status;
}

static int draft_read(sqlite3_file *file, void *data, int size, sqlite3_int64 offset)
{
    ssize_t n_read = TEMP_FAILURE_RETRY(pread(owner_of(file)->draft_descriptor, data, (size_t)size, offset));
    if (n_read < 0)
        return draft_failure(file, SQLITE_IOERR_READ);
    memset((char *)data + n_read, 0, (size_t)(size - n_read));
    return n_read == size ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
}

static int draft_write(sqlite3_file *file, const void *data, int size, sqlite3_int64 offset)
{
    int descriptor = owner_of(file)->draft_descriptor;
    if (size == PAGE_BYTES)
        page_seal((uint8_t *)data, offset);
    for (ssize_t n_done = 0, n_written; n_done < size; n_done += n_written) {
        n_written = TEMP_FAILURE_RETRY(
            pwrite(descriptor, (const char *)data + n_done, (size_t)(size - n_done), offset + n_done));
        if (n_written <= 0)
            return draft_failure(file, SQLITE_IOERR_WRITE);
    }
    /* Only a hint: the disk works while we do, and the final sync finds little left. */
    if (offset > 0 && offset % WRITEBACK_STRIDE == 0)
        sync_file_range(descriptor, offset - WRITEBACK_STRIDE, WRITEBACK_STRIDE, SYNC_FILE_RANGE_WRITE);
    return SQLITE_OK;
}

static int draft_truncate(sqlite3_file *file, sqlite3_int64 size)
{
    return ftruncate(owner_of(file)->draft_descriptor, size) == 0 ? SQLITE_OK
                                                                  : draft_failure(file, SQLITE_IOERR_TRUNCATE);
}

static int draft_size(sqlite3_file *file, sqlite3_int64 *size)
{
    *size = lseek(owner_of(file)->draft_descriptor, 0, SEEK_END);
    return *size >= 0 ? SQLITE_OK : draft_failure(file, SQLITE_IOERR_FSTAT);
}

static int draft_nothing(sqlite3_file *file G_GNUC_UNUSED)
{
    return 0;
}

static int draft_ignore(sqlite3_file *file G_GNUC_UNUSED, int argument G_GNUC_UNUSED)
{
    return SQLITE_OK;
}

static int draft_is_reserved(sqlite3_file *file G_GNUC_UNUSED, int *is_reserved)
{
    *is_reserved = false;
    return SQLITE_OK;
}

static int draft_control(sqlite3_file *file G_GNUC_UNUSED, int operation G_GNUC_UNUSED, void *argument G_GNUC_UNUSED)
{
    return SQLITE_NOTFOUND;
}

static const sqlite3_io_methods DRAFT_METHODS = {
    .iVersion = 1,
    .xClose = draft_nothing,
    .xRead = draft_read,
    .xWrite = draft_write,
    .xTruncate = draft_truncate,
    .xSync = draft_ignore,
    .xFileSize = draft_size,
    .xLock = draft_ignore,
    .xUnlock = draft_ignore,
    .xCheckReservedLock = draft_is_reserved,
    .xFileControl = draft_control,
    .xSectorSize = any_sector_size,
    .xDeviceCharacteristics = draft_nothing,
};

/* ---- The VFS ---- */

static int open_file(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags, int *granted_flags)
{
    PageFile *owner = (PageFile *)vfs;
    if (!(flags & SQLITE_OPEN_MAIN_DB))
        return owner->system->xOpen(owner->system, name, file, flags, granted_flags);
    ((MainFile *)file)->owner = owner;
    if (owner->draft_descriptor >= 0) {
        file->pMethods = &DRAFT_METHODS;
        if (granted_flags)
            *granted_flags = flags;
        return SQLITE_OK;
    }
    inner_of(file)->pMethods = NULL;
    int status = owner->system->xOpen(owner->system, name, inner_of(file), flags, granted_flags);
    file->pMethods = inner_of(file)->pMethods ? &MAIN_METHODS : NULL;
    return status;
}

/* A draft has no side files. Any that lie under its name belong to another database. */
static int access_file(sqlite3_vfs *vfs, const char *name, int flags, int *result)
{
    PageFile *owner = (PageFile *)vfs;
    *result = false;
    return owner->draft_descriptor >= 0 ? SQLITE_OK : owner->system->xAccess(owner->system, name, flags, result);
}

PageFile *page_file_new(void)
{
    PageFile *file = g_new0(PageFile, 1);
    file->system = sqlite3_vfs_find(NULL);
    file->vfs = *file->system;
    file->vfs.zName = g_strdup_printf("saint-%p", (void *)file);
    file->vfs.szOsFile += (int)sizeof(MainFile);
    file->vfs.xOpen = open_file;
    file->vfs.xAccess = access_file;
    file->draft_descriptor = -1;
    sqlite3_vfs_register(&file->vfs, false);
    return file;
}

void page_file_free(PageFile *file)
{
    sqlite3_vfs_unregister(&file->vfs);
    g_free((char *)file->vfs.zName);
    g_free(file);
}
