#include "tests/support/indexed.h"

#include "quadstore/dictionary.h"
#include "rdf/writer.h"
#include "simindex/quad_scan.h"

#include <glib/gstdio.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { TERM_TEXT_SIZE = 32 };

static Term small_term(uint32_t number, char text[TERM_TEXT_SIZE])
{
    if (number == 0)
        return term_iri(TEXT(RDF_NAMESPACE "type"));
    g_snprintf(text, TERM_TEXT_SIZE, number < N_SMALL_IRIS ? "urn:t%u" : "%u", number);
    if (number < N_SMALL_IRIS)
        return term_iri(text_of(text));
    return number == N_SMALL_IRIS ? term_string(text_of(text))
                                  : term_typed(text_of(text), TEXT(XSD_NAMESPACE "integer"));
}

/* The names of graphs are terms of triples too. */
static Statement small_statement(const SmallTriple *triple, uint32_t graph, char texts[N_POSITIONS][TERM_TEXT_SIZE])
{
    Statement statement = {0};
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
        statement.at[position] = small_term(triple->at[position], texts[position]);
    if (graph)
        statement.at[GRAPH] = small_term(graph, texts[GRAPH]);
    return statement;
}

int indexed_set_up(void **state)
{
    Indexed *indexed = *state = g_new0(Indexed, 1);
    indexed->folder = g_dir_make_tmp("saint-index-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(indexed->folder, "db.saint", NULL);
    return saint_open(path, SAINT_OPEN_CREATE, &indexed->db) != SAINT_OK ||
           saint_set(indexed->db, SAINT_THREADS, 1) != SAINT_OK || saint_begin(indexed->db, 1) != SAINT_OK;
}

/* Nothing was committed, so no file is left. */
int indexed_tear_down(void **state)
{
    Indexed *indexed = *state;
    saint_close(indexed->db);
    int status = g_rmdir(indexed->folder);
    g_free(indexed->folder);
    g_free(indexed);
    return status;
}

static bool note_blocks(void *context, const ScannedQuad *quads, size_t n_quads, G_GNUC_UNUSED GError **error)
{
    Indexed *indexed = context;
    for (size_t row = 0; row < n_quads; row++) {
        for (SmallTriple *triple = indexed->triples; triple < indexed->triples + indexed->n_triples; triple++) {
            bool same = true;
            for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
                same &= indexed->ids[triple->at[position]].bits == quads[row].quad.at[position].bits;
            if (same)
                triple->block = quads[row].block.index;
        }
    }
    return true;
}

/* Reads ids, blocks and the block graph again, and checks the graph. */
static void refresh(Indexed *indexed)
{
    Store *store = indexed->db->store;
    for (uint32_t number = 0; number < N_SMALL_TERMS; number++) {
        char text[TERM_TEXT_SIZE];
        Term term = small_term(number, text);
        assert_true(dictionary_find(store, &term, &indexed->ids[number], NULL));
    }
    Budget budget;
    budget_init(&budget, SIZE_MAX / 2, 0, NULL);
    assert_true(scan_quads(store, &budget, note_blocks, indexed, NULL));
    g_autoptr(GError) error = NULL;
    indexed->graph = db_index(indexed->db, &error);
    if (!indexed->graph || !block_graph_check(indexed->graph, store, &budget, &error))
        fail_msg("%s", error->message);
    assert_int_equal(indexed->graph->totals.n_triples, indexed->n_triples);
}

void indexed_reset(Indexed *indexed)
{
    assert_int_equal(saint_rollback(indexed->db), SAINT_OK);
    assert_int_equal(saint_begin(indexed->db, 1), SAINT_OK);
    indexed->n_triples = 0;
    refresh(indexed);
}

static SmallTriple *find_triple(Indexed *indexed, const SmallTriple *wanted)
{
    for (SmallTriple *triple = indexed->triples; triple < indexed->triples + indexed->n_triples; triple++)
        if (memcmp(triple->at, wanted->at, sizeof wanted->at) == 0)
            return triple;
    return NULL;
}

void indexed_add(Indexed *indexed, SmallTriple triple)
{
    SmallTriple *known = find_triple(indexed, &triple);
    assert_true(known || indexed->n_triples < MAX_SMALL_TRIPLES);
    if (known)
        known->graphs |= triple.graphs;
    else
        indexed->triples[indexed->n_triples++] = triple;
}

SmallTriple random_triple(GRand *random, uint32_t n_iris, bool with_graphs)
{
    SmallTriple triple = {.graphs = with_graphs ? (unsigned)g_rand_int_range(random, 1, 1 << N_SMALL_GRAPHS) : 1};
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
        triple.at[position] = (uint32_t)g_rand_int_range(random, 0, (int)n_iris);
    if (g_rand_boolean(random))
        triple.at[PREDICATE] %= 2;
    if (g_rand_int_range(random, 0, 5) == 0)
        triple.at[OBJECT] = (uint32_t)g_rand_int_range(random, N_SMALL_IRIS, N_SMALL_TERMS);
    return triple;
}

void indexed_load(Indexed *indexed, const char *depth, const char *labels, const char *max_blocks)
{
    g_autoptr(GString) document = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, document);
    for (uint32_t i = 0; i < indexed->n_triples * N_SMALL_GRAPHS; i++) {
        char texts[N_POSITIONS][TERM_TEXT_SIZE];
        const SmallTriple *triple = &indexed->triples[i / N_SMALL_GRAPHS];
        Statement statement = small_statement(triple, i % N_SMALL_GRAPHS, texts);
        if (triple->graphs >> i % N_SMALL_GRAPHS & 1)
            write_statement(&sink, &statement);
    }
    assert_true(sink_flush(&sink, NULL));
    SaintLoader *loader = saint_loader_new(indexed->db);
    assert_int_equal(saint_loader_set(loader, SAINT_LOAD_FORMAT, "nquads"), SAINT_OK);
    assert_int_equal(saint_loader_set(loader, SAINT_LOAD_DEPTH, depth), SAINT_OK);
    assert_int_equal(saint_loader_set(loader, SAINT_LOAD_LABELS, labels), SAINT_OK);
    assert_int_equal(saint_loader_set(loader, SAINT_LOAD_MAX_BLOCKS, max_blocks), SAINT_OK);
    saint_loader_add_bytes(loader, "triples", document->str, document->len);
    SaintStatus status = saint_loader_run(loader);
    saint_loader_free(loader);
    if (status != SAINT_OK)
        fail_msg("%s", saint_error(indexed->db));
    refresh(indexed);
}

void indexed_write(Indexed *indexed, SmallTriple triple, bool insert)
{
    SaintDb *db = indexed->db;
    Quad quads[N_SMALL_GRAPHS];
    size_t n_quads = 0;
    assert_true(db_begin_change(db, NULL));
    for (uint32_t graph = 0; graph < N_SMALL_GRAPHS; graph++) {
        char texts[N_POSITIONS][TERM_TEXT_SIZE];
        Statement statement = small_statement(&triple, graph, texts);
        for (int position = 0; position < N_POSITIONS; position++)
            assert_true(dictionary_intern(db->store, &statement.at[position], &quads[n_quads].at[position], NULL));
        n_quads += triple.graphs >> graph & 1;
    }
    Budget budget;
    budget_init(&budget, SIZE_MAX / 2, 0, NULL);
    uint64_t n_changed = 0;
    assert_true((insert ? db_insert : db_delete)(db, quads, n_quads, &budget, &n_changed, NULL));
    assert_true(db_end_change(db, true, NULL));
    SmallTriple *known = find_triple(indexed, &triple);
    if (insert)
        indexed_add(indexed, triple);
    else if (known && (known->graphs &= ~triple.graphs) == 0)
        *known = indexed->triples[--indexed->n_triples];
    refresh(indexed);
}

void indexed_reload(Indexed *indexed)
{
    assert_true(block_graph_save(indexed->graph, indexed->db->store, NULL));
    g_clear_pointer(&indexed->db->index, block_graph_free);
    refresh(indexed);
}
