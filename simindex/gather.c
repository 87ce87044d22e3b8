/* Collects the elements of each node.
 *
 * Method: a counting sort. The degrees give each node its place in one array, and a pass over the triples fills it.
 * When the budget has no room for all nodes they are taken in slices, with a pass for each.
 * Cost: one write an occurrence, and one sequential read of the triples a slice. */
#include "base/bitset.h"
#include "simindex/builder.h"

#define UNWANTED UINT32_MAX

enum {
    MIN_SLICE_WORDS = 1 << 16,
    MAX_SLICE_WORDS = 1 << 30,
    SHORT_LIST = 12,      /* sorted at once; longer ones have many repeats, which are dropped first */
    TRIM_NODES = 1 << 16, /* between two trims of arrays on disk */
};

static inline void count_part(void *degrees, uint32_t node, G_GNUC_UNUSED uint32_t code, G_GNUC_UNUSED uint32_t class)
{
    ((uint32_t *)degrees)[node]++;
}

static bool count_chunk(void *degrees, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    for (size_t row = 0; row < chunk->n_triples; row++)
        visit_parts(chunk, row, count_part, degrees);
    return true;
}

bool builder_count_degrees(Builder *builder, GError **error)
{
    if (!big_array_init(&builder->degrees, builder->n_nodes * sizeof(uint32_t), builder->workspace, error) ||
        !builder_pass(builder, PASS_IGNORES_CLASSES, count_chunk, builder->degrees.data, error))
        return false;
    if (builder->exact)
        return true;
    uint32_t *degrees = builder->degrees.data;
    for (guint i = 0; i < builder->pinned->len; i++)
        degrees[g_array_index(builder->pinned, uint32_t, i)] = 0;
    for (uint32_t term = builder->input->kind_start[ID_BOOLEAN]; term < builder->input->n_terms; term++)
        degrees[term] = 0;
    return true;
}

typedef struct {
    Builder *builder;
    uint32_t first, n_nodes;
    uint32_t *ends; /* for each node, where its next element goes, or UNWANTED */
    uint32_t *elements;
    uint64_t *seen; /* a bit for each possible element, all clear between nodes */
} Slice;

/* Takes as many nodes from `slice->first` on as fit, and at least one. */
static bool open_slice(Slice *slice, uint32_t end, GError **error)
{
    Builder *builder = slice->builder;
    BigArray *memory = &builder->gathered;
    const uint32_t *degrees = (const uint32_t *)builder->degrees.data + slice->first;
    size_t room = memory->size ? memory->size : budget_left(builder->workspace->budget) / 4;
    room = CLAMP(room / sizeof(uint32_t), MIN_SLICE_WORDS, MAX_SLICE_WORDS);
    size_t n_words = (size_t)degrees[0] + 1;
    uint32_t n_nodes = 1;
    while (n_nodes < end - slice->first && n_words + degrees[n_nodes] + 1 <= room)
        n_words += (size_t)degrees[n_nodes++] + 1;
    if (n_words * sizeof(uint32_t) > memory->size) {
        big_array_clear(memory);
        if (!big_array_init(memory, n_words * sizeof(uint32_t), builder->workspace, error))
            return false;
    }
    slice->n_nodes = n_nodes;
    slice->ends = memory->data;
    slice->elements = slice->ends + n_nodes;
    for (uint32_t i = 0, start = 0; i < n_nodes; start += degrees[i++])
        slice->ends[i] = degrees[i] ? start : UNWANTED;
    return true;
}

static inline void scatter_part(void *context, uint32_t node, uint32_t code, uint32_t class)
{
    const Slice *slice = context;
    uint32_t place = node - slice->first;
    if (place < slice->n_nodes && slice->ends[place] != UNWANTED)
        slice->elements[slice->ends[place]++] = element_make(class, code);
}

static bool scatter_chunk(void *context, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    Slice slice = *(const Slice *)context; /* a copy, which the stores cannot touch, stays in registers */
    for (size_t row = 0; row < chunk->n_triples; row++)
        visit_parts(chunk, row, scatter_part, &slice);
    big_array_trim(&slice.builder->gathered);
    return true;
}

/* With the code in front, the few codes in use make a few dense stretches of bits. */
static size_t seen_bit(const Slice *slice, uint32_t element)
{
    return (size_t)element_code(element) * slice->builder->n_classes + element_class(element);
}

static uint32_t make_set(const Slice *slice, uint32_t *elements, uint32_t n_elements)
{
    if (n_elements <= SHORT_LIST)
        return n_elements > 1 ? words_sort_distinct(elements, n_elements) : n_elements;
    uint32_t n_distinct = 0;
    for (uint32_t i = 0; i < n_elements; i++) {
        size_t bit = seen_bit(slice, elements[i]);
        elements[n_distinct] = elements[i];
        n_distinct += !bitset_has(slice->seen, bit);
        bitset_add(slice->seen, bit);
    }
    for (uint32_t i = 0; i < n_distinct; i++)
        bitset_remove(slice->seen, seen_bit(slice, elements[i]));
    return words_sort_distinct(elements, n_distinct);
}

static bool visit_slice(const Slice *slice, NodeVisitor visit, void *context, GError **error)
{
    const Builder *builder = slice->builder;
    uint32_t start = 0;
    for (uint32_t i = 0; i < slice->n_nodes; i++) {
        uint32_t end = slice->ends[i] == UNWANTED ? start : slice->ends[i];
        uint32_t *elements = slice->elements + start;
        if (!visit(context, slice->first + i, elements, make_set(slice, elements, end - start), error))
            return false;
        start = end;
        if (i % TRIM_NODES == 0) {
            big_array_trim(&builder->degrees);
            big_array_trim(&builder->shapes);
            if (!budget_check(builder->workspace->budget, error))
                return false;
        }
    }
    return true;
}

bool builder_gather(Builder *builder, uint32_t end, NodeVisitor visit, void *context, GError **error)
{
    g_autofree uint64_t *seen = g_new0(uint64_t, bitset_words(element_make(builder->n_classes, 0)) + 1);
    Slice slice = {.builder = builder, .seen = seen};
    bool ok = true;
    for (slice.first = 1; ok && slice.first < end; slice.first += slice.n_nodes) {
        ok = open_slice(&slice, end, error) &&
             builder_pass(builder, PASS_READS_CLASSES, scatter_chunk, &slice, error) &&
             visit_slice(&slice, visit, context, error);
    }
    return ok;
}
