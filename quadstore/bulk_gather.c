/* From segments with numbers of their own to one ascending list of distinct quads.
 * Method: merge the segments' sorted keys. Each distinct key gets the next rank, and each segment a list of (local
 * number, rank), which is written in sequence and so may be on disk. Then the quads are mapped, one segment at a time.
 * Invariant: a rank depends only on the set of terms, not on how they fell into segments. */
#include "quadstore/bulk_state.h"

#include "base/parallel.h"
#include "base/sorter.h"
#include "quadstore/dictionary.h"
#include "quadstore/term_key.h"

/* The collector keeps the highest number for itself. */
#define MAX_TERMS (UINT32_MAX - 1)

typedef struct {
    uint32_t local, rank;
} Link;

typedef struct {
    Segment segment;
    const Spool *quads;
    uint64_t first_link, n_links;
    uint64_t first_output;
} Part;

typedef struct {
    Bulk *bulk;
    GArray *parts; /* of Part: one for each segment, in the sequence of their stretches of keys */
    uint64_t n_links, n_quads;
    BigArray links;
    Buffer last_key;
    size_t last_length;
    uint64_t first_blank, n_blanks;
    Spool *inline_ids;
    GArray *buffered_ids; /* of TermId, on their way to `inline_ids` */
    Spool *mapped;
} Gathering;

static void gathering_clear(Gathering *gathering)
{
    g_array_unref(gathering->parts);
    big_array_clear(&gathering->links);
    buffer_release(&gathering->last_key, gathering->bulk->workspace->budget);
    spool_free(gathering->inline_ids);
    g_array_unref(gathering->buffered_ids);
    spool_free(gathering->mapped);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Gathering, gathering_clear)

static bool finish_collector(void *context, size_t task, G_GNUC_UNUSED unsigned worker, GError **error)
{
    return collector_finish(((Bulk *)context)->collectors[task], error);
}

static void list_parts(Gathering *gathering)
{
    Bulk *bulk = gathering->bulk;
    for (unsigned worker = 0; worker < bulk->workspace->n_threads; worker++) {
        const Collected *collected = collector_result(bulk->collectors[worker]);
        bulk->has_graphs |= collected->has_graphs;
        for (size_t i = 0; i < collected->segments->len; i++) {
            Part part = {g_array_index(collected->segments, Segment, i), collected->quads, gathering->n_links, 0,
                         gathering->n_quads};
            g_array_append_val(gathering->parts, part);
            gathering->n_links += part.segment.n_terms;
            gathering->n_quads += part.segment.n_quads;
        }
    }
}

static bool flush_inline_ids(Gathering *gathering, GError **error)
{
    GArray *ids = gathering->buffered_ids;
    bool done = spool_append(gathering->inline_ids, ids->data, ids->len, error);
    g_array_set_size(ids, 0);
    return done;
}

static bool add_inline_term(Gathering *gathering, Text key, GError **error)
{
    uint64_t bytes;
    memcpy(&bytes, key.data + 1, sizeof bytes);
    TermId id = {GUINT64_FROM_BE(bytes)};
    g_array_append_val(gathering->buffered_ids, id);
    return gathering->buffered_ids->len < SPOOL_CHUNK_BYTES / sizeof id || flush_inline_ids(gathering, error);
}

/* Blank nodes are not ranked in the order of their labels, so a new stretch starts wherever a label falls. */
static bool add_blank(Gathering *gathering, Text key, uint32_t rank, GError **error)
{
    static const BlankHead stored = {0};
    Term term = {.kind = TERM_BLANK, .value = {key.data + 1 + sizeof stored, key.length - 1 - sizeof stored}};
    char label[BLANK_LABEL_SIZE], bytes[1 + BLANK_LABEL_SIZE];
    if (memcmp(key.data + 1, stored.scope, sizeof stored.scope) != 0)
        term.value = dictionary_blank_label(gathering->first_blank + gathering->n_blanks++, label);
    g_autofree char *long_bytes = term_key_size(&term) > sizeof bytes ? g_malloc(term_key_size(&term)) : NULL;
    key = term_key_write(&term, long_bytes ? long_bytes : bytes);
    KeyList *terms = gathering->bulk->terms;
    return (text_compare(key_list_last(terms), key) < 0 || key_list_end_stretch(terms, error)) &&
           key_list_add(terms, key, rank, error);
}

static bool add_term(Gathering *gathering, Text key, GError **error)
{
    Bulk *bulk = gathering->bulk;
    BulkTriples *gathered = &bulk->gathered;
    if (gathered->n_terms == MAX_TERMS)
        return FAIL(error, ERROR_LIMIT, "one load can hold at most %u different terms", MAX_TERMS - 1);
    if (key.length > gathering->last_key.size &&
        !buffer_reserve(&gathering->last_key, key.length, bulk->workspace->budget, "merging the terms", error))
        return false;
    memcpy(gathering->last_key.data, key.data, key.length);
    gathering->last_length = key.length;
    uint32_t rank = gathered->n_terms++;
    IdKind kind = (IdKind)key.data[0];
    gathered->kind_start[kind + 1] = gathered->n_terms;
    if (kind >= ID_BOOLEAN)
        return add_inline_term(gathering, key, error);
    bulk->longest_key = MAX(bulk->longest_key, key.length);
    if (kind == ID_BLANK)
        return add_blank(gathering, key, rank, error);
    if (kind == ID_IRI && text_equal((Text){key.data + 1, key.length - 1}, TEXT(RDF_NAMESPACE "type")))
        gathered->rdf_type = rank;
    return key_list_add(bulk->terms, key, rank, error);
}

static bool merge_keys(Gathering *gathering, GError **error)
{
    Bulk *bulk = gathering->bulk;
    const Workspace *workspace = bulk->workspace;
    g_autofree KeyList **lists = g_new(KeyList *, workspace->n_threads);
    for (unsigned worker = 0; worker < workspace->n_threads; worker++)
        lists[worker] = collector_result(bulk->collectors[worker])->keys;
    g_autoptr(KeyMerge) merge = key_merge_new(lists, workspace->n_threads, BY_KEY, workspace);
    Link *links = gathering->links.data;
    uint64_t n_merged = 0;
    for (const KeyEntry *entry; (entry = key_merge_next(merge, error)); n_merged++) {
        if (!text_equal(entry->key, (Text){gathering->last_key.data, gathering->last_length}) &&
            !add_term(gathering, entry->key, error))
            return false;
        Part *part = &g_array_index(gathering->parts, Part, entry->stretch);
        links[part->first_link + part->n_links++] = (Link){entry->number, bulk->gathered.n_terms - 1};
        if (n_merged % TRIM_EVERY == 0) {
            big_array_trim(&gathering->links);
            progress_report(workspace->progress, "merging terms", n_merged, gathering->n_links, "terms");
        }
    }
    return !key_merge_failed(merge) && key_list_end_stretch(bulk->terms, error);
}

static bool keep_inline_ids(Gathering *gathering, GError **error)
{
    Bulk *bulk = gathering->bulk;
    if (!flush_inline_ids(gathering, error))
        return false;
    uint64_t n_ids = spool_count(gathering->inline_ids);
    if (!big_array_init(&bulk->inline_ids, n_ids * sizeof(TermId), bulk->workspace, error))
        return false;
    g_auto(SpoolReader) reader = spool_reader(gathering->inline_ids, 0, n_ids);
    while (spool_reader_next(&reader, error)) {
        memcpy((TermId *)bulk->inline_ids.data + reader.first, reader.records, reader.n_records * sizeof(TermId));
        big_array_trim(&bulk->inline_ids);
    }
    return !reader.failed;
}

static bool rank_terms(Gathering *gathering, GError **error)
{
    Bulk *bulk = gathering->bulk;
    uint32_t *kind_start = bulk->gathered.kind_start;
    bulk->terms = key_list_new(bulk->workspace);
    bulk->gathered.n_terms = kind_start[ID_BLANK] = 1;
    gathering->first_blank = dictionary_reserve_blanks(bulk->store, 0);
    if (!big_array_init(&gathering->links, gathering->n_links * sizeof(Link), bulk->workspace, error) ||
        !merge_keys(gathering, error))
        return false;
    dictionary_reserve_blanks(bulk->store, gathering->n_blanks);
    for (unsigned kind = 1; kind <= N_ID_KINDS; kind++)
        kind_start[kind] = MAX(kind_start[kind], kind_start[kind - 1]);
    return true;
}

static bool map_part(void *context, size_t task, unsigned worker, GError **error)
{
    const Gathering *gathering = context;
    const Workspace *workspace = gathering->bulk->workspace;
    const Part *part = &g_array_index(gathering->parts, Part, task);
    if (worker == 0)
        progress_report(workspace->progress, "sorting", part->first_output, gathering->n_quads, "statements");
    g_auto(BigArray) map = {0};
    if (!big_array_init(&map, (part->n_links + 1) * sizeof(uint32_t), workspace, error))
        return false;
    uint32_t *ranks = map.data;
    const Link *links = (const Link *)gathering->links.data + part->first_link;
    for (size_t i = 0; i < part->n_links; i++)
        ranks[links[i].local] = links[i].rank;
    big_array_trim(&gathering->links);

    size_t n_words = spool_record_size(gathering->mapped) / sizeof(uint32_t);
    uint64_t first = part->segment.first_quad;
    g_autofree uint32_t *mapped = g_malloc(SPOOL_CHUNK_BYTES);
    g_auto(SpoolReader) reader = spool_reader(part->quads, first, first + part->segment.n_quads);
    while (spool_reader_next(&reader, error)) {
        const NumberQuad *quads = reader.records;
        /* In records of three words, the next one overwrites the graph. */
        for (size_t i = 0; i < reader.n_records; i++) {
            for (unsigned position = 0; position < N_POSITIONS; position++)
                mapped[i * n_words + position] = ranks[quads[i].at[position]];
        }
        if (!spool_write(gathering->mapped, part->first_output + reader.first - first, mapped, reader.n_records, error))
            return false;
    }
    return !reader.failed;
}

static bool sort_quads(Gathering *gathering, GError **error)
{
    Bulk *bulk = gathering->bulk;
    const Workspace *workspace = bulk->workspace;
    SortOrder order = {bulk->has_graphs ? N_POSITIONS : 3, {SUBJECT, PREDICATE, OBJECT, GRAPH}, true};
    gathering->mapped = spool_new(order.n_keys * sizeof(uint32_t), workspace);
    if (!spool_resize(gathering->mapped, gathering->n_quads, error) ||
        !parallel_for(workspace->n_threads, gathering->parts->len, map_part, gathering, error))
        return false;
    big_array_clear(&gathering->links);
    for (unsigned worker = 0; worker < workspace->n_threads; worker++)
        g_clear_pointer(&bulk->collectors[worker], collector_free);
    bulk->quads = sort_spool(gathering->mapped, &order, workspace, error);
    g_clear_pointer(&gathering->mapped, spool_free);
    return bulk->quads;
}

/* The first quad of a triple tells whether the default graph has it, since that graph's number is the lowest. */
static bool drop_graphs(Bulk *bulk, GError **error)
{
    enum { CHUNK_QUADS = SPOOL_CHUNK_BYTES / sizeof(NumberQuad) };
    bulk->triples = spool_new(sizeof(BulkTriple), bulk->workspace);
    bulk->in_default = spool_new(sizeof(uint8_t), bulk->workspace);
    g_autofree BulkTriple *triples = g_new(BulkTriple, CHUNK_QUADS);
    uint8_t in_default[CHUNK_QUADS];
    BulkTriple last = {0};
    g_auto(SpoolReader) reader = spool_reader(bulk->quads, 0, spool_count(bulk->quads));
    while (spool_reader_next(&reader, error)) {
        const NumberQuad *quads = reader.records;
        size_t n_triples = 0;
        for (size_t i = 0; i < reader.n_records; i++) {
            if (memcmp(&last, &quads[i], sizeof last) == 0)
                continue;
            memcpy(&last, &quads[i], sizeof last);
            in_default[n_triples] = quads[i].at[GRAPH] == 0;
            bulk->n_default_quads += in_default[n_triples];
            triples[n_triples++] = last;
        }
        if (!spool_append(bulk->triples, triples, n_triples, error) ||
            !spool_append(bulk->in_default, in_default, n_triples, error))
            return false;
    }
    return !reader.failed;
}

const BulkTriples *bulk_gather(Bulk *bulk, GError **error)
{
    enum { FEW_STATEMENTS = 4096 };
    const Workspace *workspace = bulk->workspace;
    unsigned n_threads = bulk_statement_count(bulk) > FEW_STATEMENTS ? workspace->n_threads : 1;
    if (!parallel_for(n_threads, workspace->n_threads, finish_collector, bulk, error))
        return NULL;
    g_auto(Gathering) gathering = {.bulk = bulk,
                                   .parts = g_array_new(false, false, sizeof(Part)),
                                   .inline_ids = spool_new(sizeof(TermId), workspace),
                                   .buffered_ids = g_array_new(false, false, sizeof(TermId))};
    list_parts(&gathering);
    if (!rank_terms(&gathering, error) || !sort_quads(&gathering, error) || !keep_inline_ids(&gathering, error) ||
        (bulk->has_graphs && !drop_graphs(bulk, error)))
        return NULL;
    /* The keys are only ever read in sequence, so where memory is short the index builder has better use for it. */
    if (!spool_data(bulk->quads) && spool_count(bulk->quads) && !key_list_spill(bulk->terms, error))
        return NULL;
    bulk->gathered.triples = bulk->has_graphs ? bulk->triples : bulk->quads;
    bulk->gathered.in_default = bulk->in_default;
    return &bulk->gathered;
}
