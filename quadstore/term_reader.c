#include "quadstore/chunk_cache.h"
#include "quadstore/inline_id.h"
#include "quadstore/new_terms.h"
#include "quadstore/stored_terms.h"
#include "quadstore/term_key.h"

#include <inttypes.h>

/* Reading goes through each step of ids three times, so that the misses of the processor's cache overlap. */
enum { FIRST_SLOT_BITS = 5, STEP_IDS = 64 };

typedef struct {
    uint64_t number;
    Chunk *chunk; /* NULL in a free slot */
} CacheSlot;

struct TermReader {
    Store *store;
    Turns *turns; /* at the store; NULL if no other thread uses it */
    ChunkCache *cache;
    bool owns_cache;
    ChunkLease lease;
    Arena *spellings; /* of inline terms; made on demand */
    GByteArray *row;
    CacheSlot *slots; /* the chunks that this reader has seen; open addressing, at most half full */
    unsigned slot_bits;
    size_t n_cached;
};

static void make_slots(TermReader *reader, unsigned bits)
{
    reader->slots = g_new0(CacheSlot, (size_t)1 << bits);
    reader->slot_bits = bits;
}

TermReader *term_reader_new_sharing(Store *store, ChunkCache *cache)
{
    TermReader *reader = g_new(TermReader, 1);
    *reader = (TermReader){.store = store, .cache = cache, .row = g_byte_array_new()};
    chunk_lease_renew(&reader->lease, cache);
    make_slots(reader, FIRST_SLOT_BITS);
    return reader;
}

TermReader *term_reader_new(Store *store, size_t cache_bytes)
{
    TermReader *reader = term_reader_new_sharing(store, chunk_cache_new_private(cache_bytes));
    reader->owns_cache = true;
    return reader;
}

void term_reader_take_turns(TermReader *reader, Turns *turns)
{
    reader->turns = turns;
}

void term_reader_free(TermReader *reader)
{
    if (!reader)
        return;
    chunk_lease_end(&reader->lease);
    if (reader->owns_cache)
        chunk_cache_free(reader->cache);
    arena_free(reader->spellings);
    g_byte_array_unref(reader->row);
    g_free(reader->slots);
    g_free(reader);
}

void term_reader_release(TermReader *reader)
{
    if (reader->spellings)
        arena_reset(reader->spellings);
    if (chunk_lease_renew(&reader->lease, reader->cache)) {
        memset(reader->slots, 0, sizeof(CacheSlot) << reader->slot_bits);
        reader->n_cached = 0;
    }
}

static inline size_t home_of(const TermReader *reader, uint64_t number)
{
    return (number * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - reader->slot_bits);
}

static inline CacheSlot *find_slot(const TermReader *reader, uint64_t number)
{
    size_t index = home_of(reader, number);
    while (reader->slots[index].chunk && reader->slots[index].number != number)
        index = (index + 1) & (((size_t)1 << reader->slot_bits) - 1);
    return &reader->slots[index];
}

static void remember(TermReader *reader, uint64_t number, Chunk *chunk)
{
    size_t n_slots = (size_t)1 << reader->slot_bits;
    if (++reader->n_cached > n_slots / 2) {
        g_autofree CacheSlot *old = reader->slots;
        make_slots(reader, reader->slot_bits + 1);
        for (size_t i = 0; i < n_slots; i++)
            if (old[i].chunk)
                *find_slot(reader, old[i].number) = old[i];
    }
    *find_slot(reader, number) = (CacheSlot){number, chunk};
}

static bool fetch_row(TermReader *reader, uint64_t serial, uint64_t rowid, GError **error)
{
    DICTIONARY_SCOPE(reader->store);
    return (!new_terms_hold(reader->store, serial) || new_terms_flush(reader->store, error)) &&
           sql_read_row(reader->store, ROWS_OF_CHUNKS, rowid, reader->row, error);
}

static bool read_row(TermReader *reader, uint64_t serial, uint64_t rowid, GError **error)
{
    if (!reader->turns)
        return fetch_row(reader, serial, rowid, error);
    if (turn_begin(reader->turns))
        fetch_row(reader, serial, rowid, &reader->turns->failure);
    return turn_end(reader->turns, error);
}

static bool fail_damaged(const TermReader *reader, uint64_t serial, GError **error)
{
    return DAMAGED(reader->store, error, "term %" PRIu64 " of the dictionary is missing or corrupt", serial);
}

/* The last chunk grows as terms are interned. */
static inline bool holds(const Chunk *chunk, uint64_t serial)
{
    return chunk && chunk_slot(serial) < chunk->n_terms;
}

static Chunk *load_chunk(TermReader *reader, uint64_t serial, GError **error)
{
    uint64_t number = chunk_number(serial);
    Chunk *chunk = chunk_lease_find(&reader->lease, number);
    if (!holds(chunk, serial)) {
        if (!read_row(reader, serial, number, error))
            return NULL;
        chunk = chunk_decode(reader->row->data, reader->row->len, number, reader->lease.arena);
        if (!holds(chunk, serial)) {
            fail_damaged(reader, serial, error);
            return NULL;
        }
        reader->lease.n_decoded++;
        chunk_lease_offer(&reader->lease, chunk);
    }
    remember(reader, number, chunk);
    return chunk;
}

/* Makes sure of an entry that its chunk does not have, or has no key for. */
static const ChunkEntry *load_entry(TermReader *reader, uint64_t serial, GError **error)
{
    Chunk *chunk = find_slot(reader, chunk_number(serial))->chunk;
    if (!holds(chunk, serial) && !(chunk = load_chunk(reader, serial, error)))
        return NULL;
    ChunkEntry *entry = &chunk->entries[chunk_slot(serial)];
    if (entry->key)
        return entry;
    if (!read_row(reader, serial, chunk_long_row(serial), error))
        return NULL;
    bool is_read = chunk_decode_long(reader->row->data, reader->row->len, serial, reader->lease.arena, entry) ||
                   fail_damaged(reader, serial, error);
    return is_read ? entry : NULL;
}

bool term_reader_key(TermReader *reader, uint64_t serial, Text *key, GError **error)
{
    const ChunkEntry *entry = load_entry(reader, serial, error);
    reader->lease.n_reads++;
    if (entry)
        *key = (Text){entry->key, entry->length};
    return entry != NULL;
}

static Term spell_inline(TermReader *reader, TermId id)
{
    char buffer[INLINE_TEXT_SIZE];
    Term term = inline_id_to_term(id, buffer);
    if (!reader->spellings)
        reader->spellings = arena_new();
    term.value = arena_text(reader->spellings, term.value);
    return term;
}

static inline bool is_stored(TermId id)
{
    return id_kind(id) >= ID_BLANK && id_kind(id) <= ID_TYPED;
}

/* Sets each of `entries` that is in a chunk which the reader has seen, and the others to NULL. */
static void locate(const TermReader *reader, const TermId *ids, size_t n_ids, const ChunkEntry **entries)
{
    for (size_t i = 0; i < n_ids; i++)
        __builtin_prefetch(&reader->slots[home_of(reader, chunk_number(id_payload(ids[i])))]);
    for (size_t i = 0; i < n_ids; i++) {
        uint64_t serial = id_payload(ids[i]);
        const Chunk *chunk = is_stored(ids[i]) ? find_slot(reader, chunk_number(serial))->chunk : NULL;
        entries[i] = chunk ? &chunk->entries[chunk_slot(serial)] : NULL;
        __builtin_prefetch(entries[i]);
    }
}

static inline bool read_term(TermReader *reader, TermId id, const ChunkEntry *entry, Term *term, GError **error)
{
    if (G_LIKELY(is_stored(id))) {
        if (G_UNLIKELY(!entry || !entry->key) && !(entry = load_entry(reader, id_payload(id), error)))
            return false;
        /* The kind is taken from the id, so that the text need not be in the processor's cache yet. */
        uint32_t start = entry->value_start;
        __builtin_prefetch(entry->key + start);
        __builtin_prefetch(entry->key + entry->length);
        *term = (Term){(TermKind)id_kind(id),
                       {entry->key + start, entry->length - start},
                       start > 1 ? (Text){entry->key + 1, start - 2} : TEXT("")};
    } else if (id_is_inline(id)) {
        *term = spell_inline(reader, id);
    } else if (id.bits == 0) {
        *term = (Term){TERM_NONE, TEXT(""), TEXT("")};
    } else if (id_kind(id) != ID_COMPUTED) {
        return DAMAGED(reader->store, error, "a quad holds a term of an unknown kind");
    }
    return true;
}

bool term_reader_read(TermReader *reader, const TermId *ids, size_t n_ids, Term *terms, size_t stride, GError **error)
{
    reader->lease.n_reads += n_ids;
    for (size_t first = 0; first < n_ids; first += STEP_IDS) {
        const ChunkEntry *entries[STEP_IDS];
        size_t n = MIN(STEP_IDS, n_ids - first);
        locate(reader, ids + first, n, entries);
        for (size_t i = 0; i < n; i++)
            if (!read_term(reader, ids[first + i], entries[i], &terms[(first + i) * stride], error))
                return false;
    }
    return true;
}
