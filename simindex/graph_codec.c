#include "simindex/graph_codec.h"

/* Numbers are LEB128. */
enum { DIGIT_BITS = 7, MORE_DIGITS = 1 << DIGIT_BITS, MAX_DIGITS = 10, KIND_BITS = 64 - ID_KIND_SHIFT };

/* The fewest bytes that each can take. */
enum { SHAPE_BYTES = 3, GUARANTEE_BYTES = 2, ENTRY_BYTES = 2 };

/* Beyond any file, and small enough that no sum of sizes overflows. */
#define MAX_BLOCK_SIZE (UINT64_C(1) << 47)

/* ---- Writing ---- */

static void put_number(GByteArray *bytes, uint64_t number)
{
    uint8_t digits[MAX_DIGITS];
    guint n_digits = 0;
    for (; number >= MORE_DIGITS; number >>= DIGIT_BITS)
        digits[n_digits++] = (uint8_t)(number | MORE_DIGITS);
    digits[n_digits++] = (uint8_t)number;
    g_byte_array_append(bytes, digits, n_digits);
}

static void put_id(GByteArray *bytes, TermId id)
{
    put_number(bytes, id_payload(id) << KIND_BITS | id_kind(id));
}

static void put_header(GByteArray *bytes, const BlockGraph *graph)
{
    const IndexTotals *totals = &graph->totals;
    const uint64_t numbers[] = {
        totals->options.has_depth,  totals->options.depth, totals->options.labels,
        totals->options.max_blocks, totals->depth,         totals->max_blocks,
        totals->n_blocks,           totals->n_shapes,      graph->n_built_blocks,
        graph->inline_shape,        graph->has_links,      totals->n_built_triples,
        totals->n_inserted,         totals->n_deleted,     graph->n_built_terms,
    };
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        put_number(bytes, numbers[i]);
    put_id(bytes, graph->rdf_type);
}

static void put_incidence(GByteArray *bytes, const Incidence *incidence)
{
    size_t n_lists = (size_t)incidence->n_blocks * incidence->n_roles;
    put_number(bytes, incidence->n_nodes);
    for (size_t list = 0; list < n_lists; list++)
        put_number(bytes, lists_get(&incidence->of_block, list).length);
    for (size_t list = 0; list < n_lists; list++) {
        EntryList nodes = lists_get(&incidence->of_block, list);
        for (uint32_t i = 0; i < nodes.length; i++) {
            put_number(bytes, nodes.entries[i].item - (i ? nodes.entries[i - 1].item + 1 : 0));
            put_number(bytes, nodes.entries[i].count);
        }
    }
}

GBytes *graph_encode(const BlockGraph *graph)
{
    GByteArray *bytes = g_byte_array_new();
    put_header(bytes, graph);
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        put_number(bytes, graph->blocks[block].size);
        put_number(bytes, graph->blocks[block].repeats);
    }
    const Shape *end = graph->shapes + graph->totals.n_shapes;
    for (const Shape *shape = graph->shapes; shape < end; shape++) {
        put_id(bytes, shape->first);
        put_number(bytes, shape->n_terms);
        put_number(bytes, shape[1].first_guarantee - shape->first_guarantee);
    }
    for (uint32_t i = 0; i < end->first_guarantee; i++) {
        put_id(bytes, graph->guarantees[i].predicate);
        put_id(bytes, graph->guarantees[i].object);
    }
    put_incidence(bytes, &graph->terms);
    for (int kind = 0; graph->has_links && kind < N_LINK_KINDS; kind++)
        put_incidence(bytes, &graph->links[kind]);
    return g_byte_array_free_to_bytes(bytes);
}

GBytes *changes_encode(const Change *changes, size_t n_changes)
{
    GByteArray *bytes = g_byte_array_new();
    for (size_t i = 0; i < n_changes; i++) {
        put_number(bytes, changes[i].kind);
        put_number(bytes, changes[i].block);
        for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
            put_id(bytes, changes[i].at[position]);
    }
    return g_byte_array_free_to_bytes(bytes);
}

/* ---- Reading. Nothing is allocated for a count that the bytes left could not fill. ---- */

typedef struct {
    const uint8_t *next;
    size_t n_left;
    bool failed; /* a number was cut or too large */
} Decoder;

static Decoder start_decoder(GBytes *bytes)
{
    Decoder decoder = {0};
    decoder.next = g_bytes_get_data(bytes, &decoder.n_left);
    return decoder;
}

static inline uint64_t take_number(Decoder *decoder)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && decoder->n_left; shift += DIGIT_BITS) {
        uint8_t digit = *decoder->next++;
        decoder->n_left--;
        number |= (uint64_t)(digit % MORE_DIGITS) << shift;
        if (digit < MORE_DIGITS)
            return number;
    }
    decoder->failed = true;
    return 0;
}

static inline uint32_t take_word(Decoder *decoder)
{
    uint64_t number = take_number(decoder);
    decoder->failed |= number > UINT32_MAX;
    return (uint32_t)number;
}

static TermId take_id(Decoder *decoder)
{
    uint64_t number = take_number(decoder);
    return id_make((IdKind)(number % (1 << KIND_BITS)), number >> KIND_BITS);
}

static bool take_header(Decoder *decoder, BlockGraph *graph)
{
    IndexTotals *totals = &graph->totals;
    totals->options.has_depth = take_word(decoder);
    totals->options.depth = take_word(decoder);
    uint32_t labels = take_word(decoder);
    totals->options.labels = (IndexLabels)labels;
    totals->options.max_blocks = take_word(decoder);
    totals->depth = take_word(decoder);
    totals->max_blocks = take_word(decoder);
    totals->n_blocks = take_word(decoder);
    totals->n_shapes = take_word(decoder);
    graph->n_built_blocks = take_word(decoder);
    graph->inline_shape = take_word(decoder);
    graph->has_links = take_word(decoder);
    totals->n_built_triples = take_number(decoder);
    totals->n_inserted = take_number(decoder);
    totals->n_deleted = take_number(decoder);
    graph->n_built_terms = take_number(decoder);
    graph->rdf_type = take_id(decoder);
    return labels <= LABELS_CLASS && totals->n_blocks <= INDEX_MAX_BLOCKS &&
           graph->n_built_blocks <= totals->n_blocks && graph->inline_shape < totals->n_shapes &&
           totals->n_shapes <= decoder->n_left / SHAPE_BYTES && (graph->has_links || !has_finer_inline_shapes(graph));
}

static void take_blocks(Decoder *decoder, BlockGraph *graph)
{
    graph->blocks = g_new(Block, graph->totals.n_blocks);
    for (uint32_t block = 0; block < graph->totals.n_blocks; block++) {
        graph->blocks[block].size = take_number(decoder);
        graph->blocks[block].repeats = take_word(decoder);
        decoder->failed |= graph->blocks[block].size > MAX_BLOCK_SIZE;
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

static bool take_shapes(Decoder *decoder, BlockGraph *graph)
{
    uint32_t n_shapes = graph->totals.n_shapes;
    uint64_t n_guarantees = 0;
    graph->shapes = g_new0(Shape, (size_t)n_shapes + 1);
    for (uint32_t shape = 0; shape < n_shapes; shape++) {
        graph->shapes[shape].first = take_id(decoder);
        graph->shapes[shape].n_terms = take_word(decoder);
        n_guarantees += take_word(decoder);
        graph->shapes[shape + 1].first_guarantee = (uint32_t)n_guarantees;
    }
    if (n_guarantees > decoder->n_left / GUARANTEE_BYTES)
        return false;
    graph->guarantees = g_new(Guarantee, n_guarantees);
    for (uint64_t i = 0; i < n_guarantees; i++) {
        graph->guarantees[i].predicate = take_id(decoder);
        graph->guarantees[i].object = take_id(decoder);
    }
    return shapes_cover_all_ids(graph);
}

static bool take_entries(Decoder *decoder, Entry *entries, uint32_t n_entries, uint32_t n_nodes)
{
    uint64_t item = 0;
    for (uint32_t i = 0; i < n_entries; i++, item++) {
        item += take_word(decoder);
        entries[i] = (Entry){(uint32_t)item, take_word(decoder)};
        if (item >= n_nodes || entries[i].count == 0)
            return false;
    }
    return true;
}

/* Every node but `n_spare` of them must have an edge. */
static bool take_incidence(Decoder *decoder, Incidence *incidence, uint32_t n_roles, uint32_t n_blocks,
                           uint32_t n_spare)
{
    uint32_t n_nodes = take_word(decoder);
    size_t n_lists = (size_t)n_blocks * n_roles;
    g_autofree uint32_t *lengths = g_new(uint32_t, n_lists);
    uint64_t n_entries = 0;
    for (size_t list = 0; list < n_lists; list++) {
        lengths[list] = take_word(decoder);
        n_entries += lengths[list];
    }
    if (n_entries > decoder->n_left / ENTRY_BYTES || n_nodes > n_entries + n_spare)
        return false;
    g_autofree Entry *entries = g_new(Entry, n_entries + 1);
    Entry *next = entries;
    for (size_t list = 0; list < n_lists; next += lengths[list++])
        if (!take_entries(decoder, next, lengths[list], n_nodes))
            return false;
    incidence_adopt(incidence, n_roles, n_blocks, n_nodes, lengths, g_steal_pointer(&entries));
    return true;
}

BlockGraph *graph_decode(GBytes *bytes)
{
    Decoder decoder = start_decoder(bytes);
    g_autoptr(BlockGraph) graph = block_graph_new();
    const IndexTotals *totals = &graph->totals;
    if (!take_header(&decoder, graph))
        return NULL;
    take_blocks(&decoder, graph);
    if (!take_shapes(&decoder, graph) ||
        !take_incidence(&decoder, &graph->terms, N_TRIPLE_POSITIONS, totals->n_blocks, totals->n_shapes) ||
        graph->terms.n_nodes != totals->n_shapes)
        return NULL;
    for (int kind = 0; graph->has_links && kind < N_LINK_KINDS; kind++)
        if (!take_incidence(&decoder, &graph->links[kind], N_LINK_ROLES, totals->n_blocks, 0))
            return NULL;
    return decoder.failed || decoder.n_left ? NULL : g_steal_pointer(&graph);
}

static bool take_change(Decoder *decoder, const BlockGraph *graph, Change *change)
{
    uint32_t kind = take_word(decoder);
    change->kind = (ChangeKind)kind;
    change->block = take_word(decoder);
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
        change->at[position] = take_id(decoder);
        if (shape_of_id(graph, change->at[position]) == NO_SHAPE)
            return false;
    }
    uint32_t n_blocks = MIN(graph->totals.n_blocks + (kind == CHANGE_INSERT), INDEX_MAX_BLOCKS);
    return !decoder->failed && kind < N_CHANGE_KINDS && change->block < n_blocks;
}

bool changes_replay(BlockGraph *graph, GBytes *bytes)
{
    Decoder decoder = start_decoder(bytes);
    while (decoder.n_left) {
        Change change;
        if (!take_change(&decoder, graph, &change))
            return false;
        block_graph_apply(graph, &change);
        g_array_append_val(graph->log.changes, change);
    }
    return !decoder.failed;
}
