/* Finds the pairs and triples of terms that occur together in more than one triple. The others relate a triple only to
 * itself, and need no node. A sieve on hash values drops most of those, and a sort settles the rest. */
#include "base/bitset.h"
#include "base/sorter.h"
#include "simindex/builder.h"

enum { HASHES_PER_WORD = 32 };

/* A place is a triple's number times N_JOINT_SLOTS, plus a slot. */
typedef struct {
    uint32_t terms[N_TRIPLE_POSITIONS]; /* ascending; the last is 0 in a pair */
    uint32_t place;
} Occurrence;

typedef struct {
    uint32_t place, joint;
} Membership;

/* Two bits for each hash value of an occurrence: whether it was seen, and whether it was seen again. */
typedef struct {
    uint64_t *marks;
    uint64_t n_hashes;
    Spool *repeated; /* of Occurrence */
    Occurrence *buffer;
} Sieve;

static size_t list_occurrences(const Chunk *chunk, Occurrence *occurrences)
{
    size_t n_occurrences = 0;
    for (size_t row = 0; row < chunk->n_triples; row++) {
        for (unsigned slot = 0; slot < N_JOINT_SLOTS; slot++) {
            Occurrence *occurrence = &occurrences[n_occurrences];
            occurrence->place = (uint32_t)(chunk->first + row) * N_JOINT_SLOTS + slot;
            n_occurrences += slot_terms(&chunk->triples[row], slot, occurrence->terms);
        }
    }
    return n_occurrences;
}

static inline size_t seen_bit(const Sieve *sieve, const Occurrence *occurrence)
{
    return 2 * (size_t)(words_hash((Words){occurrence->terms, N_TRIPLE_POSITIONS}) * sieve->n_hashes >> 32);
}

static bool mark_chunk(void *context, const Chunk *chunk, G_GNUC_UNUSED GError **error)
{
    const Sieve *sieve = context;
    size_t n_occurrences = list_occurrences(chunk, sieve->buffer);
    for (size_t i = 0; i < n_occurrences; i++) {
        size_t seen = seen_bit(sieve, &sieve->buffer[i]);
        uint64_t bit = UINT64_C(1) << (seen % 64);
        sieve->marks[seen / 64] |= bit | (sieve->marks[seen / 64] & bit) << 1;
    }
    return true;
}

static bool sift_chunk(void *context, const Chunk *chunk, GError **error)
{
    const Sieve *sieve = context;
    size_t n_occurrences = list_occurrences(chunk, sieve->buffer);
    size_t n_kept = 0;
    for (size_t i = 0; i < n_occurrences; i++) {
        Occurrence occurrence = sieve->buffer[i];
        sieve->buffer[n_kept] = occurrence;
        n_kept += bitset_has(sieve->marks, seen_bit(sieve, &occurrence) + 1);
    }
    return spool_append(sieve->repeated, sieve->buffer, n_kept, error);
}

/* All occurrences of joints, and the few others that the sieve lets through. */
static Spool *sorted_occurrences(const Builder *builder, GError **error)
{
    const Workspace *workspace = builder->workspace;
    uint64_t n_words = MIN(spool_count(builder->input->triples), budget_left(workspace->budget) / 4 / sizeof(uint64_t));
    n_words = CLAMP(n_words, 1, UINT32_MAX / HASHES_PER_WORD);
    g_auto(BigArray) marks = {0};
    if (!big_array_grow(&marks, n_words * sizeof(uint64_t), workspace->budget, INDEX_PURPOSE, error))
        return NULL;
    g_autoptr(Spool) repeated = spool_new(sizeof(Occurrence), workspace);
    g_autofree Occurrence *buffer = g_new(Occurrence, CHUNK_TRIPLES * N_JOINT_SLOTS);
    Sieve sieve = {marks.data, n_words * HASHES_PER_WORD, repeated, buffer};
    if (!builder_pass(builder, PASS_IGNORES_CLASSES, mark_chunk, &sieve, error) ||
        !builder_pass(builder, PASS_IGNORES_CLASSES, sift_chunk, &sieve, error))
        return NULL;
    big_array_clear(&marks);
    return sort_spool(repeated, &(SortOrder){.n_keys = 3, .keys = {0, 1, 2}}, workspace, error);
}

/* Gives a number to each run of two or more equal occurrences. */
static bool number_joints(Builder *builder, Spool *memberships, GError **error)
{
    g_autoptr(Spool) sorted = sorted_occurrences(builder, error);
    if (!sorted)
        return false;
    Occurrence previous = {0};
    bool in_run = false;
    g_auto(SpoolReader) reader = spool_reader(sorted, 0, spool_count(sorted));
    while (spool_reader_next(&reader, error)) {
        const Occurrence *occurrences = reader.records;
        g_autofree Membership *found = g_new(Membership, reader.n_records + 1);
        size_t n_found = 0;
        for (size_t i = 0; i < reader.n_records; previous = occurrences[i++]) {
            bool same = memcmp(previous.terms, occurrences[i].terms, sizeof previous.terms) == 0;
            if (same && !in_run)
                found[n_found++] = (Membership){previous.place, builder->n_nodes++};
            if (same)
                found[n_found++] = (Membership){occurrences[i].place, builder->n_nodes - 1};
            in_run = same;
        }
        if (!spool_append(memberships, found, n_found, error))
            return false;
    }
    return !reader.failed;
}

/* Turns memberships in the order of their places into a record for every triple. */
static bool spread_joints(const Spool *memberships, uint64_t n_triples, Spool *joints, GError **error)
{
    g_autofree TripleJoints *records = g_new(TripleJoints, CHUNK_TRIPLES);
    g_autofree Membership *buffer = g_new(Membership, CHUNK_TRIPLES * N_JOINT_SLOTS);
    uint64_t n_used = 0;
    for (uint64_t first = 0; first < n_triples; first += CHUNK_TRIPLES) {
        size_t n_records = (size_t)MIN(CHUNK_TRIPLES, n_triples - first);
        size_t n_read = (size_t)MIN(n_records * N_JOINT_SLOTS, spool_count(memberships) - n_used);
        const Membership *found = n_read ? spool_read(memberships, n_used, n_read, buffer, error) : buffer;
        if (!found)
            return false;
        memset(records, 0, n_records * sizeof *records);
        for (size_t i = 0; i < n_read && found[i].place / N_JOINT_SLOTS < first + n_records; i++, n_used++)
            records[found[i].place / N_JOINT_SLOTS - first].at[found[i].place % N_JOINT_SLOTS] = found[i].joint;
        if (!spool_append(joints, records, n_records, error))
            return false;
    }
    return true;
}

bool builder_find_joints(Builder *builder, GError **error)
{
    uint64_t n_triples = spool_count(builder->input->triples);
    if (n_triples * N_JOINT_SLOTS + builder->input->n_terms > UINT32_MAX)
        return FAIL(error, ERROR_LIMIT, "the data has too many triples for an exact index");
    g_autoptr(Spool) memberships = spool_new(sizeof(Membership), builder->workspace);
    if (!number_joints(builder, memberships, error))
        return false;
    if (spool_count(memberships) == 0)
        return true;
    g_autoptr(Spool) by_place = sort_spool(memberships, &(SortOrder){.n_keys = 1}, builder->workspace, error);
    if (!by_place)
        return false;
    builder->joints = spool_new(sizeof(TripleJoints), builder->workspace);
    return spread_joints(by_place, n_triples, builder->joints, error);
}
