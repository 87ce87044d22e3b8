/* Join ordering.
 * Method: a greedy left-deep plan first. If running that would take much longer than a search, dynamic programming over
 * connected subsets finds the best bushy plan. With too many patterns for that, greedy is tried from other starts.
 * Estimates: a join on a variable divides by the larger of the two sides' numbers of different values.
 * Cost: n^2 steps for greedy and 3^n for the search. Small queries run in microseconds, hence the two tiers. */
#include "planner/join_order.h"

#include <math.h>

enum { MAX_SEARCHED = 12, MAX_STARTS = 16 };

/* Nanoseconds: for one step of planning, and a guess at what a row costs in later joins. */
static const double STEP_COST = 25, LATER_ROW_COST = 30;

/* How much longer than the search a plan must take for the search to be worth it. */
static const double SEARCH_MARGIN = 8;

/* No estimate goes below this, so that later joins still differ in cost. */
static const double FEWEST_ROWS = 0.25;

typedef struct {
    Planner *planner;
    const Relation *relations;
    uint32_t n_relations;
    const Plan *input;
    Vars variables;
    uint32_t (*numbers)[N_POSITIONS]; /* each relation's variables as places in `variables`, repeats left out */
    JoinTree *scans;
} Problem;

/* A plan for some of the relations. */
typedef struct {
    JoinTree tree;
    float *distinct; /* for each variable; 0 if it is not bound */
} Partial;

static bool is_sorted_by(const JoinTree *tree, Variable variable)
{
    return tree->kind != TREE_SCAN && tree->key == variable;
}

static JoinTree hash_join(const JoinTree *left, const JoinTree *right, double rows)
{
    double cost = left->cost + right->cost + hash_join_cost(left->rows, right->rows, rows);
    return (JoinTree){TREE_HASH, 0, left, right, left->kind == TREE_SCAN ? NO_VARIABLE : left->key, rows, cost};
}

static double lookup_cost(const Problem *problem, const Partial *left, uint32_t index, unsigned position, double rows)
{
    const Relation *relation = &problem->relations[index];
    const JoinTree *tree = &left->tree;
    Variable key = relation->pattern.at[position].variable;
    double n_keys = MIN(tree->rows, MAX(left->distinct[problem->numbers[index][position]], 1));
    if (tree->kind == TREE_INPUT)
        n_keys = MIN(tree->rows, relation->statistics.distinct[position]);
    double cost =
        tree->cost + relation_lookup_cost(relation, position, tree->rows, n_keys, rows, is_sorted_by(tree, key));
    if (tree->kind != TREE_SCAN)
        return cost;
    return fmin(cost, relation_scan_cost(&problem->relations[tree->relation], key) +
                          relation_lookup_cost(relation, position, tree->rows, n_keys, rows, true));
}

/* The cheapest way to join one more relation. `*connected` says whether they share a variable. */
static JoinTree join_relation(const Problem *problem, const Partial *left, uint32_t index, bool *connected)
{
    const Relation *relation = &problem->relations[index];
    double rows = left->tree.rows * relation->statistics.rows;
    unsigned keys = 0;
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        uint32_t number = problem->numbers[index][position];
        if (number == NOT_FOUND || left->distinct[number] == 0)
            continue;
        keys |= 1U << position;
        rows /= MAX(1, MAX(MIN(left->distinct[number], left->tree.rows), relation->statistics.distinct[position]));
    }
    rows = MAX(rows, FEWEST_ROWS);
    *connected = keys;
    JoinTree best = hash_join(&left->tree, &problem->scans[index], rows);
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        double cost = keys >> position & 1 ? lookup_cost(problem, left, index, position, rows) : INFINITY;
        if (cost < best.cost)
            best =
                (JoinTree){TREE_LOOKUP, index, &left->tree, NULL, relation->pattern.at[position].variable, rows, cost};
    }
    return best;
}

static void bind_variable(float *distinct, double count)
{
    if (*distinct == 0 || count < *distinct)
        *distinct = (float)MAX(count, 1);
}

static void bind_relation(const Problem *problem, float *distinct, uint32_t index, double rows)
{
    for (unsigned position = 0; position < N_POSITIONS; position++)
        if (problem->numbers[index][position] != NOT_FOUND)
            bind_variable(&distinct[problem->numbers[index][position]],
                          MIN(rows, problem->relations[index].statistics.distinct[position]));
}

/* `start` is a relation, or `n_relations` for the input. */
static Partial start_with(const Problem *problem, uint32_t start)
{
    Partial partial = {.distinct = ARENA_NEW(problem->planner->arena, float, problem->variables.count)};
    if (start < problem->n_relations) {
        partial.tree = problem->scans[start];
        bind_relation(problem, partial.distinct, start, INFINITY);
        return partial;
    }
    const Plan *input = problem->input;
    g_assert(input);
    partial.tree = (JoinTree){.kind = TREE_INPUT, .key = input->sorted_by, .rows = MAX(input->rows, FEWEST_ROWS)};
    /* With 1, a join takes the other side's count, and so assumes that every row of the input finds its partners. */
    for (uint32_t i = 0; i < problem->variables.count; i++)
        partial.distinct[i] = vars_has(input->certain, problem->variables.items[i]);
    return partial;
}

static const JoinTree *greedy(const Problem *problem, uint32_t start)
{
    Arena *arena = problem->planner->arena;
    uint32_t n = problem->n_relations, n_steps = n - (start < n);
    bool *taken = ARENA_NEW(arena, bool, n + 1);
    Partial *steps = ARENA_NEW(arena, Partial, n_steps + 1);
    steps[0] = start_with(problem, start);
    taken[start] = true;
    for (Partial *step = steps; step < steps + n_steps; step++) {
        if (n > MAX_SEARCHED && !planner_continues(problem->planner))
            return &step->tree;
        uint32_t chosen = NOT_FOUND;
        bool chosen_connected = false;
        JoinTree *best = &step[1].tree;
        for (uint32_t index = 0; index < n; index++) {
            if (taken[index])
                continue;
            bool connected;
            JoinTree tree = join_relation(problem, step, index, &connected);
            bool cheaper = tree.cost + tree.rows * LATER_ROW_COST < best->cost + best->rows * LATER_ROW_COST;
            if (chosen == NOT_FOUND || connected > chosen_connected || (connected == chosen_connected && cheaper)) {
                chosen = index;
                chosen_connected = connected;
                *best = tree;
            }
        }
        g_assert(chosen != NOT_FOUND);
        taken[chosen] = true;
        step[1].distinct = step->distinct;
        bind_relation(problem, step->distinct, chosen, best->rows);
    }
    return &steps[n_steps].tree;
}

/* False if the two share no variable. */
static bool join_partials(const Problem *problem, const Partial *left, const Partial *right, JoinTree *tree)
{
    double rows = left->tree.rows * right->tree.rows;
    bool connected = false;
    for (uint32_t i = 0; i < problem->variables.count; i++) {
        if (left->distinct[i] == 0 || right->distinct[i] == 0)
            continue;
        connected = true;
        rows /= MAX(1, MAX(MIN(left->distinct[i], left->tree.rows), MIN(right->distinct[i], right->tree.rows)));
    }
    *tree = hash_join(&left->tree, &right->tree, MAX(rows, FEWEST_ROWS));
    return connected;
}

/* Fills in `best[set]` from its subsets. The highest bit stands for the input, which is never built into a table. */
static void search_subset(const Problem *problem, Partial *best, uint32_t set, double bound)
{
    uint32_t relations = set & ((1U << problem->n_relations) - 1), chosen = 0;
    Partial *result = &best[set];
    for (uint32_t right = relations; right; right = (right - 1) & relations) {
        const Partial *left = &best[set ^ right];
        if (!left->distinct || !best[right].distinct || left->tree.cost >= bound)
            continue;
        bool connected = false;
        JoinTree tree = {0};
        if (!(right & (right - 1)))
            tree = join_relation(problem, left, (uint32_t)__builtin_ctz(right), &connected);
        else if (left->tree.cost + best[right].tree.cost < bound)
            connected = join_partials(problem, left, &best[right], &tree);
        if (connected && tree.cost < bound) {
            bound = tree.cost;
            result->tree = tree;
            chosen = right;
        }
    }
    if (!chosen)
        return;
    result->distinct =
        arena_copy(problem->planner->arena, best[set ^ chosen].distinct, problem->variables.count * sizeof(float));
    for (uint32_t i = 0; i < problem->variables.count; i++)
        if (best[chosen].distinct[i] != 0)
            bind_variable(&result->distinct[i], MIN(best[chosen].distinct[i], result->tree.rows));
}

/* Returns `known` unless it finds something cheaper. */
static const JoinTree *search(const Problem *problem, uint32_t n_leaves, const JoinTree *known)
{
    uint32_t all = (1U << n_leaves) - 1;
    Partial *best = ARENA_NEW(problem->planner->arena, Partial, all + 1);
    for (uint32_t set = 1; set <= all; set++) {
        if (set & (set - 1))
            search_subset(problem, best, set, known->cost);
        else
            best[set] = start_with(problem, (uint32_t)__builtin_ctz(set));
    }
    return best[all].distinct ? &best[all].tree : known;
}

static Problem set_up(Planner *planner, const Relation *relations, uint32_t n_relations, const Plan *input)
{
    Arena *arena = planner->arena;
    Variable *variables = ARENA_NEW(arena, Variable, n_relations * N_POSITIONS);
    for (uint32_t i = 0; i < n_relations * N_POSITIONS; i++)
        variables[i] = relations[i / N_POSITIONS].pattern.at[i % N_POSITIONS].variable;
    Problem problem = {planner,
                       relations,
                       n_relations,
                       input,
                       vars_of(arena, variables, n_relations * N_POSITIONS),
                       arena_alloc(arena, n_relations * sizeof *problem.numbers),
                       ARENA_NEW(arena, JoinTree, n_relations)};
    for (uint32_t index = 0; index < n_relations; index++) {
        const Slot *at = relations[index].pattern.at;
        for (unsigned position = 0; position < N_POSITIONS; position++) {
            bool repeats = false;
            for (unsigned earlier = 0; earlier < position; earlier++)
                repeats |= at[earlier].variable == at[position].variable;
            problem.numbers[index][position] =
                repeats ? NOT_FOUND : vars_find(problem.variables, at[position].variable);
        }
        problem.scans[index] = (JoinTree){TREE_SCAN,
                                          index,
                                          NULL,
                                          NULL,
                                          NO_VARIABLE,
                                          MAX(relations[index].statistics.rows, FEWEST_ROWS),
                                          relation_scan_cost(&relations[index], NO_VARIABLE)};
    }
    return problem;
}

/* The relation with the fewest rows that has not been `tried`. */
static uint32_t next_start(const Problem *problem, bool *tried)
{
    uint32_t best = 0;
    for (uint32_t index = 1; index < problem->n_relations; index++)
        if (!tried[index] && (tried[best] || problem->scans[index].rows < problem->scans[best].rows))
            best = index;
    tried[best] = true;
    return best;
}

const JoinTree *order_joins(Planner *planner, const Relation *relations, uint32_t n_relations, const Plan *input)
{
    Problem problem = set_up(planner, relations, n_relations, input);
    bool *tried = ARENA_NEW(planner->arena, bool, n_relations);
    const JoinTree *best = greedy(&problem, input ? n_relations : next_start(&problem, tried));
    uint32_t n_leaves = n_relations + (input != NULL);
    if (n_leaves > 1 && n_leaves <= MAX_SEARCHED && best->cost > SEARCH_MARGIN * STEP_COST * pow(3, n_leaves) / 4)
        return search(&problem, n_leaves, best);
    double greedy_cost = STEP_COST * n_relations * n_relations;
    for (uint32_t n_starts = 1; !input && n_starts < MIN(MAX_STARTS, n_relations); n_starts++) {
        if (best->cost < SEARCH_MARGIN * greedy_cost * n_starts)
            break;
        const JoinTree *tree = greedy(&problem, next_start(&problem, tried));
        best = tree->cost < best->cost ? tree : best;
    }
    return best;
}
