/* Further connections to a snapshot, for the other threads of one query. One connection behind a lock is slower than
 * one thread alone: the threads fight over SQLite's state for every run and chunk. */
#include "quadstore/connection.h"

static void close_twin(void *twin)
{
    store_close(twin);
}

Store *store_borrow_twin(Store *store)
{
    if (store->draft || store->earlier_states->len > 0)
        return NULL;
    if (!store->idle_twins)
        store->idle_twins = g_ptr_array_new_with_free_func(close_twin);
    GPtrArray *idle = store->idle_twins;
    Store *twin = idle->len ? g_ptr_array_steal_index(idle, idle->len - 1) : store_new(store->path, STORE_READ);
    g_free(twin->shown_path);
    twin->shown_path = g_strdup(store->shown_path);
    twin->cache_size = MIN(store->cache_size, TWIN_CACHE_BYTES);
    twin->vectors_disabled = store->vectors_disabled;
    if (!store_begin_read(twin, NULL)) {
        store_close(twin);
        return NULL;
    }
    store_counters(twin); /* what connecting has read is not the query's */
    twin->counters = (StoreCounters){0};
    if (twin->state.generation == store->state.generation)
        return twin;
    store_return_twin(store, twin);
    return NULL;
}

void store_return_twin(Store *store, Store *twin)
{
    StoreCounters counters = store_counters(twin);
    store->counters.page_reads += counters.page_reads;
    store->counters.dictionary_page_reads += counters.dictionary_page_reads;
    store->counters.quads_read += counters.quads_read;
    store_end_read(twin);
    g_ptr_array_add(store->idle_twins, twin);
}
