#include "quadstore/write.h"

#include "quadstore/followers.h"
#include "quadstore/run_cursor.h"

static int compare_quads(const void *a, const void *b)
{
    Key first = key_of_quad(ORDER_SPOG, a), second = key_of_quad(ORDER_SPOG, b);
    return key_compare(&first, &second);
}

/* Sets `*block` to that of the first quad in the range, or to BLOCK_UNKNOWN. */
static bool first_block(Cursor *cursor, const Key *low, const Key *high, BlockId *block, GError **error)
{
    const QuadBatch *batch = cursor_seek(cursor, low, high, error);
    *block = batch && batch->n_quads ? batch->blocks[0] : BLOCK_UNKNOWN;
    return batch != NULL;
}

static bool find_triple(Cursor *cursor, const Quad *triple, BlockId *block, GError **error)
{
    Key low = key_with_tail(key_of_quad(ORDER_SPOG, triple), GRAPH, ID_NONE), high = key_with_tail(low, GRAPH, ID_MAX);
    return first_block(cursor, &low, &high, block, error);
}

bool quads_find_triple(Store *store, const Quad *triple, BlockId *block, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_SPOG, true);
    return find_triple(cursor, triple, block, error);
}

typedef enum { ABSENT, PRESENT } Presence;

static bool keep_if(Store *store, Presence wanted, Quad *quads, BlockId *blocks, size_t *n_quads, GError **error)
{
    if (*n_quads > 1)
        qsort(quads, *n_quads, sizeof *quads, compare_quads);
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_SPOG, true);
    size_t n_kept = 0;
    for (size_t i = 0; i < *n_quads; i++) {
        if (n_kept > 0 && compare_quads(&quads[i], &quads[n_kept - 1]) == 0)
            continue;
        Key key = key_of_quad(ORDER_SPOG, &quads[i]);
        BlockId block, own_block = BLOCK_UNKNOWN;
        if (!find_triple(cursor, &quads[i], &block, error) ||
            (block.index != BLOCK_UNKNOWN.index && !first_block(cursor, &key, &key, &own_block, error)))
            return false;
        if ((own_block.index == BLOCK_UNKNOWN.index ? ABSENT : PRESENT) == wanted) {
            quads[n_kept] = quads[i];
            blocks[n_kept++] = block;
        }
    }
    *n_quads = n_kept;
    return true;
}

bool quads_keep_absent(Store *store, Quad *quads, BlockId *blocks, size_t *n_quads, GError **error)
{
    return keep_if(store, ABSENT, quads, blocks, n_quads, error);
}

bool quads_keep_present(Store *store, Quad *quads, BlockId *blocks, size_t *n_quads, GError **error)
{
    return keep_if(store, PRESENT, quads, blocks, n_quads, error);
}

GArray *distinct_terms(const Quad *quads, size_t n_quads, unsigned position)
{
    GArray *terms = g_array_sized_new(false, false, sizeof(TermId), (guint)n_quads);
    for (size_t i = 0; i < n_quads; i++)
        g_array_append_val(terms, quads[i].at[position]);
    g_array_sort(terms, compare_ids);
    guint n_distinct = 0;
    for (guint i = 0; i < terms->len; i++)
        if (i == 0 || g_array_index(terms, TermId, i).bits != g_array_index(terms, TermId, n_distinct - 1).bits)
            g_array_index(terms, TermId, n_distinct++) = g_array_index(terms, TermId, i);
    return g_array_set_size(terms, n_distinct);
}

static bool create_graphs(Store *store, const Edit *by_graph, size_t n_edits, GError **error)
{
    for (size_t i = 0; i < n_edits; i++) {
        TermId graph = by_graph[i].key.column[0];
        if ((i == 0 || graph.bits != by_graph[i - 1].key.column[0].bits) && !store_create_graph(store, graph, error))
            return false;
    }
    return true;
}

/* Removes the quads if `blocks` is NULL. */
static bool edit_order(Store *store, Order order, const Quad *quads, const BlockId *blocks, size_t n_quads, Edit *edits,
                       const Budget *budget, GError **error)
{
    size_t n_edits = 0;
    for (size_t i = 0; i < n_quads; i++)
        if (quads[i].at[GRAPH].bits || !order_is_of_named_graphs(order))
            edits[n_edits++] = (Edit){key_of_quad(order, &quads[i]), blocks ? blocks[i] : BLOCK_UNKNOWN, !blocks};
    edits_sort(edits, n_edits);
    if (order == ORDER_GSPO && blocks && !create_graphs(store, edits, n_edits, error))
        return false;
    return runs_edit(store, order, edits, n_edits, budget, error) && counts_follow(store, order, edits, n_edits, error);
}

static bool edit_all(Store *store, const Quad *quads, const BlockId *blocks, size_t n_quads, Budget *budget,
                     GError **error)
{
    if (n_quads == 0)
        return true;
    Buffer edits = {0};
    bool succeeded = buffer_reserve(&edits, n_quads * sizeof(Edit), budget, "writing", error);
    for (Order order = 0; succeeded && order < (Order)N_QUAD_ORDERS; order++)
        succeeded = edit_order(store, order, quads, blocks, n_quads, edits.data, budget, error);
    buffer_release(&edits, budget);
    return succeeded && vectors_follow(store, quads, n_quads, budget, error) &&
           text_index_follow(store, quads, n_quads, budget, error) &&
           paths_follow(store, quads, n_quads, budget, error);
}

static uint64_t *total_of(Store *store, const Quad *quad)
{
    return quad->at[GRAPH].bits ? &store->state.named_quads : &store->state.default_quads;
}

bool quads_add(Store *store, const Quad *quads, const BlockId *blocks, size_t n_quads, Budget *budget, GError **error)
{
    for (size_t i = 0; i < n_quads; i++)
        ++*total_of(store, &quads[i]);
    return edit_all(store, quads, blocks, n_quads, budget, error);
}

bool quads_remove(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    for (size_t i = 0; i < n_quads; i++)
        --*total_of(store, &quads[i]);
    return edit_all(store, quads, NULL, n_quads, budget, error);
}
