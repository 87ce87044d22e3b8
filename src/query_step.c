/* Running a query and reading its rows. */
#include "src/query.h"

bool query_start(SaintQuery *query, bool explaining, GError **error)
{
    SaintDb *db = query->db;
    saint_reset(query);
    memset(query->stats, 0, sizeof query->stats);
    g_clear_pointer(&query->profile_text, g_free);
    g_clear_pointer(&query->profile_json, g_free);
    db_start_job(db, &query->budget, true);
    if (!db_begin_read(db, error))
        return false;
    /* The block graph is loaded first, so that its pages do not count as the query's. */
    bool started = db->settings[SAINT_STRATEGY] == SAINT_STRATEGY_NONE || db_index(db, error);
    query->is_running = true;
    query->counters_before = store_counters(db->store);
    query->n_rows_given = 0;
    query->columns = g_new0(const Term *, saint_column_count(query) + 1);
    started = started && execution_open(&query->run, query, (ExecutionOptions){query->query, NULL, explaining},
                                        &query->budget, error);
    if (!started)
        saint_reset(query);
    return started;
}

void saint_reset(SaintQuery *query)
{
    if (!query->is_running)
        return;
    g_clear_pointer(&query->run.root, op_free); /* which adds what other threads have read to the counters */
    StoreCounters now = store_counters(query->db->store), before = query->counters_before;
    query->stats[SAINT_STAT_ROWS] = query->n_rows_given;
    query->stats[SAINT_STAT_PAGE_READS] = now.page_reads - before.page_reads;
    query->stats[SAINT_STAT_DICTIONARY_PAGE_READS] = now.dictionary_page_reads - before.dictionary_page_reads;
    query->stats[SAINT_STAT_QUADS_READ] = now.quads_read - before.quads_read;
    if (query->run.has_started && query->run.exec.profiles)
        query_keep_profile(query);
    execution_close(&query->run);
    buffer_release(&query->terms, &query->budget);
    g_clear_pointer(&query->columns, g_free);
    g_clear_pointer(&query->row_terms, g_free);
    query->n_rows = query->row = 0;
    query->is_running = false;
    db_end_read(query->db);
}

static bool fetch_boolean(SaintQuery *query, GError **error)
{
    if (query->n_rows_given)
        return true;
    const Batch *batch = execution_next(&query->run, error);
    if (!batch)
        return false;
    query->columns[0] = boolean_term(batch->n_rows > 0);
    query->n_rows_given = query->n_rows = 1;
    return true;
}

bool query_fetch(SaintQuery *query, GError **error)
{
    query->n_rows = query->row = 0;
    if (query->query->form == QUERY_ASK)
        return fetch_boolean(query, error);
    const QueryPlan *plan = &query->run.plan;
    const Batch *batch = execution_next(&query->run, error);
    if (!batch || !batch->n_rows)
        return batch;
    if (!buffer_reserve(&query->terms, sizeof(Term) * plan->n_columns * batch->n_rows, &query->budget, "the answer",
                        error))
        return false;
    for (uint32_t i = 0; i < plan->n_columns; i++) {
        Term *terms = (Term *)query->terms.data + (size_t)i * batch->n_rows;
        query->columns[i] = terms;
        if (!term_table_read(query->run.exec.terms, execution_column(&query->run, batch, i), batch->n_rows, terms,
                             error))
            return false;
    }
    query->n_rows = batch->n_rows;
    query->n_rows_given += batch->n_rows;
    return true;
}

SaintStatus saint_step(SaintQuery *query)
{
    g_autoptr(GError) error = NULL;
    if (query->update)
        return query_run_update(query, &error) ? SAINT_DONE : db_fail(query->db, error);
    bool is_well;
    if (query->row + 1 < query->n_rows) {
        query->row++;
        is_well = budget_check(&query->budget, &error);
    } else {
        is_well = (query->is_running || query_start(query, query->db->settings[SAINT_PROFILE], &error)) &&
                  query_fetch(query, &error);
    }
    if (is_well && query->n_rows)
        return SAINT_ROW;
    saint_reset(query);
    return is_well ? SAINT_DONE : db_fail(query->db, error);
}

const SaintTerm *saint_column(SaintQuery *query, size_t column)
{
    size_t n_columns = saint_column_count(query);
    if (query->row >= query->n_rows || column >= n_columns)
        return NULL;
    if (!query->row_terms)
        query->row_terms = g_new(SaintTerm, n_columns);
    query->row_terms[column] = term_to_public(&query->columns[column][query->row]);
    return &query->row_terms[column];
}
