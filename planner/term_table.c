#include "planner/term_table.h"

#include "quadstore/inline_id.h"

#include <inttypes.h>
#include <xxhash.h>

/* The payload of a computed id is a pool's number and a place in it, or the blank flag and a serial number. */
#define BLANK_FLAG (UINT64_C(1) << (ID_KIND_SHIFT - 1))
enum { POOL_SHIFT = 32, SHARED_POOL = 0, BYTES_PER_LOOKUP_ENTRY = 32 };

static const char *const PURPOSE = "keeping computed terms";

struct TermPool {
    Budget *budget;
    uint64_t number;
    Arena *texts;
    size_t charged; /* for `texts`, and for the lookup table of the shared pool */
    Buffer terms;
    uint32_t count;
};

/* A term that term_table_id() has been asked for. */
typedef struct {
    Term term;
    TermId id;
} Entry;

struct TermTable {
    Store *store;
    Budget *budget;
    TermReader *reader;
    GHashTable *entries; /* NULL until needed */
    GPtrArray *pools;
    Arena *labels; /* of new blank nodes, until the next release */
    uint64_t n_blanks;
};

static guint hash_term(gconstpointer pointer)
{
    const Term *term = pointer;
    return (guint)XXH3_64bits_withSeed(term->value.data, term->value.length, term->kind + term->suffix.length);
}

static gboolean same_term(gconstpointer a, gconstpointer b)
{
    return term_equal(a, b);
}

void term_pool_clear(TermPool *pool)
{
    arena_reset(pool->texts);
    pool->count = 0;
}

static void free_pool(void *pointer)
{
    TermPool *pool = pointer;
    budget_give(pool->budget, pool->charged);
    buffer_release(&pool->terms, pool->budget);
    arena_free(pool->texts);
    g_free(pool);
}

TermPool *term_table_add_pool(TermTable *table)
{
    TermPool *pool = g_new(TermPool, 1);
    *pool = (TermPool){.budget = table->budget, .number = table->pools->len, .texts = arena_new()};
    g_ptr_array_add(table->pools, pool);
    return pool;
}

TermTable *term_table_new(Store *store, Budget *budget)
{
    TermTable *table = g_new(TermTable, 1);
    *table = (TermTable){.store = store,
                         .budget = budget,
                         .reader = term_reader_new(store, term_cache_bytes(budget)),
                         .pools = g_ptr_array_new_with_free_func(free_pool),
                         .labels = arena_new()};
    term_table_add_pool(table);
    return table;
}

void term_table_free(TermTable *table)
{
    if (!table)
        return;
    g_clear_pointer(&table->entries, g_hash_table_unref);
    g_ptr_array_unref(table->pools);
    term_reader_free(table->reader);
    arena_free(table->labels);
    g_free(table);
}

static bool charge(TermPool *pool, size_t besides, GError **error)
{
    size_t size = arena_size(pool->texts) + besides;
    if (size <= pool->charged)
        return true;
    if (!budget_take(pool->budget, size - pool->charged, PURPOSE, error))
        return false;
    pool->charged = size;
    return true;
}

/* The texts of `term` are in the pool already. */
static bool add_to_pool(TermPool *pool, Term term, TermId *id, GError **error)
{
    if (pool->count == UINT32_MAX)
        return FAIL(error, ERROR_LIMIT, "the query computes more than %" PRIu32 " terms", UINT32_MAX);
    if (!buffer_reserve(&pool->terms, (pool->count + (size_t)1) * sizeof(Term), pool->budget, PURPOSE, error))
        return false;
    ((Term *)pool->terms.data)[pool->count] = term;
    *id = id_make(ID_COMPUTED, pool->number << POOL_SHIFT | pool->count++);
    return charge(pool, 0, error);
}

bool term_table_id(TermTable *table, const Term *term, TermId *id, GError **error)
{
    *id = inline_id_of_term(term);
    if (id->bits)
        return true;
    if (!table->entries)
        table->entries = g_hash_table_new(hash_term, same_term);
    Entry *entry = g_hash_table_lookup(table->entries, term);
    if (!entry) {
        TermPool *pool = table->pools->pdata[SHARED_POOL];
        entry = ARENA_NEW(pool->texts, Entry, 1);
        entry->term = term_copy(pool->texts, term);
        if (!dictionary_find(table->store, term, &entry->id, error) ||
            (!entry->id.bits && !add_to_pool(pool, entry->term, &entry->id, error)) ||
            !charge(pool, (size_t)g_hash_table_size(table->entries) * BYTES_PER_LOOKUP_ENTRY, error))
            return false;
        g_hash_table_add(table->entries, entry);
    }
    *id = entry->id;
    return true;
}

bool term_table_id_of_value(TermTable *table, TermPool *pool, const Value *value, TermId *id, GError **error)
{
    *id = value_is_error(value) ? ID_NONE : inline_id_of_value(value);
    if (id->bits || value_is_error(value))
        return true;
    char spelling[VALUE_SPELLING_SIZE];
    Term term = value_spell(value, spelling);
    return pool ? add_to_pool(pool, term_copy(pool->texts, &term), id, error) : term_table_id(table, &term, id, error);
}

TermId term_table_new_blanks(TermTable *table, uint64_t count)
{
    TermId first = id_make(ID_COMPUTED, BLANK_FLAG | table->n_blanks);
    table->n_blanks += count;
    return first;
}

static const Term *pooled_term(const TermTable *table, TermId id)
{
    const TermPool *pool = table->pools->pdata[id_payload(id) >> POOL_SHIFT];
    return (const Term *)pool->terms.data + (uint32_t)id.bits;
}

static Term computed_term(TermTable *table, TermId id)
{
    if (!(id.bits & BLANK_FLAG))
        return *pooled_term(table, id);
    char label[BLANK_LABEL_SIZE];
    g_snprintf(label, sizeof label, "t%" PRIu64, id.bits & (BLANK_FLAG - 1));
    return (Term){TERM_BLANK, arena_text(table->labels, text_of(label)), TEXT("")};
}

bool term_table_read(TermTable *table, const TermId *ids, size_t n_ids, Term *terms, GError **error)
{
    if (!term_reader_read(table->reader, ids, n_ids, terms, 1, error))
        return false;
    for (size_t i = 0; i < n_ids; i++)
        if (id_kind(ids[i]) == ID_COMPUTED)
            terms[i] = computed_term(table, ids[i]);
    return true;
}

bool term_table_read_values(TermTable *table, const TermId *ids, size_t n_ids, Value *values, GError **error)
{
    enum { STEP = 64 };
    for (size_t start = 0; start < n_ids; start += STEP) {
        size_t n = MIN(STEP, n_ids - start), n_texts = 0;
        TermId with_text[STEP];
        Term terms[STEP];
        for (size_t i = start; i < start + n; i++)
            if (!id_is_inline(ids[i]))
                with_text[n_texts++] = ids[i];
        if (n_texts && !term_table_read(table, with_text, n_texts, terms, error))
            return false;
        const Term *next = terms;
        for (size_t i = start; i < start + n; i++)
            values[i] = id_is_inline(ids[i]) ? inline_id_to_value(ids[i]) : value_of_term(next++);
    }
    return true;
}

TermKind term_table_kind(const TermTable *table, TermId id)
{
    if (id_kind(id) == ID_COMPUTED)
        return id.bits & BLANK_FLAG ? TERM_BLANK : pooled_term(table, id)->kind;
    return id_kind(id) <= ID_TYPED ? (TermKind)id_kind(id) : TERM_TYPED;
}

void term_table_release(TermTable *table)
{
    term_reader_release(table->reader);
    arena_reset(table->labels);
}
