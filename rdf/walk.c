#include "rdf/walk.h"

#include "rdf/archive.h"
#include "rdf/detect.h"
#include "rdf/folder.h"
#include "rdf/iri.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

/* Bytes that may prove to be a document, an archive, or neither. */
typedef struct {
    char *name;
    char *url; /* may be NULL */
    Stream *stream;
    unsigned n_layers; /* compressions and archives around it */
    bool is_member;    /* of a folder or an archive, so the user did not name it */
} Candidate;

typedef struct {
    Archive *archive;
    Candidate outer; /* without its stream */
} OpenArchive;

struct Walk {
    const Input *inputs;
    size_t n_inputs;
    WalkBytes *bytes;
    Journal *journal;
    Budget *budget;
    GArray **folders; /* for each input its FolderFiles, or NULL; itself NULL until the first call */
    size_t input;     /* the current one */
    size_t n_opened;  /* of its files */
    size_t n_found;   /* of its documents */
    OpenArchive archives[WALK_MAX_LAYERS];
    size_t n_archives;
};

static void candidate_clear(Candidate *candidate)
{
    g_free(candidate->name);
    g_free(candidate->url);
    stream_free(candidate->stream);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Candidate, candidate_clear)

Walk *walk_new(const Input *inputs, size_t n_inputs, WalkBytes *bytes, Journal *journal, Budget *budget)
{
    Walk *walk = g_new(Walk, 1);
    *walk = (Walk){.inputs = inputs, .n_inputs = n_inputs, .bytes = bytes, .journal = journal, .budget = budget};
    return walk;
}

static void close_innermost_archive(Walk *walk)
{
    OpenArchive *open = &walk->archives[--walk->n_archives];
    archive_close(open->archive);
    candidate_clear(&open->outer);
}

void walk_free(Walk *walk)
{
    while (walk->n_archives)
        close_innermost_archive(walk);
    for (size_t i = 0; walk->folders && i < walk->n_inputs; i++)
        g_clear_pointer(&walk->folders[i], g_array_unref);
    g_free(walk->folders);
    g_free(walk);
}

static bool is_standard_input(const Input *input)
{
    return !input->in_memory && g_str_equal(input->name, "-");
}

static const char *name_of(const Input *input)
{
    return is_standard_input(input) ? "stdin" : input->name;
}

/* Lists the folders and adds up the sizes. A misspelt last path thus fails before hours are spent on the others. */
static bool survey(Walk *walk, GError **error)
{
    walk->folders = g_new0(GArray *, walk->n_inputs + 1);
    uint64_t total = 0;
    bool is_known = true;
    for (size_t i = 0; i < walk->n_inputs; i++) {
        const Input *input = &walk->inputs[i];
        struct stat status = {.st_mode = S_IFREG, .st_size = (off_t)input->bytes.length};
        if (!input->in_memory && (is_standard_input(input) ? fstat(STDIN_FILENO, &status) : stat(input->name, &status)))
            return FAIL(error, ERROR_IO, "%s: cannot open: %s", name_of(input), g_strerror(errno));
        if (!S_ISDIR(status.st_mode) || is_standard_input(input)) {
            is_known &= S_ISREG(status.st_mode);
            total += (uint64_t)status.st_size;
            continue;
        }
        if (!(walk->folders[i] = folder_list(input->name, walk->journal, error)))
            return false;
        for (guint file = 0; file < walk->folders[i]->len; file++)
            total += g_array_index(walk->folders[i], FolderFile, file).size;
    }
    walk->bytes->total = is_known ? total : 0;
    return true;
}

static bool pass_over(Walk *walk, const char *name, const char *reason)
{
    journal_pass_over(walk->journal, name, reason);
    return true;
}

/* These are not even opened: closing a file drops the locks that this process holds on it. */
static bool may_be_database(const char *path)
{
    static const char *const endings[] = {".saint", ".db", ".sqlite", "-wal", "-shm", "-journal"};
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++)
        if (g_str_has_suffix(path, endings[i]))
            return true;
    return false;
}

/* This and the next two leave the candidate without a stream if there is nothing to look at. */
static bool open_file(Walk *walk, Candidate *candidate, GError **error)
{
    const Input *input = &walk->inputs[walk->input];
    GArray *folder = walk->folders[walk->input];
    const char *path = folder ? g_array_index(folder, FolderFile, walk->n_opened).path : input->name;
    walk->n_opened++;
    *candidate = (Candidate){.name = g_strdup(folder ? path : name_of(input)), .is_member = folder != NULL};
    if (folder && may_be_database(path))
        return pass_over(walk, path, "it is named like a database");
    if (!input->in_memory && !is_standard_input(input))
        candidate->url = iri_from_path(path);
    candidate->stream = input->in_memory ? stream_from_bytes(input->bytes, &walk->bytes->read)
                                         : stream_from_path(path, walk->budget, &walk->bytes->read, error);
    return candidate->stream;
}

/* A name from an archive must not bring control characters to the user's terminal. */
static char *printable(const char *path)
{
    char *shown = g_utf8_make_valid(path, -1);
    for (char *at = shown; *at; at++)
        if (g_ascii_iscntrl(*at))
            *at = '?';
    return shown;
}

static bool open_member(Walk *walk, Candidate *candidate, GError **error)
{
    const OpenArchive *open = &walk->archives[walk->n_archives - 1];
    const char *path;
    if (!archive_next(open->archive, &path, &candidate->stream, error)) {
        candidate->name = g_strdup(open->outer.name);
        return false;
    }
    if (!path) {
        close_innermost_archive(walk);
        return true;
    }
    while (g_str_has_prefix(path, "./"))
        path += strlen("./");
    g_autofree char *shown = printable(path);
    g_autofree char *escaped = g_uri_escape_string(path, G_URI_RESERVED_CHARS_ALLOWED_IN_PATH, FALSE);
    candidate->name = g_strconcat(open->outer.name, "/", shown, NULL);
    candidate->url = open->outer.url ? g_strconcat(open->outer.url, "/", escaped, NULL) : NULL;
    candidate->n_layers = open->outer.n_layers + 1;
    candidate->is_member = true;
    if (candidate->stream && !is_hidden(path))
        return true;
    pass_over(walk, candidate->name, candidate->stream ? HIDDEN_FILE : NOT_A_FILE);
    g_clear_pointer(&candidate->stream, stream_free);
    return true;
}

static bool open_candidate(Walk *walk, Candidate *candidate, GError **error)
{
    if (walk->n_archives)
        return open_member(walk, candidate, error);
    const GArray *folder = walk->folders[walk->input];
    if (walk->n_opened < (folder ? folder->len : 1))
        return open_file(walk, candidate, error);
    if (!walk->n_found) {
        candidate->name = g_strdup(name_of(&walk->inputs[walk->input]));
        return FAIL(error, ERROR_FAILED, "there is no RDF file in this %s", folder ? "folder" : "archive");
    }
    walk->input++;
    walk->n_opened = walk->n_found = 0;
    return true;
}

/* Office documents and Java libraries are zip files too, but their parts are not the user's data. */
static bool is_wanted_zip(const Candidate *candidate)
{
    const char *slash = strrchr(candidate->name, '/');
    return !candidate->is_member || has_extension(candidate->name, ".zip") || !slash || !strchr(slash, '.') ||
           syntax_of_name(candidate->name) != SYNTAX_DETECT;
}

static bool enter_archive(Walk *walk, Candidate *candidate, Text head, GError **error)
{
    Archive *archive = archive_open(g_steal_pointer(&candidate->stream), head, error);
    if (archive) {
        walk->archives[walk->n_archives++] = (OpenArchive){archive, *candidate};
        *candidate = (Candidate){0};
    }
    return archive;
}

/* Leaves the candidate with a stream of text, or with none if it was an archive. */
static bool unwrap(Walk *walk, Candidate *candidate, GError **error)
{
    for (;; candidate->n_layers++) {
        Text head;
        if (!stream_peek(candidate->stream, STREAM_SIGNATURE_SIZE, &head, error))
            return false;
        bool is_archive = is_tar(head) || (is_zip(head) && is_wanted_zip(candidate));
        if (!is_archive && !is_compressed(head))
            return stream_decode_text(&candidate->stream, error);
        if (candidate->n_layers == WALK_MAX_LAYERS)
            return FAIL(error, ERROR_LIMIT, "compressions and archives are nested deeper than the limit of %d",
                        WALK_MAX_LAYERS);
        if (is_archive)
            return enter_archive(walk, candidate, head, error);
        candidate->stream = stream_inflate(candidate->stream, head, walk->budget);
    }
}

/* Makes the candidate the document, passes it over, or refuses it. */
static bool judge(Walk *walk, Candidate *candidate, Document *document, GError **error)
{
    const Input *input = &walk->inputs[walk->input];
    Text head;
    if (!stream_peek(candidate->stream, DETECT_HEAD_SIZE, &head, error))
        return false;
    Syntax named = syntax_of_name(candidate->name);
    Detection detection = detect_syntax(head, input->syntax != SYNTAX_DETECT ? input->syntax : named);
    bool is_rdf = detection.shows_rdf || named != SYNTAX_DETECT;
    if (candidate->is_member && (!is_rdf || (detection.refusal && input->lenient)))
        return pass_over(walk, candidate->name, is_rdf ? detection.refusal : "it is not RDF");
    if (detection.refusal)
        return FAIL(error, detection.code, "%s%s", detection.refusal,
                    candidate->is_member ? " (--lenient passes over such files)" : "");
    *document = (Document){.name = g_steal_pointer(&candidate->name),
                           .base = g_strdup(input->base ? input->base : candidate->url),
                           .stream = g_steal_pointer(&candidate->stream),
                           .syntax = input->syntax != SYNTAX_DETECT ? input->syntax : detection.syntax,
                           .syntax_is_detected = input->syntax == SYNTAX_DETECT,
                           .input = input};
    walk->n_found++;
    return true;
}

bool walk_next(Walk *walk, Document *document, GError **error)
{
    if (!walk->folders && !survey(walk, error))
        return false;
    while (!document->stream && walk->input < walk->n_inputs) {
        g_auto(Candidate) candidate = {0};
        if (!budget_check(walk->budget, error))
            return false;
        if (!open_candidate(walk, &candidate, error) || (candidate.stream && !unwrap(walk, &candidate, error)) ||
            (candidate.stream && !judge(walk, &candidate, document, error))) {
            g_prefix_error(error, "%s: ", candidate.name);
            return false;
        }
    }
    return true;
}
