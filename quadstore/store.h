/* One connection to a database file: snapshots, changes, and the small facts kept beside the quads.
 *
 * Everything in quadstore/ that reads needs a snapshot or a change to be open, and everything that writes needs a
 * change. After a failed write the change must be ended without keeping it. One thread at a time.
 * docs/format.md describes the file. */
#pragma once

#include "base/budget.h"
#include "quadstore/id.h"

typedef struct Store Store;

typedef enum {
    STORE_READ,
    STORE_WRITE,
    STORE_CREATE, /* a missing file reads as an empty database, and appears whole with the first commit */
} StoreMode;

Store *store_open(const char *path, StoreMode mode, GError **error);

/* Rolls back what is open. Free cursors and term readers first. */
void store_close(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_close)

/* Absolute, so it still names the file after the process has changed its folder. */
const char *store_path(const Store *store);

/* Sets ERROR_DAMAGED with the name of the file and a fault, such as "its totals are missing". The macro yields false.
 */
void store_set_damaged(const Store *store, GError **error, const char *format, ...) G_GNUC_PRINTF(3, 4);
#define DAMAGED(store, error, ...) (store_set_damaged(store, error, __VA_ARGS__), error_false())

/* True until the file of a STORE_CREATE store exists. */
bool store_is_new(const Store *store);

enum { STORE_PATIENCE_MS = 5000 }; /* at first */

/* How long a writer waits for another. `cancelled` is borrowed, may be NULL, and ends the wait early. */
void store_set_patience(Store *store, int64_t milliseconds, const atomic_bool *cancelled);

enum { STORE_CACHE_BYTES = 256 << 20 }; /* at first; it fills only as pages are read */

/* Bounds the cache of pages, from the next snapshot or change on. */
void store_set_cache_size(Store *store, size_t bytes);

enum { TWIN_CACHE_BYTES = 16 << 20 }; /* a twin reads most pages only once */

/* Lends another connection that holds the same snapshot, for another thread to read with. NULL if there can be none: in
 * a change, or after a later commit. Return it before the snapshot ends; what it has read then counts as the store's.
 */
Store *store_borrow_twin(Store *store);
void store_return_twin(Store *store, Store *twin);

/* ---- Snapshots and changes ---- */

/* Hold one committed state. They nest, and inside a change they see its writes. */
bool store_begin_read(Store *store, GError **error);
void store_end_read(Store *store);

/* Bracket writes that are all or nothing. The outermost pair is a transaction and inner pairs are savepoints. No
 * snapshot may be open when the outermost begins. store_end_change() returns whether the writes were kept: it undoes
 * them if `keep` is false (leaving `error` alone) or if keeping them fails. A kept transaction survives a crash. */
bool store_begin_change(Store *store, GError **error);
bool store_end_change(Store *store, bool keep, GError **error);

/* Names the committed state that the open snapshot or change started from, or that the last one left. */
uint64_t store_generation(const Store *store);

/* ---- Facts ---- */

typedef struct {
    uint64_t quads; /* the sum of the next two */
    uint64_t default_quads;
    uint64_t named_quads;
    uint64_t terms;  /* in the dictionary, used or not; also the highest serial number */
    uint64_t graphs; /* named, empty ones included */
} StoreTotals;

/* Reads no page. */
StoreTotals store_totals(const Store *store);

/* They only grow: take differences. */
typedef struct {
    uint64_t page_reads; /* page requests for anything but terms */
    uint64_t dictionary_page_reads;
    uint64_t quads_read;
} StoreCounters;

StoreCounters store_counters(Store *store);

/* The size of the database, which is that of its file once it is closed. */
bool store_size(Store *store, uint64_t *bytes, GError **error);

/* Named bytes with a checksum, for the layers above. A rebuild keeps them. `*value` is NULL if the name is missing;
 * its data is aligned for any type. Writing costs in proportion to `size`, so keep what changes often under its own
 * name. */
bool store_get_blob(Store *store, const char *name, GBytes **value, GError **error);
bool store_put_blob(Store *store, const char *name, const void *data, size_t size, GError **error);

/* Removes every blob whose name starts with `prefix`. */
bool store_delete_blobs(Store *store, const char *prefix, GError **error);

/* ---- Named graphs ----
 * A graph exists from its first quad or store_create_graph() until store_drop_graph(). */

/* Returns an ascending array of TermId. */
GArray *store_list_graphs(Store *store, GError **error);
bool store_has_graph(Store *store, TermId graph, bool *exists, GError **error);

/* Both do nothing if it is already so. Delete a graph's quads before dropping it. */
bool store_create_graph(Store *store, TermId graph, GError **error);
bool store_drop_graph(Store *store, TermId graph, GError **error);

/* ---- Upkeep ---- */

/* Reads every page of the snapshot: SQLite's own structure, checksums, the dictionary, agreement of all orders, counts
 * and the optional indexes. Fails with ERROR_DAMAGED at the first fault. */
bool store_check(Store *store, Budget *budget, GError **error);

/* Copies the snapshot to a new file, which appears whole or not at all. Never replaces a file. Fails with ERROR_DAMAGED
 * if a page in use is. */
bool store_backup(Store *store, const char *path, Budget *budget, GError **error);

/* Gives free pages back to the file system. No snapshot or change may be open. */
bool store_shrink(Store *store, GError **error);
