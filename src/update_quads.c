/* Updates that name their quads, or find them with a pattern. */
#include "src/update.h"

static const char *const PURPOSE = "the update";

enum { QUADS_PER_CHECK = 1024 };

typedef struct {
    Buffer buffer;
    size_t count;
    Budget *budget;
} QuadList;

static void quad_list_clear(QuadList *list)
{
    buffer_release(&list->buffer, list->budget);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QuadList, quad_list_clear)

static bool quad_list_add(QuadList *list, const Quad *quad, GError **error)
{
    if (!buffer_reserve(&list->buffer, (list->count + 1) * sizeof(Quad), list->budget, PURPOSE, error))
        return false;
    ((Quad *)list->buffer.data)[list->count++] = *quad;
    return list->count % QUADS_PER_CHECK != 0 || budget_check(list->budget, error);
}

/* Sets `*id` to ID_NONE if a term that is to be deleted is not stored. `blanks` holds the template's so far. */
static bool id_of_constant(Store *store, Node node, bool inserts, TermId *blanks, TermId *id, GError **error)
{
    if (node.term->kind != TERM_BLANK)
        return (inserts ? dictionary_intern : dictionary_find)(store, node.term, id, error);
    if (!blanks[node.variable].bits && !dictionary_new_blank(store, &blanks[node.variable], error))
        return false;
    *id = blanks[node.variable];
    return true;
}

bool update_data(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    bool inserts = operation->kind == UPDATE_INSERT_DATA;
    const Template *data = inserts ? &operation->inserted : &operation->deleted;
    g_auto(QuadList) list = {.budget = &statement->budget};
    g_autofree TermId *blanks = g_new0(TermId, data->n_blanks + 1);
    const QuadPattern *before = NULL;
    Quad quad = {0};
    for (const QuadPattern *written = data->quads; written < data->quads + data->n_quads; written++) {
        if (term_is_literal(written->at[SUBJECT].term))
            continue;
        bool is_whole = true;
        for (unsigned position = 0; position < N_POSITIONS; position++) {
            Node node = written->at[position];
            bool repeats = before && node.term->kind != TERM_BLANK && term_equal(node.term, before->at[position].term);
            if (!repeats && !id_of_constant(statement->db->store, node, inserts, blanks, &quad.at[position], error))
                return false;
            is_whole &= quad.at[position].bits || node.term->kind == TERM_NONE;
        }
        before = written;
        if (is_whole && !quad_list_add(&list, &quad, error))
            return false;
    }
    return (inserts ? update_insert : update_delete)(statement, list.buffer.data, list.count, error);
}

static bool collect(Execution *run, QuadList *deleted, QuadList *inserted, GError **error)
{
    for (;;) {
        const Batch *batch = execution_next(run, error);
        if (!batch || !batch->n_rows)
            return batch;
        const TermId *columns[N_CONSTRUCT_COLUMNS];
        for (unsigned i = 0; i < N_CONSTRUCT_COLUMNS; i++)
            columns[i] = batch_column(batch, run->plan.columns[i]);
        for (uint32_t row = 0; row < batch->n_rows; row++) {
            Quad quad;
            bool may_be_stored = true, deletes = columns[CONSTRUCT_DELETES][row].bits;
            for (unsigned position = 0; position < N_POSITIONS; position++) {
                quad.at[position] = columns[position][row];
                may_be_stored &= id_kind(quad.at[position]) != ID_COMPUTED;
            }
            if ((may_be_stored || !deletes) && !quad_list_add(deletes ? deleted : inserted, &quad, error))
                return false;
        }
    }
}

/* Replaces the id of a computed term by a stored one. A blank node that the run made is new to the database. */
static bool intern_computed(Execution *run, TermId *id, GError **error)
{
    if (term_table_kind(run->exec.terms, *id) == TERM_BLANK)
        return dictionary_new_blank(run->exec.store, id, error);
    Term term;
    return term_table_read(run->exec.terms, id, 1, &term, error) &&
           dictionary_intern(run->exec.store, &term, id, error);
}

/* The same, with `stored` holding the ids that were replaced before. */
static bool store_term(Execution *run, GHashTable *stored, TermId *id, GError **error)
{
    void *key = GSIZE_TO_POINTER(id->bits), *known = g_hash_table_lookup(stored, key);
    if (known) {
        id->bits = GPOINTER_TO_SIZE(known);
        return true;
    }
    if (!intern_computed(run, id, error))
        return false;
    g_hash_table_insert(stored, key, GSIZE_TO_POINTER(id->bits));
    return budget_check(run->exec.budget, error);
}

static bool store_computed_terms(Execution *run, QuadList *list, GError **error)
{
    G_STATIC_ASSERT(sizeof(void *) == sizeof(TermId));
    g_autoptr(GHashTable) stored = g_hash_table_new(NULL, NULL);
    Quad *quads = list->buffer.data;
    for (size_t i = 0; i < list->count; i++)
        for (TermId *id = quads[i].at; id < quads[i].at + N_POSITIONS; id++)
            if (id_kind(*id) == ID_COMPUTED && !store_term(run, stored, id, error))
                return false;
    return true;
}

bool update_modify(SaintQuery *statement, const UpdateOperation *operation, GError **error)
{
    g_auto(QuadList) deleted = {.budget = &statement->budget};
    g_auto(QuadList) inserted = {.budget = &statement->budget};
    Execution run = {0};
    /* The whole pattern is matched before anything changes. */
    bool found = execution_open(&run, statement, (ExecutionOptions){operation->where, operation, false},
                                &statement->budget, error) &&
                 collect(&run, &deleted, &inserted, error) && store_computed_terms(&run, &inserted, error);
    execution_close(&run);
    return found && update_delete(statement, deleted.buffer.data, deleted.count, error) &&
           update_insert(statement, inserted.buffer.data, inserted.count, error);
}
