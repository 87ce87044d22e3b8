/* Sorts a spool: in one piece if it fits, else as runs that are sorted one by one and then merged. Ties go to the
 * earlier run, which keeps the sort stable. */
#include "base/sorter.h"

#include "base/big_array.h"
#include "base/merge_heap.h"
#include "base/radix_sort.h"

#include <string.h>

enum { SMALLEST_RUN_BYTES = 1 << 16, SMALLEST_FAN_IN = 2 };

static const char PURPOSE[] = "sorting";

typedef struct {
    Spool *records;
    GArray *ends; /* of uint64_t: where each run ends */
} Runs;

static Runs runs_new(size_t record_size, const Workspace *workspace)
{
    return (Runs){spool_new(record_size, workspace), g_array_new(false, false, sizeof(uint64_t))};
}

static void runs_clear(Runs *runs)
{
    spool_free(runs->records);
    g_array_unref(runs->ends);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Runs, runs_clear)

static uint64_t run_start(const Runs *runs, size_t run)
{
    return run ? g_array_index(runs->ends, uint64_t, run - 1) : 0;
}

/* Takes room for two copies of a run, or one if `sorted` is NULL. Other threads may be taking memory too. */
static bool take_run_space(BigArray *scratch, BigArray *sorted, size_t wanted, Budget *budget, GError **error)
{
    size_t size = MIN(wanted, budget_left(budget) / 4 * 3 / (sorted ? 2 : 1));
    for (; size > SMALLEST_RUN_BYTES; size /= 2) {
        if (big_array_try_grow(scratch, size, budget) && (!sorted || big_array_try_grow(sorted, size, budget)))
            return true;
        big_array_clear(scratch);
    }
    size = MIN(wanted, SMALLEST_RUN_BYTES);
    return big_array_grow(scratch, size, budget, PURPOSE, error) &&
           (!sorted || big_array_grow(sorted, size, budget, PURPOSE, error));
}

static bool make_runs(const Spool *input, const RadixSort *sort, Budget *budget, Runs *runs, GError **error)
{
    size_t record_size = spool_record_size(input);
    uint64_t n_records = spool_count(input), n_kept = 0;
    if (!spool_resize(runs->records, n_records, error))
        return false;
    uint32_t *in_place = spool_data(runs->records);
    g_auto(BigArray) scratch = {0};
    g_auto(BigArray) sorted = {0};
    if (!take_run_space(&scratch, in_place ? NULL : &sorted, MIN(n_records, UINT32_MAX) * record_size, budget, error))
        return false;
    size_t run_length = scratch.size / record_size;
    for (uint64_t first = 0; first < n_records; first += run_length) {
        size_t length = MIN(run_length, n_records - first);
        const uint32_t *records = spool_read(input, first, length, scratch.data, error);
        uint32_t *output = in_place ? in_place + n_kept * sort->n_words : sorted.data;
        if (!records || !budget_check(budget, error) ||
            !radix_sort(sort, records, output, scratch.data, &length, error) ||
            (!in_place && !spool_write(runs->records, n_kept, output, length, error)))
            return false;
        n_kept += length;
        g_array_append_val(runs->ends, n_kept);
    }
    return spool_resize(runs->records, n_kept, error);
}

/* The sources of one merge lie in one array, in the sequence of their runs. */
typedef struct {
    SpoolReader reader;
    const SortOrder *order;
    const uint32_t *record, *end;
} Source;

static inline bool source_before(const void *a, const void *b)
{
    const Source *first = a, *second = b;
    int order = sort_order_compare(first->order, 0, first->record, second->record);
    return order ? order < 0 : first < second;
}

static bool source_refill(Source *source, size_t n_words, GError **error)
{
    if (!spool_reader_next(&source->reader, error))
        return false;
    source->record = source->reader.records;
    source->end = source->record + source->reader.n_records * n_words;
    return true;
}

static bool drain(void **heap, size_t n_sources, const RadixSort *sort, Spool *output, GError **error)
{
    size_t n_words = sort->n_words, capacity = SPOOL_CHUNK_BYTES / spool_record_size(output), n_buffered = 0;
    g_autofree uint32_t *buffer = g_malloc(SPOOL_CHUNK_BYTES);
    merge_heap_build(heap, n_sources, source_before);
    while (n_sources) {
        Source *source = heap[0];
        if (!sort->order->distinct || n_buffered == 0 ||
            sort_order_compare(sort->order, 0, source->record, buffer + (n_buffered - 1) * n_words) != 0) {
            if (n_buffered == capacity && !spool_append(output, buffer, n_buffered, error))
                return false;
            n_buffered = n_buffered == capacity ? 0 : n_buffered;
            for (size_t word = 0; word < n_words; word++)
                buffer[n_buffered * n_words + word] = source->record[word];
            n_buffered++;
        }
        source->record += n_words;
        if (source->record == source->end && !source_refill(source, n_words, error)) {
            if (source->reader.failed)
                return false;
            heap[0] = heap[--n_sources];
        }
        merge_heap_sink(heap, n_sources, 0, source_before);
    }
    return spool_append(output, buffer, n_buffered, error);
}

/* Appends one run to `merged`. */
static bool merge_some(const Runs *runs, size_t first, size_t n_runs, const RadixSort *sort, Runs *merged,
                       GError **error)
{
    g_autofree Source *sources = g_new0(Source, n_runs);
    g_autofree void **heap = g_new(void *, n_runs);
    bool done = true;
    for (size_t i = 0; i < n_runs && done; i++) {
        sources[i].reader = spool_reader(runs->records, run_start(runs, first + i), run_start(runs, first + i + 1));
        sources[i].order = sort->order;
        heap[i] = &sources[i];
        done = source_refill(&sources[i], sort->n_words, error); /* no run is empty */
    }
    done = done && drain(heap, n_runs, sort, merged->records, error);
    for (size_t i = 0; i < n_runs; i++)
        spool_reader_clear(&sources[i].reader);
    uint64_t end = spool_count(merged->records);
    g_array_append_val(merged->ends, end);
    return done;
}

/* Replaces the runs by fewer, longer ones. */
static bool merge_pass(Runs *runs, const RadixSort *sort, const Workspace *workspace, GError **error)
{
    size_t n_runs = runs->ends->len;
    size_t fan_in = CLAMP(budget_left(workspace->budget) / 2 / SPOOL_CHUNK_BYTES, SMALLEST_FAN_IN, n_runs);
    if (!budget_take(workspace->budget, fan_in * SPOOL_CHUNK_BYTES, PURPOSE, error))
        return false;
    Runs merged = runs_new(spool_record_size(runs->records), workspace);
    bool done = true;
    for (size_t first = 0; first < n_runs && done; first += fan_in)
        done = merge_some(runs, first, MIN(fan_in, n_runs - first), sort, &merged, error);
    budget_give(workspace->budget, fan_in * SPOOL_CHUNK_BYTES);
    runs_clear(runs);
    *runs = merged;
    return done;
}

Spool *sort_spool(const Spool *input, const SortOrder *order, const Workspace *workspace, GError **error)
{
    size_t record_size = spool_record_size(input);
    g_assert(record_size % sizeof(uint32_t) == 0);
    RadixSort sort = {order, (unsigned)(record_size / sizeof(uint32_t)), workspace->n_threads, workspace->budget};
    g_auto(Runs) runs = runs_new(record_size, workspace);
    if (!make_runs(input, &sort, workspace->budget, &runs, error))
        return NULL;
    while (runs.ends->len > 1) {
        if (!merge_pass(&runs, &sort, workspace, error))
            return NULL;
    }
    return g_steal_pointer(&runs.records);
}
