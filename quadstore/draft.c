#include "quadstore/draft.h"

#include "quadstore/page_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#define DESCRIPTOR_FOLDER "/proc/self/fd"

enum { LOCK_POLL_MICROSECONDS = 100, PUBLISH_PATIENCE_MS = 2000 };

int folder_lock(const char *path, unsigned patience_ms)
{
    g_autofree char *name = g_path_get_dirname(path);
    int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int64_t deadline = g_get_monotonic_time() + patience_ms * G_TIME_SPAN_MILLISECOND;
    while (folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           g_get_monotonic_time() < deadline)
        g_usleep(LOCK_POLL_MICROSECONDS);
    return folder;
}

Draft *draft_new(const char *path, mode_t permissions, const char *shown_path, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *temporary_path = NULL;
    int descriptor = -1;
    if (access(DESCRIPTOR_FOLDER, X_OK) == 0)
        descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, permissions);
    if (descriptor < 0) {
        temporary_path = g_strconcat(path, ".XXXXXX", NULL);
        descriptor = g_mkstemp_full(temporary_path, O_RDWR | O_CLOEXEC, (int)permissions);
    }
    if (descriptor < 0) {
        error_set(error, ERROR_STORAGE, "cannot create %s: %s", shown_path, g_strerror(errno));
        return NULL;
    }
    Draft *draft = g_new(Draft, 1);
    *draft = (Draft){descriptor, g_strdup(path), g_steal_pointer(&temporary_path)};
    return draft;
}

void draft_free(Draft *draft)
{
    if (draft->temporary_path)
        unlink(draft->temporary_path);
    close(draft->descriptor);
    g_free(draft->temporary_path);
    g_free(draft->path);
    g_free(draft);
}

static bool mark_and_sync(int descriptor)
{
    uint8_t page[PAGE_BYTES];
    errno = EIO; /* for a short read or write */
    if (pread(descriptor, page, sizeof page, 0) != (ssize_t)sizeof page)
        return false;
    page[HEADER_WRITE_VERSION] = page[HEADER_READ_VERSION] = HEADER_VERSION_WAL;
    page_seal(page, 0);
    return pwrite(descriptor, page, sizeof page, 0) == (ssize_t)sizeof page && fsync(descriptor) == 0;
}

/* SQLite would replay the log of a removed database into the new one of the same name. */
static bool remove_stale_side_files(const char *path, int folder)
{
    static const char *const SUFFIXES[] = {"-wal", "-shm"};
    for (size_t i = 0; i < G_N_ELEMENTS(SUFFIXES); i++) {
        g_autofree char *side_path = g_strconcat(path, SUFFIXES[i], NULL);
        if (unlink(side_path) != 0) {
            if (errno != ENOENT)
                return false;
        } else if (folder >= 0) {
            fsync(folder);
        }
    }
    return true;
}

static bool make_way(const char *path, bool replace_empty, int folder)
{
    struct stat status;
    if (lstat(path, &status) == 0) {
        errno = EEXIST;
        if (!replace_empty || !S_ISREG(status.st_mode) || status.st_size > 0 || unlink(path) != 0)
            return false;
    }
    return remove_stale_side_files(path, folder);
}

static bool give_name(Draft *draft)
{
    if (!draft->temporary_path) {
        g_autofree char *source = g_strdup_printf(DESCRIPTOR_FOLDER "/%d", draft->descriptor);
        return linkat(AT_FDCWD, source, AT_FDCWD, draft->path, AT_SYMLINK_FOLLOW) == 0;
    }
    if (renameat2(AT_FDCWD, draft->temporary_path, AT_FDCWD, draft->path, RENAME_NOREPLACE) != 0)
        return errno != EEXIST && link(draft->temporary_path, draft->path) == 0;
    g_clear_pointer(&draft->temporary_path, g_free);
    return true;
}

/* A database of ours never has a rollback journal, so a file of that name is somebody's own. SQLite would remove it. */
static bool check_no_journal(const Draft *draft, const char *shown_path, GError **error)
{
    g_autofree char *journal = g_strconcat(draft->path, "-journal", NULL);
    return access(journal, F_OK) != 0 ||
           FAIL(error, ERROR_STORAGE, "cannot create %s: SQLite would take %s-journal for its own; move that first",
                shown_path, shown_path);
}

bool draft_publish(Draft *draft, bool replace_empty, const char *shown_path, GError **error)
{
    if (!check_no_journal(draft, shown_path, error))
        return false;
    if (!mark_and_sync(draft->descriptor))
        return FAIL(error, ERROR_STORAGE, "cannot write %s: %s", shown_path, g_strerror(errno));
    int folder = folder_lock(draft->path, PUBLISH_PATIENCE_MS);
    /* Some file systems cannot sync a folder, and say so with EINVAL. */
    bool published = make_way(draft->path, replace_empty, folder) && give_name(draft) &&
                     (folder < 0 || fsync(folder) == 0 || errno == EINVAL);
    int cause = errno;
    if (folder >= 0)
        close(folder);
    if (!published && cause == EEXIST && replace_empty)
        return FAIL(error, ERROR_BUSY, "%s is busy: another writer created it meanwhile; try again", shown_path);
    return published || FAIL(error, ERROR_STORAGE, "cannot create %s: %s", shown_path, g_strerror(cause));
}
