/* One round of refinement under a budget. A candidate is a class together with the shapes of a triple's terms. The
 * largest candidates become classes of their own, and the rest of each old class stays together as its residue. */
#include "simindex/builder.h"
#include "simindex/tally.h"

enum { MAX_CANDIDATES = 1 << 15, FIELD_BITS = 16, SAMPLE_STRIDE = 13 };

typedef struct {
    const uint32_t *shapes;
    Tally candidates;
    Tally chosen;       /* the new class of each chosen candidate, plus 1 */
    uint32_t *residues; /* the new class for the rest of each old one */
} Splitting;

/* Shapes whose numbers overflow a field are confused with others, which can only make the split coarser. */
static inline uint64_t candidate_of(const Splitting *splitting, const Chunk *chunk, size_t row)
{
    uint64_t key = chunk->classes[row];
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++)
        key = key << FIELD_BITS | (uint16_t)splitting->shapes[chunk->triples[row].at[position]];
    return key;
}

static uint32_t old_class(uint64_t candidate)
{
    return (uint32_t)(candidate >> (N_TRIPLE_POSITIONS * FIELD_BITS));
}

/* Once candidates are so many that some were forgotten, only large ones stand a chance, and a sample finds those. */
static bool count_chunk(void *context, const Chunk *chunk, GError **error)
{
    Splitting *splitting = context;
    uint32_t stride = splitting->candidates.forgot ? SAMPLE_STRIDE : 1;
    for (size_t row = 0; row < chunk->n_triples; row += stride)
        if (!tally_add(&splitting->candidates, candidate_of(splitting, chunk, row), stride, error))
            return false;
    return true;
}

static bool assign_chunk(void *context, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    const Splitting *splitting = context;
    for (size_t row = 0; row < chunk->n_triples; row++) {
        uint32_t chosen = tally_get(&splitting->chosen, candidate_of(splitting, chunk, row));
        chunk->classes[row] = chosen ? chosen - 1 : splitting->residues[chunk->classes[row]];
    }
    return true;
}

/* Moves the chosen candidates to the front and returns how many they are. The last candidate of a class is never
 * chosen: it is the residue, which is therefore never empty. */
static uint32_t choose(TallyEntry *ranked, uint32_t n_candidates, uint32_t n_classes, uint32_t n_wanted)
{
    g_autofree uint32_t *n_left = g_new0(uint32_t, n_classes);
    for (uint32_t i = 0; i < n_candidates; i++)
        n_left[old_class(ranked[i].key)]++;
    uint32_t n_chosen = 0;
    for (uint32_t i = 0; i < n_candidates && n_chosen < n_wanted; i++)
        if (--n_left[old_class(ranked[i].key)] > 0)
            ranked[n_chosen++] = ranked[i];
    return n_chosen;
}

/* The parts of an old class get neighbouring numbers, so that classes stay in the order of their labels. */
static bool number_classes(Builder *builder, Splitting *splitting, uint32_t limit, GError **error)
{
    uint32_t n_classes = builder->n_classes;
    TallyEntry *chosen = tally_ranked(&splitting->candidates);
    uint32_t n_chosen = choose(chosen, splitting->candidates.n_keys, n_classes, limit - n_classes);
    g_autofree uint32_t *n_parts = g_new0(uint32_t, n_classes);
    for (uint32_t i = 0; i < n_chosen; i++)
        n_parts[old_class(chosen[i].key)]++;
    for (uint32_t old = 0, first = 0; old < n_classes; old++) {
        splitting->residues[old] = first;
        first += n_parts[old] + 1;
    }
    /* Each chosen part takes the next number, and what is left at the end is the residue's. */
    for (uint32_t i = 0; i < n_chosen; i++)
        if (!tally_add(&splitting->chosen, chosen[i].key, ++splitting->residues[old_class(chosen[i].key)], error))
            return false;
    builder->n_classes += n_chosen;
    return true;
}

bool builder_split_classes(Builder *builder, uint32_t limit, GError **error)
{
    Budget *budget = builder->workspace->budget;
    g_autofree uint32_t *residues = g_new(uint32_t, builder->n_classes);
    Splitting splitting = {builder->shapes.data,
                           {.budget = budget, .limit = MAX(MAX_CANDIDATES, 2 * limit)},
                           {.budget = budget},
                           residues};
    bool ok = builder_pass(builder, PASS_READS_CLASSES, count_chunk, &splitting, error) &&
              number_classes(builder, &splitting, limit, error) &&
              builder_pass(builder, PASS_CHANGES_CLASSES | PASS_IN_PARALLEL, assign_chunk, &splitting, error);
    tally_clear(&splitting.candidates);
    tally_clear(&splitting.chosen);
    return ok;
}
