/* The two ways in which a bulk load meets the data that is stored: it takes all of it in, or it is added to it. */
#include "quadstore/bulk_state.h"

#include "quadstore/dictionary.h"
#include "quadstore/run_cursor.h"
#include "quadstore/term_key.h"

enum { LARGEST_INSERT = 1 << 18, CACHE_SHARE = 8 };

/* A few quads at a time, since all their terms are in memory at once and each may be megabytes long. */
static bool add_batch(Bulk *bulk, unsigned worker, const QuadBatch *batch, TermReader *terms, GError **error)
{
    enum { STEP = 16 };
    Statement statements[STEP];
    for (uint32_t first = 0; first < batch->n_quads; first += STEP) {
        uint32_t n = MIN(STEP, batch->n_quads - first);
        for (unsigned position = 0; position < N_POSITIONS; position++)
            if (!term_reader_read(terms, batch->column[position] + first, n, &statements->at[position], N_POSITIONS,
                                  error))
                return false;
        if (!bulk_add(bulk, worker, statements, n, BULK_STORED_DOCUMENT, error))
            return false;
        term_reader_release(terms);
    }
    return true;
}

static bool add_quads(Bulk *bulk, TermReader *terms, GError **error)
{
    const Workspace *workspace = bulk->workspace;
    g_autoptr(Cursor) cursor = cursor_open(bulk->store, ORDER_SPOG, false);
    uint64_t n_done = 0, n_reported = 0, n_quads = store_totals(bulk->store).quads;
    const QuadBatch *batch;
    FOR_EACH_BATCH (batch, cursor, &KEY_LOWEST, &KEY_HIGHEST, error) {
        /* Equal parts for the collectors, so that they all have work when the time comes to sort. */
        unsigned worker = (unsigned)MIN(n_done * workspace->n_threads / MAX(n_quads, 1), workspace->n_threads - 1);
        if (!budget_check(workspace->budget, error) || !add_batch(bulk, worker, batch, terms, error))
            return false;
        if (n_done >= n_reported) {
            progress_report(workspace->progress, "reading the database", n_done, n_quads, "quads");
            n_reported = n_done + TRIM_EVERY;
        }
        n_done += batch->n_quads;
    }
    /* A rebuild must not turn damage into a sound file with less in it. */
    return batch && (n_done == n_quads || DAMAGED(bulk->store, error, "its total of quads is wrong"));
}

static bool note_empty_graphs(Bulk *bulk, TermReader *terms, GError **error)
{
    g_autoptr(GArray) graphs = store_list_graphs(bulk->store, error);
    if (!graphs)
        return false;
    g_autoptr(Cursor) cursor = cursor_open(bulk->store, ORDER_GSPO, false);
    for (size_t i = 0; i < graphs->len; i++) {
        TermId graph = g_array_index(graphs, TermId, i);
        Key low = {{graph}}, high = key_with_tail(low, 1, ID_MAX);
        const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
        if (!batch || !budget_check(bulk->workspace->budget, error))
            return false;
        if (batch->n_quads)
            continue;
        Term name;
        if (!term_reader_get(terms, graph, &name, error))
            return false;
        name = term_copy(bulk->graph_names, &name);
        g_array_append_val(bulk->empty_graphs, name);
        term_reader_release(terms);
    }
    return true;
}

bool bulk_add_stored(Bulk *bulk, GError **error)
{
    StoreTotals totals = store_totals(bulk->store);
    if (totals.terms == 0)
        return true;
    Budget *budget = bulk->workspace->budget;
    size_t cache_size = budget_left(budget) / CACHE_SHARE;
    if (!budget_take(budget, cache_size, "reading the database", error))
        return false;
    TermReader *terms = term_reader_new(bulk->store, cache_size);
    bool done = add_quads(bulk, terms, error) && note_empty_graphs(bulk, terms, error);
    term_reader_free(terms);
    budget_give(budget, cache_size);
    return done;
}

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
