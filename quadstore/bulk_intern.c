/* Adds a small bulk load to the stored data in place: interns its terms, and hands on its quads as ids. */
#include "quadstore/bulk_state.h"

#include "quadstore/dictionary.h"
#include "quadstore/term_key.h"

enum { LARGEST_INSERT = 1 << 18 };

/* Fills `ids` with the id of each stored term, by rank. */
static bool intern_terms(Bulk *bulk, const BigArray *ids, GError **error)
{
    g_autoptr(KeyMerge) merge = key_merge_new(&bulk->terms, 1, BY_NUMBER, bulk->workspace);
    for (const KeyEntry *entry; (entry = key_merge_next(merge, error));) {
        Term term;
        if (!term_key_read(entry->key, &term))
            g_assert_not_reached();
        if (!dictionary_intern(bulk->store, &term, (TermId *)ids->data + entry->number, error))
            return false;
        if (entry->number % TRIM_EVERY == 0)
            big_array_trim(ids);
    }
    return !key_merge_failed(merge);
}

static bool read_quads(const Bulk *bulk, const BigArray *ids, uint64_t first, size_t n_quads, Quad *quads,
                       GError **error)
{
    size_t n_words = spool_record_size(bulk->quads) / sizeof(uint32_t);
    g_auto(SpoolReader) reader = spool_reader(bulk->quads, first, first + n_quads);
    while (spool_reader_next(&reader, error)) {
        const uint32_t *ranks = reader.records;
        for (size_t i = 0; i < reader.n_records; i++, quads++) {
            for (size_t position = 0; position < N_POSITIONS; position++) {
                uint32_t rank = position < n_words ? *ranks++ : 0;
                quads->at[position] =
                    rank < bulk_first_inline(bulk) ? ((const TermId *)ids->data)[rank] : bulk_id_of_number(bulk, rank);
            }
        }
        big_array_trim(ids);
        big_array_trim(&bulk->inline_ids);
    }
    return !reader.failed;
}

bool bulk_intern(Bulk *bulk, BulkTakeQuads take, void *context, GError **error)
{
    enum { BATCH_SHARE = 16 }; /* the write needs several times the batch for itself */
    const Workspace *workspace = bulk->workspace;
    g_auto(BigArray) ids = {0};
    if (!big_array_init(&ids, bulk_first_inline(bulk) * sizeof(TermId), workspace, error) ||
        !intern_terms(bulk, &ids, error))
        return false;
    uint64_t n_quads = spool_count(bulk->quads);
    size_t batch_length = CLAMP(budget_left(workspace->budget) / BATCH_SHARE / sizeof(Quad), 1, LARGEST_INSERT);
    g_auto(BigArray) batch = {0};
    if (!big_array_grow(&batch, MIN(batch_length, n_quads) * sizeof(Quad), workspace->budget, "adding quads", error))
        return false;
    for (uint64_t first = 0; first < n_quads; first += batch_length) {
        size_t length = MIN(batch_length, n_quads - first);
        progress_report(workspace->progress, "adding", first, n_quads, "quads");
        if (!read_quads(bulk, &ids, first, length, batch.data, error) || !take(context, batch.data, length, error))
            return false;
    }
    return true;
}
