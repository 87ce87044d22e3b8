#include "quadstore/key_list.h"

#include "base/merge_heap.h"
#include "quadstore/bytes.h"

enum { WRITE_BUFFER_BYTES = 32 << 10, SMALLEST_READ_BYTES = 1 << 10 };

static const char PURPOSE[] = "sorting the terms";

/* Followed by the `n_own` bytes that the key does not share with the one before it in its stretch. */
typedef struct {
    uint32_t n_shared, n_own, number;
} Header;

struct KeyList {
    Budget *budget;
    Spool *bytes;
    GArray *ends; /* of uint64_t: where each stretch ends */
    Buffer last;
    size_t last_length;
    size_t n_buffered;
    char buffer[WRITE_BUFFER_BYTES];
};

KeyList *key_list_new(const Workspace *workspace)
{
    KeyList *list = g_new(KeyList, 1);
    memset(list, 0, offsetof(KeyList, buffer));
    list->budget = workspace->budget;
    list->bytes = spool_new(1, workspace);
    list->ends = g_array_new(false, false, sizeof(uint64_t));
    return list;
}

void key_list_free(KeyList *list)
{
    if (!list)
        return;
    spool_free(list->bytes);
    g_array_unref(list->ends);
    buffer_release(&list->last, list->budget);
    g_free(list);
}

static bool flush(KeyList *list, GError **error)
{
    size_t size = list->n_buffered;
    list->n_buffered = 0;
    return spool_append(list->bytes, list->buffer, size, error);
}

static inline bool put(KeyList *list, const void *data, size_t size, GError **error)
{
    if (G_UNLIKELY(size > WRITE_BUFFER_BYTES - list->n_buffered))
        return flush(list, error) && spool_append(list->bytes, data, size, error);
    memcpy(list->buffer + list->n_buffered, data, size);
    list->n_buffered += size;
    return true;
}

Text key_list_last(const KeyList *list)
{
    return (Text){list->last.data, list->last_length};
}

bool key_list_add(KeyList *list, Text key, uint32_t number, GError **error)
{
    size_t n_shared = text_common_length(key, key_list_last(list));
    Header header = {(uint32_t)n_shared, (uint32_t)(key.length - n_shared), number};
    if (key.length > list->last.size && !buffer_reserve(&list->last, key.length, list->budget, PURPOSE, error))
        return false;
    memcpy((char *)list->last.data + n_shared, key.data + n_shared, header.n_own);
    list->last_length = key.length;
    return put(list, &header, sizeof header, error) && put(list, key.data + n_shared, header.n_own, error);
}

static uint64_t stretch_start(const KeyList *list, size_t stretch)
{
    return stretch ? g_array_index(list->ends, uint64_t, stretch - 1) : 0;
}

bool key_list_end_stretch(KeyList *list, GError **error)
{
    if (!flush(list, error))
        return false;
    uint64_t end = spool_count(list->bytes);
    if (end > stretch_start(list, list->ends->len))
        g_array_append_val(list->ends, end);
    buffer_release(&list->last, list->budget);
    list->last_length = 0;
    return true;
}

bool key_list_spill(KeyList *list, GError **error)
{
    return spool_spill(list->bytes, error);
}

/* The reader of one stretch. */
typedef struct {
    KeyEntry entry;
    Buffer key;
    const char *chunk; /* the bytes that were fetched and not yet taken */
    size_t chunk_length;
    const Spool *bytes;
    uint64_t next, end; /* the bytes not yet fetched */
    Buffer fetched;
} Source;

struct KeyMerge {
    Budget *budget;
    KeyOrder order;
    size_t read_size;
    Source *sources;
    size_t n_sources;
    void **heap;
    size_t n_live;
    bool started, failed;
};

KeyMerge *key_merge_new(KeyList *const *lists, size_t n_lists, KeyOrder order, const Workspace *workspace)
{
    size_t n_sources = 0;
    for (size_t i = 0; i < n_lists; i++)
        n_sources += lists[i]->ends->len;
    KeyMerge *merge = g_new(KeyMerge, 1);
    *merge = (KeyMerge){
        .budget = workspace->budget,
        .order = order,
        .read_size =
            CLAMP(budget_left(workspace->budget) / 4 / MAX(n_sources, 1), SMALLEST_READ_BYTES, SPOOL_CHUNK_BYTES),
        .sources = g_new(Source, n_sources),
        .heap = g_new(void *, n_sources),
    };
    for (size_t i = 0; i < n_lists; i++) {
        for (size_t stretch = 0; stretch < lists[i]->ends->len; stretch++, merge->n_sources++)
            merge->sources[merge->n_sources] = (Source){.entry.stretch = (uint32_t)merge->n_sources,
                                                        .bytes = lists[i]->bytes,
                                                        .next = stretch_start(lists[i], stretch),
                                                        .end = stretch_start(lists[i], stretch + 1)};
    }
    return merge;
}

void key_merge_free(KeyMerge *merge)
{
    if (!merge)
        return;
    for (size_t i = 0; i < merge->n_sources; i++) {
        buffer_release(&merge->sources[i].key, merge->budget);
        buffer_release(&merge->sources[i].fetched, merge->budget);
    }
    g_free(merge->sources);
    g_free(merge->heap);
    g_free(merge);
}

static bool fetch(const KeyMerge *merge, Source *source, GError **error)
{
    size_t size = MIN(source->end - source->next, merge->read_size);
    if (!budget_check(merge->budget, error) ||
        (!spool_data(source->bytes) && !buffer_reserve(&source->fetched, size, merge->budget, PURPOSE, error)))
        return false;
    source->chunk = spool_read(source->bytes, source->next, size, source->fetched.data, error);
    source->chunk_length = size;
    source->next += size;
    return source->chunk;
}

static inline bool take(const KeyMerge *merge, Source *source, void *data, size_t size, GError **error)
{
    if (G_LIKELY(size <= source->chunk_length)) {
        memcpy(data, source->chunk, size);
        source->chunk += size;
        source->chunk_length -= size;
        return true;
    }
    for (size_t done = 0, part; done < size; done += part) {
        if (source->chunk_length == 0 && !fetch(merge, source, error))
            return false;
        part = MIN(size - done, source->chunk_length);
        memcpy((char *)data + done, source->chunk, part);
        source->chunk += part;
        source->chunk_length -= part;
    }
    return true;
}

static bool advance(const KeyMerge *merge, Source *source, GError **error)
{
    Header header = {0};
    if (!take(merge, source, &header, sizeof header, error))
        return false;
    size_t length = (size_t)header.n_shared + header.n_own;
    if (length > source->key.size && !buffer_reserve(&source->key, length, merge->budget, PURPOSE, error))
        return false;
    source->entry.key = (Text){source->key.data, length};
    source->entry.number = header.number;
    return take(merge, source, (char *)source->key.data + header.n_shared, header.n_own, error);
}

static bool key_before(const void *a, const void *b)
{
    return text_compare(((const Source *)a)->entry.key, ((const Source *)b)->entry.key) < 0;
}

static bool number_before(const void *a, const void *b)
{
    return ((const Source *)a)->entry.number < ((const Source *)b)->entry.number;
}

static bool start(KeyMerge *merge, GError **error)
{
    merge->started = true;
    for (; merge->n_live < merge->n_sources; merge->n_live++) {
        merge->heap[merge->n_live] = &merge->sources[merge->n_live];
        if (!advance(merge, &merge->sources[merge->n_live], error))
            return false;
    }
    merge_heap_build(merge->heap, merge->n_live, merge->order == BY_KEY ? key_before : number_before);
    return true;
}

static bool step(KeyMerge *merge, GError **error)
{
    Source *source = merge->heap[0];
    if (source->chunk_length == 0 && source->next == source->end)
        merge->heap[0] = merge->heap[--merge->n_live];
    else if (!advance(merge, source, error))
        return false;
    if (merge->order == BY_KEY)
        merge_heap_sink(merge->heap, merge->n_live, 0, key_before);
    else
        merge_heap_sink(merge->heap, merge->n_live, 0, number_before);
    return true;
}

const KeyEntry *key_merge_next(KeyMerge *merge, GError **error)
{
    merge->failed = !(merge->started ? step(merge, error) : start(merge, error));
    return merge->failed || merge->n_live == 0 ? NULL : &((const Source *)merge->heap[0])->entry;
}

bool key_merge_failed(const KeyMerge *merge)
{
    return merge->failed;
}
