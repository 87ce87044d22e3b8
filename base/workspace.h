/* What the stages of one long job share: memory, threads, a place to spill and someone to tell. */
#pragma once

#include "base/budget.h"
#include "base/progress.h"

/* A few temporary files that are kept for their next user, since overwriting cached pages of a file is several times as
 * fast as getting new ones. Any number of threads. */
typedef struct SpareFiles SpareFiles;

SpareFiles *spare_files_new(void);
void spare_files_free(SpareFiles *spares);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SpareFiles, spare_files_free)

/* Everything is borrowed. A Workspace must outlive what is made with it. */
typedef struct {
    Budget *budget;
    unsigned n_threads;       /* at least 1 */
    const char *folder;       /* for temporary files unless TMPDIR is set; NULL means /var/tmp */
    const Progress *progress; /* may be NULL */
    SpareFiles *spares;       /* may be NULL */
} Workspace;

/* Whether `size` more bytes of data that could live on disk should stay in memory. They may while half of the budget is
 * left beside them, which keeps room for the work that has no such choice. */
bool workspace_may_hold(const Workspace *workspace, size_t size);

/* Opens a temporary file that has no name, so that it goes away however the process ends. Returns -1 on failure. */
int workspace_open_file(const Workspace *workspace, GError **error);

/* The same for a caller that means to write `size` bytes or more, and does not mind old content. */
int workspace_reuse_file(const Workspace *workspace, uint64_t size, GError **error);

/* Closes a temporary file, or keeps it for workspace_reuse_file(). */
void workspace_release_file(const Workspace *workspace, int file);

/* Reports that the system call which set `number` (an errno) failed on a temporary file. Returns false. */
bool workspace_file_failed(const Workspace *workspace, int number, GError **error);
