/* A map of the data that is small enough to draw. Its nodes are the shapes, merged by their classes. Its edges are
 * counted from the stored triples, so each one is real. In a large database only the first triples of each shape are
 * read, and their counts scaled. */
#include "rdf/writer.h"
#include "simindex/quad_scan.h"
#include "simindex/tally.h"
#include "src/report.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_NODES = 40,
    MAX_EDGES = 150,
    MAX_LISTED_BLOCKS = 12,
    MAX_QUADS_READ = 4000000,
    MAX_COUNTED = 1 << 17,
    /* A counted key has, from the top, the predicate's serial number, two nodes and a block. */
    BLOCK_BITS = 16,
    NODE_BITS = 6,
    PREDICATE_SHIFT = BLOCK_BITS + 2 * NODE_BITS,
};
G_STATIC_ASSERT(MAX_NODES <= 1 << NODE_BITS && INDEX_MAX_BLOCKS <= 1 << BLOCK_BITS);

typedef enum { NODE_CLASS, NODE_RESOURCE, NODE_LITERAL, NODE_OTHER } NodeKind;

typedef struct {
    uint32_t n_blocks;
    uint32_t blocks[MAX_LISTED_BLOCKS];
} BlockListing;

typedef struct {
    NodeKind kind;
    ShapeClasses classes; /* ascending */
    uint64_t n_terms;
    uint32_t number;
    BlockListing listing;
} Node;

typedef struct {
    const Report *report;
    GPtrArray *nodes; /* of Node, the largest first */
    uint32_t n_nodes; /* that are drawn */
    Node **node_of_shape;
    Tally counts;
    uint32_t subject_node; /* of the shape being read */
    double scale;
    double owed; /* the fraction of a triple that scaling has left over */
} Map;

/* ---- Nodes ---- */

static int compare_classes(const void *first, const void *second)
{
    uint64_t a = ((const TermId *)first)->bits - 1; /* ID_NONE goes last */
    uint64_t b = ((const TermId *)second)->bits - 1;
    return (a > b) - (a < b);
}

static int compare_nodes(const void *first, const void *second)
{
    const Node *a = *(Node *const *)first;
    const Node *b = *(Node *const *)second;
    return (a->n_terms < b->n_terms) - (a->n_terms > b->n_terms);
}

/* Terms that are only predicates or classes belong on no node. */
static bool is_drawn(const Report *report, uint32_t shape)
{
    const Incidence *terms = &report->graph->terms;
    if (blocks_of_node(terms, shape, SUBJECT).length > 0)
        return true;
    uint32_t type_shape = shape_of_id(report->graph, report->rdf_type);
    bool knows_type = type_shape != NO_SHAPE && shape_is_one_term(report->graph, type_shape);
    EntryList blocks = blocks_of_node(terms, shape, OBJECT);
    for (uint32_t i = 0; i < blocks.length; i++) {
        EntryList predicates = nodes_of_block(terms, blocks.entries[i].item, PREDICATE);
        if (!knows_type || predicates.length != 1 || predicates.entries[0].item != type_shape)
            return true;
    }
    return false;
}

static void find_nodes(Map *map)
{
    const BlockGraph *graph = map->report->graph;
    g_autoptr(GHashTable) by_key =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (uint32_t shape = 0; shape <= graph->inline_shape; shape++) {
        if (!is_drawn(map->report, shape))
            continue;
        Node node = {.classes = map->report->classes[shape]};
        qsort(node.classes.at, MAX_SHAPE_CLASSES, sizeof(TermId), compare_classes);
        bool is_literal = id_kind(graph->shapes[shape].first) >= ID_STRING;
        node.kind = is_literal ? NODE_LITERAL : node.classes.at[0].bits ? NODE_CLASS : NODE_RESOURCE;
        g_autoptr(GBytes) key = g_bytes_new(&node.classes, is_literal ? 0 : sizeof node.classes);
        Node *found = g_hash_table_lookup(by_key, key);
        if (!found) {
            found = g_memdup2(&node, sizeof node);
            g_ptr_array_add(map->nodes, found);
            g_hash_table_insert(by_key, g_steal_pointer(&key), found);
        }
        found->n_terms += graph->shapes[shape].n_terms;
        map->node_of_shape[shape] = found;
    }
}

static Node *node_at(const Map *map, uint32_t place)
{
    return g_ptr_array_index(map->nodes, place);
}

/* The last node that is drawn stands for all that are not. */
static void number_nodes(Map *map)
{
    g_ptr_array_sort(map->nodes, compare_nodes);
    map->n_nodes = MIN(map->nodes->len, MAX_NODES);
    for (uint32_t place = 0; place < map->nodes->len; place++) {
        node_at(map, place)->number = MIN(place, MAX_NODES - 1);
        if (place >= MAX_NODES) {
            Node *other = node_at(map, MAX_NODES - 1);
            *other = (Node){NODE_OTHER, .n_terms = other->n_terms + node_at(map, place)->n_terms, other->number};
        }
    }
}

/* ---- Edges ---- */

static bool count_quads(void *context, const ScannedQuad *quads, size_t n_quads, GError **error)
{
    Map *map = context;
    for (const ScannedQuad *scanned = quads; scanned < quads + n_quads; scanned++) {
        const TermId *at = scanned->quad.at;
        uint32_t shape = shape_of_id(map->report->graph, at[OBJECT]);
        const Node *object = shape == NO_SHAPE ? NULL : map->node_of_shape[shape];
        if (scanned->is_copy || !object || at[PREDICATE].bits == map->report->rdf_type.bits)
            continue;
        uint64_t nodes = map->subject_node << NODE_BITS | object->number;
        uint64_t key = id_payload(at[PREDICATE]) << PREDICATE_SHIFT | nodes << BLOCK_BITS | scanned->block.index;
        map->owed += map->scale;
        uint32_t amount = (uint32_t)map->owed;
        map->owed -= amount;
        if (!tally_add(&map->counts, key, amount, error))
            return false;
    }
    return true;
}

static bool count_edges(Map *map, GError **error)
{
    const Report *report = map->report;
    const BlockGraph *graph = report->graph;
    bool reads_all = store_totals(report->store).quads <= MAX_QUADS_READ;
    uint64_t quota = reads_all ? UINT64_MAX : MAX(RUN_MAX_QUADS, MAX_QUADS_READ / graph->totals.n_shapes);
    for (uint32_t shape = 0; shape < graph->inline_shape; shape++) {
        EntryList blocks = blocks_of_node(&graph->terms, shape, SUBJECT);
        uint64_t n_triples = 0;
        for (uint32_t i = 0; i < blocks.length; i++)
            n_triples += blocks.entries[i].count;
        if (n_triples == 0)
            continue;
        map->subject_node = map->node_of_shape[shape]->number;
        map->scale = n_triples > quota ? (double)n_triples / (double)quota : 1;
        if (!scan_subjects(report->store, shape_range(graph, shape), quota, report->budget, count_quads, map, error))
            return false;
    }
    return true;
}

static uint32_t field_of(uint64_t key, unsigned shift, unsigned bits)
{
    return (uint32_t)(key >> shift) & ((1U << bits) - 1);
}

static uint32_t from_node(uint64_t key)
{
    return field_of(key, BLOCK_BITS + NODE_BITS, NODE_BITS);
}

static uint32_t to_node(uint64_t key)
{
    return field_of(key, BLOCK_BITS, NODE_BITS);
}

static void list_block(BlockListing *listing, uint64_t key)
{
    uint32_t block = field_of(key, 0, BLOCK_BITS);
    for (uint32_t i = 0; i < listing->n_blocks; i++)
        if (listing->blocks[i] == block)
            return;
    if (listing->n_blocks < MAX_LISTED_BLOCKS)
        listing->blocks[listing->n_blocks++] = block;
}

/* ---- Output ---- */

static void write_listing(Sink *sink, const BlockListing *listing)
{
    sink_text(sink, TEXT(",\"blocks\":["));
    for (uint32_t i = 0; i < listing->n_blocks; i++)
        sink_printf(sink, "%s%u", i ? "," : "", listing->blocks[i]);
    sink_text(sink, TEXT("]}"));
}

static bool write_node(const Report *report, const Node *node, GError **error)
{
    static const char *const KINDS[] = {"class", "resource", "literal", "other"};
    static const char *const LABELS[] = {"", "resources with no class", "literals", "all others"};
    Sink *sink = report->sink;
    g_autoptr(GString) label = g_string_new(LABELS[node->kind]);
    Term classes[MAX_SHAPE_CLASSES];
    if (!describe_classes(report, &node->classes, ", ", label, error) ||
        !term_reader_read(report->terms, node->classes.at, MAX_SHAPE_CLASSES, classes, 1, error))
        return false;
    sink_printf(sink, "%s{\"id\":%u,\"kind\":\"%s\",\"label\":", node->number ? "," : "", node->number,
                KINDS[node->kind]);
    write_quoted(sink, (Text){label->str, label->len});
    sink_text(sink, TEXT(",\"classes\":["));
    for (int i = 0; i < MAX_SHAPE_CLASSES && classes[i].kind != TERM_NONE; i++) {
        sink_text(sink, text_of(i ? "," : ""));
        write_quoted(sink, classes[i].value);
    }
    sink_printf(sink, "],\"terms\":%" PRIu64, node->n_terms);
    write_listing(sink, &node->listing);
    return true;
}

/* `parts` are the counts by block, the largest first. */
static bool write_edge(const Report *report, TallyEntry edge, const TallyEntry *parts, uint32_t n_parts, GError **error)
{
    Sink *sink = report->sink;
    Term predicate;
    if (!term_reader_get(report->terms, id_make(ID_IRI, edge.key >> PREDICATE_SHIFT), &predicate, error))
        return false;
    sink_printf(sink, "{\"from\":%u,\"to\":%u,\"predicate\":", from_node(edge.key), to_node(edge.key));
    write_quoted(sink, predicate.value);
    sink_text(sink, TEXT(",\"label\":"));
    write_quoted(sink, local_name(predicate.value));
    sink_printf(sink, ",\"triples\":%u", edge.value);
    BlockListing listing = {0};
    for (uint32_t i = 0; i < n_parts; i++)
        if ((parts[i].key ^ edge.key) >> BLOCK_BITS == 0)
            list_block(&listing, parts[i].key);
    write_listing(sink, &listing);
    return true;
}

static bool write_map(Map *map, GError **error)
{
    const Report *report = map->report;
    Sink *sink = report->sink;
    const TallyEntry *parts = tally_ranked(&map->counts);
    g_auto(Tally) edges = {.budget = report->budget};
    for (uint32_t i = 0; i < map->counts.n_keys; i++) {
        list_block(&node_at(map, from_node(parts[i].key))->listing, parts[i].key);
        list_block(&node_at(map, to_node(parts[i].key))->listing, parts[i].key);
        if (!tally_add(&edges, parts[i].key >> BLOCK_BITS << BLOCK_BITS, parts[i].value, error))
            return false;
    }
    sink_printf(sink, "{\"triples\":%" PRIu64 ",\"blocks\":%u,\"nodes\":[", store_totals(report->store).quads,
                report->graph->totals.n_blocks);
    for (uint32_t place = 0; place < map->n_nodes; place++)
        if (!write_node(report, node_at(map, place), error))
            return false;
    sink_text(sink, TEXT("],\"edges\":["));
    const TallyEntry *ranked = tally_ranked(&edges);
    uint32_t n_drawn = MIN(edges.n_keys, MAX_EDGES);
    for (uint32_t i = 0; i < n_drawn; i++) {
        sink_text(sink, text_of(i ? "," : ""));
        if (!write_edge(report, ranked[i], parts, map->counts.n_keys, error))
            return false;
    }
    sink_printf(sink, "],\"omitted_edges\":%u}\n", edges.n_keys - n_drawn);
    return true;
}

bool report_structure(Report *report, GError **error)
{
    if (!report_survey(report, error))
        return false;
    g_autoptr(GPtrArray) nodes = g_ptr_array_new_with_free_func(g_free);
    g_autofree Node **node_of_shape = g_new0(Node *, report->graph->totals.n_shapes);
    Map map = {report, nodes, .node_of_shape = node_of_shape,
               .counts = {.budget = report->budget, .limit = MAX_COUNTED}};
    find_nodes(&map);
    number_nodes(&map);
    bool done = count_edges(&map, error) && write_map(&map, error);
    tally_clear(&map.counts);
    return done;
}
