/* Random numbers for property tests. */
#pragma once

#include <glib.h>

/* Prints its seed, which is fixed unless the environment gives another in SAINT_SEED. */
GRand *seeded_random(void);

static inline guint32 random_below(GRand *random, guint32 bound)
{
    return g_rand_int(random) % bound;
}
