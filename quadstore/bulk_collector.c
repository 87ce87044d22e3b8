/* Looking up a term misses the cache twice, at its slot and at its key. So statements go through in groups: one pass
 * hashes and prefetches the slots, one prefetches the keys, and the last finds or adds them. */
#include "quadstore/bulk_collector.h"

#include "quadstore/bulk.h"
#include "quadstore/inline_id.h"
#include "quadstore/key_pile.h"
#include "quadstore/term_key.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { GROUP_STATEMENTS = 32, BUFFERED_QUADS = 2048, FIRST_TABLE_BITS = 8, HASH_BITS = 32, CACHE_LINE = 64 };

/* The table has open addressing and is at most half full. The high bits of a hash choose the slot, so that growing the
 * table reads and writes it in sequence. */
typedef struct {
    uint32_t hash;
    uint32_t place; /* in the pile; 0 for an empty slot */
} TableSlot;

/* A key to look up, without the copy that putting `kind` before `rest` would take. */
typedef struct {
    Text rest;
    uint32_t hash;
    char kind;
    uint32_t *number; /* where the answer goes */
} Probe;

struct Collector {
    Collected result;
    size_t share;
    uint64_t seed; /* unknown in advance, so that no file can be made to collide; no result depends on it */
    KeyPile pile;
    BigArray table;
    unsigned table_bits;
    Arena *group_keys; /* the keys of the current group that are not just a term's value */
    uint64_t first_quad;
    size_t n_buffered;
    NumberQuad buffer[BUFFERED_QUADS];
};

/* Marks a position whose term is that of the statement before. */
#define REPEATED UINT32_MAX

Collector *collector_new(const Workspace *workspace, size_t share)
{
    Collector *collector = g_new(Collector, 1);
    memset(collector, 0, offsetof(Collector, buffer));
    collector->result = (Collected){.keys = key_list_new(workspace),
                                    .quads = spool_new(sizeof(NumberQuad), workspace),
                                    .segments = g_array_new(false, false, sizeof(Segment))};
    collector->share = share;
    collector->seed = (uint64_t)g_get_real_time() ^ (uintptr_t)collector;
    collector->pile.budget = workspace->budget;
    collector->group_keys = arena_new();
    return collector;
}

void collector_free(Collector *collector)
{
    if (!collector)
        return;
    key_list_free(collector->result.keys);
    spool_free(collector->result.quads);
    g_array_unref(collector->result.segments);
    key_pile_clear(&collector->pile);
    big_array_clear(&collector->table);
    arena_free(collector->group_keys);
    g_free(collector);
}

const Collected *collector_result(const Collector *collector)
{
    return &collector->result;
}

static bool flush_quads(Collector *collector, GError **error)
{
    size_t n_quads = collector->n_buffered;
    collector->n_buffered = 0;
    return spool_append(collector->result.quads, collector->buffer, n_quads, error);
}

static bool end_segment(Collector *collector, GError **error)
{
    Collected *result = &collector->result;
    Segment segment = {collector->first_quad, result->n_statements - collector->first_quad, collector->pile.n_keys};
    if (segment.n_quads == 0)
        return true;
    g_array_append_val(result->segments, segment);
    collector->first_quad = result->n_statements;
    big_array_clear(&collector->table);
    return key_pile_spill(&collector->pile, BY_KEY, result->keys, error);
}

bool collector_finish(Collector *collector, GError **error)
{
    bool done = end_segment(collector, error) && flush_quads(collector, error);
    key_pile_clear(&collector->pile);
    return done;
}

static bool grow_table(Collector *collector, GError **error)
{
    unsigned bits = collector->table.data ? collector->table_bits + 2 : FIRST_TABLE_BITS;
    if (collector->table.data && sizeof(TableSlot) << bits > collector->share / 8)
        bits--;
    BigArray table = {0};
    if (!big_array_grow(&table, sizeof(TableSlot) << bits, collector->pile.budget, "holding the terms", error))
        return false;
    TableSlot *slots = table.data;
    const TableSlot *old = collector->table.data;
    for (size_t i = 0, mask = ((size_t)1 << bits) - 1; old && i < collector->table.size / sizeof *old; i++) {
        if (!old[i].place)
            continue;
        size_t slot = old[i].hash >> (HASH_BITS - bits);
        while (slots[slot].place)
            slot = (slot + 1) & mask;
        slots[slot] = old[i];
    }
    big_array_clear(&collector->table);
    collector->table = table;
    collector->table_bits = bits;
    return true;
}

/* Makes room for the terms and the quads of one group. */
static bool make_room(Collector *collector, GError **error)
{
    if (key_pile_peak(&collector->pile) + collector->table.size / 2 > collector->share &&
        !end_segment(collector, error))
        return false;
    size_t n_terms = (size_t)collector->pile.n_keys + GROUP_STATEMENTS * N_POSITIONS;
    return (2 * n_terms * sizeof(TableSlot) <= collector->table.size || grow_table(collector, error)) &&
           (collector->n_buffered + GROUP_STATEMENTS <= BUFFERED_QUADS || flush_quads(collector, error));
}

static Text blank_rest(Arena *arena, Text label, uint32_t document)
{
    BlankHead head = {.length = (uint8_t)MIN(label.length, UINT8_MAX)};
    uint32_t scope = document == BULK_STORED_DOCUMENT ? 0 : GUINT32_TO_BE(document + 1);
    memcpy(head.scope, &scope, sizeof scope);
    char *rest = memcpy(arena_bytes(arena, sizeof head + label.length), &head, sizeof head);
    memcpy(rest + sizeof head, label.data, label.length);
    return (Text){rest, sizeof head + label.length};
}

static inline void describe(Arena *arena, const Term *term, uint32_t document, Probe *probe)
{
    probe->kind = (char)term->kind;
    probe->rest = term->value;
    TermId id = term->kind == TERM_TYPED ? inline_id_of_term(term) : ID_NONE;
    if (id.bits) {
        uint64_t bytes = GUINT64_TO_BE(id.bits);
        probe->kind = (char)id_kind(id);
        probe->rest = (Text){memcpy(arena_bytes(arena, sizeof bytes), &bytes, sizeof bytes), sizeof bytes};
    } else if (term_kind_has_suffix(term->kind)) {
        Text key = term_key_write(term, arena_bytes(arena, term_key_size(term)));
        probe->rest = (Text){key.data + 1, key.length - 1};
    } else if (term->kind == TERM_BLANK) {
        probe->rest = blank_rest(arena, term->value, document);
    }
}

static inline TableSlot *home_slot(const Collector *collector, uint32_t hash)
{
    return (TableSlot *)collector->table.data + (hash >> (HASH_BITS - collector->table_bits));
}

/* For the positions that hold only IRIs and blank nodes. */
static inline bool same_node(const Term *a, const Term *b)
{
    return a->kind == b->kind && a->value.length == b->value.length &&
           (a->value.data == b->value.data || text_equal(a->value, b->value));
}

/* Returns the number of probes. The positions that need none get 0 or REPEATED. */
static size_t make_probes(Collector *collector, const Statement *statements, size_t n_statements, uint32_t document,
                          Probe *probes)
{
    NumberQuad *quads = collector->buffer + collector->n_buffered;
    Probe *probe = probes;
    for (size_t i = 0; i < n_statements; i++) {
        for (unsigned position = 0; position < N_POSITIONS; position++) {
            const Term *term = &statements[i].at[position];
            if (term->kind == TERM_NONE) {
                quads[i].at[position] = 0;
            } else if (position != OBJECT && i > 0 && !term_is_literal(term) &&
                       same_node(term, &statements[i - 1].at[position])) {
                quads[i].at[position] = REPEATED;
            } else {
                describe(collector->group_keys, term, document, probe);
                probe->hash = (uint32_t)XXH3_64bits_withSeed(probe->rest.data, probe->rest.length,
                                                             collector->seed + (uint64_t)probe->kind);
                probe->number = &quads[i].at[position];
                __builtin_prefetch(home_slot(collector, probe->hash));
                probe++;
            }
        }
    }
    return (size_t)(probe - probes);
}

static inline bool find_or_add(Collector *collector, const Probe *probe, GError **error)
{
    TableSlot *slots = collector->table.data, *end = slots + ((size_t)1 << collector->table_bits);
    TableSlot *slot = home_slot(collector, probe->hash);
    for (; slot->place; slot = slot + 1 == end ? slots : slot + 1) {
        if (slot->hash != probe->hash)
            continue;
        const PiledKey *piled = key_pile_at(&collector->pile, slot->place);
        if (piled->key[0] == probe->kind && text_equal((Text){piled->key + 1, piled->length - 1}, probe->rest)) {
            *probe->number = piled->number;
            return true;
        }
    }
    *probe->number = collector->pile.n_keys + 1;
    *slot = (TableSlot){probe->hash, key_pile_add(&collector->pile, probe->kind, probe->rest, *probe->number, error)};
    return slot->place;
}

static bool add_group(Collector *collector, const Statement *statements, size_t n_statements, uint32_t document,
                      GError **error)
{
    Probe probes[GROUP_STATEMENTS * N_POSITIONS];
    size_t n_probes = make_probes(collector, statements, n_statements, document, probes);
    for (size_t i = 0; i < n_probes; i++) {
        const TableSlot *slot = home_slot(collector, probes[i].hash);
        const char *likely = slot->hash == probes[i].hash && slot->place
                                 ? (const char *)key_pile_at(&collector->pile, slot->place)
                                 : (const char *)slot;
        __builtin_prefetch(likely);
        __builtin_prefetch(likely + CACHE_LINE);
    }
    for (size_t i = 0; i < n_probes; i++) {
        if (!find_or_add(collector, &probes[i], error))
            return false;
    }
    NumberQuad *quads = collector->buffer + collector->n_buffered, before = {0};
    for (size_t i = 0; i < n_statements; i++) {
        for (unsigned position = 0; position < N_POSITIONS; position++)
            before.at[position] = quads[i].at[position] == REPEATED ? before.at[position] : quads[i].at[position];
        quads[i] = before;
        collector->result.has_graphs |= before.at[GRAPH] != 0;
    }
    collector->n_buffered += n_statements;
    collector->result.n_statements += n_statements;
    arena_reset(collector->group_keys);
    return true;
}

bool collector_add(Collector *collector, const Statement *statements, size_t n_statements, uint32_t document,
                   GError **error)
{
    for (size_t first = 0; first < n_statements; first += GROUP_STATEMENTS) {
        if (!make_room(collector, error) ||
            !add_group(collector, statements + first, MIN(GROUP_STATEMENTS, n_statements - first), document, error))
            return false;
    }
    return true;
}
