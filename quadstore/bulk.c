#include "quadstore/bulk_state.h"

#include "base/parallel.h"
#include "quadstore/dictionary.h"

/* Beyond this a larger segment saves little in the merge, and loses more in the cache. */
enum { LARGEST_SEGMENT_BYTES = 128 << 20 };

Bulk *bulk_new(Store *store, const Workspace *workspace)
{
    Bulk *bulk = g_new(Bulk, 1);
    *bulk = (Bulk){.store = store,
                   .workspace = workspace,
                   .collectors = g_new(Collector *, workspace->n_threads),
                   .graph_names = arena_new(),
                   .empty_graphs = g_array_new(false, false, sizeof(Term))};
    turns_init(&bulk->turns);
    /* Spools may fill half of the budget, and the reader needs some of the rest. */
    size_t share = MIN(budget_left(workspace->budget) / 4 / workspace->n_threads, LARGEST_SEGMENT_BYTES);
    for (unsigned worker = 0; worker < workspace->n_threads; worker++)
        bulk->collectors[worker] = collector_new(workspace, share);
    return bulk;
}

void bulk_free(Bulk *bulk)
{
    if (!bulk)
        return;
    for (unsigned worker = 0; worker < bulk->workspace->n_threads; worker++)
        collector_free(bulk->collectors[worker]);
    g_free(bulk->collectors);
    arena_free(bulk->graph_names);
    g_array_unref(bulk->empty_graphs);
    key_list_free(bulk->terms);
    big_array_clear(&bulk->inline_ids);
    spool_free(bulk->quads);
    spool_free(bulk->triples);
    spool_free(bulk->in_default);
    big_array_clear(&bulk->numbers);
    big_array_clear(&bulk->shape_ends);
    big_array_clear(&bulk->shape_sizes);
    turns_clear(&bulk->turns);
    g_free(bulk);
}

bool bulk_add(Bulk *bulk, unsigned worker, const Statement *statements, size_t n_statements, uint32_t document,
              GError **error)
{
    return collector_add(bulk->collectors[worker], statements, n_statements, document, error);
}

uint64_t bulk_statement_count(const Bulk *bulk)
{
    uint64_t count = 0;
    for (unsigned worker = 0; worker < bulk->workspace->n_threads; worker++)
        count += collector_result(bulk->collectors[worker])->n_statements;
    return count;
}

static bool pause_between_terms(const Bulk *bulk, const BulkPartition *partition, uint32_t term, GError **error)
{
    if (term % TRIM_EVERY)
        return true;
    big_array_trim(partition->shapes);
    big_array_trim(&bulk->numbers);
    return budget_check(bulk->workspace->budget, error);
}

/* A counting sort of the terms of one kind by shape. `shape_ends` is 0 for the shapes of this and later kinds. */
static bool number_kind(Bulk *bulk, const BulkPartition *partition, IdKind kind, GError **error)
{
    const uint32_t *shapes = partition->shapes->data;
    uint32_t *numbers = bulk->numbers.data, *sizes = bulk->shape_sizes.data, *ends = bulk->shape_ends.data;
    uint32_t first = bulk->gathered.kind_start[kind], end = bulk->gathered.kind_start[kind + 1];
    for (uint32_t term = first; term < end; term++) {
        g_assert(shapes[term] < partition->n_shapes && ends[shapes[term]] == 0);
        sizes[shapes[term]]++;
        if (!pause_between_terms(bulk, partition, term, error))
            return false;
    }
    for (uint32_t shape = 0, next = first; next < end; shape++) {
        if (sizes[shape] && ends[shape] == 0) {
            ends[shape] = next;
            next += sizes[shape];
        }
    }
    for (uint32_t term = first; term < end; term++) {
        numbers[term] = ends[shapes[term]]++;
        if (!pause_between_terms(bulk, partition, term, error))
            return false;
    }
    return true;
}

bool bulk_number(Bulk *bulk, const BulkPartition *partition, GError **error)
{
    const Workspace *workspace = bulk->workspace;
    size_t shapes_size = partition->n_shapes * sizeof(uint32_t);
    bulk->blocks = partition->blocks;
    if (!big_array_init(&bulk->shape_sizes, shapes_size, workspace, error) ||
        !big_array_init(&bulk->shape_ends, shapes_size, workspace, error) ||
        !big_array_init(&bulk->numbers, bulk_first_inline(bulk) * sizeof(uint32_t), workspace, error))
        return false;
    for (IdKind kind = ID_BLANK; kind <= ID_TYPED; kind++) {
        if (!number_kind(bulk, partition, kind, error))
            return false;
    }
    big_array_trim(partition->shapes);
    return true;
}

TermId bulk_term_id(const Bulk *bulk, uint32_t term)
{
    return bulk_id_of_number(bulk, bulk_final_number(bulk, term));
}

IdRange bulk_shape_range(const Bulk *bulk, uint32_t shape)
{
    uint32_t size = ((const uint32_t *)bulk->shape_sizes.data)[shape];
    uint32_t end = ((const uint32_t *)bulk->shape_ends.data)[shape];
    if (size == 0)
        return (IdRange){ID_NONE, ID_NONE};
    return (IdRange){bulk_id_of_number(bulk, end - size), bulk_id_of_number(bulk, end - 1)};
}

bool bulk_write_piece(Bulk *bulk, const Piece *piece, GError **error)
{
    Turns *turns = &bulk->turns;
    if (turn_begin(turns) && budget_check(bulk->workspace->budget, &turns->failure))
        build_write(bulk->store, piece, &turns->failure);
    return turn_end(turns, error);
}

enum { PART_ORDERS, PART_TERMS, PART_LOOKUPS, N_PARTS };

typedef struct {
    Bulk *bulk;
    Workspace dictionary;
} Parts;

static bool write_part(void *context, size_t part, G_GNUC_UNUSED unsigned worker, GError **error)
{
    const Parts *parts = context;
    if (part == PART_ORDERS)
        return bulk_write_orders(parts->bulk, error);
    return (part == PART_TERMS ? bulk_write_terms : bulk_write_lookups)(parts->bulk, &parts->dictionary, error);
}

/* The parts take what memory they find. So that they can run at once, the dictionary gets a budget of its own, if that
 * is enough for it. */
static bool write_parts(Bulk *bulk, GError **error)
{
    enum { FEW_QUADS = 4096, SMALLEST_SHARE = 4 << 20, KEYS_IN_SHARE = 8 * CHUNK_TERMS };
    const Workspace *workspace = bulk->workspace;
    Parts parts = {bulk, *workspace};
    size_t share = budget_left(workspace->budget) / 4;
    if (workspace->n_threads == 1 || spool_count(bulk->quads) <= FEW_QUADS ||
        share < SMALLEST_SHARE + KEYS_IN_SHARE * bulk->longest_key || !budget_try_take(workspace->budget, share))
        return parallel_for(1, N_PARTS, write_part, &parts, error);
    /* With the same limit and the rest marked as used, its messages name the budget that the user gave. */
    Budget budget;
    budget_init(&budget, workspace->budget->limit, 0, workspace->budget->cancelled);
    budget.used = budget.limit - share;
    parts.dictionary.budget = &budget;
    bool done = parallel_for(workspace->n_threads, N_PARTS, write_part, &parts, error);
    budget_give(workspace->budget, share);
    return done;
}

static bool restore_empty_graphs(const Bulk *bulk, GError **error)
{
    for (size_t i = 0; i < bulk->empty_graphs->len; i++) {
        TermId graph;
        if (!dictionary_intern(bulk->store, &g_array_index(bulk->empty_graphs, Term, i), &graph, error) ||
            !store_create_graph(bulk->store, graph, error))
            return false;
    }
    return true;
}

bool bulk_write(Bulk *bulk, GError **error)
{
    const Workspace *workspace = bulk->workspace;
    g_clear_pointer(&bulk->triples, spool_free);
    g_clear_pointer(&bulk->in_default, spool_free);
    if (!build_begin(bulk->store, error) || !write_parts(bulk, error))
        return false;
    g_clear_pointer(&bulk->terms, key_list_free);
    big_array_clear(&bulk->numbers);
    big_array_clear(&bulk->inline_ids);
    progress_report(workspace->progress, "finishing", 0, 0, "steps");
    return build_finish(bulk->store, workspace->budget, error) && restore_empty_graphs(bulk, error);
}
