/* Optional vectors: each stored term's quads as subject and as object, addressed by its serial number. They follow
 * every write.
 *
 * Nothing reads them directly. A cursor opened without blocks answers a seek from them when `low` and `high` agree in
 * the first column of ORDER_SPOG or ORDER_OSPG, or in the first two of ORDER_PSOG or ORDER_POSG. Inline terms, and
 * terms with more quads than a batch holds, are left to the runs. */
#pragma once

#include "quadstore/store.h"

/* Reads no page. */
bool vectors_exist(const Store *store);

/* Whether cursors opened from now on use the vectors, if they exist. On at first. */
void vectors_set_enabled(Store *store, bool enabled);

/* Both need a change. Building replaces vectors that exist, and dropping missing ones does nothing. */
bool vectors_build(Store *store, Budget *budget, GError **error);
bool vectors_drop(Store *store, GError **error);

/* The bytes of their pages; 0 if they do not exist. */
bool vectors_size(Store *store, uint64_t *bytes, GError **error);
