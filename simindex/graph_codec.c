#include "simindex/graph_codec.h"

enum { WORD_BITS = 32, SHAPE_WORDS = 4, GUARANTEE_WORDS = 4, ENTRY_WORDS = 2 };

/* ---- Writing ---- */

static void put_word(GArray *words, uint32_t word)
{
    word = GUINT32_TO_LE(word);
    g_array_append_val(words, word);
}

static void put_wide(GArray *words, uint64_t number)
{
    put_word(words, (uint32_t)number);
    put_word(words, (uint32_t)(number >> WORD_BITS));
}

static GBytes *finish_words(GArray *words)
{
    size_t size = words->len * sizeof(uint32_t);
    return g_bytes_new_take(g_array_free(words, false), size);
}

static void put_header(GArray *words, const BlockGraph *graph)
{
    const IndexTotals *totals = &graph->totals;
    const uint32_t small[] = {totals->options.has_depth,  totals->options.depth, totals->options.labels,
                              totals->options.max_blocks, totals->depth,         totals->max_blocks,
                              totals->n_blocks,           totals->n_shapes,      graph->n_built_blocks,
                              graph->inline_shape,        graph->has_links};
    const uint64_t wide[] = {totals->n_built_triples, totals->n_inserted, totals->n_deleted, graph->n_built_terms,
                             graph->rdf_type.bits};
    for (size_t i = 0; i < G_N_ELEMENTS(small); i++)
        put_word(words, small[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(wide); i++)
        put_wide(words, wide[i]);
}

static void put_incidence(GArray *words, const Incidence *incidence)
{
    size_t n_lists = (size_t)incidence->n_blocks * incidence->n_roles;
    put_word(words, incidence->n_nodes);
    for (size_t list = 0; list < n_lists; list++)
        put_word(words, lists_get(&incidence->of_block, list).length);
    for (size_t list = 0; list < n_lists; list++) {
        EntryList nodes = lists_get(&incidence->of_block, list);
        for (uint32_t i = 0; i < nodes.length; i++) {
            put_word(words, nodes.entries[i].item);
            put_word(words, nodes.entries[i].count);
        }
    }
}

GBytes *graph_encode(const BlockGraph *graph)
{
    GArray *words = g_array_new(false, false, sizeof(uint32_t));
    put_header(words, graph);
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        put_wide(words, graph->blocks[block].size);
        put_word(words, graph->blocks[block].repeats);
    }
    const Shape *end = graph->shapes + graph->totals.n_shapes;
    for (const Shape *shape = graph->shapes; shape < end; shape++) {
        put_wide(words, shape->first.bits);
        put_word(words, shape->n_terms);
        put_word(words, shape[1].first_guarantee - shape->first_guarantee);
    }
    for (uint32_t i = 0; i < end->first_guarantee; i++) {
        put_wide(words, graph->guarantees[i].predicate.bits);
        put_wide(words, graph->guarantees[i].object.bits);
    }
    put_incidence(words, &graph->terms);
    for (int kind = 0; graph->has_links && kind < N_LINK_KINDS; kind++)
        put_incidence(words, &graph->links[kind]);
    return finish_words(words);
}

GBytes *changes_encode(const Change *changes, size_t n_changes)
{
    GArray *words = g_array_new(false, false, sizeof(uint32_t));
    for (size_t i = 0; i < n_changes; i++) {
        put_word(words, changes[i].kind);
        put_word(words, changes[i].block);
        for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
            put_wide(words, changes[i].at[position].bits);
    }
    return finish_words(words);
}

/* ---- Reading. Nothing is allocated for a count that the bytes left could not fill. ---- */

typedef struct {
    const uint32_t *next;
    size_t n_left;
    bool overrun; /* reads past the end gave 0 */
} WordReader;

static WordReader read_words(GBytes *bytes)
{
    size_t size = 0;
    const uint32_t *words = g_bytes_get_data(bytes, &size);
    return (WordReader){words, size / sizeof(uint32_t), size % sizeof(uint32_t) != 0};
}

static inline uint32_t take_word(WordReader *reader)
{
    if (reader->n_left == 0) {
        reader->overrun = true;
        return 0;
    }
    reader->n_left--;
    uint32_t word = *reader->next++;
    return GUINT32_FROM_LE(word);
}

static inline uint64_t take_wide(WordReader *reader)
{
    uint64_t low = take_word(reader);
    return low | (uint64_t)take_word(reader) << WORD_BITS;
}

static bool take_header(WordReader *reader, BlockGraph *graph)
{
    IndexTotals *totals = &graph->totals;
    totals->options.has_depth = take_word(reader);
    totals->options.depth = take_word(reader);
    uint32_t labels = take_word(reader);
    totals->options.labels = (IndexLabels)labels;
    totals->options.max_blocks = take_word(reader);
    totals->depth = take_word(reader);
    totals->max_blocks = take_word(reader);
    totals->n_blocks = take_word(reader);
    totals->n_shapes = take_word(reader);
    graph->n_built_blocks = take_word(reader);
    graph->inline_shape = take_word(reader);
    graph->has_links = take_word(reader);
    totals->n_built_triples = take_wide(reader);
    totals->n_inserted = take_wide(reader);
    totals->n_deleted = take_wide(reader);
    graph->n_built_terms = take_wide(reader);
    graph->rdf_type.bits = take_wide(reader);
    return labels <= LABELS_CLASS && totals->n_blocks <= INDEX_MAX_BLOCKS &&
           graph->n_built_blocks <= totals->n_blocks && graph->inline_shape < totals->n_shapes &&
           totals->n_shapes <= reader->n_left / SHAPE_WORDS && (graph->has_links || !has_finer_inline_shapes(graph));
}

static void take_blocks(WordReader *reader, BlockGraph *graph)
{
    graph->blocks = g_new(Block, graph->totals.n_blocks);
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        graph->blocks[block].size = take_wide(reader);
        graph->blocks[block].repeats = take_word(reader);
        graph->totals.n_triples += graph->blocks[block].size;
    }
}

/* Stored shapes must ascend, and each stored kind must begin at its lowest id. */
static bool shapes_cover_all_ids(const BlockGraph *graph)
{
    unsigned kind = 0;
    for (uint32_t shape = 0; shape < graph->inline_shape; shape++) {
        TermId first = graph->shapes[shape].first;
        if (first.bits == id_make((IdKind)(kind + 1), 0).bits && kind < ID_TYPED)
            kind++;
        else if (shape == 0 || id_kind(first) != kind || first.bits <= graph->shapes[shape - 1].first.bits)
            return false;
    }
    return kind == ID_TYPED && id_is_inline(graph->shapes[graph->inline_shape].first);
}

static bool take_shapes(WordReader *reader, BlockGraph *graph)
{
    uint32_t n_shapes = graph->totals.n_shapes;
    uint64_t n_guarantees = 0;
    graph->shapes = g_new0(Shape, (size_t)n_shapes + 1);
    for (uint32_t shape = 0; shape < n_shapes; shape++) {
        graph->shapes[shape].first.bits = take_wide(reader);
        graph->shapes[shape].n_terms = take_word(reader);
        n_guarantees += take_word(reader);
        graph->shapes[shape + 1].first_guarantee = (uint32_t)n_guarantees;
    }
    if (n_guarantees > reader->n_left / GUARANTEE_WORDS)
        return false;
    graph->guarantees = g_new(Guarantee, n_guarantees);
    for (uint64_t i = 0; i < n_guarantees; i++) {
        graph->guarantees[i].predicate.bits = take_wide(reader);
        graph->guarantees[i].object.bits = take_wide(reader);
    }
    return shapes_cover_all_ids(graph);
}

static bool take_entries(WordReader *reader, Entry *entries, uint32_t n_entries, uint32_t n_nodes)
{
    for (uint32_t i = 0; i < n_entries; i++) {
        entries[i].item = take_word(reader);
        entries[i].count = take_word(reader);
        if (entries[i].item >= n_nodes || entries[i].count == 0 || (i > 0 && entries[i].item <= entries[i - 1].item))
            return false;
    }
    return true;
}

/* Every node but `n_spare` of them must have an edge. */
static bool take_incidence(WordReader *reader, Incidence *incidence, uint32_t n_roles, uint32_t n_blocks,
                           uint32_t n_spare)
{
    uint32_t n_nodes = take_word(reader);
    size_t n_lists = (size_t)n_blocks * n_roles;
    g_autofree uint32_t *lengths = g_new(uint32_t, n_lists);
    uint64_t n_entries = 0;
    for (size_t list = 0; list < n_lists; list++) {
        lengths[list] = take_word(reader);
        n_entries += lengths[list];
    }
    if (n_entries > reader->n_left / ENTRY_WORDS || n_nodes > n_entries + n_spare)
        return false;
    g_autofree Entry *entries = g_new(Entry, n_entries + 1);
    Entry *next = entries;
    for (size_t list = 0; list < n_lists; next += lengths[list++])
        if (!take_entries(reader, next, lengths[list], n_nodes))
            return false;
    incidence_adopt(incidence, n_roles, n_blocks, n_nodes, lengths, g_steal_pointer(&entries));
    return true;
}

BlockGraph *graph_decode(GBytes *bytes)
{
    WordReader reader = read_words(bytes);
    g_autoptr(BlockGraph) graph = block_graph_new();
    const IndexTotals *totals = &graph->totals;
    if (!take_header(&reader, graph))
        return NULL;
    take_blocks(&reader, graph);
    if (!take_shapes(&reader, graph) ||
        !take_incidence(&reader, &graph->terms, N_TRIPLE_POSITIONS, totals->n_blocks, totals->n_shapes) ||
        graph->terms.n_nodes != totals->n_shapes)
        return NULL;
    for (int kind = 0; graph->has_links && kind < N_LINK_KINDS; kind++)
        if (!take_incidence(&reader, &graph->links[kind], N_LINK_ROLES, totals->n_blocks, 0))
            return NULL;
    return reader.overrun || reader.n_left ? NULL : g_steal_pointer(&graph);
}

static bool take_change(WordReader *reader, const BlockGraph *graph, Change *change)
{
    uint32_t kind = take_word(reader);
    change->kind = (ChangeKind)kind;
    change->block = take_word(reader);
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
        change->at[position].bits = take_wide(reader);
        if (shape_of_id(graph, change->at[position]) == NO_SHAPE)
            return false;
    }
    uint32_t n_blocks = MIN(graph->totals.n_blocks + (kind == CHANGE_INSERT), INDEX_MAX_BLOCKS);
    return !reader->overrun && kind < N_CHANGE_KINDS && change->block < n_blocks;
}

bool changes_replay(BlockGraph *graph, GBytes *bytes)
{
    WordReader reader = read_words(bytes);
    while (reader.n_left) {
        Change change;
        if (!take_change(&reader, graph, &change))
            return false;
        block_graph_apply(graph, &change);
        g_array_append_val(graph->log.changes, change);
    }
    return !reader.overrun;
}
