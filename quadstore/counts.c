/* Counting a range takes a step for each of its runs, so the counts of heavy prefixes are stored.
 * Invariant: a stored count is exact. A missing one costs only time, so a small write need not notice at once that a
 * prefix has become heavy. */
#include "quadstore/counts.h"

#include "quadstore/followers.h"
#include "quadstore/run_cursor.h"

enum {
    HEAVY_RUNS = 8,     /* a build stores the prefixes in which this many runs end */
    HEAVY_QUADS = 2048, /* a small write stores those with this many quads */
    SAMPLE_INTERVAL = 256,
    N_PATTERNS = 1 << N_POSITIONS,
};

typedef struct {
    Order order;
    unsigned length;
} Access;

#define S BOUND_SUBJECT
#define P BOUND_PREDICATE
#define O BOUND_OBJECT
#define G BOUND_GRAPH
static const Access ACCESS[N_PATTERNS] = {
    [0] = {ORDER_SPOG, 0},         [S] = {ORDER_SPOG, 1},
    [P] = {ORDER_PSOG, 1},         [O] = {ORDER_OSPG, 1},
    [S | P] = {ORDER_SPOG, 2},     [P | O] = {ORDER_POSG, 2},
    [O | S] = {ORDER_OSPG, 2},     [S | P | O] = {ORDER_SPOG, 3},
    [G] = {ORDER_GSPO, 1},         [G | S] = {ORDER_GSPO, 2},
    [G | P] = {ORDER_GPSO, 2},     [G | O] = {ORDER_GOSP, 2},
    [G | S | P] = {ORDER_GSPO, 3}, [G | P | O] = {ORDER_GPOS, 3},
    [G | O | S] = {ORDER_GOSP, 3}, [G | S | P | O] = {ORDER_SPOG, 4},
};
#undef S
#undef P
#undef O
#undef G

typedef struct {
    uint64_t quads;
    double different; /* values of the second column; for predicates only */
} Count;

static bool is_of_predicate(Order order, unsigned length)
{
    return length == 1 && (order == ORDER_PSOG || order == ORDER_POSG);
}

static bool is_counted(Order order, unsigned length)
{
    for (unsigned bound = 1; bound < N_PATTERNS - 1; bound++)
        if (ACCESS[bound].order == order && ACCESS[bound].length == length)
            return true;
    return is_of_predicate(order, length);
}

static KeyPrefix prefix_of_key(Order order, const Key *key, unsigned length)
{
    return (KeyPrefix){order, length, key_with_tail(*key, length, ID_NONE), key_with_tail(*key, length, ID_MAX)};
}

KeyPrefix prefix_of_pattern(const Quad *pattern, unsigned bound)
{
    if (bound != N_PATTERNS - 1 && bound & BOUND_GRAPH && pattern->at[GRAPH].bits == 0)
        bound -= BOUND_GRAPH;
    Key key = key_of_quad(ACCESS[bound].order, pattern);
    return prefix_of_key(ACCESS[bound].order, &key, ACCESS[bound].length);
}

/* ---- The table. A row's key is a byte for the order and length, then the prefix. ---- */

typedef struct {
    uint8_t bytes[1 + sizeof(KeyBytes)];
    size_t size;
} CountKey;

static Text spell(const KeyPrefix *prefix, CountKey *out)
{
    KeyBytes key;
    key_spell(&prefix->low, prefix->length, &key);
    out->bytes[0] = (uint8_t)(prefix->order * N_POSITIONS + prefix->length);
    memcpy(out->bytes + 1, key.bytes, key.size);
    out->size = 1 + key.size;
    return text_of_bytes(out->bytes, out->size);
}

static bool parse(Text spelling, KeyPrefix *prefix)
{
    if (spelling.length < 2)
        return false;
    Order order = (Order)((uint8_t)spelling.data[0] / N_POSITIONS);
    unsigned length = (uint8_t)spelling.data[0] % N_POSITIONS;
    Key key;
    if (!is_counted(order, length) || !key_parse((Text){spelling.data + 1, spelling.length - 1}, length, &key))
        return false;
    *prefix = prefix_of_key(order, &key, length);
    return true;
}

/* Reads the first stored count of the same order and length at or after `prefix`, and sets `*found` to its lowest key,
 * or to KEY_HIGHEST if there is none. */
static bool read_from(Store *store, const KeyPrefix *prefix, Key *found, Count *count, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "SELECT * FROM counts WHERE prefix >= ?1 ORDER BY prefix", error);
    if (!sql)
        return false;
    CountKey key;
    KeyPrefix stored;
    sql_bind_bytes(sql, 1, spell(prefix, &key));
    SqlStep step = sql_step(sql, error);
    *found = KEY_HIGHEST;
    if (step != SQL_ROW)
        return step == SQL_DONE;
    if (!parse(sql_bytes(sql, 0), &stored))
        return DAMAGED(store, error, "a stored count is corrupt");
    if (stored.order == prefix->order && stored.length == prefix->length)
        *found = stored.low;
    *count = (Count){sql_number(sql, 1), sql_real(sql, 2)};
    return true;
}

static bool write_count(Store *store, const KeyPrefix *prefix, Count count, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store,
                                  count.quads ? "INSERT OR REPLACE INTO counts VALUES(?1, ?2, ?3)"
                                              : "DELETE FROM counts WHERE prefix = ?1",
                                  error);
    if (!sql)
        return false;
    CountKey key;
    sql_bind_bytes(sql, 1, spell(prefix, &key));
    if (count.quads) {
        sql_bind_number(sql, 2, count.quads);
        sql_bind_real(sql, 3, count.different);
    }
    return sql_run(sql, error);
}

/* ---- Counting ---- */

static bool count_quads(Store *store, const KeyPrefix *prefix, uint64_t *count, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open_on_runs(store, prefix->order, false);
    return cursor_count(cursor, &prefix->low, &prefix->high, count, error);
}

/* Decodes the second column only. */
static bool count_different(Store *store, const KeyPrefix *prefix, Count *count, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open_on_runs(store, prefix->order, false);
    uint64_t n_quads = 0, n_different = 0, previous = 0;
    Run *run;
    bool succeeded = cursor_find_run(cursor, &prefix->low, &run, error);
    for (; succeeded && run; succeeded = cursor_next_run(cursor, &run, error)) {
        RowRange rows = run_find(run, &prefix->low, &prefix->high);
        Column *second = &run->columns[1];
        column_decode(second, rows.first, rows.end);
        for (uint32_t row = rows.first; row < rows.end; row++) {
            n_different += second->values[row] != previous;
            previous = second->values[row];
        }
        n_quads += rows.end - rows.first;
        if (key_compare(&run->last, &prefix->high) >= 0)
            break;
    }
    *count = (Count){n_quads, (double)n_different};
    return succeeded;
}

static bool measure(Store *store, const KeyPrefix *prefix, Count *count, GError **error)
{
    *count = (Count){0};
    return is_of_predicate(prefix->order, prefix->length) ? count_different(store, prefix, count, error)
                                                          : count_quads(store, prefix, &count->quads, error);
}

static bool look_up(Store *store, const KeyPrefix *prefix, Count *count, GError **error)
{
    if (prefix->length == N_POSITIONS)
        return measure(store, prefix, count, error);
    Key found;
    return read_from(store, prefix, &found, count, error) &&
           (key_compare(&found, &prefix->low) == 0 || measure(store, prefix, count, error));
}

bool counts_of_pattern(Store *store, const Quad *pattern, unsigned bound, uint64_t *count, GError **error)
{
    KeyPrefix prefix = prefix_of_pattern(pattern, bound);
    Count found = {bound ? store->state.default_quads : store_totals(store).quads, 0};
    bool succeeded = prefix.length == 0 || look_up(store, &prefix, &found, error);
    *count = found.quads;
    return succeeded;
}

bool counts_of_predicate(Store *store, TermId predicate, PredicateCounts *counts, GError **error)
{
    Key key = {{predicate}};
    KeyPrefix by_subject = prefix_of_key(ORDER_PSOG, &key, 1), by_object = prefix_of_key(ORDER_POSG, &key, 1);
    Count subjects, objects;
    if (!look_up(store, &by_subject, &subjects, error) || !look_up(store, &by_object, &objects, error))
        return false;
    *counts = (PredicateCounts){subjects.quads, subjects.different, objects.different};
    return true;
}

/* ---- Building ---- */

/* Stores each prefix once, when the HEAVY_RUNS-th run ends in it. */
static bool build_order(Store *store, Order order, GError **error)
{
#define SELECT_KEYS(table) "SELECT last FROM " table " ORDER BY last"
    static const char *const SELECT[N_ORDERS] = {FOR_EACH_ORDER_TABLE(SELECT_KEYS)};
    g_autoptr(Sql) sql = sql_open(store, SELECT[order], error);
    if (!sql)
        return false;
    uint64_t n_runs[N_POSITIONS] = {0}; /* by length, that share the prefix of the latest */
    SqlStep step;
    for (Key previous = KEY_LOWEST, key; (step = sql_step(sql, error)) == SQL_ROW; previous = key) {
        if (!key_parse(sql_bytes(sql, 0), N_POSITIONS, &key))
            return DAMAGED(store, error, "a key of the order %s is corrupt", ORDER_NAMES[order]);
        for (unsigned length = 1; length < N_POSITIONS; length++) {
            n_runs[length] = length <= key_common_length(&previous, &key) ? n_runs[length] + 1 : 1;
            if (n_runs[length] != HEAVY_RUNS || !is_counted(order, length))
                continue;
            KeyPrefix prefix = prefix_of_key(order, &key, length);
            Count count;
            if (!measure(store, &prefix, &count, error) || !write_count(store, &prefix, count, error))
                return false;
        }
    }
    return step == SQL_DONE;
}

bool counts_build(Store *store, GError **error)
{
    for (Order order = 0; order < (Order)N_QUAD_ORDERS; order++)
        if (!build_order(store, order, error))
            return false;
    return true;
}

/* ---- Following writes ---- */

/* A prefix with no stored count is measured about once for every SAMPLE_INTERVAL quads that it gains. */
static bool store_if_heavy(Store *store, const KeyPrefix *prefix, const Edit *edits, size_t n_edits, GError **error)
{
    uint64_t chance = hash_bytes(&edits[0].key, sizeof(Key), 0) % SAMPLE_INTERVAL;
    if (edits[0].removes || chance >= n_edits)
        return true;
    Count count;
    return measure(store, prefix, &count, error) &&
           (count.quads < HEAVY_QUADS || write_count(store, prefix, count, error));
}

static bool adjust(Store *store, const KeyPrefix *prefix, Count old, const Edit *edits, size_t n_edits, GError **error)
{
    Count count = {edits[0].removes ? old.quads - n_edits : old.quads + n_edits, 0};
    /* After a change this large, measuring costs less than the write did. */
    if (n_edits * SAMPLE_INTERVAL >= old.quads && is_of_predicate(prefix->order, prefix->length))
        return measure(store, prefix, &count, error) && write_count(store, prefix, count, error);
    if (old.different > 0)
        count.different = MAX(1, old.different * (double)count.quads / (double)old.quads);
    return write_count(store, prefix, count, error);
}

static bool follow_length(Store *store, Order order, unsigned length, const Edit *edits, size_t n_edits, GError **error)
{
    Key next_stored = KEY_LOWEST;
    Count count = {0};
    for (size_t first = 0, end; first < n_edits; first = end) {
        for (end = first + 1; end < n_edits && key_common_length(&edits[first].key, &edits[end].key) >= length;)
            end++;
        KeyPrefix prefix = prefix_of_key(order, &edits[first].key, length);
        if (key_compare(&next_stored, &prefix.low) < 0 && !read_from(store, &prefix, &next_stored, &count, error))
            return false;
        if (!(key_compare(&next_stored, &prefix.low) == 0
                  ? adjust(store, &prefix, count, edits + first, end - first, error)
                  : store_if_heavy(store, &prefix, edits + first, end - first, error)))
            return false;
    }
    return true;
}

bool counts_follow(Store *store, Order order, const Edit *edits, size_t n_edits, GError **error)
{
    for (unsigned length = 1; length < N_POSITIONS; length++)
        if (is_counted(order, length) && !follow_length(store, order, length, edits, n_edits, error))
            return false;
    return true;
}

bool counts_check(Store *store, Budget *budget, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "SELECT prefix, quads FROM counts", error);
    if (!sql)
        return false;
    SqlStep step;
    while ((step = sql_step(sql, error)) == SQL_ROW) {
        KeyPrefix prefix;
        uint64_t n_quads;
        if (!parse(sql_bytes(sql, 0), &prefix))
            return DAMAGED(store, error, "a stored count is corrupt");
        if (!budget_check(budget, error) || !count_quads(store, &prefix, &n_quads, error))
            return false;
        if (n_quads != sql_number(sql, 1))
            return DAMAGED(store, error, "a stored count of the order %s is wrong", ORDER_NAMES[prefix.order]);
    }
    return step == SQL_DONE;
}
