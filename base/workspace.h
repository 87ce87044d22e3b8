/* What the stages of one long job share: memory, threads, a place to spill and someone to tell. */
#pragma once

#include "base/budget.h"
#include "base/progress.h"

/* Everything is borrowed. A Workspace must outlive what is made with it. */
typedef struct {
    Budget *budget;
    unsigned n_threads;       /* at least 1 */
    const char *folder;       /* for temporary files unless TMPDIR is set; may be NULL */
    const Progress *progress; /* may be NULL */
} Workspace;

/* Whether `size` more bytes of data that could live on disk should stay in memory. They may while half of the budget is
 * left beside them, which keeps room for the work that has no such choice. */
bool workspace_may_hold(const Workspace *workspace, size_t size);

/* Opens a temporary file that has no name, so that it goes away however the process ends. Returns -1 on failure. */
int workspace_open_file(const Workspace *workspace, GError **error);

/* Reports that the system call which set `number` (an errno) failed on a temporary file. Returns false. */
bool workspace_file_failed(const Workspace *workspace, int number, GError **error);
