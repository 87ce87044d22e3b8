#include "exec/ranks.h"

#include "exec/row_set.h"

#include <stdlib.h>

static const char *const PURPOSE = "sorting";

enum { COMPARISONS_PER_CHECK = 1 << 16 };

typedef struct {
    ValueKey prefix;
    uint32_t number; /* in the set of different terms */
} Item;

typedef struct {
    Exec *exec;
    RowSet terms;
    Buffer values, items;
    Arena *texts;
    size_t charged; /* for `texts`, and for the copy that sorting makes of `items` */
    uint32_t n_comparisons;
    GError *error; /* once set, comparing gives up so that the sort ends soon */
} Ranking;

/* Inline ids of one kind are in value order already, and unbound comes first. */
static bool ids_are_ranks(const TermId *ids, uint32_t n)
{
    unsigned kinds = 0;
    for (uint32_t i = 0; i < n; i++)
        kinds |= 1U << id_kind(ids[i]);
    kinds &= ~(1U << id_kind(ID_NONE));
    return !kinds || (__builtin_popcount(kinds) == 1 && id_is_inline(id_make((IdKind)__builtin_ctz(kinds), 0)));
}

/* Leaves each id's number in `numbers`. */
static bool number_terms(Ranking *ranking, const TermId *ids, uint32_t n_ids, TermId *numbers, GError **error)
{
    for (uint32_t first = 0; first < n_ids; first += MAX_BATCH_ROWS) {
        uint32_t n = MIN(MAX_BATCH_ROWS, n_ids - first), found[MAX_BATCH_ROWS];
        if (!row_set_add(&ranking->terms, (const TermId *[]){ids + first}, n, found, error) ||
            !budget_check(ranking->exec->budget, error))
            return false;
        for (uint32_t i = 0; i < n; i++)
            numbers[first + i].bits = found[i];
    }
    return true;
}

static bool charge(Ranking *ranking, size_t size, GError **error)
{
    if (!budget_take(ranking->exec->budget, size, PURPOSE, error))
        return false;
    ranking->charged += size;
    return true;
}

static bool read_values(Ranking *ranking, GError **error)
{
    Exec *exec = ranking->exec;
    uint32_t count = ranking->terms.count;
    if (!buffer_reserve(&ranking->values, count * sizeof(Value), exec->budget, PURPOSE, error) ||
        !buffer_reserve(&ranking->items, count * sizeof(Item), exec->budget, PURPOSE, error) ||
        !charge(ranking, count * sizeof(Item), error))
        return false;
    Value *values = ranking->values.data;
    for (uint32_t first = 0; first < count; first += MAX_BATCH_ROWS) {
        uint32_t n = MIN(MAX_BATCH_ROWS, count - first);
        size_t size_before = arena_size(ranking->texts);
        if (!term_table_read_values(exec->terms, row_set_row(&ranking->terms, first), n, values + first, error))
            return false;
        for (uint32_t i = first; i < first + n; i++) {
            values[i] = value_copy(&values[i], ranking->texts);
            ((Item *)ranking->items.data)[i] = (Item){value_order_key(&values[i]), i};
        }
        term_table_release(exec->terms);
        if (!charge(ranking, arena_size(ranking->texts) - size_before, error) || !budget_check(exec->budget, error))
            return false;
    }
    return true;
}

static int compare_items(const void *left, const void *right, void *context)
{
    Ranking *ranking = context;
    const Item *a = left, *b = right;
    if (ranking->error || (++ranking->n_comparisons % COMPARISONS_PER_CHECK == 0 &&
                           !budget_check(ranking->exec->budget, &ranking->error)))
        return 0;
    if (a->prefix.high != b->prefix.high)
        return a->prefix.high < b->prefix.high ? -1 : 1;
    if (a->prefix.low != b->prefix.low)
        return a->prefix.low < b->prefix.low ? -1 : 1;
    const Value *values = ranking->values.data;
    return value_order(&values[a->number], &values[b->number]);
}

/* Replaces each of `numbers` by its rank. */
static bool assign_ranks(Ranking *ranking, TermId *numbers, uint32_t n_ids, GError **error)
{
    Item *items = ranking->items.data;
    uint32_t count = ranking->terms.count;
    g_qsort_with_data(items, (int)count, sizeof *items, compare_items, ranking);
    TermId *rank_of = ranking->terms.keys.data; /* the ids have been read, so their room is free */
    for (uint32_t i = 0, rank = 0; i < count; i++) {
        rank += i && compare_items(&items[i - 1], &items[i], ranking) != 0;
        rank_of[items[i].number].bits = rank;
    }
    for (uint32_t i = 0; i < n_ids; i++)
        numbers[i] = rank_of[numbers[i].bits];
    if (ranking->error)
        g_propagate_error(error, ranking->error);
    return !ranking->error;
}

bool rank_terms(Exec *exec, const TermId *ids, uint32_t n_ids, TermId *ranks, GError **error)
{
    if (ids_are_ranks(ids, n_ids)) {
        memcpy(ranks, ids, n_ids * sizeof *ids);
        return true;
    }
    Ranking ranking = {.exec = exec, .texts = arena_new()};
    row_set_init(&ranking.terms, 1, exec->budget, PURPOSE);
    bool done = number_terms(&ranking, ids, n_ids, ranks, error) && read_values(&ranking, error) &&
                assign_ranks(&ranking, ranks, n_ids, error);
    row_set_clear(&ranking.terms);
    buffer_release(&ranking.values, exec->budget);
    buffer_release(&ranking.items, exec->budget);
    budget_give(exec->budget, ranking.charged);
    arena_free(ranking.texts);
    return done;
}
