/* Chooses how to build the index, and runs the stages. */
#include "simindex/build.h"

#include "simindex/builder.h"

enum {
    USUAL_BLOCKS = 1024, /* the budget when none is given, unless the labels need more */
    MAX_DEFAULT_LABELS = 2048,
    MAX_BUDGETED_ROUNDS = 64,
    /* Shapes that differ in their labels prune most. Each further one makes every match and load a little slower. */
    LABEL_SHAPES = 2560,
    SHAPES_PER_ROUND = 768,
    MAX_SHAPES = 4096,
    TRIPLES_PER_WORKER = 1 << 16, /* fewer would not pay for starting a thread */
    MAX_WORKERS = 8,
};

struct IndexBuild {
    Builder builder;
    BlockGraph *graph; /* with the numbers of terms in place of ids, until it is finished */
    BulkPartition partition;
    uint32_t rdf_type;
};

typedef enum { BUDGETED, EXACT } Method;

static void builder_init(Builder *builder, const BulkTriples *input, const Workspace *workspace, Method method)
{
    *builder = (Builder){
        .input = input,
        .workspace = workspace,
        .n_workers = (unsigned)CLAMP(spool_count(input->triples) / TRIPLES_PER_WORKER, 1,
                                     MIN(workspace->n_threads, MAX_WORKERS)),
        .exact = method == EXACT,
        .classes = spool_new(sizeof(uint32_t), workspace),
        .n_nodes = input->n_terms,
        .pinned = g_array_new(false, false, sizeof(uint32_t)),
        .shape_parts = g_array_new(false, false, sizeof(ShapePart)),
    };
}

/* Frees what the partition does not need. */
static void builder_shed(Builder *builder)
{
    spool_free(g_steal_pointer(&builder->joints));
    big_array_clear(&builder->degrees);
    big_array_clear(&builder->gathered);
}

void index_build_free(IndexBuild *build)
{
    if (!build)
        return;
    Builder *builder = &build->builder;
    builder_shed(builder);
    spool_free(builder->classes);
    big_array_clear(&builder->shapes);
    g_array_unref(builder->pinned);
    g_array_unref(builder->shape_parts);
    block_graph_free(build->graph);
    g_free(build);
}

static uint32_t block_limit(const IndexOptions *options)
{
    return options->max_blocks ? MIN(options->max_blocks, INDEX_MAX_BLOCKS) : INDEX_MAX_BLOCKS;
}

static bool partition_exactly(Builder *builder, IndexTotals *totals, GError **error)
{
    const IndexOptions *options = &totals->options;
    uint32_t limit = block_limit(options);
    return builder_label(builder, index_options_labels(options), limit, limit, error) &&
           builder_find_joints(builder, error) && builder_count_degrees(builder, error) &&
           builder_simulate(builder, options->depth, limit, &totals->depth, error) &&
           builder_split_shapes(builder, UINT32_MAX, error);
}

static uint32_t shape_limit(const Builder *builder)
{
    uint32_t n_shapes = builder->shape_parts->len;
    uint32_t n_pinned = builder->pinned->len;
    return n_shapes ? MIN(n_shapes + SHAPES_PER_ROUND, n_pinned + MAX_SHAPES) : n_pinned + LABEL_SHAPES;
}

static bool partition_within_budget(Builder *builder, IndexTotals *totals, GError **error)
{
    const IndexOptions *options = &totals->options;
    uint32_t max_labels = options->max_blocks ? block_limit(options) : MAX_DEFAULT_LABELS;
    progress_report(builder->workspace->progress, "indexing", 0, 0, "rounds");
    if (!builder_label(builder, index_options_labels(options), max_labels, max_labels * 3 / 4, error) ||
        !builder_count_degrees(builder, error))
        return false;
    totals->max_blocks = options->max_blocks ? max_labels : MAX(USUAL_BLOCKS, builder->n_classes * 3 / 2);
    uint32_t depth = options->has_depth ? MIN(options->depth, MAX_BUDGETED_ROUNDS) : 1;
    for (; totals->depth < depth && builder->n_classes < totals->max_blocks; totals->depth++) {
        uint32_t n_before = builder->n_classes;
        if (!builder_split_shapes(builder, shape_limit(builder), error) ||
            !builder_split_classes(builder, totals->max_blocks, error))
            return false;
        if (builder->n_classes == n_before)
            break;
    }
    /* The depth stays that of the last round if the budget or MAX_BUDGETED_ROUNDS ended the refinement. */
    if (depth < MAX_BUDGETED_ROUNDS && builder->n_classes < totals->max_blocks)
        totals->depth = depth;
    return builder_split_shapes(builder, shape_limit(builder), error);
}

static void make_shapes(const Builder *builder, BlockGraph *graph)
{
    uint32_t n_shapes = builder->shape_parts->len;
    const ShapePart *parts = (const ShapePart *)builder->shape_parts->data;
    graph->totals.n_shapes = n_shapes;
    graph->shapes = g_new0(Shape, (size_t)n_shapes + 1);
    for (uint32_t shape = 0; shape < n_shapes; shape++) {
        /* Terms are numbered by kind and then by shape, from 1. A kind's first shape also covers the ids below. */
        bool continues = shape > 0 && parts[shape].kind == parts[shape - 1].kind && parts[shape].kind != ID_BOOLEAN;
        graph->shapes[shape].first = id_make(parts[shape].kind, continues ? graph->n_built_terms + 1 : 0);
        graph->shapes[shape].n_terms = parts[shape].n_terms;
        if (parts[shape].kind != ID_BOOLEAN) {
            graph->n_built_terms += parts[shape].n_terms;
            graph->inline_shape = shape + 1;
        }
    }
    graph->shapes[graph->inline_shape].n_terms = builder->input->n_terms - builder->input->kind_start[ID_BOOLEAN];
}

static bool describe_partition(Builder *builder, BlockGraph *graph, GError **error)
{
    graph->totals.n_blocks = graph->n_built_blocks = builder->n_classes;
    graph->totals.n_triples = graph->totals.n_built_triples = spool_count(builder->input->triples);
    graph->log.needs_base = true;
    make_shapes(builder, graph);
    return builder_find_edges(builder, graph, error) && builder_find_guarantees(builder, graph, error) &&
           (!builder->exact || builder_find_links(builder, graph, error));
}

static IndexBuild *try_build(const BulkTriples *triples, const IndexOptions *options, Method method,
                             const Workspace *workspace, GError **error)
{
    g_autoptr(IndexBuild) build = g_new0(IndexBuild, 1);
    Builder *builder = &build->builder;
    builder_init(builder, triples, workspace, method);
    build->rdf_type = triples->rdf_type;
    build->graph = block_graph_new();
    IndexTotals *totals = &build->graph->totals;
    totals->options = *options;
    bool is_partitioned =
        method == EXACT ? partition_exactly(builder, totals, error) : partition_within_budget(builder, totals, error);
    if (!is_partitioned || !describe_partition(builder, build->graph, error))
        return NULL;
    builder_shed(builder);
    build->partition = (BulkPartition){builder->classes, &builder->shapes, totals->n_shapes};
    return g_steal_pointer(&build);
}

static void refuse_exact(const IndexOptions *options, const GError *cause, GError **error)
{
    g_autofree char *depth =
        options->depth == DEPTH_FULL ? g_strdup("full depth") : g_strdup_printf("depth %u", options->depth);
    if (cause->code == ERROR_MEMORY)
        error_set(error, ERROR_MEMORY, "%s, or in place of the exact index at %s set a budget with --max-blocks",
                  cause->message, depth);
    else
        error_set(error, ERROR_LIMIT, "the exact index at %s is too large: %s; set a budget with --max-blocks", depth,
                  cause->message);
}

IndexBuild *index_build(const BulkTriples *triples, const IndexOptions *options, const Workspace *workspace,
                        GError **error)
{
    if (spool_count(triples->triples) >= UINT32_MAX) {
        error_set(error, ERROR_LIMIT, "the structural index cannot be built on more than %u triples", UINT32_MAX - 1);
        return NULL;
    }
    /* With both a depth and a budget, the exact index is still the one to have if it fits. */
    if (options->has_depth) {
        g_autoptr(GError) cause = NULL;
        IndexBuild *build = try_build(triples, options, EXACT, workspace, &cause);
        if (build)
            return build;
        if (cause->code != ERROR_LIMIT && cause->code != ERROR_MEMORY) {
            g_propagate_error(error, g_steal_pointer(&cause));
            return NULL;
        }
        if (index_options_exact(options)) {
            refuse_exact(options, cause, error);
            return NULL;
        }
    }
    return try_build(triples, options, BUDGETED, workspace, error);
}

const BulkPartition *index_build_partition(const IndexBuild *build)
{
    return &build->partition;
}

BlockGraph *index_build_finish(IndexBuild *build, const Bulk *bulk)
{
    BlockGraph *graph = g_steal_pointer(&build->graph);
    for (uint32_t shape = 0; shape < graph->inline_shape; shape++)
        g_assert(shape_is_fresh(graph, shape) ||
                 bulk_shape_range(bulk, shape).last.bits == shape_range(graph, shape).last.bits);
    for (uint32_t i = 0; i < graph->shapes[graph->totals.n_shapes].first_guarantee; i++) {
        Guarantee *guarantee = &graph->guarantees[i];
        guarantee->predicate = bulk_term_id(bulk, (uint32_t)guarantee->predicate.bits);
        guarantee->object = bulk_term_id(bulk, (uint32_t)guarantee->object.bits);
    }
    graph->rdf_type = build->rdf_type ? bulk_term_id(bulk, build->rdf_type) : ID_NONE;
    return graph;
}
