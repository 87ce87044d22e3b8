#include "quadstore/run_edit.h"

#include "quadstore/piece.h"
#include "quadstore/run_cursor.h"

enum { MAX_EDITS_AT_ONCE = 16 * RUN_MAX_QUADS, MAX_MERGED = MAX_EDITS_AT_ONCE + RUN_MAX_QUADS };

typedef struct {
    Store *store;
    Order order;
    Cursor *cursor;
    size_t n_merged;
    TermId columns[N_POSITIONS][MAX_MERGED];
    BlockId blocks[MAX_MERGED];
    BlockId old_blocks[RUN_MAX_QUADS];
    RunWriter writer;
} Editor;

static int compare_edits(const void *a, const void *b)
{
    return key_compare(&((const Edit *)a)->key, &((const Edit *)b)->key);
}

void edits_sort(Edit *edits, size_t n_edits)
{
    size_t n_sorted = 1;
    while (n_sorted < n_edits && compare_edits(&edits[n_sorted - 1], &edits[n_sorted]) <= 0)
        n_sorted++;
    if (n_sorted < n_edits)
        qsort(edits, n_edits, sizeof *edits, compare_edits);
}

static void keep_rows(Editor *editor, const QuadBatch *old, uint32_t first, uint32_t end)
{
    if (first == end)
        return;
    for (unsigned column = 0; column < N_POSITIONS; column++)
        memcpy(editor->columns[column] + editor->n_merged, old->column[column] + first, (end - first) * sizeof(TermId));
    memcpy(editor->blocks + editor->n_merged, old->blocks + first, (end - first) * sizeof(BlockId));
    editor->n_merged += end - first;
}

static bool merge(Editor *editor, const QuadBatch *old, const Edit *edits, size_t n_edits, GError **error)
{
    uint32_t row = 0;
    editor->n_merged = 0;
    for (const Edit *edit = edits; edit < edits + n_edits; edit++) {
        uint32_t first = row;
        int comparison = 1;
        for (; row < old->n_quads; row++) {
            Key key = key_of_row(old, row);
            if ((comparison = key_compare(&key, &edit->key)) >= 0)
                break;
        }
        keep_rows(editor, old, first, row);
        if ((comparison == 0) != edit->removes)
            return DAMAGED(editor->store, error, "the order %s disagrees with the others", ORDER_NAMES[editor->order]);
        if (edit->removes) {
            row++;
            continue;
        }
        for (unsigned column = 0; column < N_POSITIONS; column++)
            editor->columns[column][editor->n_merged] = edit->key.column[column];
        editor->blocks[editor->n_merged++] = edit->block;
    }
    keep_rows(editor, old, row, old->n_quads);
    return true;
}

static Sql *open_with_key(const Editor *editor, const char *text, const Key *key, KeyBytes *spelling, GError **error)
{
    Sql *sql = sql_open(editor->store, text, error);
    key_spell(key, N_POSITIONS, spelling);
    if (sql)
        sql_bind_bytes(sql, 1, key_bytes_text(spelling));
    return sql;
}

static bool delete_run(const Editor *editor, const Key *last, GError **error)
{
#define DELETE_RUN(table) "DELETE FROM " table " WHERE last = ?1"
    static const char *const DELETE[N_ORDERS] = {FOR_EACH_ORDER_TABLE(DELETE_RUN)};
    KeyBytes spelling;
    g_autoptr(Sql) sql = open_with_key(editor, DELETE[editor->order], last, &spelling, error);
    return sql && sql_run(sql, error);
}

static bool find_last_run(Editor *editor, Run **run, GError **error)
{
#define LAST_KEY(table) "SELECT last FROM " table " ORDER BY last DESC"
    static const char *const SELECT[N_ORDERS] = {FOR_EACH_ORDER_TABLE(LAST_KEY)};
    g_autoptr(Sql) sql = sql_open(editor->store, SELECT[editor->order], error);
    SqlStep step = sql ? sql_step(sql, error) : SQL_FAILED;
    Key last;
    if (step != SQL_ROW)
        return step == SQL_DONE;
    if (!key_parse(sql_bytes(sql, 0), N_POSITIONS, &last))
        return DAMAGED(editor->store, error, "a key of the order %s is corrupt", ORDER_NAMES[editor->order]);
    return cursor_find_run(editor->cursor, &last, run, error);
}

/* Writes the merged quads in place of `old`, which may be NULL. */
static bool replace_run(Editor *editor, const Run *old, GError **error)
{
    QuadColumns quads = {editor->n_merged,
                         {editor->columns[0], editor->columns[1], editor->columns[2], editor->columns[3]},
                         editor->blocks};
    bool is_overwritten = false;
    for (size_t first = 0; first < quads.n_quads;) {
        first += run_write(&editor->writer, &quads, first);
        is_overwritten |= old && key_compare(&editor->writer.last, &old->last) == 0;
        if (!run_store(editor->store, editor->order, &editor->writer, error))
            return false;
    }
    return !old || is_overwritten || delete_run(editor, &old->last, error);
}

/* Applies the leading edits that belong to one run, and adds their number to `*n_done`. Keys past the end of the order
 * belong to its last run. */
static bool edit_one_run(Editor *editor, const Edit *edits, size_t n_edits, size_t *n_done, GError **error)
{
    Run *run;
    if (!cursor_find_run(editor->cursor, &edits[0].key, &run, error))
        return false;
    size_t n_taken = 1;
    while (n_taken < MIN(n_edits, (size_t)MAX_EDITS_AT_ONCE) &&
           (!run || key_compare(&edits[n_taken].key, &run->last) <= 0))
        n_taken++;
    if (!run && !find_last_run(editor, &run, error))
        return false;
    QuadBatch old = {0};
    if (run) {
        run_read(run, (RowRange){0, run->n_quads}, &old, editor->old_blocks);
        run_writer_imitate(&editor->writer, run);
    }
    *n_done += n_taken;
    return merge(editor, &old, edits, n_taken, error) && replace_run(editor, run, error);
}

bool runs_edit(Store *store, Order order, const Edit *edits, size_t n_edits, const Budget *budget, GError **error)
{
    if (n_edits == 0)
        return true;
    g_autoptr(Cursor) cursor = cursor_open_on_runs(store, order, true);
    Editor *editor = g_new(Editor, 1);
    editor->store = store;
    editor->order = order;
    editor->cursor = cursor;
    editor->writer = (RunWriter){0};
    bool succeeded = true;
    for (size_t n_done = 0; succeeded && n_done < n_edits;)
        succeeded =
            budget_check(budget, error) && edit_one_run(editor, edits + n_done, n_edits - n_done, &n_done, error);
    g_free(editor);
    return succeeded;
}
