/* An FTS5 table without content, whose rowids are term ids. It is given words that are already folded and separated by
 * spaces, so its own tokenizer only splits. */
#include "quadstore/text_index.h"

#include "quadstore/followers.h"
#include "quadstore/run_cursor.h"
#include "quadstore/stored_terms.h"
#include "quadstore/words.h"

enum {
    MAX_SEARCH_WORDS = 1000,
    FTS_MAX_WORD_SIZE = 32768, /* it cuts longer ones */
    READER_CACHE_BYTES = 1 << 20,
    ROWS_BETWEEN_CHECKS = 1024,
};

static const Key FIRST_LITERAL = {{{(uint64_t)ID_STRING << ID_KIND_SHIFT}}};

bool text_index_exists(const Store *store)
{
    return store->state.has_text_index;
}

bool text_index_size(Store *store, uint64_t *bytes, GError **error)
{
    *bytes = 0;
    return !text_index_exists(store) || sql_size_of_tables(store, "keywords_*", bytes, error);
}

/* ---- The words of literals ---- */

typedef struct {
    Store *store;
    TermReader *reader;
    GString *word, *words;
    uint64_t n_literals, digest; /* for the check */
} Indexer;

static Indexer indexer_make(Store *store)
{
    return (Indexer){store, term_reader_new(store, READER_CACHE_BYTES), g_string_new(NULL), g_string_new(NULL), 0, 0};
}

static void indexer_clear(Indexer *indexer)
{
    term_reader_free(indexer->reader);
    g_string_free(indexer->word, true);
    g_string_free(indexer->words, true);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Indexer, indexer_clear)

static bool read_value(Indexer *indexer, TermId literal, Text *value, GError **error)
{
    Term term = {0};
    term_reader_release(indexer->reader);
    bool succeeded = term_reader_get(indexer->reader, literal, &term, error);
    *value = term.value;
    return succeeded;
}

static bool run_with_words(Indexer *indexer, const char *statement, TermId literal, GError **error)
{
    Text value;
    if (!read_value(indexer, literal, &value, error))
        return false;
    g_string_truncate(indexer->words, 0);
    while (words_next(&value, indexer->word))
        g_string_append_c(g_string_append_len(indexer->words, indexer->word->str, (gssize)indexer->word->len), ' ');
    return sql_change_row(indexer->store, statement, literal.bits, text_of_string(indexer->words), error);
}

static bool add_literal(Indexer *indexer, TermId literal, GError **error)
{
    return run_with_words(indexer, "INSERT INTO keywords(rowid, words) VALUES(?1, ?2)", literal, error);
}

static bool remove_literal(Indexer *indexer, TermId literal, GError **error)
{
    return run_with_words(indexer, "INSERT INTO keywords(keywords, rowid, words) VALUES('delete', ?1, ?2)", literal,
                          error);
}

static bool for_each_literal(Indexer *indexer, bool (*visit)(Indexer *, TermId, GError **), const Budget *budget,
                             GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open_on_runs(indexer->store, ORDER_OSPG, false);
    TermId literal = ID_NONE;
    const QuadBatch *batch;
    FOR_EACH_BATCH (batch, cursor, &FIRST_LITERAL, &KEY_HIGHEST, error) {
        for (uint32_t row = 0; row < batch->n_quads; literal = batch->column[0][row++])
            if (batch->column[0][row].bits != literal.bits && !visit(indexer, batch->column[0][row], error))
                return false;
        if (!budget_check(budget, error))
            return false;
    }
    return batch != NULL;
}

/* ---- Building and following ---- */

bool text_index_drop(Store *store, GError **error)
{
    store->state.has_text_index = false;
    return sql_script(store, "DROP TABLE IF EXISTS keywords", error);
}

bool text_index_build(Store *store, Budget *budget, GError **error)
{
    if (!sql_script(store,
                    "CREATE VIRTUAL TABLE IF NOT EXISTS keywords USING fts5(words, content = '', tokenize = ascii);"
                    "INSERT INTO keywords(keywords) VALUES('delete-all')",
                    error))
        return false;
    store->state.has_text_index = true;
    g_auto(Indexer) indexer = indexer_make(store);
    return for_each_literal(&indexer, add_literal, budget, error) &&
           sql_execute(store, "INSERT INTO keywords(keywords) VALUES('optimize')", error);
}

static bool follow_literal(Indexer *indexer, Cursor *cursor, TermId literal, GError **error)
{
    Key low = {{literal}}, high = key_with_tail(low, 1, ID_MAX);
    const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
    uint64_t is_indexed;
    if (!batch || !sql_query_number(indexer->store, "SELECT 1 FROM keywords_docsize WHERE id = ?1", literal.bits,
                                    &is_indexed, error))
        return false;
    if (batch->n_quads > 0)
        return is_indexed || add_literal(indexer, literal, error);
    return !is_indexed || remove_literal(indexer, literal, error);
}

bool text_index_follow(Store *store, const Quad *quads, size_t n_quads, Budget *budget, GError **error)
{
    if (!text_index_exists(store))
        return true;
    g_auto(Indexer) indexer = indexer_make(store);
    g_autoptr(Cursor) cursor = cursor_open_on_runs(store, ORDER_OSPG, false);
    g_autoptr(GArray) objects = distinct_terms(quads, n_quads, OBJECT);
    for (guint i = 0; i < objects->len; i++) {
        TermId object = g_array_index(objects, TermId, i);
        if (id_kind(object) >= ID_STRING &&
            !(budget_check(budget, error) && follow_literal(&indexer, cursor, object, error)))
            return false;
    }
    return true;
}

/* ---- Searching ---- */

/* A word holds only letters and digits, so nothing in it can end its quotes. */
static bool write_expression(Text words, GString *expression, GError **error)
{
    g_autoptr(GString) word = g_string_new(NULL);
    for (unsigned n_words = 0; words_next(&words, word); n_words++) {
        if (n_words == MAX_SEARCH_WORDS)
            return FAIL(error, ERROR_LIMIT, "a keyword search may have at most %d words", MAX_SEARCH_WORDS);
        g_string_append_printf(expression, "\"%s\"%s ", word->str, text_has_prefix(words, TEXT("*")) ? "*" : "");
    }
    return true;
}

static bool collect_matches(Store *store, Text expression, bool with_scores, const Budget *budget, GArray *matches,
                            GError **error)
{
    g_autoptr(Sql) sql = sql_open(store,
                                  with_scores ? "SELECT rowid, -bm25(keywords) FROM keywords WHERE keywords MATCH ?1"
                                              : "SELECT rowid, 0 FROM keywords WHERE keywords MATCH ?1",
                                  error);
    if (!sql)
        return false;
    sql_bind_text(sql, 1, expression);
    SqlStep step;
    while ((step = sql_step(sql, error)) == SQL_ROW) {
        TextMatch match = {{sql_number(sql, 0)}, sql_real(sql, 1)};
        g_array_append_val(matches, match);
        if (matches->len % ROWS_BETWEEN_CHECKS == 0 && !budget_check(budget, error))
            return false;
    }
    g_array_sort(matches, compare_ids); /* as rowids, inline ids are negative */
    return step == SQL_DONE;
}

GArray *text_index_search(Store *store, Text words, bool with_scores, Budget *budget, GError **error)
{
    if (!text_index_exists(store)) {
        error_set(error, ERROR_FAILED, "keyword search needs the text index; build it with: saint-admin text-index %s",
                  store->shown_path);
        return NULL;
    }
    g_autoptr(GString) expression = g_string_new(NULL);
    g_autoptr(GArray) matches = g_array_new(false, false, sizeof(TextMatch));
    bool succeeded =
        write_expression(words, expression, error) &&
        (!expression->len || collect_matches(store, text_of_string(expression), with_scores, budget, matches, error));
    return succeeded ? g_steal_pointer(&matches) : NULL;
}

/* ---- Checking: the occurrences of words in the literals and in the index must have the same digest ---- */

static uint64_t digest_of(Text word, uint64_t literal)
{
    return hash_bytes(word.data, MIN(word.length, (size_t)FTS_MAX_WORD_SIZE), literal);
}

static bool digest_literal(Indexer *indexer, TermId literal, GError **error)
{
    Text value;
    if (!read_value(indexer, literal, &value, error))
        return false;
    indexer->n_literals++;
    while (words_next(&value, indexer->word))
        indexer->digest += digest_of(text_of_string(indexer->word), literal.bits);
    return true;
}

/* FTS5's own check counts as a write. A temporary table can list the index even for a reader. */
static bool digest_index(Store *store, const Budget *budget, uint64_t *digest, GError **error)
{
    bool created = sql_script(store,
                              "PRAGMA query_only = OFF; CREATE VIRTUAL TABLE IF NOT EXISTS temp.occurrences"
                              " USING fts5vocab(main, keywords, instance)",
                              error);
    if (store->mode == STORE_READ)
        created &= sql_script(store, "PRAGMA query_only = ON", created ? error : NULL);
    g_autoptr(Sql) sql = created ? sql_open(store, "SELECT term, doc FROM temp.occurrences", error) : NULL;
    SqlStep step = SQL_FAILED;
    for (uint64_t n_rows = 1; sql && (step = sql_step(sql, error)) == SQL_ROW; n_rows++) {
        *digest += digest_of(sql_bytes(sql, 0), sql_number(sql, 1));
        if (n_rows % ROWS_BETWEEN_CHECKS == 0 && !budget_check(budget, error))
            return false;
    }
    return step == SQL_DONE;
}

bool text_index_check(Store *store, Budget *budget, GError **error)
{
    if (!text_index_exists(store))
        return true;
    g_auto(Indexer) indexer = indexer_make(store);
    uint64_t n_indexed = 0, digest = 0;
    return for_each_literal(&indexer, digest_literal, budget, error) &&
           sql_query_number(store, "SELECT count(*) FROM keywords_docsize", 0, &n_indexed, error) &&
           digest_index(store, budget, &digest, error) &&
           ((n_indexed == indexer.n_literals && digest == indexer.digest) ||
            DAMAGED(store, error, "the text index disagrees with the literals"));
}
