/* Works in waves of parts. While the other threads format one wave, the calling thread writes out the wave before,
 * refills it with ids from the plan, and then helps. So only that thread runs operators and the user's callback. */
#include "src/parallel_output.h"

#include "base/parallel.h"

enum {
    MIN_BATCHES = 12,
    PARTS_PER_THREAD = 8,
    MAX_THREADS = 8,
    MAX_PART_TEXT = 1 << 20, /* a part with more is formatted straight into the output instead */
    BYTES_PER_THREAD = 2 * PARTS_PER_THREAD * MAX_PART_TEXT + TERM_CACHE_BYTES,
};

/* Only the calling thread may read the run's computed terms, so a part takes copies. */
typedef struct {
    size_t cell;
    Term term;
} ComputedCell;

typedef struct {
    GArray *ids;      /* of TermId: the answer's columns, one after the other */
    uint32_t n_rows;  /* 0 if the part is unused */
    GArray *computed; /* of ComputedCell */
    Arena *computed_texts;
    GString *text;
    bool is_too_long;
} Part;

typedef struct {
    TermReader *reader;
    Term *terms;
    const Term **columns;
    Part *part; /* that `sink` writes to */
    Sink sink;
} Worker;

typedef struct {
    SaintQuery *query;
    RowFormatter format;
    const void *context;
    Sink *sink;
    Part *formatting, *refilling; /* the two waves */
    size_t wave_size;
    Worker *workers;
    bool has_ended;
} Output;

static unsigned count_threads(const SaintQuery *query)
{
    size_t affordable = budget_left(&query->budget) / 2 / BYTES_PER_THREAD;
    return (unsigned)MIN(MIN(db_threads(query->db), MAX_THREADS), affordable);
}

bool parallel_output_pays(const SaintQuery *query)
{
    const Exec *exec = &query->run.exec;
    double enough = (double)MIN_BATCHES * exec->batch_rows, n_given = (double)query->n_rows_given;
    bool is_long = n_given >= 2 * enough || (n_given >= exec->batch_rows && query->run.plan.root->rows >= enough);
    return is_long && !exec->profiles && count_threads(query) > 1;
}

static bool copy_computed(Part *part, TermTable *terms, GError **error)
{
    const TermId *ids = (const void *)part->ids->data;
    g_array_set_size(part->computed, 0);
    arena_reset(part->computed_texts);
    for (size_t cell = 0; cell < part->ids->len; cell++) {
        if (id_kind(ids[cell]) != ID_COMPUTED)
            continue;
        ComputedCell computed = {.cell = cell};
        if (!term_table_read(terms, &ids[cell], 1, &computed.term, error))
            return false;
        computed.term = term_copy(part->computed_texts, &computed.term);
        g_array_append_val(part->computed, computed);
    }
    return true;
}

static bool refill(Output *output, Part *part, GError **error)
{
    Execution *run = &output->query->run;
    const Batch *batch = execution_next(run, error);
    if (!batch)
        return false;
    part->n_rows = batch->n_rows;
    output->has_ended = !batch->n_rows;
    output->query->n_rows_given += batch->n_rows;
    g_array_set_size(part->ids, 0);
    for (uint32_t i = 0; i < run->plan.n_columns; i++)
        g_array_append_vals(part->ids, execution_column(run, batch, i), batch->n_rows);
    return copy_computed(part, run->exec.terms, error);
}

static bool format_part(const Output *output, Worker *worker, const Part *part, Sink *sink, GError **error)
{
    term_reader_release(worker->reader);
    if (!term_reader_read(worker->reader, (const void *)part->ids->data, part->ids->len, worker->terms, 1, error))
        return false;
    for (size_t i = 0; i < part->computed->len; i++) {
        const ComputedCell *computed = &g_array_index(part->computed, ComputedCell, i);
        worker->terms[computed->cell] = computed->term;
    }
    for (size_t i = 0; i < output->query->run.plan.n_columns; i++)
        worker->columns[i] = worker->terms + i * part->n_rows;
    return output->format(output->context, sink, worker->columns, part->n_rows, error);
}

static bool add_to_part(void *context, const char *data, size_t length)
{
    Part *part = ((Worker *)context)->part;
    part->is_too_long |= part->text->len + length > MAX_PART_TEXT;
    if (!part->is_too_long)
        g_string_append_len(part->text, data, (gssize)length);
    return true;
}

static bool write_and_refill(Output *output, GError **error)
{
    Part *end = output->refilling + output->wave_size;
    for (Part *part = output->refilling; part < end && part->n_rows; part++) {
        if (!part->is_too_long)
            sink_text(output->sink, (Text){part->text->str, part->text->len});
        else if (!format_part(output, &output->workers[0], part, output->sink, error))
            return false;
        if (output->sink->failed)
            return sink_flush(output->sink, error);
        part->n_rows = 0;
    }
    for (Part *part = output->refilling; part < end && !output->has_ended; part++)
        if (!refill(output, part, error))
            return false;
    return true;
}

static bool run_task(void *context, size_t task, unsigned number, GError **error)
{
    Output *output = context;
    if (task == 0)
        return write_and_refill(output, error);
    Worker *worker = &output->workers[number];
    Part *part = worker->part = &output->formatting[task - 1];
    g_string_truncate(part->text, 0);
    part->is_too_long = false;
    return format_part(output, worker, part, &worker->sink, error) && sink_flush(&worker->sink, error);
}

static bool run_waves(Output *output, unsigned n_threads, GError **error)
{
    do {
        size_t n_parts = 0;
        while (n_parts < output->wave_size && output->formatting[n_parts].n_rows)
            n_parts++;
        if (!parallel_for(n_threads, 1 + n_parts, run_task, output, error))
            return false;
        Part *formatted = output->formatting;
        output->formatting = output->refilling;
        output->refilling = formatted;
    } while (output->formatting->n_rows || output->refilling->n_rows);
    return true;
}

bool parallel_output_write(SaintQuery *query, RowFormatter format, const void *context, Sink *sink, GError **error)
{
    Store *store = query->db->store;
    unsigned n_threads = MAX(count_threads(query), 1);
    size_t wave_size = (size_t)n_threads * PARTS_PER_THREAD, n_columns = query->run.plan.n_columns;
    size_t n_cells = n_columns * query->run.exec.batch_rows;
    size_t size = n_threads * n_cells * sizeof(Term) + 2 * wave_size * n_cells * sizeof(TermId);
    if (!budget_take(&query->budget, size, "the answer", error))
        return false;
    g_autofree Part *parts = g_new(Part, 2 * wave_size);
    g_autofree Worker *workers = g_new(Worker, n_threads);
    for (Part *part = parts; part < parts + 2 * wave_size; part++)
        *part = (Part){.ids = g_array_new(false, false, sizeof(TermId)),
                       .computed = g_array_new(false, false, sizeof(ComputedCell)),
                       .computed_texts = arena_new(),
                       .text = g_string_new(NULL)};
    for (Worker *worker = workers; worker < workers + n_threads; worker++) {
        *worker = (Worker){.reader = term_reader_new(store, TERM_CACHE_BYTES / n_threads),
                           .terms = g_new(Term, n_cells),
                           .columns = g_new(const Term *, n_columns)};
        sink_init(&worker->sink, add_to_part, worker);
    }
    Output output = {query, format, context, sink, parts, parts + wave_size, wave_size, workers, false};
    store_set_shared(store, true);
    bool done = run_waves(&output, n_threads, error);
    store_set_shared(store, false);
    for (Worker *worker = workers; worker < workers + n_threads; worker++) {
        term_reader_free(worker->reader);
        g_free(worker->terms);
        g_free(worker->columns);
        sink_clear(&worker->sink);
    }
    for (Part *part = parts; part < parts + 2 * wave_size; part++) {
        g_array_unref(part->ids);
        g_array_unref(part->computed);
        arena_free(part->computed_texts);
        g_string_free(part->text, true);
    }
    budget_give(&query->budget, size);
    return done;
}
