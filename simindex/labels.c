/* The classes from which refinement starts. */
#include "simindex/builder.h"
#include "simindex/tally.h"

enum { MAX_COUNTED_LABELS = 1 << 16, TERM_BITS = 32 };
G_STATIC_ASSERT(MAX_COUNTED_LABELS > (int)INDEX_MAX_BLOCKS);

typedef struct {
    IndexLabels labels;
    uint32_t rdf_type;
    Tally counts;
    Tally numbers; /* of the kept labels, from 1 */
} Labelling;

/* The predicate in the low half, and the class or 0 in the high half. */
static inline uint64_t label_of(const Labelling *labelling, const BulkTriple *triple)
{
    if (labelling->labels == LABELS_NONE)
        return 0;
    bool names_class = labelling->labels == LABELS_CLASS && triple->at[PREDICATE] == labelling->rdf_type;
    return (names_class ? (uint64_t)triple->at[OBJECT] << TERM_BITS : 0) | triple->at[PREDICATE];
}

static bool count_chunk(void *context, const Chunk *chunk, GError **error)
{
    Labelling *labelling = context;
    for (size_t row = 0; row < chunk->n_triples; row++)
        if (!tally_add(&labelling->counts, label_of(labelling, &chunk->triples[row]), 1, error))
            return false;
    return true;
}

static bool assign_chunk(void *context, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    const Labelling *labelling = context;
    for (size_t row = 0; row < chunk->n_triples; row++) {
        uint32_t number = tally_get(&labelling->numbers, label_of(labelling, &chunk->triples[row]));
        chunk->classes[row] = number ? number - 1 : labelling->numbers.n_keys;
    }
    return true;
}

static void pin_terms(Builder *builder, const TallyEntry *kept, uint32_t n_kept)
{
    GArray *pinned = builder->pinned;
    for (uint32_t i = 0; i < n_kept; i++) {
        const uint32_t terms[] = {(uint32_t)kept[i].key, (uint32_t)(kept[i].key >> TERM_BITS)};
        for (size_t j = 0; j < G_N_ELEMENTS(terms); j++)
            if (terms[j] && terms[j] < builder->input->kind_start[ID_BOOLEAN])
                g_array_append_val(pinned, terms[j]);
    }
    g_array_set_size(pinned, words_sort_distinct((uint32_t *)pinned->data, pinned->len));
}

typedef enum { OF_PREDICATES, OF_CLASSES } LabelSort;

static bool number_labels(Tally *numbers, const TallyEntry *kept, uint32_t n_kept, LabelSort sort, GError **error)
{
    for (uint32_t i = 0; i < n_kept; i++)
        if ((kept[i].key >> TERM_BITS ? OF_CLASSES : OF_PREDICATES) == sort &&
            !tally_add(numbers, kept[i].key, numbers->n_keys + 1, error))
            return false;
    return true;
}

static bool label_triples(Builder *builder, Labelling *labelling, uint32_t limit, uint32_t n_to_keep, GError **error)
{
    if (!builder_pass(builder, PASS_IGNORES_CLASSES, count_chunk, labelling, error))
        return false;
    uint32_t n_labels = labelling->counts.n_keys;
    bool too_many = labelling->counts.forgot || n_labels > limit;
    if (too_many && builder->exact)
        return FAIL(error, ERROR_LIMIT, "the data has more than %u labels, and each needs a block", limit);
    const TallyEntry *ranked = tally_ranked(&labelling->counts);
    uint32_t n_kept = too_many ? MIN(n_labels, n_to_keep) : n_labels;
    /* A label of one triple tells no more than that triple's constants do. */
    while (too_many && n_kept > 0 && ranked[n_kept - 1].value == 1)
        n_kept--;
    if (!builder->exact)
        pin_terms(builder, ranked, n_kept);
    builder->n_classes = n_kept + too_many;
    return number_labels(&labelling->numbers, ranked, n_kept, OF_CLASSES, error) &&
           number_labels(&labelling->numbers, ranked, n_kept, OF_PREDICATES, error) &&
           spool_resize(builder->classes, spool_count(builder->input->triples), error) &&
           builder_pass(builder, PASS_WRITES_CLASSES | PASS_IN_PARALLEL, assign_chunk, labelling, error);
}

bool builder_label(Builder *builder, IndexLabels labels, uint32_t limit, uint32_t n_to_keep, GError **error)
{
    Budget *budget = builder->workspace->budget;
    Labelling labelling = {
        labels, builder->input->rdf_type, {.budget = budget, .limit = MAX_COUNTED_LABELS}, {.budget = budget}};
    bool ok = label_triples(builder, &labelling, limit, n_to_keep, error);
    tally_clear(&labelling.counts);
    tally_clear(&labelling.numbers);
    return ok;
}
