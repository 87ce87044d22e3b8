#include "tests/support/faulty_disk.h"

#include "tests/support/sample_file.h"

#include <sqlite3.h>
#include <string.h>

enum { SECTOR_SIZE = 4096 };

typedef struct {
    size_t offset;
    GBytes *data; /* NULL cuts the file at `offset` */
} Write;

/* An open file points at `methods`, which is how they find the rest. */
typedef struct {
    sqlite3_io_methods methods;
    const sqlite3_io_methods *system_methods;
    char *path;
    GByteArray *synced;
    GArray *unsynced; /* of Write */
} WatchedFile;

static FaultyDisk *disk;
static sqlite3_vfs vfs, *system_vfs;
static WatchedFile files[2];
static const char *const SUFFIXES[G_N_ELEMENTS(files)] = {"", "-wal"};

static void resize(GByteArray *content, size_t size)
{
    size_t old_size = content->len;
    g_byte_array_set_size(content, (guint)size);
    if (size > old_size)
        memset(content->data + old_size, 0, size - old_size);
}

static void replay(const WatchedFile *file, GByteArray *content, GRand *random, int percent_kept)
{
    for (guint i = 0; i < file->unsynced->len; i++) {
        const Write *write = &g_array_index(file->unsynced, Write, i);
        size_t size = 0;
        const char *data = write->data ? g_bytes_get_data(write->data, &size) : NULL;
        for (size_t done = 0; done == 0 || done < size; done += SECTOR_SIZE) {
            size_t start = write->offset + done, n_bytes = MIN(size - done, SECTOR_SIZE);
            if (random && g_rand_int_range(random, 0, 100) >= percent_kept)
                continue;
            resize(content, data ? MAX(content->len, start + n_bytes) : start);
            if (data)
                memcpy(content->data + start, data + done, n_bytes);
        }
    }
}

static int take_step(void)
{
    if (disk->before_step)
        disk->before_step(disk->context);
    disk->n_steps++;
    bool fails = disk->n_steps == disk->failing_step || (disk->keeps_failing && disk->n_steps > disk->failing_step);
    return fails ? disk->failure : SQLITE_OK;
}

static int write_file(sqlite3_file *handle, const void *data, int size, sqlite3_int64 offset)
{
    WatchedFile *file = (WatchedFile *)handle->pMethods;
    int status = take_step();
    if (status != SQLITE_OK)
        size /= 2; /* a failing write may still do part of its work */
    g_array_append_vals(file->unsynced, &(Write){(size_t)offset, g_bytes_new(data, (size_t)size)}, 1);
    int own_status = file->system_methods->xWrite(handle, data, size, offset);
    return status != SQLITE_OK ? status : own_status;
}

static int truncate_file(sqlite3_file *handle, sqlite3_int64 size)
{
    WatchedFile *file = (WatchedFile *)handle->pMethods;
    int status = take_step();
    if (status != SQLITE_OK)
        return status;
    g_array_append_vals(file->unsynced, &(Write){(size_t)size, NULL}, 1);
    return file->system_methods->xTruncate(handle, size);
}

static int sync_file(sqlite3_file *handle, int flags G_GNUC_UNUSED)
{
    WatchedFile *file = (WatchedFile *)handle->pMethods;
    int status = take_step();
    if (status == SQLITE_OK) {
        replay(file, file->synced, NULL, 100);
        g_array_set_size(file->unsynced, 0);
    }
    return status;
}

static WatchedFile *find_watched(const char *path)
{
    for (size_t i = 0; path && i < G_N_ELEMENTS(files); i++)
        if (strcmp(path, files[i].path) == 0)
            return &files[i];
    return NULL;
}

static int open_file(sqlite3_vfs *self G_GNUC_UNUSED, const char *path, sqlite3_file *handle, int flags, int *granted)
{
    int status = system_vfs->xOpen(system_vfs, path, handle, flags, granted);
    WatchedFile *file = find_watched(path);
    if (status == SQLITE_OK && file) {
        file->system_methods = handle->pMethods;
        file->methods = *handle->pMethods;
        file->methods.xWrite = write_file;
        file->methods.xTruncate = truncate_file;
        file->methods.xSync = sync_file;
        handle->pMethods = &file->methods;
    }
    return status;
}

static int delete_file(sqlite3_vfs *self G_GNUC_UNUSED, const char *path, int sync_folder)
{
    WatchedFile *file = find_watched(path);
    if (file)
        g_array_append_vals(file->unsynced, &(Write){0, NULL}, 1);
    return system_vfs->xDelete(system_vfs, path, sync_folder);
}

static void clear_write(gpointer write)
{
    g_clear_pointer(&((Write *)write)->data, g_bytes_unref);
}

void faulty_disk_begin(FaultyDisk *new_disk)
{
    disk = new_disk;
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        char *content = NULL;
        size_t size = 0;
        files[i].path = g_strconcat(disk->path, SUFFIXES[i], NULL);
        g_file_get_contents(files[i].path, &content, &size, NULL);
        files[i].synced = g_byte_array_new_take((guint8 *)content, size);
        files[i].unsynced = g_array_new(false, false, sizeof(Write));
        g_array_set_clear_func(files[i].unsynced, clear_write);
    }
    system_vfs = sqlite3_vfs_find(NULL);
    vfs = *system_vfs;
    vfs.zName = "faulty";
    vfs.xOpen = open_file;
    vfs.xDelete = delete_file;
    sqlite3_vfs_register(&vfs, true);
}

void faulty_disk_end(void)
{
    sqlite3_vfs_unregister(&vfs);
    sqlite3_vfs_register(system_vfs, true);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_free(files[i].path);
        g_byte_array_unref(files[i].synced);
        g_array_unref(files[i].unsynced);
    }
}

void faulty_disk_lose_power(const char *path, GRand *random, int percent_kept)
{
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(GByteArray) content = g_byte_array_new();
        g_autofree char *copy = g_strconcat(path, SUFFIXES[i], NULL);
        replay(&files[i], g_byte_array_append(content, files[i].synced->data, files[i].synced->len), random,
               percent_kept);
        write_file_in_place(copy, content->data, content->len);
    }
}
