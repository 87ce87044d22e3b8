/* The classes of guarded simulation, without looking at pairs of triples.
 *
 * Problem: u simulates t up to depth k if they have the same label and, for k > 0, each t' has a u' that simulates it
 * up to depth k - 1 and has with u all the equalities that t' has with t. Blocks are the classes of mutual simulation.
 *
 * Method: call (equalities between t and t', class of t') a neighbour of t. One neighbour covers another if it has all
 * its equalities and its class simulates the other's. Then u simulates t when each neighbour of t is covered by one of
 * u, so the neighbours that no other covers, an antichain, name t's next class. The triples that share exactly some
 * terms with t are among the elements of the node made of those terms, and the other elements of that node give
 * neighbours that are covered anyway. So a round interns each node's elements, names each triple by the few sets of its
 * nodes, and works out an antichain once for each such signature.
 *
 * Invariant: after round k the classes are those of depth k, and `order` is simulation up to depth k among them.
 * Cost: a round is linear in the triples, plus work on distinct sets and classes, which Effort bounds. */
#include "simindex/preorder.h"

enum {
    SIGNATURE_WORDS = 2 + 2 * MAX_PARTS,
    STEPS_PER_OCCURRENCE = 4, /* of passes, which only count when there are more rounds than FREE_ROUNDS */
    FREE_ROUNDS = 64,
    TRIM_NODES = 1 << 16,
};

#define MAX_STEPS UINT64_C(2000000000)
#define MAX_ANTICHAIN_WORDS (UINT64_C(1) << 25)

typedef struct {
    Builder *builder;
    uint32_t limit;
    Effort effort;
    Preorder order;
    SetTable sets;      /* of nodes: as gathered, and then with only the elements that no other covers */
    Buffer reduced;     /* of uint32_t: for each set, the number of its reduced form */
    BigArray node_sets; /* of uint32_t: the reduced set of each node */
    SetTable signatures;
    Buffer signature_classes; /* of uint32_t */
    SetTable antichains;      /* the next classes */
    Buffer scratch;
} Simulation;

static bool reserve_words(const Simulation *simulation, Buffer *buffer, size_t n_words, GError **error)
{
    return buffer_reserve(buffer, n_words * sizeof(uint32_t), simulation->sets.budget, INDEX_PURPOSE, error);
}

/* Copies to `kept` the elements that none of the `rivals` covers, apart from themselves. Adds up the steps. */
static uint32_t keep_uncovered(const Preorder *order, Words elements, Words rivals, uint32_t *kept, uint64_t *steps)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < elements.length; i++) {
        uint32_t element = elements.words[i];
        uint32_t rival = 0;
        while (rival < rivals.length &&
               (rivals.words[rival] == element || !element_covers(order, rivals.words[rival], element)))
            rival++;
        if (rival == rivals.length)
            kept[n_kept++] = element;
        *steps += rival + 1;
    }
    return n_kept;
}

/* Interns the reduced form of the newest set. */
static bool reduce_set(Simulation *simulation, Words set, GError **error)
{
    uint32_t number = simulation->sets.n_sets - 1;
    if (!reserve_words(simulation, &simulation->scratch, (size_t)set.length + 1, error) ||
        !reserve_words(simulation, &simulation->reduced, (size_t)number + 2, error))
        return false;
    uint64_t steps = 0;
    uint32_t n_kept = keep_uncovered(&simulation->order, set, set, simulation->scratch.data, &steps);
    uint32_t reduced = set_table_intern(&simulation->sets, (Words){simulation->scratch.data, n_kept}, error);
    if (reduced == NO_SET)
        return false;
    uint32_t *numbers = simulation->reduced.data;
    numbers[number] = numbers[reduced] = reduced;
    return effort_spend(&simulation->effort, steps, error);
}

static bool note_node(void *context, uint32_t node, uint32_t *elements, uint32_t n_elements, GError **error)
{
    Simulation *simulation = context;
    Words set = {elements, n_elements};
    uint32_t n_known = simulation->sets.n_sets;
    uint32_t number = set_table_intern(&simulation->sets, set, error);
    if (number == NO_SET || (number == n_known && !reduce_set(simulation, set, error)))
        return false;
    ((uint32_t *)simulation->node_sets.data)[node] = ((const uint32_t *)simulation->reduced.data)[number];
    if (node % TRIM_NODES == 0)
        big_array_trim(&simulation->node_sets);
    return true;
}

/* The equalities between two triples that hold a node with these codes: for each position of the first, the mask of
 * the equal positions of the second. */
static uint32_t equalities(uint32_t own_code, uint32_t other_code)
{
    uint32_t type = 0;
    for (unsigned term = 0; own_code >> (MASK_BITS * term); term++)
        for (unsigned position = 0; position < N_TRIPLE_POSITIONS; position++)
            if (code_mask(own_code, term) >> position & 1)
                type |= code_mask(other_code, term) << (MASK_BITS * position);
    return type;
}

typedef enum { THROUGH_TERMS, THROUGH_JOINTS } Route;

/* Appends the neighbours that a triple has by one route. */
static uint32_t add_neighbours(const Simulation *simulation, Words signature, Route route, uint32_t *neighbours,
                               uint32_t n_neighbours)
{
    for (uint32_t i = 1; i < signature.length; i += 2) {
        uint32_t own_code = signature.words[i];
        if ((own_code > MASK_ALL ? THROUGH_JOINTS : THROUGH_TERMS) != route)
            continue;
        Words set = set_table_get(&simulation->sets, signature.words[i + 1]);
        for (uint32_t j = 0; j < set.length; j++)
            neighbours[n_neighbours++] =
                element_make(element_class(set.words[j]), equalities(own_code, element_code(set.words[j])));
    }
    return n_neighbours;
}

/* A signature is a triple's class, and then the code and set of each part. Returns its next class, or NO_SET. */
static uint32_t classify(Simulation *simulation, Words signature, GError **error)
{
    size_t room = 1;
    uint32_t with_itself = 0;
    for (uint32_t i = 1; i < signature.length; i += 2) {
        room += set_table_get(&simulation->sets, signature.words[i + 1]).length;
        with_itself |= equalities(signature.words[i], signature.words[i]);
    }
    if (!reserve_words(simulation, &simulation->scratch, 2 * room, error))
        return NO_SET;
    uint32_t *neighbours = simulation->scratch.data;
    uint32_t *kept = neighbours + room;
    neighbours[0] = element_make(signature.words[0], with_itself);
    /* Neighbours through different terms have equalities at different positions, and each term's set is reduced. So
     * only the triple itself and neighbours through joints can cover any. */
    uint32_t n_rivals = add_neighbours(simulation, signature, THROUGH_JOINTS, neighbours, 1);
    uint32_t n_neighbours = add_neighbours(simulation, signature, THROUGH_TERMS, neighbours, n_rivals);
    uint64_t steps = (uint64_t)n_neighbours * g_bit_storage(n_neighbours);
    uint32_t n_kept = keep_uncovered(&simulation->order, (Words){neighbours, n_neighbours},
                                     (Words){neighbours, n_rivals}, kept, &steps);
    if (!effort_spend(&simulation->effort, steps, error))
        return NO_SET;
    return set_table_intern(&simulation->antichains, (Words){kept, words_sort_distinct(kept, n_kept)}, error);
}

static bool add_signature(Simulation *simulation, Words signature, GError **error)
{
    uint32_t class = classify(simulation, signature, error);
    if (class == NO_SET ||
        !reserve_words(simulation, &simulation->signature_classes, simulation->signatures.n_sets, error))
        return false;
    if (class >= simulation->limit)
        return FAIL(error, ERROR_LIMIT, "it has more than %u blocks", simulation->limit);
    if (simulation->antichains.n_words > MAX_ANTICHAIN_WORDS)
        return FAIL(error, ERROR_LIMIT, "its blocks have too many neighbours");
    ((uint32_t *)simulation->signature_classes.data)[simulation->signatures.n_sets - 1] = class;
    return true;
}

typedef struct {
    const uint32_t *node_sets;
    uint32_t length;
    uint32_t words[SIGNATURE_WORDS];
} Signing;

static inline void sign_part(void *context, uint32_t node, uint32_t code, G_GNUC_UNUSED uint32_t class)
{
    Signing *signing = context;
    signing->words[signing->length++] = code;
    signing->words[signing->length++] = signing->node_sets[node];
}

static bool classify_chunk(void *context, const Chunk *chunk, GError **error)
{
    Simulation *simulation = context;
    Signing signing = {.node_sets = simulation->node_sets.data};
    for (size_t row = 0; row < chunk->n_triples; row++) {
        signing.words[0] = chunk->classes[row];
        signing.length = 1;
        visit_parts(chunk, row, sign_part, &signing);
        Words signature = {signing.words, signing.length};
        uint32_t n_known = simulation->signatures.n_sets;
        uint32_t number = set_table_intern(&simulation->signatures, signature, error);
        if (number == NO_SET || (number == n_known && !add_signature(simulation, signature, error)))
            return false;
        chunk->classes[row] = ((const uint32_t *)simulation->signature_classes.data)[number];
    }
    big_array_trim(&simulation->node_sets);
    return true;
}

static bool run_round(Simulation *simulation, GError **error)
{
    Builder *builder = simulation->builder;
    set_table_clear(&simulation->antichains);
    bool ok = builder_gather(builder, builder->n_nodes, note_node, simulation, error) &&
              builder_pass(builder, PASS_CHANGES_CLASSES, classify_chunk, simulation, error);
    builder->n_classes = simulation->antichains.n_sets;
    set_table_clear(&simulation->sets);
    set_table_clear(&simulation->signatures);
    return ok;
}

/* Moves `order` on to the new classes, and says whether the round changed anything. */
static bool advance_order(Simulation *simulation, bool *changed, GError **error)
{
    Preorder next = {0};
    bool ok = preorder_refine(&simulation->order, &simulation->antichains, &simulation->effort, &next, error);
    *changed = next.n_classes != simulation->order.n_classes || next.n_pairs != simulation->order.n_pairs;
    buffer_release(&simulation->order.rows, simulation->sets.budget);
    simulation->order = next;
    return ok;
}

static bool run_rounds(Simulation *simulation, uint32_t depth, uint32_t *reached, GError **error)
{
    const Builder *builder = simulation->builder;
    uint64_t n_triples = spool_count(builder->input->triples);
    bool changed = n_triples > 0;
    for (*reached = 0; changed && *reached < depth; *reached += changed) {
        progress_report(builder->workspace->progress, "indexing", *reached, depth == DEPTH_FULL ? 0 : depth, "rounds");
        if (*reached >= FREE_ROUNDS &&
            !effort_spend(&simulation->effort, n_triples * MAX_PARTS * STEPS_PER_OCCURRENCE, error))
            return false;
        if (!run_round(simulation, error) || (*reached + 1 < depth && !advance_order(simulation, &changed, error)))
            return false;
    }
    if (depth != DEPTH_FULL)
        *reached = depth;
    return true;
}

bool builder_simulate(Builder *builder, uint32_t depth, uint32_t limit, uint32_t *reached, GError **error)
{
    Budget *budget = builder->workspace->budget;
    Simulation simulation = {
        .builder = builder,
        .limit = limit,
        .effort = {MAX_STEPS},
        .order = {.n_classes = builder->n_classes, .n_pairs = builder->n_classes},
        .sets = {.budget = budget},
        .signatures = {.budget = budget},
        .antichains = {.budget = budget},
    };
    bool ok = big_array_init(&simulation.node_sets, builder->n_nodes * sizeof(uint32_t), builder->workspace, error) &&
              run_rounds(&simulation, depth, reached, error);
    big_array_clear(&simulation.node_sets);
    set_table_clear(&simulation.antichains);
    buffer_release(&simulation.order.rows, budget);
    buffer_release(&simulation.reduced, budget);
    buffer_release(&simulation.signature_classes, budget);
    buffer_release(&simulation.scratch, budget);
    return ok;
}
