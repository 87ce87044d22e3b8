/* SQLite replays whatever log has the right name, even into a file that was put there after the log was written.
 * Method: every commit rewrites the row of `state`, with a new generation and the one before it, its parent. That row
 * is alone on page 2, so it can be read from the bare file and from each frame of the log.
 * Invariant: the bare file has the generation at which its log began, or one that a checkpoint took from that log. So
 * either it has the latest, or some frame names it as a parent.
 * A log is refused only on proof. Whatever cannot be read, such as a page that a crash tore, counts in its favour.
 * Cost: one small read for each frame up to the first that fits, which is mostly in the first commit. */
#include "quadstore/lineage.h"

#include "quadstore/connection.h"

/* From SQLite's file format. */
enum {
    STATE_PAGE = 2,
    TABLE_LEAF = 13,
    LEAF_FIRST_CELL = 8,
    VARINT_GOES_ON = 0x80,
    TYPE_OF_8_BYTE_INTEGER = 6,
    LOG_HEADER_SIZE = 32,
    LOG_SALT = 16,
    FRAME_HEADER_SIZE = 24,
    FRAME_SALT = 8,
    SALT_SIZE = 8,
};

typedef struct {
    uint64_t generation, parent;
} Lineage;

static size_t skip_varint(const uint8_t *page, size_t at)
{
    while (at < PAGE_BYTES && page[at] & VARINT_GOES_ON)
        at++;
    return at + 1;
}

/* A cell is its size, its rowid and a record. A record is the size of its header, the columns' types and their values.
 */
static bool read_link(sqlite3_file *file, int64_t offset, Lineage *link)
{
    uint8_t page[PAGE_BYTES];
    if (file->pMethods->xRead(file, page, PAGE_BYTES, offset) != SQLITE_OK || page[0] != TABLE_LEAF)
        return false;
    size_t record = skip_varint(page, skip_varint(page, header_number(page, LEAF_FIRST_CELL) >> 16));
    if (record + sizeof *link > PAGE_BYTES || record + page[record] + sizeof *link > PAGE_BYTES ||
        page[record + 1] != TYPE_OF_8_BYTE_INTEGER || page[record + 2] != TYPE_OF_8_BYTE_INTEGER)
        return false;
    memcpy(link, page + record + page[record], sizeof *link);
    *link = (Lineage){GUINT64_FROM_BE(link->generation), GUINT64_FROM_BE(link->parent)};
    return true;
}

/* Whether the log has changed the state, but never from or to `generation`. */
static bool is_unrelated(sqlite3_file *log, uint64_t generation)
{
    uint8_t header[LOG_HEADER_SIZE], frame[FRAME_HEADER_SIZE];
    if (log->pMethods->xRead(log, header, sizeof header, 0) != SQLITE_OK)
        return false;
    bool has_links = false;
    for (int64_t offset = sizeof header;; offset += FRAME_HEADER_SIZE + PAGE_BYTES) {
        int status = log->pMethods->xRead(log, frame, sizeof frame, offset);
        if (status != SQLITE_OK)
            return has_links && status == SQLITE_IOERR_SHORT_READ;
        if (memcmp(frame + FRAME_SALT, header + LOG_SALT, SALT_SIZE) != 0)
            return has_links; /* the rest is left over from an earlier use of the log */
        Lineage link;
        if (header_number(frame, 0) != STATE_PAGE || !read_link(log, offset + FRAME_HEADER_SIZE, &link))
            continue;
        if (link.parent == generation || link.generation == generation)
            return false;
        has_links = true;
    }
}

/* Goes through SQLite's own handles, since closing another descriptor of the file would drop its locks. */
static bool is_log_foreign(const Store *store, uint64_t latest_generation)
{
    sqlite3_file *file = NULL, *log = NULL;
    sqlite3_file_control(store->sqlite, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    sqlite3_file_control(store->sqlite, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
    Lineage bare;
    return log && log->pMethods && read_link(file, (STATE_PAGE - 1) * (int64_t)PAGE_BYTES, &bare) &&
           bare.generation != latest_generation && is_unrelated(log, bare.generation);
}

bool lineage_check(Store *store, GError **error)
{
    /* While the statement stands on its row, its snapshot keeps others from starting the log afresh. */
    g_autoptr(GError) failure = NULL;
    g_autoptr(Sql) sql = sql_open(store, "SELECT generation FROM state", &failure);
    bool has_row = sql && sql_step(sql, &failure) == SQL_ROW;
    /* Pages of two databases may not even fit together. */
    bool seems_damaged = failure && failure->code == ERROR_DAMAGED;
    if ((has_row || seems_damaged) && is_log_foreign(store, has_row ? sql_number(sql, 0) : 0))
        return FAIL(error, ERROR_DAMAGED,
                    "%s is not the log of %s: it holds commits to a file that was there before; put that file back "
                    "to keep them, or remove the log to use this one",
                    store->log_path, store->shown_path);
    if (!failure)
        return true;
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}
