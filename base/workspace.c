#include "base/workspace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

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

bool workspace_file_failed(const Workspace *workspace, int number, GError **error)
{
    return FAIL(error, ERROR_IO,
                "cannot use a temporary file in %s: %s; set TMPDIR to another folder or raise --memory",
                temporary_folder(workspace), number == ENOSPC ? "the disk is full" : g_strerror(number));
}
