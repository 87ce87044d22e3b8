#include "quadstore/bytes.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t hash_bytes(const void *data, size_t size, uint64_t seed)
{
    /* XXH3's own seed would derive a new secret for each long input. */
    return XXH3_64bits(data, size) ^ XXH3_64bits(&(uint64_t){htole64(seed)}, sizeof seed);
}
