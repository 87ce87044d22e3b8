/* SAINT-DB: an RDF database in one file, queried with SPARQL 1.1.
 *
 * Errors. A function that can fail returns a SaintStatus, and saint_error() then has a message for the user. The
 * library prints nothing and never exits. Large allocations fail with SAINT_MEMORY, but if the system refuses even a
 * small one, the process aborts.
 *
 * Threads. A SaintDb and everything made from it belong to one thread at a time. Open one handle per thread; any
 * number of handles and processes may use one file. saint_cancel() alone may be called from anywhere. Callbacks run
 * on the calling thread. A long query keeps threads of its own between steps, until it ends or is reset. A child of
 * fork() must not use or close its parent's handles.
 *
 * Memory. Arguments are copied or not kept. Returned pointers are lent, for as long as each function says. Every
 * function that frees accepts NULL. All text is UTF-8.
 *
 * Snapshots. A running query sees one committed state. A handle with no query running and no transaction open holds no
 * lock, and its next query sees the latest commit.
 *
 * Later releases keep all that is here. They may add functions and enum values, so treat an unknown status as a
 * failure and an unknown kind of term as one that you cannot show. */
#ifndef SAINT_H
#define SAINT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define SAINT_API __attribute__((visibility("default")))
#else
#define SAINT_API
#endif

#define SAINT_VERSION "0.1.0"

/* The version of the library in use, which may be newer than SAINT_VERSION. */
SAINT_API const char *saint_version(void);

typedef enum {
    SAINT_OK = 0,
    SAINT_SYNTAX = 1,      /* bad RDF or SPARQL text */
    SAINT_IO = 2,          /* a file could not be read or written, or a SaintWrite refused */
    SAINT_DAMAGED = 3,     /* the database is damaged, cut, foreign or too new */
    SAINT_BUSY = 4,        /* another writer held the database for longer than SAINT_BUSY_MS */
    SAINT_MEMORY = 5,      /* SAINT_MEMORY_BYTES is spent */
    SAINT_TIMEOUT = 6,     /* SAINT_TIMEOUT_MS has passed */
    SAINT_CANCELLED = 7,   /* saint_cancel() was called */
    SAINT_UNSUPPORTED = 8, /* valid but not supported, such as SERVICE */
    SAINT_LIMIT = 9,       /* past a stated limit of size or nesting */
    SAINT_READ_ONLY = 10,  /* a change that the handle or the file does not allow */
    SAINT_MISUSE = 11,     /* a wrong argument or order of calls */
    SAINT_FAILED = 12,     /* a request that cannot be carried out, such as dropping a missing graph */
    SAINT_ROW = 100,       /* saint_step() has a row */
    SAINT_DONE = 101       /* saint_step() has no more rows */
} SaintStatus;

/* ---- Handles ---- */

typedef struct SaintDb SaintDb;

enum {
    SAINT_OPEN_READ = 0,
    SAINT_OPEN_WRITE = 1,
    SAINT_OPEN_CREATE = 2 /* implies SAINT_OPEN_WRITE; a missing file appears with the first change that succeeds */
};

/* Sets `*db` even on failure, so that saint_error() can be read; close it either way. A NULL `path` gives a handle with
 * no database, which can prepare queries and check updates but not run them. */
SAINT_API SaintStatus saint_open(const char *path, unsigned flags, SaintDb **db);

/* Rolls back an open transaction. Free the handle's queries and loaders first. */
SAINT_API void saint_close(SaintDb *db);

/* The message of the last failure on `db` or on anything made from it. Lent until the next call that can fail. A
 * syntax error reads "NAME:LINE:COLUMN: what is wrong", and for SPARQL goes on with the line and a caret. */
SAINT_API const char *saint_error(const SaintDb *db);

typedef enum {
    SAINT_STRATEGY_NONE = 0, /* ignores the structural index */
    SAINT_STRATEGY_M1 = 1,   /* one join per embedding */
    SAINT_STRATEGY_M2 = 2,   /* one join over each pattern's blocks */
    SAINT_STRATEGY_M3 = 3    /* uses the index where it pays; the default */
} SaintStrategy;

typedef enum {
    SAINT_MEMORY_BYTES = 0, /* for each load, query or update; 0, the default, is half of the machine's memory */
    SAINT_THREADS = 1,      /* 0, the default, is all cores */
    SAINT_TIMEOUT_MS = 2,   /* for each query or update; 0, the default, is no limit */
    SAINT_BUSY_MS = 3,      /* how long a writer waits for another; 5000 by default */
    SAINT_STRATEGY = 4,     /* a SaintStrategy */
    SAINT_UNION_GRAPH = 5,  /* 1 makes the default graph of queries the union of all graphs */
    SAINT_ALLOW_LOAD = 6,   /* 1 lets LOAD in updates read local files */
    SAINT_BATCH_ROWS = 7,   /* rows that operators pass at a time, from 1 to the default of 1024 */
    SAINT_PROFILE = 8,      /* 1 makes queries measure each operator for saint_explain() */
    SAINT_SKIP_INDEXES = 9  /* optional indexes that queries leave unused: a sum of SaintIndex values */
} SaintSetting;

/* Holds for whatever starts on `db` afterwards. */
SAINT_API SaintStatus saint_set(SaintDb *db, SaintSetting setting, int64_t value);

/* Makes what is running on `db` stop soon with SAINT_CANCELLED. Has no effect on work that starts later. Safe from any
 * thread and from a signal handler while `db` is open. */
SAINT_API void saint_cancel(SaintDb *db);

/* Reports on loads and upkeep, on the calling thread. `total` is 0 when unknown. `unit` is a plural such as "bytes". */
typedef void (*SaintProgress)(void *context, const char *phase, uint64_t done, uint64_t total, const char *unit);
SAINT_API void saint_on_progress(SaintDb *db, SaintProgress callback, void *context);

/* Receives output. Returns 0, or anything else to stop the writer with SAINT_IO. */
typedef int (*SaintWrite)(void *context, const char *data, size_t length);

/* ---- Terms ---- */

typedef enum { SAINT_UNBOUND = 0, SAINT_IRI = 1, SAINT_BLANK = 2, SAINT_LITERAL = 3 } SaintTermKind;

typedef struct {
    SaintTermKind kind;
    const char *value;    /* the IRI, label or lexical form; a literal may hold NUL */
    size_t length;        /* of `value` in bytes; in terms from the library a NUL follows */
    const char *datatype; /* of a literal; when passed in, NULL means xsd:string or rdf:langString */
    const char *language; /* of a literal, or NULL */
} SaintTerm;

/* Read the value of a numeric literal. They return 0 if the term is not a number, or for the first not an integer that
 * fits; else 1. */
SAINT_API int saint_term_int64(const SaintTerm *term, int64_t *value);
SAINT_API int saint_term_double(const SaintTerm *term, double *value);

/* ---- Queries and updates ---- */

/* A parsed query or update. It may run many times. */
typedef struct SaintQuery SaintQuery;

typedef enum { SAINT_SELECT = 0, SAINT_ASK = 1, SAINT_CONSTRUCT = 2, SAINT_DESCRIBE = 3, SAINT_UPDATE = 4 } SaintForm;

/* SPARQL text and where it came from. */
typedef struct {
    const char *text;
    size_t length;
    const char *name; /* for error messages; NULL means "query" or "update" */
    const char *base; /* the base IRI, or NULL */
} SaintSource;

SAINT_API SaintStatus saint_prepare(SaintDb *db, const char *text, SaintQuery **query);
SAINT_API SaintStatus saint_prepare_source(SaintDb *db, const SaintSource *source, SaintQuery **query);
SAINT_API SaintStatus saint_prepare_update(SaintDb *db, const SaintSource *source, SaintQuery **update);
SAINT_API void saint_query_free(SaintQuery *query);

SAINT_API SaintForm saint_form(const SaintQuery *query);

/* Gives the prefixes that the text declares, from index 0, lent for the life of `query`. Returns 0 past the last. */
SAINT_API int saint_prefix(const SaintQuery *query, size_t index, const char **name, const char **iri);

/* Makes the variable `name` (without its "?") stand for `term` in later runs. NULL frees it again. The term never
 * becomes query text, so any value is safe. */
SAINT_API SaintStatus saint_bind(SaintQuery *query, const char *name, const SaintTerm *term);

/* Adds a stored graph to the dataset, as FROM or (with `named`) FROM NAMED does. The first call replaces the dataset of
 * a query's text. On an update it acts as USING, and fails if the text has USING or WITH. */
SAINT_API SaintStatus saint_add_graph(SaintQuery *query, const char *iri, int named);

/* Runs to the next row: SAINT_ROW, SAINT_DONE or a failure. ASK gives one row with an xsd:boolean. CONSTRUCT and
 * DESCRIBE give a row of subject, predicate and object for each triple. An update does all its work, as one
 * transaction, and gives SAINT_DONE. After SAINT_DONE or a failure, the next step starts a new run. */
SAINT_API SaintStatus saint_step(SaintQuery *query);

/* Ends a run early and lets go of its snapshot. Bindings stay. */
SAINT_API void saint_reset(SaintQuery *query);

SAINT_API size_t saint_column_count(const SaintQuery *query);

/* Without the "?", lent for the life of `query`. NULL past the last column. */
SAINT_API const char *saint_column_name(const SaintQuery *query, size_t column);

/* A term of the current row, lent until the next step or reset. NULL if there is no such row or column. */
SAINT_API const SaintTerm *saint_column(SaintQuery *query, size_t column);

typedef enum {
    SAINT_TABLE = 0, /* for people; any form of query */
    SAINT_TSV = 1,   /* this and the next three: SPARQL results */
    SAINT_CSV = 2,
    SAINT_JSON = 3,
    SAINT_XML = 4,
    SAINT_NTRIPLES = 5, /* this and the next: CONSTRUCT and DESCRIBE only */
    SAINT_TURTLE = 6
} SaintFormat;

/* Runs the query from its start and streams the whole answer. After a failure midway, what was written does not parse
 * as a whole answer. */
SAINT_API SaintStatus saint_serialise(SaintQuery *query, SaintFormat format, SaintWrite write, void *context);

/* Writes the plan as an indented tree (SAINT_TABLE) or as SAINT_JSON. After a run under SAINT_PROFILE it is that run's
 * plan, with the actual rows, pages and time. Otherwise nothing is run. */
SAINT_API SaintStatus saint_explain(SaintQuery *query, SaintFormat format, SaintWrite write, void *context);

typedef enum {
    SAINT_STAT_ROWS = 0,
    SAINT_STAT_PAGE_READS = 1,            /* page requests for quads and statistics, planning included */
    SAINT_STAT_DICTIONARY_PAGE_READS = 2, /* the same for terms */
    SAINT_STAT_QUADS_READ = 3,            /* quads decoded */
    SAINT_STAT_INSERTED = 4,              /* quads that an update added */
    SAINT_STAT_DELETED = 5                /* quads that an update removed */
} SaintStat;

/* A count for the last run of `query` that has ended. */
SAINT_API uint64_t saint_stat(const SaintQuery *query, SaintStat stat);

/* Prepares and runs an update in one call. */
SAINT_API SaintStatus saint_update(SaintDb *db, const char *text);

/* ---- Transactions ----
 * Outside a transaction each update and load commits by itself. Inside one, each is still all or nothing, and queries
 * see the changes so far. No change may start, and no transaction begin or end, while a query runs on the handle. */

/* With `write` 0, holds one snapshot for several queries, and allows no change. */
SAINT_API SaintStatus saint_begin(SaintDb *db, int write);
SAINT_API SaintStatus saint_commit(SaintDb *db);
SAINT_API SaintStatus saint_rollback(SaintDb *db);

/* ---- Loading ---- */

/* Collects inputs, then adds them to the database all or nothing. */
typedef struct SaintLoader SaintLoader;

typedef enum {
    /* These hold for the inputs added afterwards. */
    SAINT_LOAD_FORMAT = 0,  /* "ntriples", "nquads", "turtle", "trig" or "rdfxml"; detected by default */
    SAINT_LOAD_BASE = 1,    /* the base IRI; by default a file's own URL */
    SAINT_LOAD_GRAPH = 2,   /* the graph for triples that name none */
    SAINT_LOAD_LENIENT = 3, /* "1" repairs or skips bad statements */
    /* These hold for the whole load. Changing any of the last three builds the index anew. */
    SAINT_LOAD_REJECTS = 4,   /* a file to receive the skipped statements */
    SAINT_LOAD_DEPTH = 5,     /* a number or "full" */
    SAINT_LOAD_LABELS = 6,    /* "none", "predicate" or "class" */
    SAINT_LOAD_MAX_BLOCKS = 7 /* a number */
} SaintLoadOption;

SAINT_API SaintLoader *saint_loader_new(SaintDb *db);
SAINT_API void saint_loader_free(SaintLoader *loader);

/* A NULL `value` restores the default. A bad value gives SAINT_MISUSE. */
SAINT_API SaintStatus saint_loader_set(SaintLoader *loader, SaintLoadOption option, const char *value);

/* Adds a file, archive or folder, plain or compressed. "-" is standard input. Nothing is read before the run. */
SAINT_API void saint_loader_add_path(SaintLoader *loader, const char *path);

/* Adds a document in memory. `data` is not copied and must stay until the run ends. `name` is for messages. */
SAINT_API void saint_loader_add_bytes(SaintLoader *loader, const char *name, const void *data, size_t length);

/* Receives the first few repairs and skips of a lenient load, and the names of files passed over in folders and
 * archives. Called on the thread that runs the load. */
typedef void (*SaintWarn)(void *context, const char *message);
SAINT_API void saint_loader_on_warning(SaintLoader *loader, SaintWarn callback, void *context);

SAINT_API SaintStatus saint_loader_run(SaintLoader *loader);

/* Builds the structural index anew from the stored data, atomically. Uses the index options of `loader`, or if it has
 * none those that the database was built with. */
SAINT_API SaintStatus saint_loader_reindex(SaintLoader *loader);

typedef enum {
    SAINT_LOADED_STATEMENTS = 0, /* read, repeats included */
    SAINT_LOADED_ADDED = 1,      /* new to the database */
    SAINT_LOADED_REPAIRED = 2,
    SAINT_LOADED_SKIPPED = 3
} SaintLoadCount;

SAINT_API uint64_t saint_loader_count(const SaintLoader *loader, SaintLoadCount count);

/* Loads one path with the default options. */
SAINT_API SaintStatus saint_load(SaintDb *db, const char *path);

/* ---- Upkeep ---- */

typedef enum {
    SAINT_REPORT_INFO = 0,           /* counts, indexes and the largest blocks, in words */
    SAINT_REPORT_INFO_JSON = 1,      /* the same as one JSON object */
    SAINT_REPORT_SUMMARY = 2,        /* one line: triples, blocks, the index's options and the size */
    SAINT_REPORT_GRAPHVIZ = 3,       /* the block graph in the DOT language */
    SAINT_REPORT_STRUCTURE_JSON = 4, /* classes and the predicates between them, for drawing; its keys may change */
    SAINT_REPORT_QUADS = 5,          /* all data as N-Quads */
    SAINT_REPORT_BLOCKS = 6          /* a line "BLOCK S P O" for each distinct triple */
} SaintReport;

SAINT_API SaintStatus saint_report(SaintDb *db, SaintReport report, SaintWrite write, void *context);

/* Sets `*exists` to whether the database has the named graph, even an empty one. */
SAINT_API SaintStatus saint_has_graph(SaintDb *db, const char *iri, int *exists);

/* Reads the whole database. Gives SAINT_DAMAGED with the first fault found. */
SAINT_API SaintStatus saint_check(SaintDb *db);

/* Writes one snapshot to a new file while others read and write. Never replaces a file. A damaged page gives
 * SAINT_DAMAGED and no copy. */
SAINT_API SaintStatus saint_backup(SaintDb *db, const char *path);

/* Drops unused terms, packs the runs and gives free pages back to the file system. */
SAINT_API SaintStatus saint_compact(SaintDb *db);

/* Optional indexes. Once built, they follow every change. */
typedef enum { SAINT_INDEX_TEXT = 1, SAINT_INDEX_VECTORS = 2, SAINT_INDEX_PATHS = 4 } SaintIndex;

/* For SAINT_INDEX_TEXT and SAINT_INDEX_VECTORS. */
SAINT_API SaintStatus saint_build_index(SaintDb *db, SaintIndex index);
SAINT_API SaintStatus saint_drop_index(SaintDb *db, SaintIndex index);

/* Materialises the walks along two or more predicates in the default graph. */
SAINT_API SaintStatus saint_add_path(SaintDb *db, const char *name, const char *const *predicates, size_t n_predicates);
SAINT_API SaintStatus saint_drop_path(SaintDb *db, const char *name);

/* Calls back with each materialised path. The callback's arguments are lent for the call. */
typedef void (*SaintPathListed)(void *context, const char *name, const char *const *predicates, size_t n_predicates,
                                uint64_t n_walks);
SAINT_API SaintStatus saint_list_paths(SaintDb *db, SaintPathListed callback, void *context);

/* Calls back with each chain of predicates in `query` that a materialised path could answer. */
typedef void (*SaintPathFound)(void *context, const char *const *predicates, size_t n_predicates);
SAINT_API void saint_find_paths(const SaintQuery *query, SaintPathFound callback, void *context);

#ifdef __cplusplus
}
#endif

#endif
