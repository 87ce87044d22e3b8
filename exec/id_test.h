/* Decides common conditions from ids alone, with no text. */
#pragma once

#include "exec/op.h"
#include "quadstore/inline_id.h"

typedef enum __attribute__((packed)) { VERDICT_OPEN, VERDICT_DROP, VERDICT_KEEP } Verdict;

typedef struct {
    enum { ID_TEST_NONE, ID_TEST_KIND, ID_TEST_IDENTITY, ID_TEST_RANGES } method;
    Variable variable;
    unsigned kinds; /* that pass: a sum of 1 << TermKind */
    Slot other;     /* to compare with */
    bool negated;
    bool by_value; /* `=` and not sameTerm(), so that different literals may be equal */
    IdRange ranges[INLINE_MAX_RANGES];
    size_t n_ranges;
} IdTest;

bool id_test_init(IdTest *test, Exec *exec, const Expr *condition, GError **error);

/* Leaves VERDICT_OPEN where the terms must be read. */
void id_test_run(const IdTest *test, const Exec *exec, const Batch *batch, Verdict *verdicts);
