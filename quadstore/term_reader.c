#include "quadstore/chunk.h"
#include "quadstore/inline_id.h"
#include "quadstore/new_terms.h"
#include "quadstore/stored_terms.h"
#include "quadstore/term_key.h"

#include <inttypes.h>

/* A cache that is emptied after fewer reads for each chunk than this is thrashing. Reading in order never is. */
enum { FIRST_SLOT_BITS = 5, FIRST_CACHE_BYTES = 32 << 20, GOOD_READS_PER_CHUNK = CHUNK_TERMS * 3 / 4 };

typedef struct {
    uint64_t number;
    Chunk *chunk; /* NULL in a free slot */
} CacheSlot;

struct TermReader {
    Store *store;
    size_t cache_bytes, max_cache_bytes;
    uint64_t n_reads; /* since the cache was emptied */
    Arena *chunks;
    Arena *spellings; /* of inline terms; made on demand */
    GByteArray *row;
    CacheSlot *slots; /* open addressing, at most half full */
    unsigned slot_bits;
    size_t n_cached;
};

static void make_slots(TermReader *reader, unsigned bits)
{
    reader->slots = g_new0(CacheSlot, (size_t)1 << bits);
    reader->slot_bits = bits;
}

TermReader *term_reader_new(Store *store, size_t cache_bytes)
{
    TermReader *reader = g_new(TermReader, 1);
    *reader = (TermReader){.store = store,
                           .cache_bytes = MIN(cache_bytes, FIRST_CACHE_BYTES),
                           .max_cache_bytes = cache_bytes,
                           .chunks = arena_new(),
                           .row = g_byte_array_new()};
    make_slots(reader, FIRST_SLOT_BITS);
    return reader;
}

void term_reader_free(TermReader *reader)
{
    if (!reader)
        return;
    arena_free(reader->chunks);
    g_clear_pointer(&reader->spellings, arena_free);
    g_byte_array_unref(reader->row);
    g_free(reader->slots);
    g_free(reader);
}

void term_reader_release(TermReader *reader)
{
    if (reader->spellings)
        arena_reset(reader->spellings);
    if (arena_size(reader->chunks) > reader->cache_bytes && reader->n_reads < reader->n_cached * GOOD_READS_PER_CHUNK)
        reader->cache_bytes = MIN(2 * reader->cache_bytes, reader->max_cache_bytes);
    if (arena_size(reader->chunks) > reader->cache_bytes) {
        reader->n_reads = 0;
        arena_reset(reader->chunks);
        memset(reader->slots, 0, sizeof(CacheSlot) << reader->slot_bits);
        reader->n_cached = 0;
    }
}

static inline CacheSlot *find_slot(const TermReader *reader, uint64_t number)
{
    size_t index = (number * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - reader->slot_bits);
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

static bool read_row(TermReader *reader, uint64_t serial, uint64_t rowid, GError **error)
{
    DICTIONARY_SCOPE(reader->store);
    return (!new_terms_hold(reader->store, serial) || new_terms_flush(reader->store, error)) &&
           sql_read_row(reader->store, ROWS_OF_CHUNKS, rowid, reader->row, error);
}

static const ChunkEntry *fail_damaged(const TermReader *reader, uint64_t serial, GError **error)
{
    store_set_damaged(reader->store, error, "term %" PRIu64 " of the dictionary is missing or corrupt", serial);
    return NULL;
}

static const ChunkEntry *load_entry(TermReader *reader, uint64_t serial, GError **error)
{
    uint64_t number = chunk_number(serial);
    const GByteArray *row = reader->row;
    Chunk *chunk = find_slot(reader, number)->chunk;
    if (!chunk || chunk_slot(serial) >= chunk->n_terms) { /* the last chunk grows as terms are interned */
        if (!read_row(reader, serial, number, error))
            return NULL;
        chunk = chunk_decode(row->data, row->len, number, reader->chunks);
        if (!chunk || chunk_slot(serial) >= chunk->n_terms)
            return fail_damaged(reader, serial, error);
        remember(reader, number, chunk);
    }
    ChunkEntry *entry = &chunk->entries[chunk_slot(serial)];
    if (entry->key)
        return entry;
    if (!read_row(reader, serial, chunk_long_row(serial), error))
        return NULL;
    return chunk_decode_long(row->data, row->len, serial, reader->chunks, entry) ? entry
                                                                                 : fail_damaged(reader, serial, error);
}

static inline const ChunkEntry *find_entry(TermReader *reader, uint64_t serial, GError **error)
{
    const Chunk *chunk = find_slot(reader, chunk_number(serial))->chunk;
    if (G_LIKELY(chunk && chunk->entries[chunk_slot(serial)].key))
        return &chunk->entries[chunk_slot(serial)];
    return load_entry(reader, serial, error);
}

bool term_reader_key(TermReader *reader, uint64_t serial, Text *key, GError **error)
{
    const ChunkEntry *entry = find_entry(reader, serial, error);
    reader->n_reads++;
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

bool term_reader_read(TermReader *reader, const TermId *ids, size_t n_ids, Term *terms, size_t stride, GError **error)
{
    reader->n_reads += n_ids;
    for (size_t i = 0; i < n_ids; i++) {
        Term *term = &terms[i * stride];
        IdKind kind = id_kind(ids[i]);
        if (G_LIKELY(kind >= ID_BLANK && kind <= ID_TYPED)) {
            const ChunkEntry *entry = find_entry(reader, id_payload(ids[i]), error);
            if (!entry)
                return false;
            /* The kind is taken from the id, so that the text need not be in the processor's cache yet. */
            uint32_t start = entry->value_start;
            *term = (Term){(TermKind)kind,
                           {entry->key + start, entry->length - start},
                           start > 1 ? (Text){entry->key + 1, start - 2} : TEXT("")};
        } else if (id_is_inline(ids[i])) {
            *term = spell_inline(reader, ids[i]);
        } else if (ids[i].bits == 0) {
            *term = (Term){TERM_NONE, TEXT(""), TEXT("")};
        } else if (kind != ID_COMPUTED) {
            return DAMAGED(reader->store, error, "a quad holds a term of an unknown kind");
        }
    }
    return true;
}
