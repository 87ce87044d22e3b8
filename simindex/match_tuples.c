/* Patterns that share several variables must agree on those terms together, which the links of an exact index can
 * tell. Each such tuple of variables becomes one more Joiner. */
#include "simindex/match_parts.h"

#include <stdlib.h>

enum { TUPLES_PER_PATTERN = N_TRIPLE_POSITIONS + 1 };

typedef struct {
    uint32_t variables[N_TRIPLE_POSITIONS]; /* ascending; the last is NO_VARIABLE in a pair */
    uint32_t pattern, role;
} Tuple;

static int compare_tuples(const void *first, const void *second)
{
    return memcmp(((const Tuple *)first)->variables, ((const Tuple *)second)->variables,
                  N_TRIPLE_POSITIONS * sizeof(uint32_t));
}

static uint32_t first_position(const PatternState *pattern, uint32_t variable)
{
    uint32_t position = 0;
    while (pattern->at[position].variable != variable)
        position++;
    return position;
}

static size_t list_tuples(const PatternState *pattern, uint32_t number, Tuple *tuples)
{
    size_t n_tuples = 0;
    const Slot *at = pattern->at;
    for (uint32_t i = 0; i < N_TRIPLE_POSITIONS; i++) {
        for (uint32_t j = 0; j < N_TRIPLE_POSITIONS; j++) {
            if (is_constant(at[j]) || at[i].variable >= at[j].variable ||
                first_position(pattern, at[i].variable) != i || first_position(pattern, at[j].variable) != j)
                continue;
            tuples[n_tuples++] = (Tuple){{at[i].variable, at[j].variable, NO_VARIABLE}, number, link_role(i, j)};
            Slot third = at[SUBJECT + PREDICATE + OBJECT - i - j];
            if (!is_constant(third) && third.variable > at[j].variable)
                tuples[n_tuples++] = (Tuple){{at[i].variable, at[j].variable, third.variable}, number, link_role(i, j)};
        }
    }
    return n_tuples;
}

void match_add_tuples(Match *match)
{
    Tuple *tuples = ARENA_NEW(match->arena, Tuple, (size_t)match->request.n_patterns * TUPLES_PER_PATTERN);
    size_t n_tuples = 0;
    for (uint32_t pattern = 0; pattern < match->request.n_patterns; pattern++)
        n_tuples += list_tuples(&match->patterns[pattern], pattern, tuples + n_tuples);
    qsort(tuples, n_tuples, sizeof *tuples, compare_tuples);
    for (size_t first = 0, end = 0; first < n_tuples; first = end) {
        while (end < n_tuples && compare_tuples(&tuples[first], &tuples[end]) == 0)
            end++;
        if (end - first == 1)
            continue;
        Joiner *joiner = ARENA_NEW(match->arena, Joiner, 1);
        bool is_pair = tuples[first].variables[N_TRIPLE_POSITIONS - 1] == NO_VARIABLE;
        joiner->incidence = &match->graph->links[is_pair ? LINKS_OF_PAIRS : LINKS_OF_TRIPLES];
        for (size_t i = first; i < end; i++)
            pattern_add_use(match, tuples[i].pattern, joiner, tuples[i].role);
    }
}
