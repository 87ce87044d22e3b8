/* From terms to ids: by their whole text, and by its start. term_reader.c goes the other way. */
#include "quadstore/inline_id.h"
#include "quadstore/key.h"
#include "quadstore/new_terms.h"
#include "quadstore/stored_terms.h"
#include "quadstore/term_key.h"

enum { VERIFIER_CACHE_BYTES = 1 << 20, PREFIX_CACHE_BYTES = 4 << 20 };

/* If `wanted` is not NULL, keeps only the terms that may have that key. */
static bool read_bucket(Store *store, Text key, const Text *wanted, Bucket *bucket, GString *separator, GError **error)
{
    g_autoptr(Sql) sql = sql_open(
        store, "SELECT separator, data FROM term_buckets WHERE separator <= ?1 ORDER BY separator DESC", error);
    if (!sql)
        return false;
    sql_bind_bytes(sql, 1, key);
    SqlStep step = sql_step(sql, error);
    bucket->n_terms = 0;
    if (separator)
        string_set(separator, step == SQL_ROW ? sql_bytes(sql, 0) : TEXT(""));
    if (step != SQL_ROW)
        return step == SQL_DONE;
    return bucket_read(sql_bytes(sql, 0), sql_bytes(sql, 1), wanted, bucket) ||
           DAMAGED(store, error, "a bucket of the dictionary is corrupt");
}

bool dictionary_read_bucket(Store *store, Text key, Bucket *bucket, GString *separator, GError **error)
{
    return read_bucket(store, key, NULL, bucket, separator, error);
}

bool dictionary_next_separator(Store *store, Text key, GString *separator, GError **error)
{
    g_autoptr(Sql) sql =
        sql_open(store, "SELECT separator FROM term_buckets WHERE separator > ?1 ORDER BY separator", error);
    if (!sql)
        return false;
    sql_bind_bytes(sql, 1, key);
    SqlStep step = sql_step(sql, error);
    string_set(separator, step == SQL_ROW ? sql_bytes(sql, 0) : TEXT(""));
    return step != SQL_FAILED;
}

bool dictionary_find_stored(Store *store, Text key, TermId *id, GError **error)
{
    DICTIONARY_SCOPE(store);
    Bucket candidates;
    *id = ID_NONE;
    if (!read_bucket(store, key, &key, &candidates, NULL, error))
        return false;
    if (candidates.n_terms > 0 && !store->verifier)
        store->verifier = term_reader_new(store, VERIFIER_CACHE_BYTES);
    for (uint32_t i = 0; i < candidates.n_terms && id->bits == 0; i++) {
        Text stored;
        if (!term_reader_key(store->verifier, id_payload(candidates.ids[i]), &stored, error))
            return false;
        if (text_equal(stored, key))
            *id = candidates.ids[i];
        term_reader_release(store->verifier);
    }
    return true;
}

static bool look_up(Store *store, const Term *term, bool interns, TermId *id, GError **error)
{
    *id = term->kind == TERM_TYPED ? inline_id_of_term(term) : ID_NONE;
    if (id->bits || term->kind == TERM_NONE)
        return true;
    if (!term_key_check_size(term_key_size(term), interns ? error : NULL))
        return !interns;
    g_autofree char *buffer = g_malloc(term_key_size(term));
    Text key = term_key_write(term, buffer);
    *id = new_terms_find(store, key);
    return id->bits ||
           (dictionary_find_stored(store, key, id, error) && (!interns || new_terms_note(store, key, id, error)));
}

bool dictionary_find(Store *store, const Term *term, TermId *id, GError **error)
{
    return look_up(store, term, false, id, error);
}

bool dictionary_intern(Store *store, const Term *term, TermId *id, GError **error)
{
    return look_up(store, term, true, id, error);
}

/* ---- Blank nodes ---- */

Text dictionary_blank_label(uint64_t number, char buffer[BLANK_LABEL_SIZE])
{
    char *start = buffer + BLANK_LABEL_SIZE - 1;
    *start = '\0';
    do
        *--start = (char)('0' + number % 10);
    while (number /= 10);
    *--start = 'b';
    size_t length = (size_t)(buffer + BLANK_LABEL_SIZE - 1 - start);
    return (Text){memmove(buffer, start, length + 1), length};
}

uint64_t dictionary_reserve_blanks(Store *store, uint64_t count)
{
    store->state.blanks += count;
    return store->state.blanks - count;
}

bool dictionary_new_blank(Store *store, TermId *id, GError **error)
{
    /* Nothing stops a caller from interning such a label by itself. */
    for (uint64_t n_terms = store->state.terms; store->state.terms == n_terms;) {
        char buffer[BLANK_LABEL_SIZE];
        Term blank = {.kind = TERM_BLANK, .value = dictionary_blank_label(dictionary_reserve_blanks(store, 1), buffer)};
        if (!dictionary_intern(store, &blank, id, error))
            return false;
    }
    return true;
}

/* ---- Prefixes ----
 * The keys with one kind and suffix (their head) and a given start of the value are consecutive. Only the buckets at
 * the two ends of that range need their terms read. For kinds with a suffix, each head that occurs is visited in turn.
 */

typedef struct {
    Store *store;
    TermReader *reader;
    GArray *ids;
    size_t n_allowed; /* counts down, for ids found and heads visited */
} PrefixSearch;

/* Adds the terms of the bucket that begin with `start`. */
static bool sift_bucket(PrefixSearch *search, const Bucket *bucket, Text start, GError **error)
{
    for (uint32_t i = 0; i < bucket->n_terms; i++) {
        Text key;
        if (!term_reader_key(search->reader, id_payload(bucket->ids[i]), &key, error))
            return false;
        if (text_has_prefix(key, start))
            g_array_append_val(search->ids, bucket->ids[i]);
    }
    term_reader_release(search->reader);
    return true;
}

static bool collect_range(PrefixSearch *search, Text start, GError **error)
{
    g_autoptr(GString) at = g_string_new_len(start.data, (gssize)start.length);
    g_autoptr(GString) next = g_string_new(NULL);
    for (bool is_first = true, goes_on = true; goes_on && search->n_allowed > 0; is_first = false) {
        Bucket bucket;
        guint n_before = search->ids->len;
        if (!dictionary_read_bucket(search->store, text_of_string(at), &bucket, NULL, error) ||
            !dictionary_next_separator(search->store, text_of_string(at), next, error))
            return false;
        goes_on = text_has_prefix(text_of_string(next), start);
        if (goes_on && !is_first)
            g_array_append_vals(search->ids, bucket.ids, bucket.n_terms);
        else if (!sift_bucket(search, &bucket, start, error))
            return false;
        search->n_allowed -= MIN(search->n_allowed, search->ids->len - n_before);
        string_set(at, text_of_string(next));
    }
    return true;
}

/* Sets `first` to the lowest key that is at least `from` in the bucket in whose range `from` lies, or makes it empty.
 */
static bool find_first_in_bucket(PrefixSearch *search, Text from, GString *first, GError **error)
{
    Bucket bucket;
    if (!dictionary_read_bucket(search->store, from, &bucket, NULL, error))
        return false;
    g_string_truncate(first, 0);
    for (uint32_t i = 0; i < bucket.n_terms; i++) {
        Text key;
        if (!term_reader_key(search->reader, id_payload(bucket.ids[i]), &key, error))
            return false;
        if (text_compare(key, from) >= 0 && (!first->len || text_compare(key, text_of_string(first)) < 0))
            string_set(first, key);
    }
    term_reader_release(search->reader);
    return true;
}

/* The same among all stored keys. */
static bool find_first_key(PrefixSearch *search, Text from, GString *first, GError **error)
{
    if (!find_first_in_bucket(search, from, first, error))
        return false;
    if (first->len)
        return true;
    g_autoptr(GString) next = g_string_new(NULL);
    return dictionary_next_separator(search->store, from, next, error) &&
           (!next->len || find_first_in_bucket(search, text_of_string(next), first, error));
}

static bool collect_kind(PrefixSearch *search, TermKind kind, Text prefix, GError **error)
{
    g_autoptr(GString) start = g_string_append_c(g_string_new(NULL), (char)kind);
    if (!term_kind_has_suffix(kind))
        return collect_range(search, text_of_string(g_string_append_len(start, prefix.data, (gssize)prefix.length)),
                             error);
    g_autoptr(GString) key = g_string_new(NULL);
    for (; search->n_allowed > 0; search->n_allowed -= search->n_allowed > 0) {
        if (!find_first_key(search, text_of_string(start), key, error))
            return false;
        if (key->str[0] != (char)kind)
            break;
        size_t head_size = strlen(key->str) + 1;
        string_set(start, (Text){key->str, head_size});
        if (!collect_range(search, text_of_string(g_string_append_len(start, prefix.data, (gssize)prefix.length)),
                           error))
            return false;
        g_string_truncate(start, head_size)->str[head_size - 1] = '\1'; /* just past every key with this head */
    }
    return true;
}

bool dictionary_find_prefix(Store *store, unsigned kinds, Text prefix, size_t limit, GArray *ids, bool *complete,
                            GError **error)
{
    enum { SPARE_HEADS = 256 };
    DICTIONARY_SCOPE(store);
    g_autoptr(TermReader) reader = term_reader_new(store, PREFIX_CACHE_BYTES);
    PrefixSearch search = {store, reader, ids, MIN(limit, SIZE_MAX - SPARE_HEADS) + SPARE_HEADS};
    if (!new_terms_flush(store, error))
        return false;
    for (TermKind kind = TERM_BLANK; kind <= TERM_TYPED; kind++)
        if (kinds & 1U << kind && !collect_kind(&search, kind, prefix, error))
            return false;
    *complete = search.n_allowed > 0;
    g_array_sort(ids, compare_ids);
    return true;
}
