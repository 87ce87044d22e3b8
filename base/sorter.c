/* Sorts a spool: in one piece if it fits in memory, else as runs that each thread sorts on its own and that are then
 * merged. Ties go to the earlier run, which keeps the sort stable. */
#include "base/sorter.h"

#include "base/big_array.h"
#include "base/merge_heap.h"
#include "base/parallel.h"
#include "base/radix_sort.h"

#include <string.h>

enum {
    SMALLEST_RUN_BYTES = 1 << 16,
    /* Longer runs would take more fresh memory, which is slow to get, and spare the merge little. */
    USUAL_RUN_BYTES = 16 << 20,
    USUAL_RUN_COUNT = 32,
    SMALLEST_FAN_IN = 2,
};

static const char PURPOSE[] = "sorting";

typedef struct {
    uint64_t first, end;
} Run;

typedef struct {
    Spool *records;
    GArray *list; /* of Run, none of them empty */
} Runs;

static Runs runs_new(size_t record_size, const Workspace *workspace)
{
    return (Runs){spool_new(record_size, workspace), g_array_new(false, false, sizeof(Run))};
}

static void runs_clear(Runs *runs)
{
    spool_free(runs->records);
    g_array_unref(runs->list);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Runs, runs_clear)

typedef struct {
    const Spool *input;
    RadixSort sort;
    Runs *runs;
    size_t run_length;
    BigArray space; /* two runs for each thread */
} RunMaker;

static bool make_run(void *context, size_t task, unsigned worker, GError **error)
{
    const RunMaker *maker = context;
    size_t run_words = maker->run_length * maker->sort.n_words;
    uint32_t *scratch = (uint32_t *)maker->space.data + 2 * run_words * worker, *sorted = scratch + run_words;
    uint64_t first = task * maker->run_length;
    size_t length = MIN(maker->run_length, spool_count(maker->input) - first);
    const uint32_t *records = spool_read(maker->input, first, length, scratch, error);
    if (!records || !radix_sort(&maker->sort, records, sorted, scratch, &length, error))
        return false;
    g_array_index(maker->runs->list, Run, task) = (Run){first, first + length};
    return spool_write(maker->runs->records, first, sorted, length, error);
}

static bool make_runs(const Spool *input, const RadixSort *sort, Budget *budget, Runs *runs, GError **error)
{
    size_t record_size = spool_record_size(input), n_buffers = 2 * (size_t)sort->n_threads;
    uint64_t n_records = spool_count(input);
    size_t run_bytes = MAX(USUAL_RUN_BYTES, n_records * record_size / USUAL_RUN_COUNT);
    run_bytes = MAX(MIN(run_bytes, budget_left(budget) / 4 * 3 / n_buffers), SMALLEST_RUN_BYTES);
    RunMaker maker = {input, *sort, runs, .run_length = MIN(run_bytes / record_size, MIN(n_records, UINT32_MAX))};
    maker.sort.n_threads = 1;
    size_t n_runs = (n_records + maker.run_length - 1) / maker.run_length;
    g_array_set_size(runs->list, (unsigned)n_runs);
    size_t size = MIN(n_buffers, 2 * n_runs) * maker.run_length * record_size;
    bool done = big_array_grow(&maker.space, size, budget, PURPOSE, error) &&
                parallel_for(sort->n_threads, n_runs, make_run, &maker, error);
    big_array_clear(&maker.space);
    return done;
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

/* The end of the buffered records of the first source that come before all the others'. */
static const uint32_t *end_of_lead(void *const *heap, size_t n_sources, size_t n_words)
{
    Source leader = *(const Source *)heap[0];
    if (n_sources == 1)
        return leader.end;
    const Source *rival = heap[n_sources > 2 && source_before(heap[2], heap[1]) ? 2 : 1];
    bool wins_ties = heap[0] < (const void *)rival;
    int most = wins_ties ? 0 : -1;
    do
        leader.record += n_words;
    while (leader.record < leader.end && sort_order_compare(leader.order, 0, leader.record, rival->record) <= most);
    return leader.record;
}

static bool drain(void **heap, size_t n_sources, const RadixSort *sort, Spool *output, GError **error)
{
    enum { CHUNK_WORDS = SPOOL_CHUNK_BYTES / sizeof(uint32_t), FLUSH_WORDS = 4 * CHUNK_WORDS };
    size_t n_words = sort->n_words, n_buffered = 0;
    g_assert(n_words > 0);
    g_autofree uint32_t *buffer = g_new(uint32_t, FLUSH_WORDS + CHUNK_WORDS);
    merge_heap_build(heap, n_sources, source_before);
    while (n_sources) {
        Source *source = heap[0];
        const uint32_t *first = source->record, *end = end_of_lead(heap, n_sources, n_words);
        /* A run has no repeats of its own. */
        if (sort->order->distinct && n_buffered &&
            sort_order_compare(sort->order, 0, first, buffer + n_buffered - n_words) == 0)
            first += n_words;
        if (n_buffered >= FLUSH_WORDS && first < end) {
            if (!spool_append(output, buffer, n_buffered / n_words, error))
                return false;
            n_buffered = 0;
        }
        memcpy(buffer + n_buffered, first, (size_t)(end - first) * sizeof *first);
        n_buffered += (size_t)(end - first);
        source->record = end;
        if (end == source->end && !source_refill(source, n_words, error)) {
            if (source->reader.failed)
                return false;
            heap[0] = heap[--n_sources];
        }
        merge_heap_sink(heap, n_sources, 0, source_before);
    }
    return spool_append(output, buffer, n_buffered / n_words, error);
}

/* Appends one run to `merged`. */
static bool merge_some(const Runs *runs, size_t first, size_t n_runs, const RadixSort *sort, Runs *merged,
                       GError **error)
{
    g_autofree Source *sources = g_new0(Source, n_runs);
    g_autofree void **heap = g_new(void *, n_runs);
    bool done = true;
    for (size_t i = 0; i < n_runs && done; i++) {
        Run run = g_array_index(runs->list, Run, first + i);
        sources[i].reader = spool_reader(runs->records, run.first, run.end);
        sources[i].order = sort->order;
        heap[i] = &sources[i];
        done = source_refill(&sources[i], sort->n_words, error);
    }
    Run result = {.first = spool_count(merged->records)};
    done = done && drain(heap, n_runs, sort, merged->records, error);
    for (size_t i = 0; i < n_runs; i++)
        spool_reader_clear(&sources[i].reader);
    result.end = spool_count(merged->records);
    g_array_append_val(merged->list, result);
    return done;
}

/* Replaces the runs by fewer, longer ones. */
static bool merge_pass(Runs *runs, const RadixSort *sort, const Workspace *workspace, GError **error)
{
    size_t n_runs = runs->list->len;
    size_t fan_in = CLAMP(budget_left(workspace->budget) / 2 / SPOOL_CHUNK_BYTES, SMALLEST_FAN_IN, n_runs);
    if (!budget_take(workspace->budget, fan_in * SPOOL_CHUNK_BYTES, PURPOSE, error))
        return false;
    Runs merged = runs_new(spool_record_size(runs->records), workspace);
    /* Growing it first lets the spool choose its place by its final size. */
    bool done =
        spool_resize(merged.records, spool_count(runs->records), error) && spool_resize(merged.records, 0, error);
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
    size_t n_records = spool_count(input);
    if (!spool_resize(runs.records, n_records, error))
        return NULL;
    if (n_records == 0)
        return g_steal_pointer(&runs.records);
    g_auto(BigArray) scratch = {0};
    if (spool_data(runs.records) && n_records <= UINT32_MAX &&
        big_array_try_grow(&scratch, n_records * record_size, workspace->budget)) {
        const uint32_t *records = spool_read(input, 0, n_records, scratch.data, error);
        if (!records || !radix_sort(&sort, records, spool_data(runs.records), scratch.data, &n_records, error))
            return NULL;
    } else {
        if (!make_runs(input, &sort, workspace->budget, &runs, error))
            return NULL;
        while (runs.list->len > 1) {
            if (!merge_pass(&runs, &sort, workspace, error))
                return NULL;
        }
        n_records = g_array_index(runs.list, Run, 0).end;
    }
    return spool_resize(runs.records, n_records, error) ? g_steal_pointer(&runs.records) : NULL;
}
