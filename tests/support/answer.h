/* The answer to a query, or a set of quads, as a table of interned terms in which NULL is unbound.
 * ASK has the column "boolean". Triples have "s", "p" and "o", and quads also "g". */
#pragma once

#include "tests/support/graph.h"
#include "tests/support/terms.h"

typedef struct {
    GPtrArray *names;
    GPtrArray *rows; /* each an array of const Term *, by column */

    /* The rest only counts in an expected answer. */
    GArray *ranks;          /* of size_t, by row and never falling; rows of one rank may come in any order */
    uint64_t offset, limit; /* which part of such an order is expected */
} Answer;

/* `names` is separated by spaces. */
Answer *answer_new(const char *names);
void answer_free(Answer *answer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Answer, answer_free)

Answer *answer_new_boolean(bool value);

/* Only before the first row. */
void answer_add_column(Answer *answer, Text name);

/* -1 if there is none. */
int answer_find_column(const Answer *answer, const char *name);

/* Returns the new row, all unbound and of rank 0. */
const Term **answer_add_row(Answer *answer);

static inline const Term **answer_row(const Answer *answer, size_t row)
{
    return answer->rows->pdata[row];
}

/* The distinct statements, as triples or with `as_quads` as quads. */
Answer *answer_of_graph(const Graph *graph, bool as_quads);

/* Makes the order of the rows count. */
void answer_fix_order(Answer *answer);

void answer_drop_repeats(Answer *answer);

typedef enum {
    MATCH_EXACTLY = 0,
    MATCH_RENAMED_BLANKS = 1,
    MATCH_NUMBERS_BY_VALUE = 2, /* within one datatype */
} MatchFlags;

/* Columns are matched by name. */
bool answer_matches(const Answer *expected, const Answer *found, MatchFlags flags);

/* A line of variables and a line of terms for each row, separated by spaces. A row of no columns is "-". */
char *answer_to_text(const Answer *answer);

/* NULL if `text` is not in that form. */
Answer *answer_from_text(const char *text);
