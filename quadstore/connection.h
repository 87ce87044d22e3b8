/* The inside of a Store, and the one way to run SQL on it. Private to quadstore/. */
#pragma once

#include "quadstore/cursor.h"
#include "quadstore/dictionary.h"
#include "quadstore/draft.h"
#include "quadstore/page_file.h"
#include "quadstore/store.h"

/* The one row of the table `state`. It is read when a snapshot begins and written when a transaction commits. */
typedef struct {
    uint64_t generation, parent; /* of this commit and of the one before; lineage.c needs them first */
    /* A bit for each addition of a later release that a build must know to read, or to write. This one knows none. */
    uint64_t reader_needs, writer_needs;
    uint64_t default_quads, named_quads, terms, graphs;
    uint64_t blanks; /* numbers handed out for labels */
    uint64_t has_text_index, has_vectors, paths;
} State;

/* The fields of State, in sequence. */
#define STATE_COLUMNS                                                                                                  \
    "generation, parent, reader_needs, writer_needs, default_quads, named_quads, terms, graphs, blanks,"               \
    " text_index, vectors, paths"

/* Tables that are read by rowid, many rows at a time. */
typedef enum { ROWS_OF_CHUNKS, ROWS_OF_VECTORS, N_ROW_TABLES } RowTable;

typedef struct NewTerms NewTerms;
typedef struct VectorCache VectorCache;
typedef struct PathList PathList;

struct Store {
    char *shown_path;
    char *path; /* absolute, so that SQLite never takes it for a URI */
    StoreMode mode;
    int64_t patience_ms;
    const atomic_bool *cancelled;
    size_t cache_size;

    /* These last for one connection. `sqlite` is NULL between connections. */
    sqlite3 *sqlite;
    PageFile *file;
    Draft *draft;
    char *real_path, *log_path;
    bool is_log_trusted; /* it is known to be this file's, so closing may move its commits there */
    struct stat status;  /* of the file when the last snapshot began */
    size_t applied_cache_size;
    int64_t busy_since;
    GHashTable *statements; /* from the address of SQL text to its Sql */
    GPtrArray *idle_cursors[N_ORDERS];
    sqlite3_blob *row_handles[N_ROW_TABLES];

    State state;
    unsigned n_readers;
    GArray *earlier_states; /* for each open change, the State at its start */
    uint64_t epoch;         /* grows with every write and rollback */
    uint64_t epoch_at_begin;

    NewTerms *new_terms;
    TermReader *verifier; /* confirms lookups; lasts while serial numbers keep their meaning */
    VectorCache *vector_cache;
    PathList *path_list;

    GPtrArray *idle_twins;

    StoreCounters counters;
    unsigned dictionary_depth;

    bool is_waiting_to_write;
    bool is_spoilt; /* the open transaction can only be rolled back */
    bool vectors_disabled;
};

/* ---- Connecting ---- */

/* A store that is not connected yet. */
Store *store_new(const char *path, StoreMode mode);

/* Connects if need be, and again if the file was created, replaced or cut since the last snapshot. */
bool connection_refresh(Store *store, GError **error);

/* Connects to a new, empty draft. It has no tables. */
bool connection_open_draft(Store *store, mode_t permissions, GError **error);

/* Closes the connection to a draft and gives the file its name. */
bool connection_publish(Store *store, bool replace_empty, GError **error);

void connection_close(Store *store);

/* Drops what is cached by serial number, when those may come to mean other terms. */
void store_forget_ids(Store *store);

/* ---- Errors ---- */

/* Turns a status of SQLite into a message for the user, and returns false. */
bool connection_fail(Store *store, int status, GError **error);

/* After some failures SQLite ends the transaction by itself. A further read would then see another state, and a further
 * write would commit alone. */
static inline bool connection_has_lost_transaction(const Store *store)
{
    return (store->n_readers > 0 || store->earlier_states->len > 0) &&
           (!store->sqlite || sqlite3_get_autocommit(store->sqlite));
}

/* ---- Counting pages ---- */

/* Count the pages read in between as the dictionary's. They nest. */
Store *dictionary_enter(Store *store);
void dictionary_leave(Store *store);

typedef Store DictionaryScope;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DictionaryScope, dictionary_leave)
#define DICTIONARY_SCOPE(store) G_GNUC_UNUSED g_autoptr(DictionaryScope) dictionary_scope = dictionary_enter(store)

/* Moves SQLite's counts of page requests into `counters`. */
void connection_count_pages(Store *store);

/* ---- SQL ---- */

/* A prepared statement. */
typedef struct Sql Sql;

/* `text` is static: statements are kept by its address. One statement cannot be open twice. */
Sql *sql_open(Store *store, const char *text, GError **error);
void sql_close(Sql *sql);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sql, sql_close)

/* Parameters count from 1. Bytes are borrowed until the statement is rewound. A failure shows at the next step. */
void sql_bind_number(Sql *sql, int parameter, uint64_t number);
void sql_bind_real(Sql *sql, int parameter, double real);
void sql_bind_bytes(Sql *sql, int parameter, Text bytes);
void sql_bind_text(Sql *sql, int parameter, Text text);

typedef enum { SQL_FAILED, SQL_ROW, SQL_DONE } SqlStep;

/* After anything but SQL_ROW the statement is rewound and may be bound again. */
SqlStep sql_step(Sql *sql, GError **error);

/* Steps to the end. */
bool sql_run(Sql *sql, GError **error);

/* Columns count from 0. Bytes are lent until the next step. */
uint64_t sql_number(Sql *sql, int column);
double sql_real(Sql *sql, int column);
Text sql_bytes(Sql *sql, int column);

/* Runs one static statement that has no parameters. */
bool sql_execute(Store *store, const char *text, GError **error);

/* Runs a static query and gives the first number of its first row, or 0 if there is none. `argument` is parameter 1, if
 * it has one. */
bool sql_query_number(Store *store, const char *text, uint64_t argument, uint64_t *number, GError **error);

/* Runs a static statement with a rowid and, if it has a second parameter, bytes. */
bool sql_change_row(Store *store, const char *text, uint64_t rowid, Text bytes, GError **error);

/* Runs several statements that are not worth keeping, such as changes to the schema. */
bool sql_script(Store *store, const char *text, GError **error);

/* The bytes of the pages of all tables whose names match a GLOB pattern. */
bool sql_size_of_tables(Store *store, const char *pattern, uint64_t *bytes, GError **error);

/* Copies the data of a row into `row`, followed by PADDING. A missing row gives no bytes. */
bool sql_read_row(Store *store, RowTable table, uint64_t rowid, GByteArray *row, GError **error);

/* Lets go of the rows that sql_read_row() holds on to. */
void sql_release_rows(Store *store);

void sql_forget_statements(Store *store);

static inline Text text_of_bytes(const void *data, size_t size)
{
    return (Text){data, size};
}
