#include "rdf/archive.h"

#include "rdf/library.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#define FUNCTIONS(X)                                                                                                   \
    X(archive_read_new)                                                                                                \
    X(archive_read_support_format_tar)                                                                                 \
    X(archive_read_support_format_zip_streamable)                                                                      \
    X(archive_read_open)                                                                                               \
    X(archive_read_next_header)                                                                                        \
    X(archive_read_data)                                                                                               \
    X(archive_read_free) X(archive_error_string) X(archive_entry_pathname) X(archive_entry_filetype)

static struct {
    FUNCTIONS(LIBRARY_FIELD)
} libarchive;

static Library library = {.file = "libarchive.so.13",
                          .package = "libarchive13",
                          .purpose = "reading an archive",
                          .names = (const char *const[]){FUNCTIONS(LIBRARY_NAME) NULL},
                          .functions = &libarchive};

/* A block holds a zip's end record with the longest comment. */
enum { BLOCK_SIZE = 128 << 10, TAR_MAGIC_OFFSET = 257, TAR_RECORD_SIZE = 512, ZIP_END_RECORD_SIZE = 22 };

#define ZIP_END_MAGIC "PK\5\6"

struct Archive {
    Stream *source;
    bool is_zip;
    struct archive *reader;
    locale_t utf8; /* libarchive gives names in the thread's locale, or not at all if they do not fit; may be NULL */
    GError *source_error;
    uint64_t n_read;
    size_t tail_length;
    char tail[2 * BLOCK_SIZE]; /* the last bytes read: the newest block, after at most one block of older ones */
};

bool is_zip(Text head)
{
    return text_has_prefix(head, TEXT("PK\3\4")) || text_has_prefix(head, TEXT(ZIP_END_MAGIC));
}

bool is_tar(Text head)
{
    if (head.length <= TAR_MAGIC_OFFSET)
        return false;
    Text magic = {head.data + TAR_MAGIC_OFFSET, head.length - TAR_MAGIC_OFFSET};
    return text_has_prefix(magic, TEXT("ustar\0")) || text_has_prefix(magic, TEXT("ustar  \0"));
}

static la_ssize_t read_block(G_GNUC_UNUSED struct archive *reader, void *context, const void **block)
{
    Archive *archive = context;
    size_t kept = MIN(archive->tail_length, BLOCK_SIZE), got = 0;
    memmove(archive->tail, archive->tail + archive->tail_length - kept, kept);
    archive->tail_length = kept;
    *block = archive->tail + kept;
    if (archive->source_error ||
        !stream_read(archive->source, archive->tail + kept, BLOCK_SIZE, &got, &archive->source_error))
        return -1;
    archive->tail_length += got;
    archive->n_read += got;
    return (la_ssize_t)got;
}

static bool fail_because(const Archive *archive, const char *reason, GError **error)
{
    if (archive->source_error) {
        g_propagate_error(error, g_error_copy(archive->source_error));
        return false;
    }
    g_autofree char *printable = g_strescape(reason ? reason : "no reason given", NULL);
    return FAIL(error, ERROR_SYNTAX,
                "the %s archive is cut short or damaged, at or before byte %" G_GUINT64_FORMAT ": %s",
                archive->is_zip ? "zip" : "tar", archive->n_read, printable);
}

static bool fail_in_library(const Archive *archive, GError **error)
{
    return fail_because(archive, libarchive.archive_error_string(archive->reader), error);
}

Archive *archive_open(Stream *source, Text head, GError **error)
{
    if (!library_open(&library, error)) {
        stream_free(source);
        return NULL;
    }
    Archive *archive = g_new0(Archive, 1);
    archive->source = source;
    archive->is_zip = is_zip(head);
    archive->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    archive->reader = libarchive.archive_read_new();
    if (archive->is_zip)
        libarchive.archive_read_support_format_zip_streamable(archive->reader);
    else
        libarchive.archive_read_support_format_tar(archive->reader);
    if (libarchive.archive_read_open(archive->reader, archive, NULL, read_block, NULL) == ARCHIVE_OK)
        return archive;
    fail_in_library(archive, error);
    archive_close(archive);
    return NULL;
}

void archive_close(Archive *archive)
{
    if (!archive)
        return;
    libarchive.archive_read_free(archive->reader);
    if (archive->utf8)
        freelocale(archive->utf8);
    g_clear_error(&archive->source_error);
    stream_free(archive->source);
    g_free(archive);
}

static bool has_end_record(const Archive *archive)
{
    static const char empty_record[TAR_RECORD_SIZE];
    size_t size = archive->is_zip ? ZIP_END_RECORD_SIZE : TAR_RECORD_SIZE;
    if (archive->tail_length < size)
        return false;
    size_t last_start = archive->tail_length - size;
    if (archive->is_zip)
        return memmem(archive->tail, last_start + strlen(ZIP_END_MAGIC), ZIP_END_MAGIC, strlen(ZIP_END_MAGIC));
    return memcmp(archive->tail + last_start, empty_record, size) == 0;
}

/* libarchive takes a cut between two members for the end. Reading on also reaches the checksum of a compression. */
static bool check_end(Archive *archive, GError **error)
{
    const void *block;
    while (read_block(archive->reader, archive, &block) > 0)
        continue;
    return (!archive->source_error && has_end_record(archive)) ||
           fail_because(archive, "it is truncated before its end record", error);
}

typedef struct {
    Stream base;
    Archive *archive;
} Member;

static bool read_member(Stream *stream, char *into, size_t size, size_t *got, GError **error)
{
    Archive *archive = ((Member *)stream)->archive;
    la_ssize_t result = libarchive.archive_read_data(archive->reader, into, size);
    if (result < 0)
        return fail_in_library(archive, error);
    *got = (size_t)result;
    return true;
}

static Stream *open_member(Archive *archive)
{
    static const StreamVtable vtable = {.read = read_member};
    Member *member = g_new(Member, 1);
    *member = (Member){{.vtable = &vtable}, archive};
    return &member->base;
}

/* A warning is about a name or an owner, and leaves the content readable. */
static int read_header(Archive *archive, const char **path, unsigned *type)
{
    locale_t outer = uselocale(archive->utf8);
    struct archive_entry *entry;
    int status = libarchive.archive_read_next_header(archive->reader, &entry);
    if (status == ARCHIVE_OK || status == ARCHIVE_WARN) {
        const char *name = libarchive.archive_entry_pathname(entry);
        *path = name ? name : "unnamed";
        *type = libarchive.archive_entry_filetype(entry);
        status = ARCHIVE_OK;
    }
    uselocale(outer);
    return status;
}

bool archive_next(Archive *archive, const char **path, Stream **content, GError **error)
{
    *content = NULL;
    unsigned type = AE_IFDIR;
    while (type == AE_IFDIR) {
        *path = NULL;
        int status = read_header(archive, path, &type);
        if (status != ARCHIVE_OK)
            return status == ARCHIVE_EOF ? check_end(archive, error) : fail_in_library(archive, error);
    }
    if (type == AE_IFREG)
        *content = open_member(archive);
    return true;
}
