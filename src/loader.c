/* The Loading part of saint.h. */
#include "src/load.h"

#include "quadstore/store.h"
#include "rdf/iri.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

struct SaintLoader {
    SaintDb *db;
    GStringChunk *strings; /* holds every string of the loader */
    GArray *inputs;        /* of Input */
    Input next;            /* the options for the inputs still to be added */
    const char *rejects_path;
    Load load;
};

SaintLoader *saint_loader_new(SaintDb *db)
{
    SaintLoader *loader = g_new(SaintLoader, 1);
    *loader = (SaintLoader){
        .db = db, .strings = g_string_chunk_new(PATH_MAX), .inputs = g_array_new(false, false, sizeof(Input))};
    return loader;
}

void saint_loader_free(SaintLoader *loader)
{
    if (!loader)
        return;
    g_string_chunk_free(loader->strings);
    g_array_unref(loader->inputs);
    g_free(loader);
}

static const char *keep(SaintLoader *loader, const char *string)
{
    return string ? g_string_chunk_insert(loader->strings, string) : NULL;
}

static bool set_iri(SaintLoader *loader, const char **field, const char *what, const char *value, GError **error)
{
    if (value && !iri_is_valid(text_of(value)))
        return FAIL(error, ERROR_MISUSE, "the %s must be an absolute IRI such as http://example.org/, not '%s'", what,
                    value);
    *field = keep(loader, value);
    return true;
}

static bool set_option(SaintLoader *loader, SaintLoadOption option, const char *value, GError **error)
{
    switch (option) {
    case SAINT_LOAD_FORMAT:
        if (value)
            return syntax_from_name(value, &loader->next.syntax, error);
        loader->next.syntax = SYNTAX_DETECT;
        return true;
    case SAINT_LOAD_BASE:
        return set_iri(loader, &loader->next.base, "base", value, error);
    case SAINT_LOAD_GRAPH:
        return set_iri(loader, &loader->next.graph, "graph", value, error);
    case SAINT_LOAD_LENIENT:
        if (value && !g_str_equal(value, "0") && !g_str_equal(value, "1"))
            return FAIL(error, ERROR_MISUSE, "lenient must be 0 or 1, not '%s'", value);
        loader->next.lenient = value && g_str_equal(value, "1");
        return true;
    case SAINT_LOAD_REJECTS:
        loader->rejects_path = keep(loader, value);
        return true;
    case SAINT_LOAD_DEPTH:
        return index_options_set_depth(&loader->load.options, value, error);
    case SAINT_LOAD_LABELS:
        return index_options_set_labels(&loader->load.options, value, error);
    case SAINT_LOAD_MAX_BLOCKS:
        return index_options_set_max_blocks(&loader->load.options, value, error);
    }
    return FAIL(error, ERROR_MISUSE, "there is no load option %d", (int)option);
}

SaintStatus saint_loader_set(SaintLoader *loader, SaintLoadOption option, const char *value)
{
    g_autoptr(GError) error = NULL;
    return set_option(loader, option, value, &error) ? SAINT_OK : db_fail(loader->db, error);
}

void saint_loader_add_path(SaintLoader *loader, const char *path)
{
    Input input = loader->next;
    input.name = keep(loader, path ? path : "");
    g_array_append_val(loader->inputs, input);
}

void saint_loader_add_bytes(SaintLoader *loader, const char *name, const void *data, size_t length)
{
    Input input = loader->next;
    input.name = keep(loader, name ? name : "data");
    input.in_memory = true;
    input.bytes = (Text){data, length};
    g_array_append_val(loader->inputs, input);
}

void saint_loader_on_warning(SaintLoader *loader, SaintWarn callback, void *context)
{
    loader->load.warn = callback;
    loader->load.warn_context = context;
}

/* `path` without links, even if only its folder exists yet. NULL if that is missing too. */
static char *resolve(const char *path)
{
    char *real = realpath(path, NULL);
    if (real)
        return real;
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *real_folder = realpath(folder, NULL);
    return real_folder ? g_build_filename(real_folder, name, NULL) : NULL;
}

static bool same_file(const char *path, const char *other_path)
{
    struct stat file, other;
    if (stat(path, &file) == 0 && stat(other_path, &other) == 0)
        return S_ISREG(file.st_mode) && file.st_dev == other.st_dev && file.st_ino == other.st_ino;
    g_autofree char *name = resolve(path);
    g_autofree char *other_name = resolve(other_path);
    return name && g_strcmp0(name, other_name) == 0;
}

static bool belongs_to_database(const char *path, const char *database)
{
    static const char *const SUFFIXES[] = {"", "-wal", "-shm", "-journal"};
    g_autofree char *real = resolve(database);
    for (size_t i = 0; i < G_N_ELEMENTS(SUFFIXES); i++) {
        g_autofree char *own = g_strconcat(real ? real : database, SUFFIXES[i], NULL);
        if (same_file(path, own))
            return true;
    }
    return false;
}

static bool is_in_folder(const char *path, const char *folder)
{
    g_autofree char *real = resolve(path);
    g_autofree char *real_folder = realpath(folder, NULL);
    return real && real_folder && g_str_has_prefix(real, real_folder) && real[strlen(real_folder)] == '/';
}

/* Opening empties the file, so it must be none that the load needs. */
static bool rejects_are_safe(const SaintLoader *loader, GError **error)
{
    const char *path = loader->rejects_path;
    if (belongs_to_database(path, store_path(loader->db->store)))
        return FAIL(error, ERROR_MISUSE, "cannot write the rejects to %s: it belongs to the database", path);
    for (size_t i = 0; i < loader->inputs->len; i++) {
        const Input *input = &g_array_index(loader->inputs, Input, i);
        if (input->in_memory)
            continue;
        if (same_file(path, g_str_equal(input->name, "-") ? "/dev/stdin" : input->name))
            return FAIL(error, ERROR_MISUSE, "cannot write the rejects to %s: it is an input", path);
        if (is_in_folder(path, input->name))
            return FAIL(error, ERROR_MISUSE, "cannot write the rejects to %s: it lies in the input folder %s", path,
                        input->name);
    }
    return true;
}

typedef struct {
    FILE *file;
    int failure; /* an errno */
} RejectsFile;

static bool write_rejects(void *context, const char *data, size_t length)
{
    RejectsFile *rejects = context;
    if (fwrite(data, 1, length, rejects->file) != length)
        rejects->failure = errno;
    return !rejects->failure;
}

static bool rejects_failed(const SaintLoader *loader, int number, GError **error)
{
    g_clear_error(error);
    return FAIL(error, ERROR_IO, "cannot write the rejects to %s: %s", loader->rejects_path, g_strerror(number));
}

/* A load whose rejects are lost fails, since the user has asked to know what is missing. */
static bool run_with_rejects(SaintLoader *loader, Budget *budget, GError **error)
{
    if (!rejects_are_safe(loader, error))
        return false;
    RejectsFile rejects = {.file = fopen(loader->rejects_path, "we")};
    if (!rejects.file)
        return rejects_failed(loader, errno, error);
    g_auto(Sink) sink;
    sink_init(&sink, write_rejects, &rejects);
    loader->load.rejects = &sink;
    bool done = load_run(loader->db, &loader->load, budget, error);
    loader->load.rejects = NULL;
    sink_flush(&sink, NULL);
    if (fclose(rejects.file) != 0)
        rejects.failure = errno;
    return rejects.failure ? rejects_failed(loader, rejects.failure, error) : done;
}

static bool inputs_can_be_read_again(const Load *load)
{
    for (size_t i = 0; i < load->n_inputs; i++) {
        const Input *input = &load->inputs[i];
        if (!input->in_memory &&
            (g_str_equal(input->name, "-") || !g_file_test(input->name, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR)))
            return false;
    }
    return true;
}

/* Sets `*outrun` if the database was to be new, but another writer created it first. */
static bool run_change(SaintLoader *loader, Budget *budget, bool *outrun, GError **error)
{
    SaintDb *db = loader->db;
    Load *load = &loader->load;
    memset(load->counts, 0, sizeof load->counts);
    if (!db_begin_change(db, error))
        return false;
    bool is_new = store_is_new(db->store);
    bool done = loader->rejects_path && !load->rebuild ? run_with_rejects(loader, budget, error)
                                                       : load_run(db, load, budget, error);
    if (db_end_change(db, done, error))
        return true;
    load->counts[SAINT_LOADED_ADDED] = 0;
    *outrun = is_new && (*error)->code == ERROR_BUSY;
    return false;
}

static SaintStatus run(SaintLoader *loader)
{
    Budget budget;
    db_start_job(loader->db, &budget, false);
    g_autoptr(GError) error = NULL;
    bool outrun = false;
    bool done = run_change(loader, &budget, &outrun, &error);
    if (outrun && inputs_can_be_read_again(&loader->load)) {
        g_clear_error(&error);
        done = run_change(loader, &budget, &outrun, &error);
    }
    return done ? SAINT_OK : db_fail(loader->db, error);
}

SaintStatus saint_loader_run(SaintLoader *loader)
{
    loader->load.inputs = (const Input *)(void *)loader->inputs->data;
    loader->load.n_inputs = loader->inputs->len;
    loader->load.rebuild = false;
    return run(loader);
}

SaintStatus saint_loader_reindex(SaintLoader *loader)
{
    loader->load.n_inputs = 0;
    loader->load.rebuild = true;
    return run(loader);
}

uint64_t saint_loader_count(const SaintLoader *loader, SaintLoadCount count)
{
    return (unsigned)count < N_LOAD_COUNTS ? loader->load.counts[count] : 0;
}

SaintStatus saint_load(SaintDb *db, const char *path)
{
    SaintLoader *loader = saint_loader_new(db);
    saint_loader_add_path(loader, path);
    SaintStatus status = saint_loader_run(loader);
    saint_loader_free(loader);
    return status;
}
