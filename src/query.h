/* The inside of a SaintQuery. */
#pragma once

#include "src/execution.h"

typedef struct {
    Arena *arena;
    Term term;
} Binding;

enum { N_STATS = SAINT_STAT_DELETED + 1 };

struct SaintQuery {
    SaintDb *db;
    Query *query; /* one of these two */
    Update *update;
    GHashTable *bindings;                     /* from a name to its Binding; NULL if there has been none */
    GPtrArray *default_graphs, *named_graphs; /* of Term, from saint_add_graph(); or both NULL */
    Arena *graph_names;
    uint64_t stats[N_STATS];
    char *profile_text, *profile_json; /* the last run's plan, if it was profiled */

    /* While it runs. */
    bool is_running;
    Budget budget;
    StoreCounters counters_before;
    Execution run;
    uint64_t n_rows_given;
    Buffer terms;         /* of the current batch, column after column */
    const Term **columns; /* into `terms` */
    uint32_t n_rows, row; /* of the current batch; `row` is the one that saint_column() shows */
    SaintTerm *row_terms;
};

static inline bool variable_is_written(const VariableInfo *info)
{
    return info->kind == VARIABLE_NAMED;
}

/* Takes a snapshot and plans. On failure the query is not running. */
bool query_start(SaintQuery *query, bool explaining, GError **error);

/* Sets `columns` and `n_rows` to the next rows; none is the end. ASK gives one row with its answer. */
bool query_fetch(SaintQuery *query, GError **error);

/* Keeps the plan of a profiled run for saint_explain(). Its terms can be read only while the snapshot lasts. */
void query_keep_profile(SaintQuery *query);

/* Runs all operations as one change. */
bool query_run_update(SaintQuery *query, GError **error);

/* `term` is a user's: checks it, and copies it in the form of rdf/term.h. */
bool term_from_public(const SaintTerm *term, Arena *arena, Term *result, GError **error);

/* Borrows the texts, each of which a NUL must follow. */
SaintTerm term_to_public(const Term *term);
