/* Random numbers for property tests. */
#pragma once

#include <glib.h>

/* Prints its seed, which is fixed unless the environment gives another in SAINT_SEED. */
GRand *seeded_random(void);
