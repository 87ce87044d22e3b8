/* Finds the blocks in which each pattern may match, and the shapes that each variable may have.
 *
 * Method: arc consistency. A pattern keeps a block while it has a shape of each variable's domain in that variable's
 * position, and a variable keeps a shape while some block of each of its patterns has it. Work starts at the most
 * selective constant and sweeps to and fro over the joins, so that only short lists are touched.
 * Invariant: the block and shapes of an answer are never dropped, so stopping early is safe.
 * Cost: an acyclic pattern settles in three sweeps, each linear in the lists of the live blocks.
 * The result is exact for acyclic patterns. With a cycle, extra blocks may stay. They cost time, never answers. */
#include "simindex/match_parts.h"

/* Not ARENA_NEW(), which would zero the room for all blocks when few are kept. One more item pays for the alignment. */
static uint32_t *new_items(Arena *arena, size_t n_items)
{
    uintptr_t bytes = (uintptr_t)arena_bytes(arena, (n_items + 1) * sizeof(uint32_t));
    return (uint32_t *)((bytes + sizeof(uint32_t) - 1) & ~(uintptr_t)(sizeof(uint32_t) - 1));
}

/* ---- One pattern's blocks ---- */

static EntryList blocks_of_constant(const Match *match, const PatternState *pattern, uint32_t position)
{
    uint32_t shape = pattern->shapes[position];
    return shape == NO_SHAPE ? (EntryList){0} : blocks_of_node(&match->graph->terms, shape, position);
}

/* `known_position` is one that the caller has checked, or N_TRIPLE_POSITIONS. */
static bool fits_constants(const Match *match, const PatternState *pattern, uint32_t block, uint32_t known_position)
{
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++)
        if (position != known_position && is_constant(pattern->at[position]) &&
            !entries_find(blocks_of_constant(match, pattern, position), block))
            return false;
    return !pattern->repeats || (match->graph->blocks[block].repeats & pattern->repeats) == pattern->repeats;
}

BlockList blocks_alone(const Match *match, const PatternState *pattern)
{
    uint32_t position = 0;
    while (position < N_TRIPLE_POSITIONS &&
           !(is_constant(pattern->at[position]) &&
             blocks_of_constant(match, pattern, position).length == pattern->n_at_most))
        position++;
    const Entry *entries = position < N_TRIPLE_POSITIONS ? blocks_of_constant(match, pattern, position).entries : NULL;
    BlockList blocks = {new_items(match->arena, pattern->n_at_most), 0};
    for (uint32_t i = 0; i < pattern->n_at_most; i++) {
        uint32_t block = entries ? entries[i].item : i;
        if (fits_constants(match, pattern, block, position))
            blocks.items[blocks.length++] = block;
    }
    return blocks;
}

BlockList live_blocks(const Match *match, uint32_t pattern)
{
    PatternState *state = &match->patterns[pattern];
    if (!state->live.items)
        state->live = blocks_alone(match, state);
    return state->live;
}

/* The blocks that the domain of `use` reaches and that fit the pattern's constants. */
static BlockList blocks_from_domain(Match *match, const PatternState *pattern, const Use *use)
{
    const Joiner *joiner = use->joiner;
    uint32_t n_blocks = match->graph->totals.n_blocks;
    BITSET_FOR_EACH(node, joiner->domain.nodes, joiner->incidence->n_nodes)
    {
        EntryList reached = blocks_of_node(joiner->incidence, (uint32_t)node, use->role);
        for (uint32_t i = 0; i < reached.length; i++)
            bitset_add(match->scratch, reached.entries[i].item);
        match->work += reached.length + 1;
    }
    BlockList blocks = {new_items(match->arena, pattern->n_at_most), 0};
    BITSET_FOR_EACH(block, match->scratch, n_blocks)
    {
        if (fits_constants(match, pattern, (uint32_t)block, N_TRIPLE_POSITIONS))
            blocks.items[blocks.length++] = (uint32_t)block;
    }
    memset(match->scratch, 0, bitset_words(n_blocks) * sizeof(uint64_t));
    return blocks;
}

/* Starts from the smallest domain if that is much less work than to start from the constants. */
static BlockList first_blocks(Match *match, const PatternState *pattern)
{
    enum { BLOCKS_PER_NODE = 4 };
    const Use *smallest = NULL;
    for (const Use *use = pattern->uses; use < pattern->uses + pattern->n_uses; use++)
        if (use->joiner->domain.nodes && (!smallest || use->joiner->domain.n_nodes < smallest->joiner->domain.n_nodes))
            smallest = use;
    if (smallest && smallest->joiner->domain.n_nodes < pattern->n_at_most / BLOCKS_PER_NODE)
        return blocks_from_domain(match, pattern, smallest);
    match->work += pattern->n_at_most;
    return blocks_alone(match, pattern);
}

static void drop_unsupported(Match *match, BlockList *blocks, const Use *use)
{
    const uint64_t *domain = use->joiner->domain.nodes;
    uint32_t n_kept = 0;
    uint64_t work = 0;
    for (uint32_t i = 0; i < blocks->length; i++) {
        EntryList nodes = nodes_of_block(use->joiner->incidence, blocks->items[i], use->role);
        uint32_t place = 0;
        while (place < nodes.length && !bitset_has(domain, nodes.entries[place].item))
            place++;
        blocks->items[n_kept] = blocks->items[i];
        n_kept += place < nodes.length;
        work += place + 1;
    }
    blocks->length = n_kept;
    match->work += work;
}

/* ---- Propagation ---- */

bool domain_narrow(Match *match, Domain *domain, const Incidence *incidence, BlockList blocks, uint32_t role)
{
    uint64_t *reached = match->scratch;
    size_t n_words = bitset_words(incidence->n_nodes);
    uint64_t work = n_words;
    for (uint32_t i = 0; i < blocks.length; i++) {
        EntryList nodes = nodes_of_block(incidence, blocks.items[i], role);
        for (uint32_t j = 0; j < nodes.length; j++)
            bitset_add(reached, nodes.entries[j].item);
        work += nodes.length;
    }
    match->work += work;
    const BlockGraph *graph = match->graph;
    if (incidence == &graph->terms && has_finer_inline_shapes(graph))
        bitset_remove(reached, graph->inline_shape);
    bool was_all = !domain->nodes;
    if (was_all)
        domain->nodes = arena_copy(match->arena, reached, n_words * sizeof(uint64_t));
    uint32_t n_nodes = 0;
    for (size_t word = 0; word < n_words; word++) {
        domain->nodes[word] &= reached[word];
        reached[word] = 0;
        if (domain->nodes[word])
            n_nodes += (uint32_t)__builtin_popcountll(domain->nodes[word]);
    }
    bool shrank = was_all || n_nodes < domain->n_nodes;
    domain->n_nodes = n_nodes;
    return shrank;
}

static void narrow_joiner(Match *match, const Use *use)
{
    Joiner *joiner = use->joiner;
    joiner->is_narrow = true;
    if (!domain_narrow(match, &joiner->domain, joiner->incidence, match->patterns[use->pattern].live, use->role))
        return;
    for (const Use *other = joiner->uses; other; other = other->next, match->work++)
        match->patterns[other->pattern].dirty |= other != use;
}

static void revise(Match *match, PatternState *pattern)
{
    uint32_t n_before = pattern->live.items ? pattern->live.length : UINT32_MAX;
    if (!pattern->live.items)
        pattern->live = first_blocks(match, pattern);
    pattern->dirty = false;
    const Use *end = pattern->uses + pattern->n_uses;
    for (const Use *use = pattern->uses; use < end; use++)
        if (use->joiner->domain.nodes)
            drop_unsupported(match, &pattern->live, use);
    match->is_empty = pattern->live.length == 0;
    for (const Use *use = pattern->uses; !match->is_empty && pattern->live.length < n_before && use < end; use++)
        if (use->joiner->joins)
            narrow_joiner(match, use);
}

static void propagate(Match *match)
{
    uint32_t n_patterns = match->request.n_patterns;
    uint64_t limit = match->request.work_limit ? match->request.work_limit : UINT64_MAX;
    for (bool forward = true, revised = true; revised; forward = !forward) {
        revised = false;
        for (uint32_t i = 0; i < n_patterns; i++) {
            if (match->is_empty || match->work > limit)
                return;
            PatternState *pattern = &match->patterns[match->order[forward ? i : n_patterns - 1 - i]];
            if (pattern->dirty) {
                revise(match, pattern);
                revised = true;
            }
        }
        match->work += n_patterns;
    }
}

/* ---- Setting up ---- */

void pattern_add_use(Match *match, uint32_t pattern, Joiner *joiner, uint32_t role)
{
    PatternState *state = &match->patterns[pattern];
    Use *use = &state->uses[state->n_uses++];
    *use = (Use){joiner, pattern, role, joiner->uses};
    joiner->joins |= joiner->uses != NULL;
    joiner->uses = use;
}

static void init_variables(Match *match)
{
    const BlockGraph *graph = match->graph;
    match->variables = ARENA_NEW(match->arena, Joiner, match->request.n_variables);
    for (uint32_t variable = 0; variable < match->request.n_variables; variable++) {
        Joiner *joiner = &match->variables[variable];
        joiner->incidence = &graph->terms;
        joiner->domain = (Domain){.graph = graph, .arena = match->arena};
        const Domain *given = match->request.given ? match->request.given[variable] : NULL;
        if (given && given->nodes) {
            joiner->domain.nodes =
                arena_copy(match->arena, given->nodes, bitset_words(graph->totals.n_shapes) * sizeof(uint64_t));
            joiner->domain.n_nodes = given->n_nodes;
            joiner->joins = true;
        }
    }
}

static void init_pattern(Match *match, uint32_t number)
{
    PatternState *pattern = &match->patterns[number];
    uint64_t identities[N_TRIPLE_POSITIONS]; /* equal only for a repeated variable */
    pattern->n_at_most = match->graph->totals.n_blocks;
    pattern->dirty = true;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        Slot slot = pattern->at[position] = match->request.patterns[number].at[position];
        identities[position] = (uint64_t)slot.variable + (is_constant(slot) ? position : 0);
        if (is_constant(slot)) {
            pattern->shapes[position] = shape_of_id(match->graph, slot.constant);
            pattern->n_at_most = MIN(pattern->n_at_most, blocks_of_constant(match, pattern, position).length);
        } else {
            pattern_add_use(match, number, &match->variables[slot.variable], position);
        }
    }
    pattern->repeats = repeats_of(identities[SUBJECT], identities[PREDICATE], identities[OBJECT]);
    match->is_empty |= pattern->n_at_most == 0;
}

/* Appends the patterns that share a variable with `pattern` and are not placed yet, the most selective first. */
static uint32_t place_neighbours(Match *match, const PatternState *pattern, uint32_t n_placed, bool *placed,
                                 bool *followed)
{
    enum { MAX_MOVES = 16 }; /* keeps a huge star from costing a quadratic sort */
    uint32_t first = n_placed;
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        uint32_t variable = pattern->at[position].variable;
        if (variable == NO_VARIABLE || followed[variable])
            continue;
        followed[variable] = true;
        for (const Use *use = match->variables[variable].uses; use; use = use->next) {
            if (placed[use->pattern])
                continue;
            placed[use->pattern] = true;
            uint32_t place = n_placed++;
            for (; place > first && n_placed - place < MAX_MOVES &&
                   match->patterns[match->order[place - 1]].n_at_most > match->patterns[use->pattern].n_at_most;
                 place--)
                match->order[place] = match->order[place - 1];
            match->order[place] = use->pattern;
        }
    }
    return n_placed;
}

/* Breadth first from the most selective pattern, and then through each other component. */
static void order_patterns(Match *match)
{
    uint32_t n_patterns = match->request.n_patterns;
    bool *placed = ARENA_NEW(match->arena, bool, (size_t)n_patterns + match->request.n_variables);
    match->order = new_items(match->arena, n_patterns);
    uint32_t root = 0;
    for (uint32_t pattern = 1; pattern < n_patterns; pattern++)
        if (match->patterns[pattern].n_at_most < match->patterns[root].n_at_most)
            root = pattern;
    for (uint32_t n_placed = 0, n_followed = 0; n_followed < n_patterns; n_followed++) {
        if (n_followed == n_placed) {
            while (placed[root])
                root = (root + 1) % n_patterns;
            placed[root] = true;
            match->order[n_placed++] = root;
        }
        n_placed =
            place_neighbours(match, &match->patterns[match->order[n_followed]], n_placed, placed, placed + n_patterns);
    }
}

static void copy_request(Match *match, const MatchRequest *request)
{
    match->request = *request;
    if (request->n_patterns)
        match->request.patterns = arena_copy(match->arena, request->patterns, request->n_patterns * sizeof(IdPattern));
    if (request->given)
        match->request.given = arena_copy(match->arena, request->given, request->n_variables * sizeof(Domain *));
}

Match *match_patterns(const BlockGraph *graph, const MatchRequest *request, Arena *arena)
{
    Match *match = ARENA_NEW(arena, Match, 1);
    match->graph = graph;
    match->arena = arena;
    copy_request(match, request);
    init_variables(match);
    match->patterns = ARENA_NEW(arena, PatternState, request->n_patterns);
    for (uint32_t pattern = 0; pattern < request->n_patterns; pattern++)
        init_pattern(match, pattern);
    if (match->is_empty)
        return match;
    order_patterns(match);
    uint32_t n_bits = MAX(graph->totals.n_blocks, graph->totals.n_shapes);
    if (graph->has_links) {
        match_add_tuples(match);
        n_bits = MAX(n_bits, MAX(graph->links[LINKS_OF_PAIRS].n_nodes, graph->links[LINKS_OF_TRIPLES].n_nodes));
    }
    match->scratch = ARENA_NEW(arena, uint64_t, bitset_words(n_bits));
    propagate(match);
    return match;
}

/* ---- Results ---- */

bool match_is_empty(const Match *match)
{
    return match->is_empty;
}

void match_conflict(const Match *match, bool *in_conflict)
{
    uint32_t n_patterns = match->request.n_patterns;
    g_autofree IdPattern *patterns = g_new(IdPattern, n_patterns);
    g_autoptr(Arena) arena = arena_new();
    for (uint32_t pattern = 0; pattern < n_patterns; pattern++)
        in_conflict[pattern] = true;
    for (uint32_t left_out = 0; left_out < n_patterns; left_out++) {
        MatchRequest request = {patterns, 0, match->request.n_variables, match->request.given, 0};
        for (uint32_t pattern = 0; pattern < n_patterns; pattern++)
            if (in_conflict[pattern] && pattern != left_out)
                patterns[request.n_patterns++] = match->request.patterns[pattern];
        in_conflict[left_out] = !match_patterns(match->graph, &request, arena)->is_empty;
        arena_reset(arena);
    }
}

const uint64_t *match_blocks(const Match *match, uint32_t pattern)
{
    PatternState *state = &match->patterns[pattern];
    if (!state->block_set) {
        BlockList blocks = live_blocks(match, pattern);
        state->block_set = ARENA_NEW(match->arena, uint64_t, bitset_words(match->graph->totals.n_blocks));
        for (uint32_t i = 0; i < blocks.length; i++)
            bitset_add(state->block_set, blocks.items[i]);
    }
    return state->block_set;
}

/* A variable that joins nothing gets its domain only when it is asked for. */
const Domain *match_domain(const Match *match, uint32_t variable)
{
    Joiner *joiner = &match->variables[variable];
    if (joiner->uses && !joiner->is_narrow) {
        const Use *use = joiner->uses;
        domain_narrow((Match *)match, &joiner->domain, joiner->incidence, live_blocks(match, use->pattern), use->role);
        joiner->is_narrow = true;
    }
    return joiner->domain.nodes ? &joiner->domain : NULL;
}

bool match_guarantees(const Match *match, uint32_t pattern)
{
    const Slot *at = match->patterns[pattern].at;
    if (is_constant(at[SUBJECT]) || !is_constant(at[PREDICATE]) || !is_constant(at[OBJECT]) ||
        at[PREDICATE].constant.bits == ID_NONE.bits)
        return false;
    const Domain *domain = match_domain(match, at[SUBJECT].variable);
    BITSET_FOR_EACH(shape, domain->nodes, match->graph->totals.n_shapes)
    {
        if (!shape_guarantee(match->graph, (uint32_t)shape, at[PREDICATE].constant, at[OBJECT].constant))
            return false;
    }
    return true;
}
