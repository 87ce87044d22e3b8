/* Synthetic data sets as N-Triples. Each generator streams in constant memory, writes no triple twice, gives the same
 * bytes for the same arguments on every machine, and stops early if `sink` fails. */
#pragma once

#include "base/sink.h"

#include <stdint.h>

/* `copies` disjoint chains (x0 y0 x1), (x1 y1 x2), ... of each length. No predicate occurs twice. */
void generate_chains(Sink *sink, uint32_t shortest, uint32_t longest, uint32_t copies);

/* Data by the profile of the Lehigh University Benchmark. With one seed, a smaller set is the start of a larger one. */
void generate_universities(Sink *sink, uint32_t n_universities, uint64_t seed);
