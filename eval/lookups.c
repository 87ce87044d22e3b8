/* Times random lookups by id in a database with vectors, through them and through the B-trees.
 * Prints a line of CSV for each pattern: its name, the trees' nanoseconds and mean pages for a lookup, the same for the
 * vectors, and the most pages that any lookup read there. */
#include "quadstore/cursor.h"
#include "quadstore/vectors.h"
#include "src/tools/command_line.h"

#include <inttypes.h>
#include <stdio.h>

enum { N_LOOKUPS = 100000, N_COUNTED = 5000, N_ROUNDS = 3, SEED = 1 };

typedef struct {
    const char *name;
    Order order;
    unsigned n_bound; /* leading columns */
} Pattern;

static const Pattern PATTERNS[] = {{"s ? ?", ORDER_SPOG, 1}, {"s p ?", ORDER_PSOG, 2}, {"? ? o", ORDER_OSPG, 1}};

typedef struct {
    double nanoseconds, pages;
    uint64_t last_pages, most_pages, n_quads;
} Cost;

static const QuadBatch *seek_prefix(Cursor *cursor, const Key *prefix, unsigned n_bound, GError **error)
{
    Key high = *prefix;
    for (unsigned column = n_bound; column < N_POSITIONS; column++)
        high.column[column] = ID_MAX;
    return cursor_seek(cursor, prefix, &high, error);
}

/* Keeps a uniform sample of the keys offered so far, in random order. */
static void offer(GArray *sample, const Key *key, uint32_t n_offered, GRand *random)
{
    guint place = (guint)(g_rand_double(random) * n_offered);
    if (sample->len < N_LOOKUPS) {
        Key displaced = place < sample->len ? g_array_index(sample, Key, place) : *key;
        g_array_append_val(sample, displaced);
    }
    if (place < N_LOOKUPS)
        g_array_index(sample, Key, place) = *key;
}

/* Draws from the different prefixes that occur. */
static bool draw_prefixes(Store *store, const Pattern *pattern, GArray *sample, GError **error)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    g_autoptr(Cursor) cursor = cursor_open(store, pattern->order, false);
    Key previous = {0};
    uint32_t n_offered = 0;
    const QuadBatch *batch = seek_prefix(cursor, &previous, 0, error);
    for (; batch && batch->n_quads; batch = cursor_next(cursor, error))
        for (uint32_t row = 0; row < batch->n_quads; row++) {
            Key key = {0};
            for (unsigned column = 0; column < pattern->n_bound; column++)
                key.column[column] = batch->column[column][row];
            if (memcmp(&key, &previous, sizeof key) != 0)
                offer(sample, &key, ++n_offered, random);
            previous = key;
        }
    return batch && (sample->len || FAIL(error, ERROR_MISUSE, "the database is empty"));
}

/* Looks up `count` prefixes with one snapshot and one cursor, as a join does. Nothing but pages is cached before. */
static bool look_up(Store *store, const Pattern *pattern, const Key *prefixes, size_t count, Cost *cost, GError **error)
{
    if (!store_begin_read(store, error))
        return false;
    uint64_t pages_before = store_counters(store).page_reads;
    Cursor *cursor = cursor_open(store, pattern->order, false);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const QuadBatch *batch = seek_prefix(cursor, &prefixes[i], pattern->n_bound, error);
        for (; batch && batch->n_quads; batch = cursor_next(cursor, error))
            cost->n_quads += batch->n_quads;
        ok = batch != NULL;
    }
    cursor_free(cursor);
    cost->last_pages = store_counters(store).page_reads - pages_before;
    store_end_read(store);
    return ok;
}

/* Keeps the time of the fastest round. */
static bool time_lookups(Store *store, const Pattern *pattern, const GArray *sample, Cost *cost, GError **error)
{
    int64_t start = g_get_monotonic_time();
    bool ok = look_up(store, pattern, (const Key *)sample->data, sample->len, cost, error);
    double nanoseconds = (double)(g_get_monotonic_time() - start) * 1000 / sample->len;
    cost->nanoseconds = cost->nanoseconds > 0 ? MIN(cost->nanoseconds, nanoseconds) : nanoseconds;
    return ok;
}

/* One lookup at a time, since later ones in a snapshot may need no page at all. */
static bool count_pages(Store *store, const Pattern *pattern, const GArray *sample, Cost *cost, GError **error)
{
    guint n_counted = MIN(sample->len, N_COUNTED);
    for (guint i = 0; i < n_counted; i++) {
        if (!look_up(store, pattern, &g_array_index(sample, Key, i), 1, cost, error))
            return false;
        cost->pages += (double)cost->last_pages / n_counted;
        cost->most_pages = MAX(cost->most_pages, cost->last_pages);
    }
    return true;
}

static bool measure(Store *store, const Pattern *pattern, GError **error)
{
    g_autoptr(GArray) sample = g_array_new(false, false, sizeof(Key));
    if (!store_begin_read(store, error))
        return false;
    bool ok = (vectors_exist(store) || FAIL(error, ERROR_MISUSE, "there are no vectors; run saint-admin vectors")) &&
              draw_prefixes(store, pattern, sample, error);
    store_end_read(store);
    if (!ok)
        return false;
    Cost trees = {0}, vectors = {0};
    for (unsigned turn = 0; turn < 2 * N_ROUNDS; turn++) {
        Cost *cost = turn % 2 ? &vectors : &trees;
        vectors_set_enabled(store, cost == &vectors);
        if (!time_lookups(store, pattern, sample, cost, error) ||
            (turn < 2 && !count_pages(store, pattern, sample, cost, error)))
            return false;
    }
    if (trees.n_quads != vectors.n_quads)
        return FAIL(error, ERROR_DAMAGED, "the trees and the vectors disagree about '%s'", pattern->name);
    printf("%s,%.1f,%.2f,%.1f,%.2f,%" PRIu64 "\n", pattern->name, trees.nanoseconds, trees.pages, vectors.nanoseconds,
           vectors.pages, vectors.most_pages);
    return true;
}

static bool measure_all(const char *path, GError **error)
{
    g_autoptr(Store) store = store_open(path, STORE_READ, error);
    bool ok = store != NULL;
    for (size_t i = 0; ok && i < G_N_ELEMENTS(PATTERNS); i++)
        ok = measure(store, &PATTERNS[i], error);
    return ok;
}

int main(int argc, char **argv)
{
    const ToolOption no_options[] = {TOOL_OPTIONS_END};
    const Tool tool = {"lookups", "DB", "Times random lookups with and without the vectors.", no_options};
    ToolArguments arguments = tool_start(&tool, argc, argv);
    if (arguments.count != 1)
        tool_usage_error("name one database");
    g_autoptr(GError) error = NULL;
    return measure_all(arguments.words[0], &error) ? EXIT_SUCCESS : tool_fail("%s", error->message);
}
