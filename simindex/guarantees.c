/* Finds, for each shape, facts that all its terms have in the default graph.
 *
 * The first subject of a shape proposes its facts, classes before others, and each fact counts the subjects that have
 * it. Triples are distinct, so a fact holds for all when its count is the number of terms. */
#include "simindex/builder.h"

enum { MAX_FACTS = 12 };

typedef struct {
    uint32_t predicate, object, count;
} Fact;

typedef struct {
    uint32_t latest; /* the subject last seen */
    uint32_t n_subjects;
    uint32_t n_facts;
    Fact facts[MAX_FACTS];
} Proposal;

typedef struct {
    const Builder *builder;
    const BigArray *proposals; /* of Proposal, for each shape */
    uint8_t in_default[CHUNK_TRIPLES];
} Polling;

static void propose(Proposal *proposal, Fact fact, uint32_t rdf_type)
{
    if (proposal->n_facts < MAX_FACTS) {
        proposal->facts[proposal->n_facts++] = fact;
        return;
    }
    for (uint32_t i = 0; fact.predicate == rdf_type && i < MAX_FACTS; i++) {
        if (proposal->facts[i].predicate != rdf_type) {
            proposal->facts[i] = fact;
            return;
        }
    }
}

/* Drops the facts that some subject so far lacks, which keeps the list short for the rest. */
static void keep_unanimous(Proposal *proposal, uint32_t n_subjects)
{
    uint32_t n_kept = 0;
    for (uint32_t i = 0; i < proposal->n_facts; i++)
        if (proposal->facts[i].count == n_subjects)
            proposal->facts[n_kept++] = proposal->facts[i];
    proposal->n_facts = n_kept;
}

static inline void poll_triple(Proposal *proposal, const uint32_t *at, uint32_t rdf_type)
{
    if (proposal->latest != at[SUBJECT]) {
        keep_unanimous(proposal, proposal->n_subjects++);
        proposal->latest = at[SUBJECT];
    }
    if (proposal->n_subjects == 1) {
        propose(proposal, (Fact){at[PREDICATE], at[OBJECT], 1}, rdf_type);
        return;
    }
    for (Fact *fact = proposal->facts; fact < proposal->facts + proposal->n_facts; fact++)
        fact->count += fact->predicate == at[PREDICATE] && fact->object == at[OBJECT];
}

static bool poll_chunk(void *context, const Chunk *chunk, GError **error)
{
    Polling *polling = context;
    const BulkTriples *input = polling->builder->input;
    const uint32_t *shapes = polling->builder->shapes.data;
    Proposal *proposals = polling->proposals->data;
    const uint8_t *in_default = NULL;
    if (input->in_default) {
        in_default = spool_read(input->in_default, chunk->first, chunk->n_triples, polling->in_default, error);
        if (!in_default)
            return false;
    }
    for (size_t row = 0; row < chunk->n_triples; row++) {
        const uint32_t *at = chunk->triples[row].at;
        if (!in_default || in_default[row])
            poll_triple(&proposals[shapes[at[SUBJECT]]], at, input->rdf_type);
    }
    big_array_trim(polling->proposals);
    return true;
}

static void collect(BlockGraph *graph, Proposal *proposals, uint32_t rdf_type)
{
    GArray *guarantees = g_array_new(false, false, sizeof(Guarantee));
    for (uint32_t shape = 0; shape < graph->totals.n_shapes; shape++) {
        Proposal *proposal = &proposals[shape];
        uint32_t n_terms = graph->shapes[shape].n_terms;
        keep_unanimous(proposal, n_terms);
        for (uint32_t i = 0; !shape_is_inline(graph, shape) && i < proposal->n_facts; i++) {
            Guarantee guarantee = {{proposal->facts[i].predicate}, {proposal->facts[i].object}};
            /* All that is known of a lone term would be a copy of the data. */
            if (n_terms > 1 || proposal->facts[i].predicate == rdf_type)
                g_array_append_val(guarantees, guarantee);
        }
        graph->shapes[shape + 1].first_guarantee = guarantees->len;
    }
    graph->guarantees = (Guarantee *)g_array_free(guarantees, false);
}

bool builder_find_guarantees(const Builder *builder, BlockGraph *graph, GError **error)
{
    g_auto(BigArray) proposals = {0};
    if (!big_array_init(&proposals, graph->totals.n_shapes * sizeof(Proposal), builder->workspace, error))
        return false;
    Polling polling = {.builder = builder, .proposals = &proposals};
    if (!builder_pass(builder, PASS_IGNORES_CLASSES, poll_chunk, &polling, error))
        return false;
    collect(graph, proposals.data, builder->input->rdf_type);
    return true;
}
