/* One run of a load, shared by the loader of saint.h and by LOAD in updates. */
#pragma once

#include "rdf/reader.h"
#include "simindex/options.h"
#include "src/db.h"

enum { N_LOAD_COUNTS = SAINT_LOADED_SKIPPED + 1 };

/* Everything is borrowed. */
typedef struct {
    const Input *inputs;
    size_t n_inputs;
    IndexOptions options; /* if none is chosen, those of the stored index hold */
    bool rebuild;         /* even if the input is small and no option is chosen */
    Sink *rejects;        /* may be NULL */
    SaintWarn warn;       /* may be NULL */
    void *warn_context;
    uint64_t counts[N_LOAD_COUNTS]; /* the result, indexed by SaintLoadCount */
} Load;

/* Within a change, which must not be kept after a failure. */
bool load_run(SaintDb *db, Load *load, Budget *budget, GError **error);
