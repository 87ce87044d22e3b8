/* The CHAIN data set of the SAINT-DB paper. Each IRI names the length of its chain, the copy and the step. */
#include "datasets/generators.h"

#include <inttypes.h>

#define NODE "<http://example.org/chain/x/%" PRIu32 "/%" PRIu32 "/%" PRIu32 ">"
#define LINK "<http://example.org/chain/y/%" PRIu32 "/%" PRIu32 "/%" PRIu32 ">"

void generate_chains(Sink *sink, uint32_t shortest, uint32_t longest, uint32_t copies)
{
    for (uint32_t length = shortest; length <= longest && !sink->failed; length++)
        for (uint32_t copy = 0; copy < copies && !sink->failed; copy++)
            for (uint32_t step = 0; step < length && !sink->failed; step++)
                sink_printf(sink, NODE " " LINK " " NODE " .\n", length, copy, step, length, copy, step, length, copy,
                            step + 1);
}
