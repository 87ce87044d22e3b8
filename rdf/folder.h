/* Lists the files under a folder. */
#pragma once

#include "rdf/journal.h"

typedef struct {
    char *path;
    uint64_t size;
} FolderFile;

/* Returns an array of FolderFile, depth first and sorted by the bytes of each name. Follows links, but gives each file
 * and folder once. Hidden entries, and those that are not files or folders, go to `journal`. Errors name their path. */
GArray *folder_list(const char *path, Journal *journal, GError **error);

/* Whether a part of `path`, which is relative, starts with a dot and is not "." or "..". */
bool is_hidden(const char *path);

#define HIDDEN_FILE "it is hidden"
#define NOT_A_FILE "it is not an ordinary file"
