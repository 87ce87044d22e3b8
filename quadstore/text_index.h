/* The optional keyword index over the literals that some quad has as its object. It follows every write.
 * A word is a run of letters and digits. Words compare without case and accents. */
#pragma once

#include "quadstore/store.h"

/* Reads no page. */
bool text_index_exists(const Store *store);

/* Both need a change. Building replaces an index that exists, and dropping a missing one does nothing. */
bool text_index_build(Store *store, Budget *budget, GError **error);
bool text_index_drop(Store *store, GError **error);

typedef struct {
    TermId literal;
    double score; /* BM25: positive, and higher for a better match */
} TextMatch;

/* Returns an array of TextMatch in id order: the literals that hold all of `words`, in any sequence. A word followed
 * by `*` stands for any word that starts with it. All else in `words` only separates, and no words match nothing.
 * Scores are 0 unless `with_scores`. Without the index it fails, naming the command that builds it. */
GArray *text_index_search(Store *store, Text words, bool with_scores, Budget *budget, GError **error);

/* The bytes of its pages; 0 if it does not exist. */
bool text_index_size(Store *store, uint64_t *bytes, GError **error);
