/* The ids of one run: stored and inline terms, and those that the query itself brings or computes.
 * One thread at a time. Free it before its snapshot ends. */
#pragma once

#include "quadstore/dictionary.h"
#include "rdf/value.h"

typedef struct TermTable TermTable;

/* Computed terms whose ids are never compared. Adding to one needs no lookup. It belongs to its table. */
typedef struct TermPool TermPool;

TermTable *term_table_new(Store *store, Budget *budget);
void term_table_free(TermTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TermTable, term_table_free)

/* The one id of `term` in this run. It is ID_COMPUTED exactly when the database does not have the term. */
bool term_table_id(TermTable *table, const Term *term, TermId *id, GError **error);

/* The same for a value; an error gives ID_NONE. With a `pool`, a term that is not inline gets a new id there. */
bool term_table_id_of_value(TermTable *table, TermPool *pool, const Value *value, TermId *id, GError **error);

TermPool *term_table_add_pool(TermTable *table);

/* Ends the life of the pool's ids. */
void term_pool_clear(TermPool *pool);

/* The first of `count` consecutive ids of blank nodes that differ from all others. */
TermId term_table_new_blanks(TermTable *table, uint64_t count);

/* Lends the terms of `ids` until term_table_release(). A NUL follows each text. */
bool term_table_read(TermTable *table, const TermId *ids, size_t n_ids, Term *terms, GError **error);

/* The same as values, which for inline ids needs no text. ID_NONE gives the error value. */
bool term_table_read_values(TermTable *table, const TermId *ids, size_t n_ids, Value *values, GError **error);

/* The kind of term that any id stands for. */
TermKind term_table_kind(const TermTable *table, TermId id);

void term_table_release(TermTable *table);
