/* Matches against the answers that trying every combination of triples gives. */
#include "base/bitset.h"
#include "tests/support/indexed.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { MAX_PATTERNS = 5, MAX_VARIABLES = 3 * MAX_PATTERNS, N_GRAPHS = 320, QUERIES_PER_GRAPH = 40 };

#define UNBOUND UINT32_MAX

typedef struct {
    IdPattern patterns[MAX_PATTERNS];
    uint32_t n_patterns, n_variables;
} Query;

typedef struct {
    const Indexed *indexed;
    const Query *query;
    const Match *match;
    const BlockId *embeddings; /* NULL if they are too many */
    size_t n_embeddings;
    uint32_t chosen[MAX_PATTERNS];
    bool used[MAX_PATTERNS][MAX_SMALL_TRIPLES]; /* by some answer */
    size_t n_answers;
} Trial;

typedef struct {
    uint32_t terms[MAX_VARIABLES];
} Binding;

static Binding no_binding(void)
{
    Binding binding;
    memset(&binding, UINT8_MAX, sizeof binding);
    return binding;
}

static bool bind(const Indexed *indexed, const IdPattern *pattern, const SmallTriple *triple, Binding *binding)
{
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
        Slot slot = pattern->at[position];
        uint32_t term = triple->at[position];
        if (slot.variable == NO_VARIABLE) {
            if (slot.constant.bits != indexed->ids[term].bits)
                return false;
        } else if (binding->terms[slot.variable] == UNBOUND) {
            binding->terms[slot.variable] = term;
        } else if (binding->terms[slot.variable] != term) {
            return false;
        }
    }
    return true;
}

static bool ranges_hold(const IdRange *ranges, uint32_t n_ranges, TermId id)
{
    bool found = false;
    for (uint32_t i = 0; i < n_ranges; i++) {
        assert_true(i == 0 || ranges[i - 1].last.bits + 1 < ranges[i].first.bits);
        found |= ranges[i].first.bits <= id.bits && id.bits <= ranges[i].last.bits;
    }
    return found;
}

static bool domain_holds(const Match *match, uint32_t variable, TermId id)
{
    uint32_t n_ranges = 0;
    const IdRange *ranges = domain_ranges(match_domain(match, variable), &n_ranges);
    return ranges_hold(ranges, n_ranges, id);
}

static void check_triple_is_kept(const Trial *trial, uint32_t pattern, const SmallTriple *triple)
{
    assert_true(bitset_has(match_blocks(trial->match, pattern), triple->block));
    for (unsigned position = 0; position < N_TRIPLE_POSITIONS; position++) {
        uint32_t variable = trial->query->patterns[pattern].at[position].variable;
        if (variable == NO_VARIABLE)
            continue;
        TermId id = trial->indexed->ids[triple->at[position]];
        uint32_t n_ranges = 0;
        const IdRange *ranges =
            match_block_ranges(trial->match, pattern, (BlockId){triple->block}, position, &n_ranges);
        assert_true(ranges_hold(ranges, n_ranges, id));
        assert_true(domain_holds(trial->match, variable, id));
    }
}

static void check_answer(Trial *trial)
{
    enum { ANSWERS_LOOKED_UP = 50 };
    uint32_t n_patterns = trial->query->n_patterns;
    BlockId blocks[MAX_PATTERNS];
    assert_false(match_is_empty(trial->match));
    for (uint32_t pattern = 0; pattern < n_patterns; pattern++) {
        const SmallTriple *triple = &trial->indexed->triples[trial->chosen[pattern]];
        if (!trial->used[pattern][trial->chosen[pattern]])
            check_triple_is_kept(trial, pattern, triple);
        trial->used[pattern][trial->chosen[pattern]] = true;
        blocks[pattern].index = triple->block;
    }
    if (trial->n_answers++ >= ANSWERS_LOOKED_UP || !trial->embeddings)
        return;
    size_t n_holding = 0;
    for (size_t row = 0; row < trial->n_embeddings; row++)
        n_holding += memcmp(trial->embeddings + row * n_patterns, blocks, n_patterns * sizeof(BlockId)) == 0;
    assert_int_equal(n_holding, 1);
}

static void find_answers(Trial *trial, uint32_t pattern, Binding binding)
{
    if (pattern == trial->query->n_patterns) {
        check_answer(trial);
        return;
    }
    for (uint32_t i = 0; i < trial->indexed->n_triples; i++) {
        Binding extended = binding;
        trial->chosen[pattern] = i;
        if (bind(trial->indexed, &trial->query->patterns[pattern], &trial->indexed->triples[i], &extended))
            find_answers(trial, pattern + 1, extended);
    }
}

static void check_claims(const Trial *trial, uint32_t number)
{
    const Indexed *indexed = trial->indexed;
    const IdPattern *pattern = &trial->query->patterns[number];
    bool has_it[N_SMALL_TERMS] = {0};
    size_t n_matches = 0;
    for (const SmallTriple *triple = indexed->triples; triple < indexed->triples + indexed->n_triples; triple++) {
        Binding binding = no_binding();
        bool matches = bind(indexed, pattern, triple, &binding);
        n_matches += matches;
        has_it[triple->at[SUBJECT]] |= matches && triple->graphs & 1;
    }
    PatternEstimate estimate = match_estimate(trial->match, number);
    assert_true(!estimate.alone_is_exact || estimate.rows_alone == (double)n_matches);
    assert_true(estimate.rows > 0 || trial->n_answers == 0);
    for (uint32_t term = 0; term < N_SMALL_TERMS && match_guarantees(trial->match, number); term++)
        assert_true(has_it[term] || !domain_holds(trial->match, pattern->at[SUBJECT].variable, indexed->ids[term]));
}

/* Checks that the match keeps every answer and claims nothing false. */
static Trial run_trial(const Indexed *indexed, const Query *query, uint64_t work_limit, Arena *arena)
{
    enum { MAX_EMBEDDINGS = 2000 };
    MatchRequest request = {query->patterns, query->n_patterns, query->n_variables, NULL, work_limit};
    Trial trial = {.indexed = indexed, .query = query, .match = match_patterns(indexed->graph, &request, arena)};
    bool is_empty = match_is_empty(trial.match);
    if (!is_empty && !match_embeddings(trial.match, MAX_EMBEDDINGS, &trial.embeddings, &trial.n_embeddings))
        trial.embeddings = NULL;
    find_answers(&trial, 0, no_binding());
    for (uint32_t pattern = 0; !is_empty && pattern < query->n_patterns; pattern++)
        check_claims(&trial, pattern);
    return trial;
}

/* Constants come from stored triples, so that many queries have answers. It may be cyclic or disconnected. */
static Query random_query(const Indexed *indexed, GRand *random)
{
    Query query = {.n_patterns = (uint32_t)g_rand_int_range(random, 1, MAX_PATTERNS - 1)};
    query.n_variables = (uint32_t)g_rand_int_range(random, 1, 2 * (int)query.n_patterns + 1);
    for (uint32_t pattern = 0; pattern < query.n_patterns; pattern++) {
        const SmallTriple *model = &indexed->triples[g_rand_int_range(random, 0, (int)MAX(1, indexed->n_triples))];
        for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
            bool is_constant = g_rand_int_range(random, 0, 6) < (position == PREDICATE ? 4 : position + 1);
            query.patterns[pattern].at[position] =
                is_constant ? (Slot){NO_VARIABLE, indexed->ids[model->at[position]]}
                            : (Slot){.variable = (uint32_t)g_rand_int_range(random, 0, (int)query.n_variables)};
        }
    }
    return query;
}

static void run_random_trials(const Indexed *indexed, GRand *random, int n_queries)
{
    g_autoptr(Arena) arena = arena_new();
    for (int i = 0; i < n_queries; i++) {
        Query query = random_query(indexed, random);
        run_trial(indexed, &query, i % 3 ? 0 : (uint64_t)g_rand_int_range(random, 1, 60), arena);
    }
}

static void load_random_graph(Indexed *indexed, GRand *random, uint32_t n_iris, size_t choice)
{
    static const char *const OPTIONS[][3] = {
        {NULL, NULL, NULL},   {NULL, NULL, "1"},   {NULL, "predicate", "3"}, {"2", "none", "5"},
        {"full", NULL, "12"}, {"0", "none", NULL}, {"1", "none", NULL},      {"full", "class", NULL},
    };
    indexed_reset(indexed);
    bool with_graphs = g_rand_boolean(random);
    for (int n_left = g_rand_int_range(random, 1, 30); n_left > 0; n_left--)
        indexed_add(indexed, random_triple(random, n_iris, with_graphs));
    const char *const *options = OPTIONS[choice % G_N_ELEMENTS(OPTIONS)];
    indexed_load(indexed, options[0], options[1], options[2]);
}

static void no_index_hides_an_answer(void **state)
{
    g_autoptr(GRand) random = seeded_random();
    for (size_t i = 0; i < N_GRAPHS; i++) {
        load_random_graph(*state, random, (uint32_t)g_rand_int_range(random, 2, 16), i);
        run_random_trials(*state, random, QUERIES_PER_GRAPH);
    }
}

static void no_write_makes_the_index_hide_an_answer(void **state)
{
    enum { N_WRITES = 16, EMPTY_EVERY = 7 };
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    for (size_t i = 0; i < N_GRAPHS / 2; i++) {
        uint32_t n_iris = (uint32_t)g_rand_int_range(random, 2, 12);
        if (i % EMPTY_EVERY)
            load_random_graph(indexed, random, n_iris, i);
        else
            indexed_reset(indexed);
        for (int write = 0; write < N_WRITES; write++) {
            SmallTriple triple = random_triple(random, n_iris + 3, true);
            if (indexed->n_triples && g_rand_boolean(random))
                memcpy(triple.at, indexed->triples[g_rand_int_range(random, 0, (int)indexed->n_triples)].at,
                       sizeof triple.at);
            indexed_write(indexed, triple, g_rand_int_range(random, 0, 5) < 3);
            if (g_rand_boolean(random))
                indexed_reload(indexed);
            run_random_trials(indexed, random, QUERIES_PER_GRAPH / 4);
        }
        uint32_t max_blocks = indexed->graph->totals.options.max_blocks;
        assert_true(!max_blocks || indexed->graph->totals.n_blocks <= max_blocks);
    }
}

/* Each pattern shares variables with one earlier pattern only, which makes a join tree. Sets its longest path. */
static Query random_pure_acyclic_query(GRand *random, unsigned *depth)
{
    Query query = {.n_patterns = (uint32_t)g_rand_int_range(random, 1, MAX_PATTERNS + 1)};
    unsigned distance[MAX_PATTERNS][MAX_PATTERNS] = {0};
    bool repeats = false;
    *depth = 0;
    for (uint32_t pattern = 0; pattern < query.n_patterns; pattern++) {
        int parent = pattern ? g_rand_int_range(random, 0, (int)pattern) : 0;
        int joined = g_rand_int_range(random, 0, N_TRIPLE_POSITIONS);
        Slot *at = query.patterns[pattern].at;
        for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
            if (pattern && (position == joined || g_rand_int_range(random, 0, 3) == 0))
                at[position] = query.patterns[parent].at[g_rand_int_range(random, 0, N_TRIPLE_POSITIONS)];
            else if (position && g_rand_int_range(random, 0, 12) == 0)
                at[position] = at[0];
            else
                at[position].variable = query.n_variables++;
        }
        repeats |= repeats_of(at[SUBJECT].variable, at[PREDICATE].variable, at[OBJECT].variable) != 0;
        for (uint32_t other = 0; other < pattern; other++) {
            distance[pattern][other] = distance[other][pattern] = distance[parent][other] + 1;
            *depth = MAX(*depth, distance[pattern][other]);
        }
    }
    *depth += repeats; /* seeing that a triple repeats a term takes a step of its own */
    return query;
}

static void check_pruning_is_optimal(const Trial *trial)
{
    assert_int_equal(match_is_empty(trial->match), trial->n_answers == 0);
    for (uint32_t pattern = 0; trial->n_answers && pattern < trial->query->n_patterns; pattern++)
        for (uint32_t i = 0; i < trial->indexed->n_triples; i++)
            assert_int_equal(bitset_has(match_blocks(trial->match, pattern), trial->indexed->triples[i].block),
                             trial->used[pattern][i]);
}

static void an_exact_index_keeps_only_the_triples_that_pure_acyclic_patterns_use(void **state)
{
    Indexed *indexed = *state;
    g_autoptr(GRand) random = seeded_random();
    const char *depths[] = {"1", "2", "3", "full"};
    for (unsigned i = 0; i < N_GRAPHS; i++) {
        indexed_reset(indexed);
        uint32_t n_iris = (uint32_t)g_rand_int_range(random, 3, 14);
        for (int n_left = g_rand_int_range(random, 1, 16); n_left > 0; n_left--)
            indexed_add(indexed, random_triple(random, n_iris, false));
        unsigned index_depth = i % G_N_ELEMENTS(depths) + 1;
        indexed_load(indexed, depths[index_depth - 1], "none", NULL);
        indexed_reload(indexed);
        g_autoptr(Arena) arena = arena_new();
        for (int n_left = QUERIES_PER_GRAPH; n_left > 0;) {
            unsigned depth = 0;
            Query query = random_pure_acyclic_query(random, &depth);
            if (depth > index_depth && index_depth < G_N_ELEMENTS(depths))
                continue;
            Trial trial = run_trial(indexed, &query, 0, arena);
            check_pruning_is_optimal(&trial);
            n_left--;
        }
    }
}

/* ---- Examples ---- */

static Slot variable(uint32_t number)
{
    return (Slot){.variable = number};
}

static Slot constant(const Indexed *indexed, uint32_t term)
{
    return (Slot){NO_VARIABLE, indexed->ids[term]};
}

// clang-format off
enum {
    TYPE, CEO, VP, SOCIAL, MANAGES, REPORTS_TO, FRIEND_OF, KNOWS, BEST_FRIEND_OF, DISLIKES, SUE, CRISPIN, JOE, JANE,
    LUCY, LARRY, SARAH, HIROMI, YONEI, YONGSIK, TAMAE, KRISTI, FILIP, SRIRAM,
};

/* Figure 1 of Picalausa et al., "A Structural Approach to Indexing Triples". */
static const uint32_t FIGURE_1[][N_TRIPLE_POSITIONS] = {
    {SUE, TYPE, CEO},               {CRISPIN, TYPE, VP},            {SUE, MANAGES, JOE},
    {JOE, REPORTS_TO, JANE},        {JANE, FRIEND_OF, LUCY},        {CRISPIN, KNOWS, LARRY},
    {LARRY, BEST_FRIEND_OF, SARAH}, {SARAH, DISLIKES, HIROMI},      {MANAGES, TYPE, SOCIAL},
    {REPORTS_TO, TYPE, SOCIAL},     {FRIEND_OF, TYPE, SOCIAL},      {KNOWS, TYPE, SOCIAL},
    {BEST_FRIEND_OF, TYPE, SOCIAL}, {DISLIKES, TYPE, SOCIAL},       {YONEI, KNOWS, YONGSIK},
    {YONGSIK, REPORTS_TO, TAMAE},   {KRISTI, MANAGES, FILIP},       {FILIP, BEST_FRIEND_OF, SRIRAM},
};
// clang-format on

static void load_figure_1(Indexed *indexed, const char *depth)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FIGURE_1); i++)
        indexed_add(indexed, (SmallTriple){{FIGURE_1[i][0], FIGURE_1[i][1], FIGURE_1[i][2]}, .graphs = 1});
    indexed_load(indexed, depth, NULL, NULL);
}

static IdPattern typed(const Indexed *indexed, uint32_t subject, uint32_t class)
{
    return (IdPattern){{variable(subject), constant(indexed, TYPE), constant(indexed, class)}};
}

static void the_papers_query_has_one_embedding_and_one_answer(void **state)
{
    enum { A, B, C, A_TO_B, B_TO_C, N_VARIABLES };
    Indexed *indexed = *state;
    load_figure_1(indexed, "2");
    Query query = {{typed(indexed, A, CEO),
                    {{variable(A), variable(A_TO_B), variable(B)}},
                    {{variable(B), variable(B_TO_C), variable(C)}},
                    typed(indexed, A_TO_B, SOCIAL),
                    typed(indexed, B_TO_C, SOCIAL)},
                   MAX_PATTERNS,
                   N_VARIABLES};
    g_autoptr(Arena) arena = arena_new();
    Trial trial = run_trial(indexed, &query, 0, arena);
    assert_int_equal(trial.n_answers, 1);
    assert_true(trial.used[1][2] && trial.used[2][3]); /* Sue manages Joe, who reports to Jane. */
    assert_int_equal(indexed->graph->totals.n_blocks, 9);
    assert_int_equal(trial.n_embeddings, 1);
    assert_int_equal(indexed->graph->blocks[trial.embeddings[1].index].size, 2);
    assert_int_equal(indexed->graph->blocks[trial.embeddings[2].index].size, 2);
}

static void a_conflict_names_only_the_patterns_that_never_meet(void **state)
{
    Indexed *indexed = *state;
    load_figure_1(indexed, NULL);
    Query query = {{typed(indexed, 0, CEO),
                    {{variable(0), variable(1), variable(2)}},
                    {{variable(0), constant(indexed, DISLIKES), variable(3)}}},
                   3,
                   4};
    g_autoptr(Arena) arena = arena_new();
    const Match *match = run_trial(indexed, &query, 0, arena).match;
    assert_true(match_is_empty(match));
    bool in_conflict[3];
    match_conflict(match, in_conflict);
    assert_true(in_conflict[0] && !in_conflict[1] && in_conflict[2]);
}

static void a_given_domain_narrows_an_inner_pattern(void **state)
{
    Indexed *indexed = *state;
    load_figure_1(indexed, NULL);
    g_autoptr(Arena) arena = arena_new();
    Query outer = {{typed(indexed, 0, CEO)}, 1, 2};
    const Domain *given[] = {match_domain(run_trial(indexed, &outer, 0, arena).match, 0), NULL};
    IdPattern inner = {{variable(0), constant(indexed, MANAGES), variable(1)}};
    const Match *match = match_patterns(indexed->graph, &(MatchRequest){&inner, 1, 2, given, 0}, arena);
    assert_true(domain_holds(match, 1, indexed->ids[JOE]));
    assert_false(domain_holds(match, 1, indexed->ids[FILIP]));
}

static bool guarantees_class(const Indexed *indexed, uint32_t class)
{
    g_autoptr(Arena) arena = arena_new();
    Query query = {{typed(indexed, 0, class)}, 1, 1};
    return match_guarantees(run_trial(indexed, &query, 0, arena).match, 0);
}

static void a_class_is_guaranteed_until_a_member_loses_it(void **state)
{
    Indexed *indexed = *state;
    for (uint32_t member = SUE; member <= JANE; member++)
        indexed_add(indexed, (SmallTriple){{member, TYPE, VP}, .graphs = 3});
    indexed_load(indexed, NULL, NULL, NULL);
    assert_true(guarantees_class(indexed, VP));
    indexed_write(indexed, (SmallTriple){{JOE, TYPE, VP}, .graphs = 2}, false);
    assert_true(guarantees_class(indexed, VP));
    indexed_write(indexed, (SmallTriple){{JANE, TYPE, VP}, .graphs = 1}, false);
    indexed_reload(indexed);
    assert_false(guarantees_class(indexed, VP));
}

static void deleting_what_was_inserted_makes_a_query_empty_by_structure_again(void **state)
{
    Indexed *indexed = *state;
    load_figure_1(indexed, NULL);
    Query query = {{typed(indexed, 0, CEO), {{variable(0), constant(indexed, DISLIKES), variable(1)}}}, 2, 2};
    SmallTriple dislike = {{SUE, DISLIKES, LUCY}, .graphs = 1};
    g_autoptr(Arena) arena = arena_new();
    indexed_write(indexed, dislike, true);
    assert_int_equal(run_trial(indexed, &query, 0, arena).n_answers, 1);
    indexed_write(indexed, dislike, false);
    assert_true(match_is_empty(run_trial(indexed, &query, 0, arena).match));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        INDEXED_TEST(no_index_hides_an_answer),
        INDEXED_TEST(no_write_makes_the_index_hide_an_answer),
        INDEXED_TEST(an_exact_index_keeps_only_the_triples_that_pure_acyclic_patterns_use),
        INDEXED_TEST(the_papers_query_has_one_embedding_and_one_answer),
        INDEXED_TEST(a_conflict_names_only_the_patterns_that_never_meet),
        INDEXED_TEST(a_given_domain_narrows_an_inner_pattern),
        INDEXED_TEST(a_class_is_guaranteed_until_a_member_loses_it),
        INDEXED_TEST(deleting_what_was_inserted_makes_a_query_empty_by_structure_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
