/* The inside of a SaintDb, shared by the files that implement saint.h. */
#pragma once

#include "base/budget.h"
#include "base/progress.h"
#include "base/sink.h"
#include "quadstore/cursor.h"
#include "simindex/match.h"
#include "src/saint.h"

enum { N_SETTINGS = SAINT_SKIP_INDEXES + 1 };

typedef enum { TRANSACTION_NONE, TRANSACTION_READ, TRANSACTION_WRITE } TransactionKind;

struct SaintDb {
    Store *store;              /* NULL for a handle with no database */
    BlockGraph *index;         /* loaded on demand; use db_index() */
    uint64_t index_generation; /* the commit that `index` belongs to */
    int64_t settings[N_SETTINGS];
    atomic_bool cancelled;
    Progress progress;
    char *message;
    TransactionKind transaction; /* the one that saint_begin() opened */
    unsigned n_readers;          /* db_begin_read() calls not yet ended */
    unsigned n_changes;          /* the same for db_begin_change() */
};

/* Keeps the message of `error` and returns its status. */
SaintStatus db_fail(SaintDb *db, const GError *error);

/* The same for a SAINT_MISUSE with this message. */
SaintStatus db_misuse(SaintDb *db, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Starts a job's budget from the settings, and forgets an earlier saint_cancel() if nothing else is running. Only a
 * `timed` job has the time limit. */
void db_start_job(SaintDb *db, Budget *budget, bool timed);

unsigned db_threads(const SaintDb *db);

/* Hold a snapshot in `db->store`. They nest, and may be used inside a change. */
bool db_begin_read(SaintDb *db, GError **error);
void db_end_read(SaintDb *db);

/* Bracket a change that is all or nothing: a transaction, or a savepoint within the user's. db_end_change() commits
 * if `keep`, storing the block graph if it changed, and returns whether it did. */
bool db_begin_change(SaintDb *db, GError **error);
bool db_end_change(SaintDb *db, bool keep, GError **error);

/* The block graph of the current snapshot or change. Lent until that ends. */
BlockGraph *db_index(SaintDb *db, GError **error);

/* Within a change: adds or removes quads and keeps every index right. Overwrites `quads`. Adds to `*n_changed` how many
 * were really new, or really there. */
bool db_insert(SaintDb *db, Quad *quads, size_t n_quads, Budget *budget, uint64_t *n_changed, GError **error);
bool db_delete(SaintDb *db, Quad *quads, size_t n_quads, Budget *budget, uint64_t *n_changed, GError **error);

/* Within a change: adds the statements of a file, for LOAD. `graph` may be NULL. Term ids may change. */
bool db_load_file(SaintDb *db, const char *path, const char *graph, Budget *budget, uint64_t *n_added, GError **error);

/* Within a change: builds everything anew from the stored quads, with the same index options. Term ids change. */
bool db_rebuild(SaintDb *db, Budget *budget, GError **error);

/* A Sink that writes to the user's callback. It must not move after db_output_init(). */
typedef struct {
    Sink sink;
    SaintWrite write;
    void *context;
} DbOutput;

void db_output_init(DbOutput *output, SaintWrite write, void *context);
void db_output_clear(DbOutput *output);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(DbOutput, db_output_clear)
