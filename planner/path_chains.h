/* Finds what a query could gain from materialised paths. Needs no database. */
#pragma once

#include "sparql/algebra.h"

typedef void (*ChainFound)(void *context, const char *const *predicates, size_t n_predicates);

/* Calls back with each longest chain of two or more predicates, written as a property path or as patterns linked by a
 * variable that occurs nowhere else. */
void find_path_chains(const Query *query, ChainFound found, void *context);
