#include "quadstore/build.h"

#include "quadstore/followers.h"
#include "quadstore/piece.h"
#include "quadstore/text_index.h"
#include "quadstore/vectors.h"

bool build_begin(Store *store, GError **error)
{
#define EMPTY(table) "DELETE FROM " table
    static const char *const EMPTY_TABLE[] = {EMPTY("term_chunks"), EMPTY("term_buckets"), EMPTY("counts"),
                                              EMPTY("graphs"), FOR_EACH_ORDER_TABLE(EMPTY)};
    store_forget_ids(store);
    paths_forget(store);
    State *state = &store->state;
    state->default_quads = state->named_quads = state->terms = state->graphs = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(EMPTY_TABLE); i++)
        if (!sql_execute(store, EMPTY_TABLE[i], error))
            return false;
    return true;
}

bool build_write(Store *store, const Piece *piece, GError **error)
{
    piece_add_totals(piece, &store->state);
    return piece_write(store, piece, error);
}

static bool list_graphs(Store *store, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(store, ORDER_GSPO, false);
    for (Key from = KEY_LOWEST;; from.column[0].bits++) {
        const QuadBatch *batch = cursor_seek(cursor, &from, &KEY_HIGHEST, error);
        if (!batch || batch->n_quads == 0)
            return batch != NULL;
        for (uint32_t row = 0; row < batch->n_quads; row++) {
            if (row > 0 && batch->column[0][row].bits == from.column[0].bits)
                continue;
            from.column[0] = batch->column[0][row];
            if (!store_create_graph(store, from.column[0], error))
                return false;
        }
    }
}

bool build_finish(Store *store, Budget *budget, GError **error)
{
    return list_graphs(store, error) && counts_build(store, error) &&
           (!vectors_exist(store) || vectors_build(store, budget, error)) &&
           (!text_index_exists(store) || text_index_build(store, budget, error)) && paths_rebuild(store, budget, error);
}
