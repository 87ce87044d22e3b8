/* Writes the dictionary of a bulk load. The lookups need the terms in key order, in which they are already. The texts
 * need them by final number, which takes a sort: in one pile if they fit, else in runs that are merged. */
#include "quadstore/bulk_state.h"

#include "quadstore/key_pile.h"

enum { PIECE_KEYS = 128 * CHUNK_TERMS, PIECE_BYTES = 256 << 10 };

/* The keys of one piece. */
typedef struct {
    Bulk *bulk;
    Budget *budget;
    Buffer bytes; /* starts with the last key of the piece before, if that is kept */
    size_t n_bytes, previous_length;
    size_t n_keys;
    uint64_t n_written;
    Text *keys; /* only their lengths hold until the batch is closed, since `bytes` may move */
    TermId *ids;
} KeyBatch;

static KeyBatch key_batch_new(Bulk *bulk, Budget *budget)
{
    size_t capacity = MIN(PIECE_KEYS, bulk_first_inline(bulk));
    return (KeyBatch){.bulk = bulk, .budget = budget, .keys = g_new(Text, capacity), .ids = g_new(TermId, capacity)};
}

static void key_batch_clear(KeyBatch *batch)
{
    buffer_release(&batch->bytes, batch->budget);
    g_free(batch->keys);
    g_free(batch->ids);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KeyBatch, key_batch_clear)

static bool key_batch_add(KeyBatch *batch, Text key, GError **error)
{
    size_t size = batch->n_bytes + key.length;
    if (!buffer_reserve(&batch->bytes, size, batch->budget, "writing the terms", error))
        return false;
    memcpy((char *)batch->bytes.data + batch->n_bytes, key.data, key.length);
    batch->n_bytes = size;
    batch->keys[batch->n_keys++].length = key.length;
    return true;
}

static bool key_batch_is_full(const KeyBatch *batch)
{
    return batch->n_keys == PIECE_KEYS || batch->n_bytes - batch->previous_length >= PIECE_BYTES;
}

static void key_batch_close(KeyBatch *batch)
{
    const char *next = (const char *)batch->bytes.data + batch->previous_length;
    for (size_t i = 0; i < batch->n_keys; next += batch->keys[i++].length)
        batch->keys[i].data = next;
}

static bool flush_lookups(KeyBatch *batch, GError **error)
{
    if (batch->n_keys == 0)
        return true;
    key_batch_close(batch);
    Text previous = {batch->bytes.data, batch->previous_length}, last = batch->keys[batch->n_keys - 1];
    g_autoptr(Piece) piece = piece_of_lookups(previous, batch->keys, batch->ids, batch->n_keys);
    memmove(batch->bytes.data, last.data, last.length);
    batch->n_bytes = batch->previous_length = last.length;
    batch->n_keys = 0;
    big_array_trim(&batch->bulk->numbers);
    return bulk_write_piece(batch->bulk, piece, error);
}

bool bulk_write_lookups(Bulk *bulk, const Workspace *workspace, GError **error)
{
    g_auto(KeyBatch) batch = key_batch_new(bulk, workspace->budget);
    g_autoptr(KeyMerge) merge = key_merge_new(&bulk->terms, 1, BY_KEY, workspace);
    for (const KeyEntry *entry; (entry = key_merge_next(merge, error));) {
        batch.ids[batch.n_keys] = bulk_term_id(bulk, entry->number);
        if (!key_batch_add(&batch, entry->key, error) || (key_batch_is_full(&batch) && !flush_lookups(&batch, error)))
            return false;
    }
    return !key_merge_failed(merge) && flush_lookups(&batch, error);
}

static bool flush_texts(KeyBatch *batch, GError **error)
{
    if (batch->n_keys == 0)
        return true;
    key_batch_close(batch);
    g_autoptr(Piece) piece = piece_of_terms(batch->n_written + 1, batch->keys, batch->n_keys);
    batch->n_written += batch->n_keys;
    batch->n_bytes = batch->n_keys = 0;
    return bulk_write_piece(batch->bulk, piece, error);
}

static bool take_text(void *context, Text key, uint32_t serial, GError **error)
{
    KeyBatch *batch = context;
    g_assert(serial == batch->n_written + batch->n_keys + 1);
    return key_batch_add(batch, key, error) &&
           (batch->n_keys % CHUNK_TERMS || !key_batch_is_full(batch) || flush_texts(batch, error));
}

/* Leaves the last of the terms in the pile, which is all of them if `runs` has none. */
static bool pile_terms(Bulk *bulk, const Workspace *workspace, KeyPile *pile, KeyList *runs, GError **error)
{
    g_autoptr(KeyMerge) merge = key_merge_new(&bulk->terms, 1, BY_NUMBER, workspace);
    size_t share = MIN(budget_left(pile->budget) / 3, PILE_LARGEST_SHARE);
    for (const KeyEntry *entry; (entry = key_merge_next(merge, error));) {
        if (key_pile_peak(pile) > share && !key_pile_spill(pile, BY_NUMBER, runs, error))
            return false;
        Text rest = {entry->key.data + 1, entry->key.length - 1};
        if (!key_pile_add(pile, entry->key.data[0], rest, bulk_final_number(bulk, entry->number), error))
            return false;
        if (entry->number % TRIM_EVERY == 0)
            big_array_trim(&bulk->numbers);
    }
    return !key_merge_failed(merge);
}

bool bulk_write_terms(Bulk *bulk, const Workspace *workspace, GError **error)
{
    g_auto(KeyBatch) batch = key_batch_new(bulk, workspace->budget);
    g_auto(KeyPile) pile = {.budget = workspace->budget};
    g_autoptr(KeyList) runs = key_list_new(workspace);
    if (!pile_terms(bulk, workspace, &pile, runs, error))
        return false;
    if (pile.n_keys == bulk_first_inline(bulk) - 1)
        return key_pile_drain(&pile, BY_NUMBER, take_text, &batch, error) && flush_texts(&batch, error);
    if (!key_pile_spill(&pile, BY_NUMBER, runs, error))
        return false;
    key_pile_clear(&pile);
    g_autoptr(KeyMerge) merge = key_merge_new(&runs, 1, BY_NUMBER, workspace);
    for (const KeyEntry *entry; (entry = key_merge_next(merge, error));) {
        if (!take_text(&batch, entry->key, entry->number, error))
            return false;
    }
    return !key_merge_failed(merge) && flush_texts(&batch, error);
}
