#include "simindex/builder.h"

typedef struct {
    BulkTriple triples[CHUNK_TRIPLES];
    TripleJoints joints[CHUNK_TRIPLES];
    uint32_t classes[CHUNK_TRIPLES];
} ChunkBuffers;

static bool read_chunk(const Builder *builder, PassKind kind, ChunkBuffers *buffers, Chunk *chunk, GError **error)
{
    chunk->triples = spool_read(builder->input->triples, chunk->first, chunk->n_triples, buffers->triples, error);
    if (!chunk->triples)
        return false;
    if (builder->joints) {
        chunk->joints = spool_read(builder->joints, chunk->first, chunk->n_triples, buffers->joints, error);
        if (!chunk->joints)
            return false;
    }
    if (kind == PASS_IGNORES_CLASSES)
        return true;
    chunk->classes = buffers->classes;
    size_t size = chunk->n_triples * sizeof(uint32_t);
    if (chunk->first >= spool_count(builder->classes)) {
        memset(buffers->classes, 0, size);
        return true;
    }
    const uint32_t *classes = spool_read(builder->classes, chunk->first, chunk->n_triples, buffers->classes, error);
    if (classes && classes != buffers->classes)
        memcpy(buffers->classes, classes, size);
    return classes != NULL;
}

static bool write_classes(Spool *classes, const Chunk *chunk, GError **error)
{
    if (chunk->first < spool_count(classes))
        return spool_write(classes, chunk->first, chunk->classes, chunk->n_triples, error);
    return spool_append(classes, chunk->classes, chunk->n_triples, error);
}

bool builder_pass(const Builder *builder, PassKind kind, ChunkVisitor visit, void *context, GError **error)
{
    g_autofree ChunkBuffers *buffers = g_new(ChunkBuffers, 1);
    uint64_t n_triples = spool_count(builder->input->triples);
    for (uint64_t first = 0; first < n_triples; first += CHUNK_TRIPLES) {
        Chunk chunk = {.first = first, .n_triples = (size_t)MIN(CHUNK_TRIPLES, n_triples - first)};
        if (!budget_check(builder->workspace->budget, error) || !read_chunk(builder, kind, buffers, &chunk, error) ||
            !visit(context, &chunk, error))
            return false;
        if (kind == PASS_WRITES_CLASSES && !write_classes(builder->classes, &chunk, error))
            return false;
        big_array_trim(&builder->degrees);
        big_array_trim(&builder->shapes);
    }
    return true;
}
