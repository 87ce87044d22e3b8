/* The links of an exact index: for each ordered pair or triple of terms, the roles and blocks in which it occurs.
 *
 * Two blocks that each share one term with the other need not share both in one pair of triples, and shapes cannot
 * tell. Links can. They follow from the elements of the nodes: a tuple is a way to arrange all terms of a node, with
 * repeats. Terms that occur together in one triple only have no node, and give the links of one block each. */
#include "simindex/builder.h"

enum { PAIR_ARITY = 2 };

typedef struct {
    SetTable sets;                /* of the nodes seen so far */
    SetTable links[N_LINK_KINDS]; /* their elements have a role in place of a code */
    GArray *scratch;
    uint8_t *seen_repeats; /* for each block, a bit for each set of repeats whose lone tuples were added */
} Linking;

/* `terms` says which of the node's terms stands in each place of the tuple. */
static bool add_tuple(Linking *linking, Words set, unsigned arity, const unsigned *terms, GError **error)
{
    GArray *link = g_array_set_size(linking->scratch, 0);
    for (uint32_t i = 0; i < set.length; i++) {
        uint32_t code = element_code(set.words[i]);
        for (uint32_t role = 0; role < N_LINK_ROLES; role++) {
            const uint32_t first = role / N_TRIPLE_POSITIONS;
            const uint32_t second = role % N_TRIPLE_POSITIONS;
            const uint32_t positions[] = {first, second, SUBJECT + PREDICATE + OBJECT - first - second};
            bool fits = first != second;
            for (unsigned place = 0; fits && place < arity; place++)
                fits = code_mask(code, terms[place]) >> positions[place] & 1;
            uint32_t element = element_make(element_class(set.words[i]), role);
            if (fits)
                g_array_append_val(link, element);
        }
    }
    Words words = {(uint32_t *)link->data, words_sort_distinct((uint32_t *)link->data, link->len)};
    return !words.length || set_table_intern(&linking->links[arity - PAIR_ARITY], words, error) != NO_SET;
}

static bool add_set(Linking *linking, Words set, GError **error)
{
    uint32_t n_known = linking->sets.n_sets;
    uint32_t number = set_table_intern(&linking->sets, set, error);
    if (number != n_known)
        return number != NO_SET;
    unsigned n_terms = (g_bit_storage(element_code(set.words[0])) + MASK_BITS - 1) / MASK_BITS;
    for (unsigned choice = 0; choice < n_terms * n_terms * n_terms; choice++) {
        const unsigned terms[] = {choice % n_terms, choice / n_terms % n_terms, choice / n_terms / n_terms};
        unsigned all = (1U << n_terms) - 1;
        unsigned in_pair = 1U << terms[0] | 1U << terms[1];
        if (in_pair == all && terms[2] == 0 && !add_tuple(linking, set, PAIR_ARITY, terms, error))
            return false;
        if ((in_pair | 1U << terms[2]) == all && !add_tuple(linking, set, N_TRIPLE_POSITIONS, terms, error))
            return false;
    }
    return true;
}

static bool note_node(void *context, G_GNUC_UNUSED uint32_t node, uint32_t *elements, uint32_t n_elements,
                      GError **error)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < n_elements; i++)
        if (__builtin_popcount(element_code(elements[i])) >= PAIR_ARITY)
            elements[n_kept++] = elements[i];
    return n_kept == 0 || add_set(context, (Words){elements, n_kept}, error);
}

/* Adds them for joints too, where they are harmless: the joint's own link has all that they have. */
static bool add_lone_tuples(void *context, const Chunk *chunk, GError **error)
{
    Linking *linking = context;
    for (size_t row = 0; row < chunk->n_triples; row++) {
        const BulkTriple *triple = &chunk->triples[row];
        uint8_t *seen = &linking->seen_repeats[chunk->classes[row]];
        uint8_t bit = (uint8_t)(1U << repeats_of(triple->at[SUBJECT], triple->at[PREDICATE], triple->at[OBJECT]));
        for (unsigned slot = 0; !(*seen & bit) && slot < N_JOINT_SLOTS; slot++) {
            uint32_t element = element_make(chunk->classes[row], slot_code(triple, slot));
            if (element_code(element) && !add_set(linking, (Words){&element, 1}, error))
                return false;
        }
        *seen |= bit;
    }
    return true;
}

static void make_links(Incidence *incidence, const SetTable *links, uint32_t n_blocks)
{
    g_autofree Incident *edges = g_new(Incident, links->n_words);
    size_t n_edges = 0;
    for (uint32_t link = 0; link < links->n_sets; link++) {
        Words set = set_table_get(links, link);
        for (uint32_t i = 0; i < set.length; i++)
            edges[n_edges++] = (Incident){element_class(set.words[i]), element_code(set.words[i]), link, 1};
    }
    incidence_init(incidence, N_LINK_ROLES, n_blocks, links->n_sets, edges, n_edges);
}

bool builder_find_links(Builder *builder, BlockGraph *graph, GError **error)
{
    SetTable empty = {.budget = builder->workspace->budget};
    g_autoptr(GArray) scratch = g_array_new(false, false, sizeof(uint32_t));
    g_autofree uint8_t *seen_repeats = g_new0(uint8_t, builder->n_classes);
    Linking linking = {empty, {empty, empty}, scratch, seen_repeats};
    graph->has_links = builder_gather(builder, builder->n_nodes, note_node, &linking, error) &&
                       builder_pass(builder, PASS_READS_CLASSES, add_lone_tuples, &linking, error);
    set_table_clear(&linking.sets);
    for (int kind = 0; kind < N_LINK_KINDS; kind++) {
        if (graph->has_links)
            make_links(&graph->links[kind], &linking.links[kind], builder->n_classes);
        set_table_clear(&linking.links[kind]);
    }
    return graph->has_links;
}
