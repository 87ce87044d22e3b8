/* Groups terms into shapes.
 *
 * A term's key is its kind, its shape so far and its elements. Keys are sorted, so that terms which agree on their
 * class and their frequent predicates get neighbouring ids, and a likely domain is a few long ranges. Under a budget
 * only so many keys are collected, and later ones are cut short. The sorted keys are then merged by trie_cut(), further
 * if the shapes would have too many edges. Any grouping is sound, since edges are later taken from the triples. */
#include "simindex/builder.h"
#include "simindex/trie_cut.h"

enum {
    KEY_KIND,
    KEY_SHAPE,
    N_FIXED_WORDS,
    MAX_KEYS = 1 << 15,
    MAX_KEY_WORDS = 1 << 19,
    MAX_EDGES = 1 << 16,  /* which load in well under a millisecond */
    EDGES_PER_BLOCK = 16, /* if that makes more */
    TRIM_TERMS = 1 << 16,
};

typedef struct {
    uint64_t weight; /* occurrences of its terms */
    uint32_t n_terms;
    uint32_t shape;
    bool is_cut; /* some of its terms have more elements */
} KeyFacts;

typedef struct {
    Builder *builder;
    IdKind kind; /* of the term being visited */
    SetTable keys;
    Buffer facts; /* of KeyFacts */
    Buffer scratch;
} Grouping;

static bool is_first_split(const Grouping *grouping)
{
    return grouping->builder->shape_parts->len == 0;
}

static uint32_t intern_key(Grouping *grouping, Words key, GError **error)
{
    SetTable *keys = &grouping->keys;
    uint32_t full_length = key.length;
    if (!grouping->builder->exact && (keys->n_sets >= MAX_KEYS || keys->n_words >= MAX_KEY_WORDS)) {
        uint32_t number = set_table_find(keys, key);
        if (number != NO_SET)
            return number;
        /* The first element is the term's class if it has one. Later, its old shape says as much. */
        key.length = MIN(key.length, is_first_split(grouping) ? N_FIXED_WORDS + 1 : N_FIXED_WORDS);
    }
    uint32_t n_known = keys->n_sets;
    uint32_t number = set_table_intern(keys, key, error);
    if (number == n_known) {
        if (!buffer_reserve(&grouping->facts, keys->n_sets * sizeof(KeyFacts), keys->budget, INDEX_PURPOSE, error))
            return NO_SET;
        ((KeyFacts *)grouping->facts.data)[number] = (KeyFacts){0};
    }
    if (number != NO_SET && key.length < full_length)
        ((KeyFacts *)grouping->facts.data)[number].is_cut = true;
    return number;
}

/* Leaves the number of the term's key in the place of its shape. */
static bool note_term(void *context, uint32_t term, uint32_t *elements, uint32_t n_elements, GError **error)
{
    Grouping *grouping = context;
    const Builder *builder = grouping->builder;
    while (grouping->kind < ID_BOOLEAN && term >= builder->input->kind_start[grouping->kind + 1])
        grouping->kind++;
    size_t size = ((size_t)n_elements + N_FIXED_WORDS) * sizeof(uint32_t);
    if (size > grouping->scratch.size &&
        !buffer_reserve(&grouping->scratch, size, grouping->keys.budget, INDEX_PURPOSE, error))
        return false;
    uint32_t *shape = (uint32_t *)builder->shapes.data + term;
    uint32_t *key = grouping->scratch.data;
    key[KEY_KIND] = grouping->kind;
    key[KEY_SHAPE] = *shape;
    for (uint32_t i = 0; i < n_elements; i++)
        key[N_FIXED_WORDS + i] = elements[i];
    *shape = intern_key(grouping, (Words){key, n_elements + N_FIXED_WORDS}, error);
    if (*shape == NO_SET)
        return false;
    KeyFacts *facts = (KeyFacts *)grouping->facts.data + *shape;
    facts->weight += ((const uint32_t *)builder->degrees.data)[term];
    facts->n_terms++;
    return true;
}

static void add_shape(Builder *builder, IdKind kind)
{
    ShapePart part = {kind, 0};
    g_array_append_val(builder->shape_parts, part);
}

/* Numbers the groups of one kind, which begin at leaf `next`. Returns the first leaf of a later kind. */
static uint32_t number_kind(const Grouping *grouping, IdKind kind, const Leaf *leaves, uint32_t next)
{
    Builder *builder = grouping->builder;
    GArray *parts = builder->shape_parts;
    for (; next < grouping->keys.n_sets && leaves[next].words.words[KEY_KIND] == kind; next++) {
        if (leaves[next].starts_group && (kind != ID_BOOLEAN || builder->exact))
            add_shape(builder, kind);
        KeyFacts *facts = (KeyFacts *)grouping->facts.data + leaves[next].number;
        facts->shape = parts->len - 1;
        g_array_index(parts, ShapePart, facts->shape).n_terms += facts->n_terms;
    }
    return next;
}

/* A group has an edge for each distinct element. Keys that were cut short in the first split may stand for any number;
 * in a later one, for no more than their old shape had. */
static uint64_t count_edges(const Grouping *grouping, const Leaf *leaves)
{
    uint32_t n_classes = grouping->builder->n_classes;
    g_autofree uint32_t *last_group = g_new0(uint32_t, (size_t)n_classes << MASK_BITS);
    const KeyFacts *facts = grouping->facts.data;
    uint64_t n_edges = 0;
    for (uint32_t i = 0, group = 0, n_unknown = 0; i < grouping->keys.n_sets; i++) {
        group += leaves[i].starts_group;
        n_unknown = leaves[i].starts_group ? n_classes : n_unknown;
        if (facts[leaves[i].number].is_cut && is_first_split(grouping)) {
            uint32_t n_guessed = (uint32_t)MIN(n_unknown, leaves[i].weight);
            n_unknown -= n_guessed;
            n_edges += n_guessed;
        }
        for (uint32_t j = N_FIXED_WORDS; j < leaves[i].words.length; j++) {
            uint32_t element = leaves[i].words.words[j];
            uint32_t *last = &last_group[element_class(element) << MASK_BITS | element_code(element)];
            n_edges += *last != group;
            *last = group;
        }
    }
    return n_edges;
}

static void group_leaves(const Grouping *grouping, Leaf *leaves, uint32_t limit)
{
    const Builder *builder = grouping->builder;
    uint32_t n_fixed = MAX(builder->shape_parts->len, builder->pinned->len);
    uint64_t max_edges = MAX(MAX_EDGES, (uint64_t)builder->n_classes * EDGES_PER_BLOCK);
    for (;;) {
        trie_cut(leaves, grouping->keys.n_sets, N_FIXED_WORDS, limit);
        uint64_t n_edges = builder->exact ? 0 : count_edges(grouping, leaves);
        if (n_edges <= max_edges || limit <= n_fixed)
            return;
        /* Edges shrink more slowly than groups do, so aim well below the bound. */
        limit = n_fixed + (uint32_t)((limit - n_fixed) * max_edges / n_edges * 2 / 3);
    }
}

static void number_shapes(const Grouping *grouping, uint32_t limit)
{
    Builder *builder = grouping->builder;
    const KeyFacts *facts = grouping->facts.data;
    uint32_t n_keys = grouping->keys.n_sets;
    g_autofree Leaf *leaves = g_new(Leaf, n_keys);
    for (uint32_t key = 0; key < n_keys; key++)
        leaves[key] = (Leaf){.words = set_table_get(&grouping->keys, key), .weight = facts[key].weight, .number = key};
    group_leaves(grouping, leaves, limit);
    g_array_set_size(builder->shape_parts, 0);
    uint32_t next = 0;
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++) {
        next = number_kind(grouping, kind, leaves, next);
        add_shape(builder, kind);
    }
    add_shape(builder, ID_BOOLEAN);
    number_kind(grouping, ID_BOOLEAN, leaves, next);
}

static bool start_shapes(Builder *builder, GError **error)
{
    if (!big_array_init(&builder->shapes, builder->input->n_terms * sizeof(uint32_t), builder->workspace, error))
        return false;
    for (guint i = 0; i < builder->pinned->len; i++)
        ((uint32_t *)builder->shapes.data)[g_array_index(builder->pinned, uint32_t, i)] = i + 1;
    return true;
}

bool builder_split_shapes(Builder *builder, uint32_t limit, GError **error)
{
    Budget *budget = builder->workspace->budget;
    Grouping grouping = {.builder = builder, .kind = ID_BLANK, .keys = {.budget = budget}};
    bool ok = (builder->shapes.data || start_shapes(builder, error)) &&
              builder_gather(builder, builder->input->n_terms, note_term, &grouping, error);
    if (ok)
        number_shapes(&grouping, limit);
    uint32_t *shapes = builder->shapes.data;
    const KeyFacts *facts = grouping.facts.data;
    for (uint32_t term = 1; ok && term < builder->input->n_terms; term++) {
        shapes[term] = facts[shapes[term]].shape;
        if (term % TRIM_TERMS == 0)
            big_array_trim(&builder->shapes);
    }
    set_table_clear(&grouping.keys);
    buffer_release(&grouping.facts, budget);
    buffer_release(&grouping.scratch, budget);
    return ok;
}
