/* Sorted sequences are the leaves of a trie, and the common prefix of two neighbours is the depth at which they part.
 *
 * Method: split the heaviest group where its leaves part earliest, and of those places at the one nearest to the middle
 * of its weight. Invariant: the leaves of a group share as long a prefix as its weight can pay for.
 * Cost: the sort, and a scan of a group for each split. */
#include "simindex/trie_cut.h"

#include <stdlib.h>

typedef struct {
    uint32_t first, end;
    uint64_t weight;
} Group;

static uint32_t common_prefix(Words a, Words b)
{
    uint32_t length = 0;
    while (length < MIN(a.length, b.length) && a.words[length] == b.words[length])
        length++;
    return length;
}

/* A sequence that has ended comes last, like one that goes on with a higher word. So of the sets with some prefix,
 * those with a given next element lie together, and so do those without it. */
static int compare_leaves(const void *first, const void *second)
{
    Words a = ((const Leaf *)first)->words;
    Words b = ((const Leaf *)second)->words;
    uint32_t common = common_prefix(a, b);
    if (common == a.length || common == b.length)
        return (a.length < b.length) - (a.length > b.length);
    return a.words[common] < b.words[common] ? -1 : 1;
}

static int compare_groups(const void *first, const void *second, G_GNUC_UNUSED void *unused)
{
    const Group *a = first;
    const Group *b = second;
    if (a->weight != b->weight)
        return a->weight > b->weight ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

typedef struct {
    uint32_t *depths;  /* the common prefix of each leaf and the one before */
    uint64_t *weights; /* of all leaves before each */
    GSequence *queue;  /* of the Groups that can be split, the heaviest first */
} Trie;

static void enqueue(const Trie *trie, uint32_t first, uint32_t end)
{
    Group group = {first, end, trie->weights[end] - trie->weights[first]};
    if (end - first > 1)
        g_sequence_insert_sorted(trie->queue, g_memdup2(&group, sizeof group), compare_groups, NULL);
}

static uint32_t find_split(const Trie *trie, const Group *group)
{
    uint64_t middle = trie->weights[group->first] + group->weight / 2;
    uint32_t best = group->first + 1;
    for (uint32_t leaf = best + 1; leaf < group->end; leaf++) {
        bool nearer = trie->weights[leaf] + trie->weights[best] < 2 * middle;
        if (trie->depths[leaf] < trie->depths[best] || (trie->depths[leaf] == trie->depths[best] && nearer))
            best = leaf;
    }
    return best;
}

void trie_cut(Leaf *leaves, uint32_t n_leaves, uint32_t n_fixed, uint32_t limit)
{
    if (n_leaves == 0)
        return;
    qsort(leaves, n_leaves, sizeof *leaves, compare_leaves);
    for (uint32_t leaf = 0; leaf < n_leaves; leaf++)
        leaves[leaf].starts_group = n_leaves <= limit;
    if (n_leaves <= limit)
        return;
    g_autofree uint32_t *depths = g_new0(uint32_t, (size_t)n_leaves + 1);
    g_autofree uint64_t *weights = g_new0(uint64_t, (size_t)n_leaves + 1);
    g_autoptr(GSequence) queue = g_sequence_new(g_free);
    Trie trie = {depths, weights, queue};
    uint32_t n_groups = 0;
    for (uint32_t first = 0, end = 1; end <= n_leaves; end++) {
        weights[end] = weights[end - 1] + leaves[end - 1].weight;
        depths[end] = end < n_leaves ? common_prefix(leaves[end - 1].words, leaves[end].words) : 0;
        if (depths[end] < n_fixed) {
            leaves[first].starts_group = true;
            enqueue(&trie, first, end);
            n_groups++;
            first = end;
        }
    }
    for (; n_groups < limit && !g_sequence_is_empty(queue); n_groups++) {
        GSequenceIter *heaviest = g_sequence_get_begin_iter(queue);
        Group group = *(const Group *)g_sequence_get(heaviest);
        g_sequence_remove(heaviest);
        uint32_t split = find_split(&trie, &group);
        leaves[split].starts_group = true;
        enqueue(&trie, group.first, split);
        enqueue(&trie, split, group.end);
    }
}
