/* Checks a whole snapshot. Orders are compared by a digest, the sum of a hash of each quad, which does not depend on
 * their sequence. So each is read once, and the only memory needed is a byte for each term. */
#include "quadstore/followers.h"
#include "quadstore/new_terms.h"
#include "quadstore/run_cursor.h"
#include "quadstore/stored_terms.h"
#include "quadstore/term_key.h"

#include <inttypes.h>

enum { READER_CACHE_BYTES = 1 << 20, TERMS_BETWEEN_CHECKS = 1024 };

typedef struct {
    uint64_t count, sum;
} Digest;

typedef struct {
    Store *store;
    Budget *budget;
    Buffer kinds; /* a byte for each serial number */
    Digest digests[N_ORDERS];
    Digest named; /* the quads of ORDER_SPOG that are in named graphs */
    GArray *graphs;
} Checker;

static void checker_clear(Checker *checker)
{
    buffer_release(&checker->kinds, checker->budget);
    g_clear_pointer(&checker->graphs, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Checker, checker_clear)

static bool check_pages(Store *store, GError **error)
{
    /* What was read earlier may have been damaged since. */
    sqlite3_db_release_memory(store->sqlite);
    store->file->damaged_page = 0;
    g_autoptr(Sql) sql = sql_open(store, "PRAGMA main.integrity_check(1)", error);
    if (!sql || sql_step(sql, error) == SQL_FAILED)
        return false;
    Text verdict = sql_bytes(sql, 0);
    if (text_equal(verdict, TEXT("ok")))
        return true;
    if (store->file->damaged_page || store->file->has_thawed)
        return connection_fail(store, SQLITE_IOERR_DATA, error);
    g_autofree char *report = g_strndup(verdict.data, verdict.length);
    return DAMAGED(store, error, "%s", strchr(report, '\n') ? strrchr(report, '\n') + 1 : report);
}

/* ---- The dictionary ---- */

static bool count_bucket_terms(Store *store, uint64_t *n_terms, GError **error)
{
    g_autoptr(Sql) sql = sql_open(store, "SELECT separator, data FROM term_buckets", error);
    SqlStep step = SQL_FAILED;
    for (Bucket bucket; sql && (step = sql_step(sql, error)) == SQL_ROW; *n_terms += bucket.n_terms)
        if (!bucket_read(sql_bytes(sql, 0), sql_bytes(sql, 1), NULL, &bucket))
            return DAMAGED(store, error, "a bucket of the dictionary is corrupt");
    return step == SQL_DONE;
}

static bool check_term(Checker *checker, TermReader *reader, uint64_t serial, GError **error)
{
    Text key;
    TermId found;
    term_reader_release(reader);
    if (!term_reader_key(reader, serial, &key, error) || !dictionary_find_stored(checker->store, key, &found, error))
        return false;
    if (found.bits != id_make((IdKind)term_key_kind(key), serial).bits)
        return DAMAGED(checker->store, error, "term %" PRIu64 " cannot be found by its text", serial);
    ((uint8_t *)checker->kinds.data)[serial - 1] = (uint8_t)term_key_kind(key);
    return serial % TERMS_BETWEEN_CHECKS != 0 || budget_check(checker->budget, error);
}

static bool check_dictionary(Checker *checker, GError **error)
{
    Store *store = checker->store;
    uint64_t n_terms = 0;
    if (!new_terms_flush(store, error) || !count_bucket_terms(store, &n_terms, error))
        return false;
    if (n_terms != store->state.terms)
        return DAMAGED(store, error, "the dictionary lists %" PRIu64 " terms, not %" PRIu64, n_terms,
                       store->state.terms);
    if (!buffer_reserve(&checker->kinds, n_terms, checker->budget, "checking", error))
        return false;
    g_autoptr(TermReader) reader = term_reader_new(store, READER_CACHE_BYTES);
    for (uint64_t serial = 1; serial <= n_terms; serial++)
        if (!check_term(checker, reader, serial, error))
            return false;
    return true;
}

/* ---- The orders ---- */

static bool is_term(const Checker *checker, TermId id)
{
    uint64_t index = id_payload(id) - 1;
    return id_is_inline(id) ||
           (index < checker->store->state.terms && ((const uint8_t *)checker->kinds.data)[index] == id_kind(id));
}

static bool is_listed(const Checker *checker, TermId graph)
{
    const GArray *graphs = checker->graphs;
    return graphs->len > 0 && bsearch(&graph, graphs->data, graphs->len, sizeof graph, compare_ids);
}

/* Returns what is wrong with a quad of ORDER_SPOG, or NULL. */
static const char *find_fault(const Checker *checker, const Quad *quad)
{
    if (!is_term(checker, quad->at[SUBJECT]) || !is_term(checker, quad->at[PREDICATE]) ||
        !is_term(checker, quad->at[OBJECT]))
        return "a quad holds a term that the dictionary lacks";
    if (quad->at[GRAPH].bits && !is_listed(checker, quad->at[GRAPH]))
        return "a quad's graph is not in the list of graphs";
    return NULL;
}

static void digest_add(Digest *digest, uint64_t hash)
{
    digest->count++;
    digest->sum += hash;
}

typedef struct {
    Key key;
    BlockId block;
} Row;

/* Adds a run to the digests. Returns what is wrong with it, or NULL. */
static const char *take_run(Checker *checker, Order order, Run *run, Row *previous)
{
    QuadBatch batch;
    BlockId blocks[RUN_MAX_QUADS];
    run_read(run, (RowRange){0, run->n_quads}, &batch, blocks);
    for (uint32_t i = 0; i < batch.n_quads; i++) {
        Row row = {key_of_row(&batch, i), blocks[i]};
        Quad quad = quad_of_key(order, &row.key);
        if (key_compare(&previous->key, &row.key) >= 0)
            return "its quads are out of sequence";
        uint64_t hash = hash_bytes(&quad, sizeof quad, row.block.index);
        digest_add(&checker->digests[order], hash);
        if (order == ORDER_SPOG) {
            if (key_common_length(&previous->key, &row.key) == GRAPH && previous->block.index != row.block.index)
                return "a triple has different blocks in two graphs";
            const char *fault = find_fault(checker, &quad);
            if (fault)
                return fault;
            if (quad.at[GRAPH].bits)
                digest_add(&checker->named, hash);
        }
        *previous = row;
    }
    return key_compare(&previous->key, &run->last) == 0 ? NULL : "a run does not end with its key";
}

static bool read_order(Checker *checker, Order order, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open_on_runs(checker->store, order, true);
    Row previous = {0};
    Run *run;
    if (!cursor_find_run(cursor, &KEY_LOWEST, &run, error))
        return false;
    while (run) {
        const char *fault = take_run(checker, order, run, &previous);
        if (fault)
            return DAMAGED(checker->store, error, "in the order %s, %s", ORDER_NAMES[order], fault);
        if (!budget_check(checker->budget, error) || !cursor_next_run(cursor, &run, error))
            return false;
    }
    return true;
}

static const Digest *expected_digest(const Checker *checker, Order order)
{
    if (order_is_of_named_graphs(order))
        return &checker->named;
    return &checker->digests[order >= ORDER_PATH_PSO ? ORDER_PATH_PSO : ORDER_SPOG];
}

static bool check_orders(Checker *checker, GError **error)
{
    for (Order order = 0; order < N_ORDERS; order++) {
        if (!read_order(checker, order, error))
            return false;
        const Digest *expected = expected_digest(checker, order);
        if (checker->digests[order].count != expected->count || checker->digests[order].sum != expected->sum)
            return DAMAGED(checker->store, error, "the order %s disagrees with the others", ORDER_NAMES[order]);
    }
    StoreTotals totals = store_totals(checker->store);
    return (totals.quads == checker->digests[ORDER_SPOG].count && totals.named_quads == checker->named.count) ||
           DAMAGED(checker->store, error, "its total of quads is wrong");
}

static bool check_graphs(Checker *checker, GError **error)
{
    checker->graphs = store_list_graphs(checker->store, error);
    if (!checker->graphs)
        return false;
    for (guint i = 0; i < checker->graphs->len; i++)
        if (!is_term(checker, g_array_index(checker->graphs, TermId, i)))
            return DAMAGED(checker->store, error, "a graph has a name that the dictionary lacks");
    return checker->graphs->len == checker->store->state.graphs ||
           DAMAGED(checker->store, error, "its total of graphs is wrong");
}

bool store_check(Store *store, Budget *budget, GError **error)
{
    g_auto(Checker) checker = {.store = store, .budget = budget};
    return check_pages(store, error) && check_dictionary(&checker, error) && check_graphs(&checker, error) &&
           check_orders(&checker, error) && counts_check(store, budget, error) && vectors_check(store, budget, error) &&
           text_index_check(store, budget, error) &&
           paths_check(store, checker.digests[ORDER_PATH_PSO].count, budget, error);
}
