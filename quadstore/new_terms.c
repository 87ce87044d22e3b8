#include "quadstore/new_terms.h"

#include "quadstore/chunk.h"
#include "quadstore/piece.h"
#include "quadstore/stored_terms.h"
#include "quadstore/term_key.h"

enum { MAX_WAITING_BYTES = 8 << 20, SPLIT_CACHE_BYTES = 2 << 20 };

typedef struct {
    Text key;
    TermId id;
} KeyedTerm;

struct NewTerms {
    Arena *arena;
    GHashTable *noted; /* a set of KeyedTerm */
    GArray *waiting;   /* of KeyedTerm: the last serial numbers, in sequence */
};

static guint hash_keyed(gconstpointer data)
{
    const KeyedTerm *term = data;
    return (guint)hash_bytes(term->key.data, term->key.length, 0);
}

static gboolean equal_keyed(gconstpointer a, gconstpointer b)
{
    return text_equal(((const KeyedTerm *)a)->key, ((const KeyedTerm *)b)->key);
}

static gint compare_keyed(gconstpointer a, gconstpointer b)
{
    return text_compare(((const KeyedTerm *)a)->key, ((const KeyedTerm *)b)->key);
}

static void new_terms_free(NewTerms *terms)
{
    g_hash_table_unref(terms->noted);
    g_array_unref(terms->waiting);
    arena_free(terms->arena);
    g_free(terms);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(NewTerms, new_terms_free)

void new_terms_forget(Store *store)
{
    g_clear_pointer(&store->new_terms, new_terms_free);
}

TermId new_terms_find(const Store *store, Text key)
{
    const KeyedTerm *term =
        store->new_terms ? g_hash_table_lookup(store->new_terms->noted, &(KeyedTerm){.key = key}) : NULL;
    return term ? term->id : ID_NONE;
}

bool new_terms_hold(const Store *store, uint64_t serial)
{
    return store->new_terms && serial > store->state.terms - store->new_terms->waiting->len;
}

bool new_terms_note(Store *store, Text key, TermId *id, GError **error)
{
    if (!store->new_terms) {
        store->new_terms = g_new(NewTerms, 1);
        *store->new_terms = (NewTerms){arena_new(), g_hash_table_new(hash_keyed, equal_keyed),
                                       g_array_new(false, false, sizeof(KeyedTerm))};
    }
    NewTerms *terms = store->new_terms;
    bool is_new = id->bits == 0;
    if (is_new)
        *id = id_make((IdKind)term_key_kind(key), ++store->state.terms);
    KeyedTerm term = {arena_text(terms->arena, key), *id};
    g_hash_table_add(terms->noted, arena_copy(terms->arena, &term, sizeof term));
    if (is_new)
        g_array_append_val(terms->waiting, term);
    return arena_size(terms->arena) < MAX_WAITING_BYTES || new_terms_flush(store, error);
}

/* Rewrites the last chunk, if it was not full, and adds more. */
static bool write_chunks(Store *store, const KeyedTerm *terms, size_t n_terms, GError **error)
{
    uint64_t first_new = id_payload(terms[0].id);
    size_t n_old = chunk_slot(first_new);
    g_autoptr(Arena) arena = arena_new();
    Text *keys = ARENA_NEW(arena, Text, n_old + n_terms);
    g_autoptr(TermReader) reader = term_reader_new(store, 0);
    for (size_t i = 0; i < n_old; i++)
        if (!term_reader_key(reader, first_new - n_old + i, &keys[i], error))
            return false;
    for (size_t i = 0; i < n_terms; i++)
        keys[n_old + i] = terms[i].key;
    g_autoptr(Piece) piece = piece_of_more_terms(first_new - n_old, keys, n_old + n_terms, n_old);
    return piece_write(store, piece, error);
}

/* Replaces a bucket that would overflow by several. Its terms have to be read to learn their order. */
static Piece *split_bucket(TermReader *reader, Text separator, const Bucket *bucket, const KeyedTerm *terms,
                           size_t n_terms, GError **error)
{
    g_autoptr(GArray) all = g_array_new(false, false, sizeof(KeyedTerm));
    g_array_append_vals(all, terms, (guint)n_terms);
    for (uint32_t i = 0; i < bucket->n_terms; i++) {
        KeyedTerm term = {.id = bucket->ids[i]};
        if (!term_reader_key(reader, id_payload(term.id), &term.key, error))
            return NULL;
        g_array_append_val(all, term);
    }
    g_array_sort(all, compare_keyed);
    g_autoptr(Arena) arena = arena_new();
    Text *keys = ARENA_NEW(arena, Text, all->len);
    TermId *ids = ARENA_NEW(arena, TermId, all->len);
    for (guint i = 0; i < all->len; i++) {
        keys[i] = g_array_index(all, KeyedTerm, i).key;
        ids[i] = g_array_index(all, KeyedTerm, i).id;
    }
    return piece_of_buckets(separator, keys, ids, all->len);
}

static Piece *extend_bucket(Text separator, Bucket *bucket, const KeyedTerm *terms, size_t n_terms)
{
    for (size_t i = 0; i < n_terms; i++)
        bucket_add(bucket, terms[i].key, terms[i].id);
    return piece_of_bucket(separator, bucket);
}

/* `terms` are in key order. */
static bool write_buckets(Store *store, const KeyedTerm *terms, size_t n_terms, GError **error)
{
    g_autoptr(TermReader) reader = term_reader_new(store, SPLIT_CACHE_BYTES);
    g_autoptr(GString) separator = g_string_new(NULL);
    g_autoptr(GString) next = g_string_new(NULL);
    for (size_t first = 0, end; first < n_terms; first = end) {
        Bucket bucket;
        if (!dictionary_read_bucket(store, terms[first].key, &bucket, separator, error) ||
            !dictionary_next_separator(store, terms[first].key, next, error))
            return false;
        for (end = first + 1; end < n_terms && (!next->len || text_compare(terms[end].key, text_of_string(next)) < 0);)
            end++;
        g_autoptr(Piece) piece =
            bucket.n_terms + (end - first) <= BUCKET_MAX_TERMS
                ? extend_bucket(text_of_string(separator), &bucket, terms + first, end - first)
                : split_bucket(reader, text_of_string(separator), &bucket, terms + first, end - first, error);
        if (!piece || !piece_write(store, piece, error))
            return false;
        term_reader_release(reader);
    }
    return true;
}

bool new_terms_flush(Store *store, GError **error)
{
    if (!store->new_terms)
        return true;
    DICTIONARY_SCOPE(store);
    g_autoptr(NewTerms) terms = g_steal_pointer(&store->new_terms);
    GArray *waiting = terms->waiting;
    if (waiting->len == 0)
        return true;
    bool written = write_chunks(store, &g_array_index(waiting, KeyedTerm, 0), waiting->len, error);
    g_array_sort(waiting, compare_keyed);
    if (written && write_buckets(store, &g_array_index(waiting, KeyedTerm, 0), waiting->len, error))
        return true;
    /* Their ids are out, and the caller may have been only reading, so nothing of this transaction may be kept. */
    store->is_spoilt = true;
    return false;
}
