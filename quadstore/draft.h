/* A database file that has no name until it is whole, so that no failure or crash leaves part of one behind.
 * Private to quadstore/. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

typedef struct {
    int descriptor;
    char *path;           /* where it will appear */
    char *temporary_path; /* NULL, unless the file system has no unnamed files */
} Draft;

/* `shown_path` is for messages. */
Draft *draft_new(const char *path, mode_t permissions, const char *shown_path, GError **error);

/* Discards the draft unless it was published. */
void draft_free(Draft *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Draft, draft_free)

/* Marks the finished database as using a write-ahead log, syncs it and gives it its name. Fails if the name is taken,
 * except by an empty file when `replace_empty`. */
bool draft_publish(Draft *draft, bool replace_empty, const char *shown_path, GError **error);

/* Keeps other processes of ours from publishing or closing a database in the folder of `path`, until the returned
 * descriptor is closed. Goes on without the lock after `patience_ms`. Returns -1 if the folder cannot be opened. */
int folder_lock(const char *path, unsigned patience_ms);
