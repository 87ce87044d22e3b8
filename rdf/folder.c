#include "rdf/folder.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

bool is_hidden(const char *path)
{
    g_auto(GStrv) parts = g_strsplit(path, "/", -1);
    for (char **part = parts; *part; part++)
        if (**part == '.' && !g_str_equal(*part, ".") && !g_str_equal(*part, ".."))
            return true;
    return false;
}

typedef struct {
    GArray *files;
    GPtrArray *pending; /* paths, the next one last */
    GHashTable *seen;   /* devices and inodes, as text */
    Journal *journal;
} Listing;

static int compare_descending(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*b)->d_name, (*a)->d_name);
}

static bool add_entries(Listing *listing, const char *folder, GError **error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, compare_descending);
    if (count < 0)
        return FAIL(error, ERROR_IO, "%s: cannot list the folder: %s", folder, g_strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (is_hidden(name))
            journal_pass_over(listing->journal, path, HIDDEN_FILE);
        else if (name[0] != '.')
            g_ptr_array_add(listing->pending, g_steal_pointer(&path));
        free(entries[i]);
    }
    free(entries);
    return true;
}

static bool visit(Listing *listing, const char *path, GError **error)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!exists && errno != ENOENT && errno != ELOOP)
        return FAIL(error, ERROR_IO, "%s: cannot open: %s", path, g_strerror(errno));
    if (!exists || (!S_ISDIR(status.st_mode) && !S_ISREG(status.st_mode)))
        journal_pass_over(listing->journal, path, NOT_A_FILE);
    else if (!g_hash_table_add(listing->seen,
                               g_strdup_printf("%ju %ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino)))
        journal_pass_over(listing->journal, path, "it was reached before under another name");
    else if (S_ISDIR(status.st_mode))
        return add_entries(listing, path, error);
    else
        g_array_append_vals(listing->files, &(FolderFile){g_strdup(path), (uint64_t)status.st_size}, 1);
    return true;
}

static void clear_file(void *file)
{
    g_free(((FolderFile *)file)->path);
}

GArray *folder_list(const char *path, Journal *journal, GError **error)
{
    g_autoptr(GArray) files = g_array_new(FALSE, FALSE, sizeof(FolderFile));
    g_array_set_clear_func(files, clear_file);
    g_autoptr(GPtrArray) pending = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Listing listing = {files, pending, seen, journal};
    for (g_ptr_array_add(pending, g_strdup(path)); pending->len;) {
        g_autofree char *next = g_ptr_array_steal_index(pending, pending->len - 1);
        if (!visit(&listing, next, error))
            return NULL;
    }
    return g_steal_pointer(&files);
}
