/* Reads the triples in chunks, beside their classes and joints, wherever the spools keep them. */
#include "base/parallel.h"
#include "simindex/builder.h"

typedef struct {
    BulkTriple triples[CHUNK_TRIPLES];
    TripleJoints joints[CHUNK_TRIPLES];
    uint32_t classes[CHUNK_TRIPLES];
} ChunkBuffers;

typedef struct {
    const Builder *builder;
    unsigned flags;
    ChunkVisitor visit;
    void *context;
    ChunkBuffers *buffers; /* for each worker */
} Pass;

static bool read_chunk(const Pass *pass, Chunk *chunk, GError **error)
{
    const Builder *builder = pass->builder;
    ChunkBuffers *buffers = &pass->buffers[chunk->worker];
    chunk->triples = spool_read(builder->input->triples, chunk->first, chunk->n_triples, buffers->triples, error);
    if (!chunk->triples)
        return false;
    if (builder->joints) {
        chunk->joints = spool_read(builder->joints, chunk->first, chunk->n_triples, buffers->joints, error);
        if (!chunk->joints)
            return false;
    }
    if (!(pass->flags & (PASS_READS_CLASSES | PASS_WRITES_CLASSES)))
        return true;
    uint32_t *in_memory = spool_data(builder->classes);
    chunk->classes = in_memory ? in_memory + chunk->first : buffers->classes;
    return in_memory || !(pass->flags & PASS_READS_CLASSES) ||
           spool_read(builder->classes, chunk->first, chunk->n_triples, buffers->classes, error);
}

static bool run_chunk(void *context, size_t task, unsigned worker, GError **error)
{
    const Pass *pass = context;
    const Builder *builder = pass->builder;
    Chunk chunk = {.first = (uint64_t)task * CHUNK_TRIPLES, .worker = worker};
    chunk.n_triples = (size_t)MIN(CHUNK_TRIPLES, spool_count(builder->input->triples) - chunk.first);
    if (!budget_check(builder->workspace->budget, error) || !read_chunk(pass, &chunk, error) ||
        !pass->visit(pass->context, &chunk, error))
        return false;
    big_array_trim(&builder->degrees);
    big_array_trim(&builder->shapes);
    return !(pass->flags & PASS_WRITES_CLASSES) || spool_data(builder->classes) ||
           spool_write(builder->classes, chunk.first, chunk.classes, chunk.n_triples, error);
}

bool builder_pass(const Builder *builder, unsigned flags, ChunkVisitor visit, void *context, GError **error)
{
    size_t n_chunks = (size_t)((spool_count(builder->input->triples) + CHUNK_TRIPLES - 1) / CHUNK_TRIPLES);
    unsigned n_workers = flags & PASS_IN_PARALLEL ? builder->n_workers : 1;
    g_autofree ChunkBuffers *buffers = g_new(ChunkBuffers, n_workers);
    Pass pass = {builder, flags, visit, context, buffers};
    return parallel_for(n_workers, n_chunks, run_chunk, &pass, error);
}
