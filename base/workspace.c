#include "base/workspace.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SPARE_FILES = 3 };

typedef struct {
    int file;
    off_t size;
} Spare;

struct SpareFiles {
    pthread_mutex_t lock;
    size_t count;
    Spare at[MAX_SPARE_FILES + 1]; /* the largest first */
};

SpareFiles *spare_files_new(void)
{
    SpareFiles *spares = g_new0(SpareFiles, 1);
    pthread_mutex_init(&spares->lock, NULL);
    return spares;
}

void spare_files_free(SpareFiles *spares)
{
    if (!spares)
        return;
    for (size_t i = 0; i < spares->count; i++)
        close(spares->at[i].file);
    pthread_mutex_destroy(&spares->lock);
    g_free(spares);
}

bool workspace_may_hold(const Workspace *workspace, size_t size)
{
    size_t left = budget_left(workspace->budget);
    return size <= left && left - size >= workspace->budget->limit / 2;
}

static const char *temporary_folder(const Workspace *workspace)
{
    const char *chosen = g_getenv("TMPDIR");
    if (chosen && *chosen)
        return chosen;
    /* Not /tmp, which is often held in memory. */
    return workspace->folder && access(workspace->folder, W_OK) == 0 ? workspace->folder : "/var/tmp";
}

/* For file systems that cannot make a file without a name. */
static int open_and_unlink(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "saint-spill-XXXXXX", NULL);
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

int workspace_open_file(const Workspace *workspace, GError **error)
{
    const char *folder = temporary_folder(workspace);
    int file = open(folder, O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0 && (errno == EOPNOTSUPP || errno == EISDIR))
        file = open_and_unlink(folder);
    if (file < 0)
        workspace_file_failed(workspace, errno, error);
    return file;
}

/* Takes the smallest spare that is large enough, or else the largest. A small user gets a file of its own. */
int workspace_reuse_file(const Workspace *workspace, uint64_t size, GError **error)
{
    enum { MOST_EXCESS = 4 };
    SpareFiles *spares = workspace->spares;
    if (!spares)
        return workspace_open_file(workspace, error);
    int file = -1;
    pthread_mutex_lock(&spares->lock);
    size_t best = 0;
    while (best + 1 < spares->count && (uint64_t)spares->at[best + 1].size >= size)
        best++;
    if (best + 1 < spares->count && (uint64_t)spares->at[best].size / MOST_EXCESS > size)
        best++;
    if (best < spares->count && (uint64_t)spares->at[best].size / MOST_EXCESS <= size) {
        file = spares->at[best].file;
        memmove(&spares->at[best], &spares->at[best + 1], (--spares->count - best) * sizeof(Spare));
    }
    pthread_mutex_unlock(&spares->lock);
    return file >= 0 ? file : workspace_open_file(workspace, error);
}

void workspace_release_file(const Workspace *workspace, int file)
{
    SpareFiles *spares = workspace->spares;
    if (spares) {
        Spare spare = {file, lseek(file, 0, SEEK_END)};
        pthread_mutex_lock(&spares->lock);
        size_t place = spares->count++;
        for (; place > 0 && spares->at[place - 1].size < spare.size; place--)
            spares->at[place] = spares->at[place - 1];
        spares->at[place] = spare;
        file = spares->count > MAX_SPARE_FILES ? spares->at[--spares->count].file : -1;
        pthread_mutex_unlock(&spares->lock);
    }
    if (file >= 0)
        close(file);
}

bool workspace_file_failed(const Workspace *workspace, int number, GError **error)
{
    return FAIL(error, ERROR_STORAGE,
                "cannot use a temporary file in %s: %s; set TMPDIR to another folder or raise --memory",
                temporary_folder(workspace), number == ENOSPC ? "the disk is full" : g_strerror(number));
}
