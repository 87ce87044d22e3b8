/* From terms to ids and back. Terms stay until a rebuild, even when no quad uses them. */
#pragma once

#include "base/turns.h"
#include "quadstore/store.h"

/* Sets `*id` to the term's inline or stored id, or to ID_NONE if it has none. TERM_NONE gives ID_NONE. */
bool dictionary_find(Store *store, const Term *term, TermId *id, GError **error);

/* The same, but stores a missing term. Needs a change. */
bool dictionary_intern(Store *store, const Term *term, TermId *id, GError **error);

/* Appends to `ids` (of TermId) the stored terms whose value starts with `prefix`, with any language or datatype, and
 * sorts it. `kinds` is a sum of `1 << TermKind`. Inline terms are not stored and so are never found. Stops and sets
 * `*complete` to false if there are more than about `limit`. */
bool dictionary_find_prefix(Store *store, unsigned kinds, Text prefix, size_t limit, GArray *ids, bool *complete,
                            GError **error);

/* ---- Blank nodes ----
 * Stored blank nodes are labelled "b" and a number that the database hands out once, rebuilds included. */

enum { BLANK_LABEL_SIZE = 24 };

Text dictionary_blank_label(uint64_t number, char buffer[BLANK_LABEL_SIZE]);

/* Takes `count` numbers and returns the first. A `count` of 0 only looks. Needs a change. */
uint64_t dictionary_reserve_blanks(Store *store, uint64_t count);

/* Stores a blank node that is new to the database. Needs a change. */
bool dictionary_new_blank(Store *store, TermId *id, GError **error);

/* ---- Reading terms ---- */

/* Turns ids into terms through a cache of decoded chunks. One thread at a time. Making one is cheap. Free it before
 * its snapshot or change ends, and before a rebuild. It sees terms that are interned while it lives. */
typedef struct TermReader TermReader;

/* term_reader_release() empties a cache that is full. It starts small, and grows up to `cache_bytes` only while terms
 * are read in scattered order. */
TermReader *term_reader_new(Store *store, size_t cache_bytes);
void term_reader_free(TermReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TermReader, term_reader_free)

/* Lets readers on several threads, all in the snapshot of `store`, use what any of them has decoded. `max_bytes` is
 * for all of them together. Free the readers first. */
typedef struct ChunkCache ChunkCache;
ChunkCache *chunk_cache_new(const Store *store, size_t max_bytes);
void chunk_cache_free(ChunkCache *cache);
TermReader *term_reader_new_sharing(Store *store, ChunkCache *cache);

/* For threads that share even the connection: the reader takes a turn whenever it reads from its store. */
void term_reader_take_turns(TermReader *reader, Turns *turns);

enum { TERM_CACHE_BYTES = 256 << 20 }; /* a good limit when memory is not short */

/* A good limit for a job that has other uses for its memory too. */
static inline size_t term_cache_bytes(const Budget *budget)
{
    return MIN(TERM_CACHE_BYTES, budget->limit / 8);
}

/* Puts the term of `ids[i]` in `terms[i * stride]`. ID_NONE gives TERM_NONE, and the place of an ID_COMPUTED is left
 * as it is. A NUL follows each value and suffix. The text is lent until term_reader_release(). */
bool term_reader_read(TermReader *reader, const TermId *ids, size_t n_ids, Term *terms, size_t stride, GError **error);

static inline bool term_reader_get(TermReader *reader, TermId id, Term *term, GError **error)
{
    return term_reader_read(reader, &id, 1, term, 1, error);
}

/* Ends the life of all terms read so far. Call it about once a batch. */
void term_reader_release(TermReader *reader);
