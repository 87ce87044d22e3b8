/* Decides whether two graphs differ only in the labels of their blank nodes.
 * Method: give each blank node a colour that hashes its surroundings, until the colours separate no more nodes. If two
 * nodes still share one, try each way to pair one of them with a node of the other graph, and refine again.
 * Invariant: an isomorphism keeps colours. Once all differ, they name the only candidate, which is checked exactly. */
#include "tests/support/graph.h"

#include <stdlib.h>

/* A blank node's number from 0, or below 0 the number of a term in both graphs. */
typedef struct {
    int64_t at[N_POSITIONS];
} Row;

typedef struct {
    GArray *rows; /* sorted and distinct */
    size_t n_blanks;
} Side;

static int64_t number_of(GHashTable *numbers, const Term *term)
{
    GString *key = g_string_new(NULL);
    g_string_printf(key, "%d %zu ", term->kind, term->value.length);
    g_string_append_len(key, term->value.data, (gssize)term->value.length);
    g_string_append_len(key, term->suffix.data, (gssize)term->suffix.length);
    gpointer number = g_hash_table_lookup(numbers, key);
    if (!number)
        number = GUINT_TO_POINTER(g_hash_table_size(numbers) + 1);
    g_hash_table_insert(numbers, key, number);
    return GPOINTER_TO_UINT(number);
}

static void free_key(gpointer key)
{
    g_string_free(key, TRUE);
}

static GHashTable *new_numbering(void)
{
    return g_hash_table_new_full((GHashFunc)g_string_hash, (GEqualFunc)g_string_equal, free_key, NULL);
}

static int compare_rows(gconstpointer a, gconstpointer b)
{
    return memcmp(a, b, sizeof(Row));
}

static Side make_side(const Graph *graph, GHashTable *terms)
{
    g_autoptr(GHashTable) blanks = new_numbering();
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(Row));
    for (guint i = 0; i < graph->statements->len; i++) {
        Row row;
        for (int position = 0; position < N_POSITIONS; position++) {
            const Term *term = &graph_at(graph, i)->at[position];
            row.at[position] = term->kind == TERM_BLANK ? number_of(blanks, term) - 1 : -number_of(terms, term);
        }
        g_array_append_val(rows, row);
    }
    g_array_sort(rows, compare_rows);
    guint n_distinct = 0;
    for (guint i = 0; i < rows->len; i++)
        if (!i || compare_rows(&g_array_index(rows, Row, i), &g_array_index(rows, Row, n_distinct - 1)))
            g_array_index(rows, Row, n_distinct++) = g_array_index(rows, Row, i);
    return (Side){g_array_set_size(rows, n_distinct), g_hash_table_size(blanks)};
}

static uint64_t mix(uint64_t hash, uint64_t more)
{
    hash = (hash * 31 + more + 1) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 29;
}

static void refine(const Side *side, uint64_t *colours)
{
    uint64_t *sums = g_new0(uint64_t, side->n_blanks + 1);
    for (guint i = 0; i < side->rows->len; i++) {
        const int64_t *at = g_array_index(side->rows, Row, i).at;
        uint64_t hash = 0;
        for (int position = 0; position < N_POSITIONS; position++)
            hash = mix(hash, at[position] < 0 ? (uint64_t)at[position] : colours[at[position]]);
        for (int position = 0; position < N_POSITIONS; position++)
            if (at[position] >= 0)
                sums[at[position]] += mix(hash, (uint64_t)position);
    }
    for (size_t blank = 0; blank < side->n_blanks; blank++)
        colours[blank] = mix(colours[blank], sums[blank]);
    g_free(sums);
}

static int compare_colours(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(uint64_t));
}

static uint64_t *sorted(const uint64_t *colours, size_t count)
{
    uint64_t *copy = g_memdup2(colours, (count + 1) * sizeof *colours);
    qsort(copy, count, sizeof *copy, compare_colours);
    return copy;
}

/* The number of colours, or SIZE_MAX if the sides differ in them. `*shared` is one that several nodes have. */
static size_t count_colours(uint64_t *const colours[2], size_t n_blanks, uint64_t *shared)
{
    g_autofree uint64_t *first = sorted(colours[0], n_blanks), *second = sorted(colours[1], n_blanks);
    if (memcmp(first, second, n_blanks * sizeof *first) != 0)
        return SIZE_MAX;
    size_t count = n_blanks;
    for (size_t i = 1; i < n_blanks; i++) {
        if (first[i] == first[i - 1]) {
            *shared = first[i];
            count--;
        }
    }
    return count;
}

static GArray *coloured_rows(const Side *side, const uint64_t *colours)
{
    g_autofree uint64_t *order = sorted(colours, side->n_blanks);
    GArray *rows = g_array_copy(side->rows);
    for (guint i = 0; i < rows->len; i++)
        for (int64_t *at = g_array_index(rows, Row, i).at, *end = at + N_POSITIONS; at < end; at++)
            if (*at >= 0)
                *at = (uint64_t *)bsearch(&colours[*at], order, side->n_blanks, sizeof *order, compare_colours) - order;
    g_array_sort(rows, compare_rows);
    return rows;
}

static bool rows_agree(const Side sides[2], uint64_t *const colours[2])
{
    g_autoptr(GArray) first = coloured_rows(&sides[0], colours[0]), second = coloured_rows(&sides[1], colours[1]);
    return !first->len || memcmp(first->data, second->data, first->len * sizeof(Row)) == 0;
}

static bool search(const Side sides[2], uint64_t *const colours[2])
{
    size_t n_blanks = sides[0].n_blanks, count = 0, before;
    uint64_t shared = 0;
    do {
        refine(&sides[0], colours[0]);
        refine(&sides[1], colours[1]);
        before = count;
        if ((count = count_colours(colours, n_blanks, &shared)) == SIZE_MAX)
            return false;
    } while (count > before);
    if (count == n_blanks)
        return rows_agree(sides, colours);
    size_t chosen = 0, size = (n_blanks + 1) * sizeof(uint64_t);
    while (colours[0][chosen] != shared)
        chosen++;
    for (size_t partner = 0; partner < n_blanks; partner++) {
        if (colours[1][partner] != shared)
            continue;
        g_autofree uint64_t *first = g_memdup2(colours[0], size), *second = g_memdup2(colours[1], size);
        first[chosen] = second[partner] = mix(shared, count);
        if (search(sides, (uint64_t *[]){first, second}))
            return true;
    }
    return false;
}

bool graph_isomorphic(const Graph *a, const Graph *b)
{
    g_autoptr(GHashTable) terms = new_numbering();
    Side sides[2] = {make_side(a, terms), make_side(b, terms)};
    uint64_t *first = g_new0(uint64_t, sides[0].n_blanks + 1), *second = g_new0(uint64_t, sides[1].n_blanks + 1);
    bool same = sides[0].rows->len == sides[1].rows->len && sides[0].n_blanks == sides[1].n_blanks &&
                search(sides, (uint64_t *[]){first, second});
    g_free(first);
    g_free(second);
    g_array_unref(sides[0].rows);
    g_array_unref(sides[1].rows);
    return same;
}
