/* Problem: after a write, change the rows of exactly the walks that appeared or vanished.
 * Method: find the starts that may be affected, count each one's walks to every end, and compare with its rows. A walk
 * that appeared or vanished has a first changed edge, and the edges before that are all present. So walking backwards
 * from each changed edge, in the new data, reaches its start.
 * Cost: the walks of the affected starts. Counting by term at each step keeps a step linear in the edges that it uses.
 */
#include "quadstore/walks.h"

#include "quadstore/run_cursor.h"
#include "quadstore/run_edit.h"

#define PURPOSE "materialising a path"

enum { MAX_WAITING_EDITS = 1 << 19, WAITING_SHARE = 8 /* of the budget */ };

typedef struct {
    TermId term;
    uint64_t n_walks;
} Reached;

typedef struct {
    Buffer buffer; /* of Reached */
    size_t count;
} Frontier;

typedef struct {
    Store *store;
    StoredPath *path;
    Budget *budget;
    bool only_checks;
    Cursor *steps[PATH_MAX_STEPS], *backward, *rows;
    Frontier starts, ends, spare;
    Buffer edits; /* of Edit, for ORDER_PATH_PSO */
    size_t n_edits;
    uint64_t n_found;
} Walker;

static Walker walker_make(Store *store, StoredPath *path, Budget *budget)
{
    Walker walker = {.store = store, .path = path, .budget = budget};
    for (uint32_t step = 0; step < path->n_steps; step++)
        walker.steps[step] = cursor_open_on_runs(store, ORDER_PSOG, false);
    walker.backward = cursor_open_on_runs(store, ORDER_POSG, false);
    walker.rows = cursor_open_on_runs(store, ORDER_PATH_PSO, false);
    return walker;
}

static void walker_clear(Walker *walker)
{
    for (uint32_t step = 0; step < PATH_MAX_STEPS; step++)
        cursor_free(walker->steps[step]);
    cursor_free(walker->backward);
    cursor_free(walker->rows);
    buffer_release(&walker->starts.buffer, walker->budget);
    buffer_release(&walker->ends.buffer, walker->budget);
    buffer_release(&walker->spare.buffer, walker->budget);
    buffer_release(&walker->edits, walker->budget);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Walker, walker_clear)

/* ---- Frontiers ---- */

static Reached *reached_in(const Frontier *frontier)
{
    return frontier->buffer.data;
}

static bool reach(Walker *walker, Frontier *frontier, TermId term, uint64_t n_walks, GError **error)
{
    if (!buffer_reserve(&frontier->buffer, (frontier->count + 1) * sizeof(Reached), walker->budget, PURPOSE, error))
        return false;
    reached_in(frontier)[frontier->count++] = (Reached){term, n_walks};
    return true;
}

/* Sorts, and joins the entries of each term. */
static void settle(Frontier *frontier)
{
    if (frontier->count < 2)
        return;
    Reached *all = reached_in(frontier), *last = all;
    qsort(all, frontier->count, sizeof *all, compare_ids);
    for (size_t i = 1; i < frontier->count; i++) {
        if (all[i].term.bits != last->term.bits)
            *++last = all[i];
        else if (__builtin_add_overflow(last->n_walks, all[i].n_walks, &last->n_walks))
            last->n_walks = UINT64_MAX;
    }
    frontier->count = (size_t)(last - all) + 1;
}

/* Moves along `predicate` in the default graph: forwards with ORDER_PSOG and backwards with ORDER_POSG. */
static bool advance(Walker *walker, Frontier *frontier, Cursor *cursor, TermId predicate, GError **error)
{
    Frontier *next = &walker->spare;
    next->count = 0;
    for (size_t i = 0; i < frontier->count; i++) {
        Reached from = reached_in(frontier)[i];
        Key low = {{predicate, from.term}}, high = key_with_tail(low, 2, ID_MAX);
        const QuadBatch *batch;
        FOR_EACH_BATCH (batch, cursor, &low, &high, error)
            for (uint32_t row = 0; row < batch->n_quads; row++)
                if (!batch->column[GRAPH][row].bits && !reach(walker, next, batch->column[2][row], from.n_walks, error))
                    return false;
        if (!batch)
            return false;
    }
    settle(next);
    Frontier old = *frontier;
    *frontier = *next;
    *next = old;
    return true;
}

/* ---- Rows ---- */

static bool fail_disagreeing(const Walker *walker, GError **error)
{
    return DAMAGED(walker->store, error, "the path '%s' disagrees with the quads", walker->path->name);
}

static bool add_edit(Walker *walker, Key key, bool removes, GError **error)
{
    if (walker->only_checks)
        return fail_disagreeing(walker, error);
    if (!buffer_reserve(&walker->edits, (walker->n_edits + 1) * sizeof(Edit), walker->budget, PURPOSE, error))
        return false;
    ((Edit *)walker->edits.data)[walker->n_edits++] = (Edit){.key = key, .removes = removes};
    if (removes)
        walker->path->n_walks--;
    else
        walker->path->n_walks++;
    return true;
}

static bool apply_edits(Walker *walker, GError **error)
{
    Edit *edits = walker->edits.data;
    size_t n_edits = walker->n_edits;
    walker->n_edits = 0;
    if (!runs_edit(walker->store, ORDER_PATH_PSO, edits, n_edits, walker->budget, error))
        return false;
    for (size_t i = 0; i < n_edits; i++) {
        Quad row = quad_of_key(ORDER_PATH_PSO, &edits[i].key);
        edits[i].key = key_of_quad(ORDER_PATH_POS, &row);
    }
    edits_sort(edits, n_edits);
    return runs_edit(walker->store, ORDER_PATH_POS, edits, n_edits, walker->budget, error);
}

static bool apply_if_many(Walker *walker, GError **error)
{
    size_t limit = MIN(MAX_WAITING_EDITS, walker->budget->limit / WAITING_SHARE / sizeof(Edit));
    return budget_check(walker->budget, error) && (walker->n_edits < limit || apply_edits(walker, error));
}

/* The rows that a start should have, in ascending order. */
typedef struct {
    Key key; /* KEY_HIGHEST past the last */
    size_t end;
} Wanted;

static void want(const Walker *walker, Wanted *wanted, size_t end)
{
    wanted->end = end;
    wanted->key.column[GRAPH] = ID_NONE;
    if (end < walker->ends.count)
        wanted->key.column[2] = reached_in(&walker->ends)[end].term;
    else
        wanted->key = KEY_HIGHEST;
}

static void want_next(Walker *walker, Wanted *wanted)
{
    walker->n_found++;
    if (++wanted->key.column[GRAPH].bits == reached_in(&walker->ends)[wanted->end].n_walks)
        want(walker, wanted, wanted->end + 1);
}

static bool add_wanted_before(Walker *walker, Wanted *wanted, const Key *limit, GError **error)
{
    for (; key_compare(&wanted->key, limit) < 0; want_next(walker, wanted))
        if (!add_edit(walker, wanted->key, false, error))
            return false;
    return true;
}

static bool compare_rows(Walker *walker, TermId start, GError **error)
{
    Key low = {{walker->path->id, start}}, high = key_with_tail(low, 2, ID_MAX);
    Wanted wanted = {.key = low};
    want(walker, &wanted, 0);
    const QuadBatch *batch;
    FOR_EACH_BATCH (batch, walker->rows, &low, &high, error) {
        for (uint32_t row = 0; row < batch->n_quads; row++) {
            Key stored = key_of_row(batch, row);
            if (!add_wanted_before(walker, &wanted, &stored, error))
                return false;
            if (wanted.end < walker->ends.count && key_compare(&wanted.key, &stored) == 0)
                want_next(walker, &wanted);
            else if (!add_edit(walker, stored, true, error))
                return false;
        }
    }
    return batch && add_wanted_before(walker, &wanted, &KEY_HIGHEST, error);
}

/* Starts must ascend between calls of apply_edits(). */
static bool refresh_start(Walker *walker, TermId start, GError **error)
{
    walker->ends.count = 0;
    if (!reach(walker, &walker->ends, start, 1, error))
        return false;
    for (uint32_t step = 0; step < walker->path->n_steps; step++)
        if (!advance(walker, &walker->ends, walker->steps[step], walker->path->predicates[step], error))
            return false;
    return compare_rows(walker, start, error) && apply_if_many(walker, error);
}

static bool refresh_all(Walker *walker, GError **error)
{
    Key low = {{walker->path->predicates[0]}}, high = key_with_tail(low, 1, ID_MAX);
    for (;; low.column[1].bits++) {
        const QuadBatch *batch = cursor_seek(walker->steps[0], &low, &high, error);
        if (!batch || batch->n_quads == 0)
            return batch && apply_edits(walker, error);
        low.column[1] = batch->column[1][0];
        if (!refresh_start(walker, low.column[1], error))
            return false;
    }
}

bool walks_build(Store *store, StoredPath *path, Budget *budget, GError **error)
{
    g_auto(Walker) walker = walker_make(store, path, budget);
    return refresh_all(&walker, error);
}

bool walks_check(Store *store, const StoredPath *path, Budget *budget, GError **error)
{
    StoredPath copy = *path;
    g_auto(Walker) walker = walker_make(store, &copy, budget);
    walker.only_checks = true;
    return refresh_all(&walker, error) && (walker.n_found == path->n_walks || fail_disagreeing(&walker, error));
}

static bool follow_step(Walker *walker, uint32_t step, const Quad *quads, size_t n_quads, GError **error)
{
    Frontier *starts = &walker->starts;
    const TermId *predicates = walker->path->predicates;
    starts->count = 0;
    for (const Quad *quad = quads; quad < quads + n_quads; quad++)
        if (quad->at[PREDICATE].bits == predicates[step].bits && !quad->at[GRAPH].bits &&
            !reach(walker, starts, quad->at[SUBJECT], 1, error))
            return false;
    settle(starts);
    while (step-- > 0)
        if (!advance(walker, starts, walker->backward, predicates[step], error))
            return false;
    for (size_t i = 0; i < starts->count; i++)
        if (!refresh_start(walker, reached_in(starts)[i].term, error))
            return false;
    return apply_edits(walker, error);
}

bool walks_follow(Store *store, StoredPath *path, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    g_auto(Walker) walker = walker_make(store, path, budget);
    for (uint32_t step = 0; step < path->n_steps; step++)
        if (!follow_step(&walker, step, quads, n_quads, error))
            return false;
    return true;
}

bool walks_remove(Store *store, StoredPath *path, Budget *budget, GError **error)
{
    g_auto(Walker) walker = walker_make(store, path, budget);
    Key low = {{path->id}}, high = key_with_tail(low, 1, ID_MAX);
    for (;; low.column[GRAPH].bits++) {
        const QuadBatch *batch = cursor_seek(walker.rows, &low, &high, error);
        if (!batch || batch->n_quads == 0)
            return batch && apply_edits(&walker, error);
        for (uint32_t row = 0; row < batch->n_quads; row++)
            if (!add_edit(&walker, key_of_row(batch, row), true, error))
                return false;
        low = key_of_row(batch, batch->n_quads - 1);
        if (!apply_if_many(&walker, error))
            return false;
    }
}
