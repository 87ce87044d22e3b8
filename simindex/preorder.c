/* Class d simulates class c when each element of c is covered by some element of d.
 *
 * Method: for each distinct element, the bit set of the classes that have it; from those, the set of the classes that
 * cover it; and for a class, the intersection of these over its elements. The bit sets are made for one stripe of
 * classes at a time, so that their memory does not grow with the square of the classes.
 * Cost: (covering pairs of elements + all antichains' elements) * classes / 64 word operations. */
#include "simindex/preorder.h"

enum { STRIPE_WORDS = 16, STRIPE_CLASSES = 64 * STRIPE_WORDS, STEPS_PER_STRIPE = STRIPE_WORDS / 2 };

typedef struct {
    uint64_t words[STRIPE_WORDS];
} Stripe;

typedef struct {
    const Preorder *order;
    const SetTable *antichains;
    uint32_t n_elements;
    uint32_t *elements;    /* the distinct ones, ascending */
    uint32_t *class_start; /* for each old class, its first place in `elements` */
    Stripe *having, *covering;
} Refinement;

bool effort_spend(Effort *effort, uint64_t steps, GError **error)
{
    if (steps > effort->left)
        return FAIL(error, ERROR_LIMIT, "it would take too long to compute");
    effort->left -= steps;
    return true;
}

static void list_elements(Refinement *refinement)
{
    uint32_t n_classes = refinement->order->n_classes;
    size_t n_bits = element_make(n_classes, 0);
    g_autofree uint64_t *used = g_new0(uint64_t, bitset_words(n_bits));
    for (uint32_t new_class = 0; new_class < refinement->antichains->n_sets; new_class++) {
        Words antichain = set_table_get(refinement->antichains, new_class);
        for (uint32_t i = 0; i < antichain.length; i++)
            bitset_add(used, antichain.words[i]);
    }
    refinement->elements = g_new(uint32_t, bitset_count(used, n_bits));
    refinement->class_start = g_new0(uint32_t, n_classes + 1);
    /* Every old class is in its own triples' antichains, so none is skipped. */
    BITSET_FOR_EACH(element, used, n_bits)
    {
        refinement->elements[refinement->n_elements++] = (uint32_t)element;
        refinement->class_start[element_class((uint32_t)element) + 1] = refinement->n_elements;
    }
}

static uint32_t place_of(const Refinement *refinement, uint32_t element)
{
    uint32_t place = refinement->class_start[element_class(element)];
    while (refinement->elements[place] != element)
        place++;
    return place;
}

/* Adds the classes that cover element `low` through an element of old class `class`. Returns the steps taken. */
static uint64_t add_covering(const Refinement *refinement, uint32_t low, size_t class)
{
    uint64_t steps = 0;
    Stripe covering = refinement->covering[low];
    for (uint32_t high = refinement->class_start[class]; high < refinement->class_start[class + 1]; high++, steps++) {
        if (element_code(refinement->elements[low]) & ~refinement->elements[high])
            continue;
        for (int word = 0; word < STRIPE_WORDS; word++)
            covering.words[word] |= refinement->having[high].words[word];
        steps += STEPS_PER_STRIPE;
    }
    refinement->covering[low] = covering;
    return steps;
}

static bool fill_stripes(const Refinement *refinement, uint32_t first, Effort *effort, GError **error)
{
    const Preorder *order = refinement->order;
    memset(refinement->having, 0, 2 * sizeof(Stripe) * refinement->n_elements);
    for (uint32_t new_class = first; new_class < MIN(first + STRIPE_CLASSES, refinement->antichains->n_sets);
         new_class++) {
        Words antichain = set_table_get(refinement->antichains, new_class);
        for (uint32_t i = 0; i < antichain.length; i++)
            bitset_add(refinement->having[place_of(refinement, antichain.words[i])].words, new_class - first);
    }
    for (uint32_t low = 0; low < refinement->n_elements; low++) {
        uint32_t own_class = element_class(refinement->elements[low]);
        uint64_t steps = order->row_words;
        if (order->rows.data) {
            BITSET_FOR_EACH(above, preorder_row(order, own_class), order->n_classes)
            {
                steps += add_covering(refinement, low, above);
            }
        } else {
            steps += add_covering(refinement, low, own_class);
        }
        if (!effort_spend(effort, steps, error))
            return false;
    }
    return true;
}

static void intersect_stripes(const Refinement *refinement, uint32_t first, Preorder *next)
{
    size_t n_words = MIN(STRIPE_WORDS, next->row_words - first / 64);
    for (uint32_t new_class = 0; new_class < next->n_classes; new_class++) {
        Words antichain = set_table_get(refinement->antichains, new_class);
        Stripe above;
        memset(&above, UINT8_MAX, sizeof above);
        for (uint32_t i = 0; i < antichain.length; i++) {
            const Stripe *covering = &refinement->covering[place_of(refinement, antichain.words[i])];
            for (int word = 0; word < STRIPE_WORDS; word++)
                above.words[word] &= covering->words[word];
        }
        memcpy((uint64_t *)next->rows.data + new_class * next->row_words + first / 64, &above,
               n_words * sizeof(uint64_t));
        next->n_pairs += bitset_count(above.words, STRIPE_CLASSES);
    }
}

bool preorder_refine(const Preorder *order, const SetTable *antichains, Effort *effort, Preorder *next, GError **error)
{
    Budget *budget = antichains->budget;
    *next = (Preorder){.n_classes = antichains->n_sets, .row_words = bitset_words(antichains->n_sets)};
    uint64_t n_stripes = (next->n_classes + STRIPE_CLASSES - 1) / STRIPE_CLASSES;
    if (!effort_spend(effort, n_stripes * antichains->n_words * STEPS_PER_STRIPE, error))
        return false;
    Refinement refinement = {.order = order, .antichains = antichains};
    list_elements(&refinement);
    Buffer stripes = {0};
    bool ok = buffer_reserve(&next->rows, next->n_classes * next->row_words * sizeof(uint64_t), budget, INDEX_PURPOSE,
                             error) &&
              buffer_reserve(&stripes, 2 * sizeof(Stripe) * refinement.n_elements, budget, INDEX_PURPOSE, error);
    for (uint32_t first = 0; ok && first < next->n_classes; first += STRIPE_CLASSES) {
        refinement.having = stripes.data;
        refinement.covering = refinement.having + refinement.n_elements;
        ok = budget_check(budget, error) && fill_stripes(&refinement, first, effort, error);
        if (ok)
            intersect_stripes(&refinement, first, next);
    }
    buffer_release(&stripes, budget);
    g_free(refinement.elements);
    g_free(refinement.class_start);
    return ok;
}
