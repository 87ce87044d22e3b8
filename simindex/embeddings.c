/* Lists the ways to give each pattern one block, such that the patterns of each joiner have a node in common.
 *
 * Method: a depth-first search over the patterns in join order, with its own stack. Each level keeps, for each of its
 * uses, the nodes that the blocks chosen so far still have in common, and draws its candidates from those.
 * Cost: after arc consistency an acyclic pattern has few dead ends, so about a list merge per pattern and embedding. */
#include "simindex/match_parts.h"

enum { STEPS_PER_BLOCK_LISTED = 256, MIN_STEPS = 1 << 24 };

typedef struct Common Common;

struct Common {
    const Use *use;
    const Common *earlier; /* of the same joiner at a lower level, or NULL */
    uint32_t *nodes;       /* ascending */
    uint32_t n_nodes;
};

typedef struct {
    uint32_t pattern;
    uint32_t n_commons;
    Common commons[MAX_USES];
    const uint64_t *live;
    uint64_t *candidates;
    size_t block; /* the candidate being tried */
} Level;

typedef struct {
    const Match *match;
    Level *levels;
    uint32_t n_blocks;
    uint64_t steps;
} Search;

static uint32_t longest_list(BlockList blocks, const Use *use)
{
    uint32_t longest = 0;
    for (uint32_t i = 0; i < blocks.length; i++)
        longest = MAX(longest, nodes_of_block(use->joiner->incidence, blocks.items[i], use->role).length);
    return longest;
}

static Level *make_levels(const Match *match, Arena *arena)
{
    Level *levels = ARENA_NEW(arena, Level, match->request.n_patterns);
    g_autoptr(GHashTable) latest = g_hash_table_new(NULL, NULL); /* from Joiner to Common */
    for (uint32_t depth = 0; depth < match->request.n_patterns; depth++) {
        Level *level = &levels[depth];
        level->pattern = match->order[depth];
        level->live = match_blocks(match, level->pattern);
        level->candidates = ARENA_NEW(arena, uint64_t, bitset_words(match->graph->totals.n_blocks));
        const PatternState *pattern = &match->patterns[level->pattern];
        for (const Use *use = pattern->uses; use < pattern->uses + pattern->n_uses; use++) {
            if (!use->joiner->joins)
                continue;
            Common *common = &level->commons[level->n_commons++];
            *common = (Common){use, g_hash_table_lookup(latest, use->joiner),
                               ARENA_NEW(arena, uint32_t, longest_list(pattern->live, use)), 0};
            g_hash_table_insert(latest, use->joiner, common);
        }
    }
    return levels;
}

static void enter(Search *search, Level *level)
{
    size_t n_words = bitset_words(search->n_blocks);
    const Common *narrowest = NULL;
    for (const Common *common = level->commons; common < level->commons + level->n_commons; common++)
        if (common->earlier && common->earlier->use->pattern != level->pattern &&
            (!narrowest || common->earlier->n_nodes < narrowest->earlier->n_nodes))
            narrowest = common;
    memset(level->candidates, narrowest ? 0 : UINT8_MAX, n_words * sizeof(uint64_t));
    for (uint32_t i = 0; narrowest && i < narrowest->earlier->n_nodes; i++) {
        const Use *use = narrowest->use;
        EntryList blocks = blocks_of_node(use->joiner->incidence, narrowest->earlier->nodes[i], use->role);
        for (uint32_t j = 0; j < blocks.length; j++)
            bitset_add(level->candidates, blocks.entries[j].item);
        search->steps += blocks.length;
    }
    for (size_t word = 0; word < n_words; word++)
        level->candidates[word] &= level->live[word];
    level->block = bitset_next(level->candidates, search->n_blocks, 0);
}

static bool find_common(Search *search, Common *common, uint32_t block)
{
    const Joiner *joiner = common->use->joiner;
    const Common *earlier = common->earlier;
    EntryList nodes = nodes_of_block(joiner->incidence, block, common->use->role);
    common->n_nodes = 0;
    if (earlier) {
        for (uint32_t i = 0; i < earlier->n_nodes; i++)
            if (entries_find(nodes, earlier->nodes[i]))
                common->nodes[common->n_nodes++] = earlier->nodes[i];
    } else {
        for (uint32_t i = 0; i < nodes.length; i++)
            if (domain_has(&joiner->domain, nodes.entries[i].item))
                common->nodes[common->n_nodes++] = nodes.entries[i].item;
    }
    search->steps += earlier ? earlier->n_nodes : nodes.length;
    return common->n_nodes > 0;
}

static bool block_fits(Search *search, Level *level)
{
    for (uint32_t i = 0; i < level->n_commons; i++)
        if (!find_common(search, &level->commons[i], (uint32_t)level->block))
            return false;
    return true;
}

static void advance(Search *search, Level *level)
{
    level->block = bitset_next(level->candidates, search->n_blocks, level->block + 1);
    search->steps++;
}

static void add_row(const Search *search, GArray *rows)
{
    uint32_t n_patterns = search->match->request.n_patterns;
    g_array_set_size(rows, rows->len + n_patterns);
    BlockId *row = &g_array_index(rows, BlockId, rows->len - n_patterns);
    for (uint32_t depth = 0; depth < n_patterns; depth++)
        row[search->levels[depth].pattern] = (BlockId){(uint32_t)search->levels[depth].block};
}

static bool run_search(Search *search, size_t limit, GArray *rows)
{
    uint32_t n_patterns = search->match->request.n_patterns;
    size_t max_blocks_listed = MIN(limit, G_MAXINT / sizeof(BlockId) / n_patterns) * n_patterns;
    uint64_t max_steps = MIN_STEPS + (uint64_t)max_blocks_listed * STEPS_PER_BLOCK_LISTED;
    Level *level = search->levels;
    enter(search, level);
    while (search->steps <= max_steps) {
        if (level->block == search->n_blocks) {
            if (level == search->levels)
                return true;
            advance(search, --level);
        } else if (!block_fits(search, level)) {
            advance(search, level);
        } else if (level + 1 < search->levels + n_patterns) {
            enter(search, ++level);
        } else if (rows->len < max_blocks_listed) {
            add_row(search, rows);
            advance(search, level);
        } else {
            break;
        }
    }
    return false;
}

bool match_embeddings(const Match *match, size_t limit, const BlockId **rows, size_t *n_rows)
{
    uint32_t n_patterns = match->request.n_patterns;
    *rows = ARENA_NEW(match->arena, BlockId, 1);
    *n_rows = n_patterns == 0; /* no patterns have one embedding, the empty one */
    if (n_patterns == 0)
        return limit > 0;
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) found = g_array_new(false, false, sizeof(BlockId));
    Search search = {match, make_levels(match, arena), match->graph->totals.n_blocks, 0};
    if (!run_search(&search, limit, found))
        return false;
    *n_rows = found->len / n_patterns;
    if (found->len)
        *rows = arena_copy(match->arena, found->data, found->len * sizeof(BlockId));
    return true;
}
