#include "tests/support/seed.h"

enum { USUAL_SEED = 20240611 };

GRand *seeded_random(void)
{
    const char *given = g_getenv("SAINT_SEED");
    guint32 seed = given ? (guint32)g_ascii_strtoull(given, NULL, 10) : USUAL_SEED;
    g_print("seed %u\n", seed);
    return g_rand_new_with_seed(seed);
}
