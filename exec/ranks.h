/* Turns terms into numbers that sort as ORDER BY does. */
#pragma once

#include "exec/op.h"

/* Sets `ranks[i]` for each of `ids`. Terms that tie get the same rank. Each different term is read once. */
bool rank_terms(Exec *exec, const TermId *ids, uint32_t n_ids, TermId *ranks, GError **error);
