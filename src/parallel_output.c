/* The answer goes round in parts. Any thread turns a part's ids into text. The calling thread writes the parts out in
 * order and refills them from the plan, so only it runs operators and the user's callback. */
#include "src/parallel_output.h"

#include "base/parallel.h"

enum {
    MIN_BATCHES = 128,    /* for fewer, starting other threads costs what they save */
    BATCHES_PER_PART = 4, /* neighbouring rows share chunks of the dictionary */
    LAPS_PER_START = 128, /* of all parts, before the threads are started anew */
    MAX_THREADS = 8,
    MAX_PART_TEXT = 4 << 20, /* a part with more is formatted straight into the output instead */
    BYTES_PER_THREAD = 4 * MAX_PART_TEXT + TWIN_CACHE_BYTES,
};

/* Only the calling thread may read the run's computed terms, so a part takes copies. */
typedef struct {
    size_t cell;
    Term term;
} ComputedCell;

typedef struct {
    GArray *ids; /* of TermId: batch after batch, and in each the answer's columns */
    uint32_t n_batches, n_rows[BATCHES_PER_PART];
    GArray *computed; /* of ComputedCell, ascending */
    Arena *computed_texts;
    Sink text; /* holds all of it, or has failed */
} Part;

typedef struct {
    Store *store;
    TermReader *reader;
    Term *terms;
    const Term **columns;
} Formatter;

typedef struct {
    SaintQuery *query;
    RowFormatter format;
    const void *context;
    Sink *sink;
    Part *parts;
    bool has_ended;
    Formatter formatters[MAX_THREADS]; /* the first is the calling thread's, on the query's own connection */
    unsigned n_formatters;
} Output;

static unsigned count_threads(const SaintQuery *query)
{
    size_t affordable = budget_left(&query->budget) / 4 / BYTES_PER_THREAD;
    return (unsigned)MIN(MIN(query->run.exec.n_threads, MAX_THREADS), affordable);
}

bool parallel_output_pays(const SaintQuery *query)
{
    const Exec *exec = &query->run.exec;
    double enough = (double)MIN_BATCHES * exec->batch_rows, n_given = (double)query->n_rows_given;
    bool is_long = n_given >= 2 * enough || (n_given >= exec->batch_rows && query->run.plan.root->rows >= enough);
    return is_long && !exec->profiles && count_threads(query) > 1;
}

static bool copy_computed(Part *part, size_t first_cell, TermTable *terms, GError **error)
{
    const TermId *ids = (const void *)part->ids->data;
    for (size_t cell = first_cell; cell < part->ids->len; cell++) {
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
    part->n_batches = 0;
    g_array_set_size(part->ids, 0);
    g_array_set_size(part->computed, 0);
    arena_reset(part->computed_texts);
    while (!output->has_ended && part->n_batches < BATCHES_PER_PART &&
           arena_size(part->computed_texts) < MAX_PART_TEXT) {
        const Batch *batch = execution_next(run, error);
        if (!batch)
            return false;
        size_t first_cell = part->ids->len;
        output->has_ended = !batch->n_rows;
        output->query->n_rows_given += batch->n_rows;
        part->n_rows[part->n_batches] = batch->n_rows;
        part->n_batches += !output->has_ended;
        for (uint32_t i = 0; i < run->plan.n_columns; i++)
            g_array_append_vals(part->ids, execution_column(run, batch, i), batch->n_rows);
        if (!copy_computed(part, first_cell, run->exec.terms, error))
            return false;
    }
    return true;
}

static bool format_part(const Output *output, Formatter *formatter, const Part *part, Sink *sink, GError **error)
{
    size_t n_columns = output->query->run.plan.n_columns, first_cell = 0, n_placed = 0;
    const ComputedCell *computed = (const void *)part->computed->data;
    for (uint32_t batch = 0; batch < part->n_batches; batch++) {
        size_t n_rows = part->n_rows[batch], n_cells = n_rows * n_columns;
        term_reader_release(formatter->reader);
        if (n_cells && !term_reader_read(formatter->reader, &g_array_index(part->ids, TermId, first_cell), n_cells,
                                         formatter->terms, 1, error))
            return false;
        for (; n_placed < part->computed->len && computed[n_placed].cell < first_cell + n_cells; n_placed++)
            formatter->terms[computed[n_placed].cell - first_cell] = computed[n_placed].term;
        for (size_t i = 0; i < n_columns; i++)
            formatter->columns[i] = formatter->terms + i * n_rows;
        if (!output->format(output->context, sink, formatter->columns, n_rows, error))
            return false;
        first_cell += n_cells;
    }
    return true;
}

static bool refuse_overflow(G_GNUC_UNUSED void *context, G_GNUC_UNUSED const char *data, G_GNUC_UNUSED size_t length)
{
    return false;
}

static bool produce(void *context, size_t task, unsigned worker, GError **error)
{
    Output *output = context;
    Part *part = &output->parts[parallel_slot_of(output->n_formatters, task)];
    part->text.used = 0;
    part->text.failed = false;
    return format_part(output, &output->formatters[worker], part, &part->text, error);
}

static bool consume(void *context, size_t task, unsigned worker, GError **error)
{
    Output *output = context;
    Part *part = &output->parts[parallel_slot_of(output->n_formatters, task)];
    Formatter *own = &output->formatters[worker];
    term_reader_release(own->reader); /* while idle, it would keep old chunks alive */
    if (!part->text.failed)
        sink_text(output->sink, (Text){part->text.buffer, part->text.used});
    else if (!format_part(output, own, part, output->sink, error))
        return false;
    return output->sink->failed ? sink_flush(output->sink, error) : refill(output, part, error);
}

static bool run_parts(Output *output, GError **error)
{
    unsigned n_threads = output->n_formatters;
    size_t n_parts = parallel_slots(n_threads);
    output->parts = g_new(Part, n_parts);
    bool done = true;
    for (Part *part = output->parts; part < output->parts + n_parts; part++) {
        *part = (Part){.ids = g_array_new(false, false, sizeof(TermId)),
                       .computed = g_array_new(false, false, sizeof(ComputedCell)),
                       .computed_texts = arena_new()};
        sink_init_sized(&part->text, MAX_PART_TEXT, refuse_overflow, NULL);
        done = done && refill(output, part, error);
    }
    while (done && output->parts[0].n_batches)
        done = parallel_pipeline(n_threads, LAPS_PER_START * n_parts, produce, consume, output, error);
    for (Part *part = output->parts; part < output->parts + n_parts; part++) {
        g_array_unref(part->ids);
        g_array_unref(part->computed);
        arena_free(part->computed_texts);
        sink_clear(&part->text);
    }
    g_free(output->parts);
    return done;
}

static void formatter_init(Formatter *formatter, Store *store, ChunkCache *cache, const Execution *run)
{
    *formatter = (Formatter){.store = store,
                             .reader = term_reader_new_sharing(store, cache),
                             .terms = g_new(Term, (size_t)run->plan.n_columns * run->exec.batch_rows),
                             .columns = g_new(const Term *, run->plan.n_columns)};
}

static void formatter_clear(Formatter *formatter)
{
    term_reader_free(formatter->reader);
    g_free(formatter->terms);
    g_free(formatter->columns);
}

bool parallel_output_write(SaintQuery *query, RowFormatter format, const void *context, Sink *sink, GError **error)
{
    Store *store = query->db->store;
    unsigned n_wanted = count_threads(query);
    size_t bytes_per_cell = 2 * sizeof(Term) + 2 * sizeof(TermId) * BATCHES_PER_PART;
    size_t size = n_wanted * bytes_per_cell * query->run.plan.n_columns * query->run.exec.batch_rows;
    if (!budget_take(&query->budget, size, "the answer", error))
        return false;
    Output output = {.query = query, .format = format, .context = context, .sink = sink};
    ChunkCache *cache = chunk_cache_new(store, term_cache_bytes(&query->budget));
    formatter_init(&output.formatters[output.n_formatters++], store, cache, &query->run);
    for (Store *twin; output.n_formatters < n_wanted && (twin = store_borrow_twin(store));)
        formatter_init(&output.formatters[output.n_formatters++], twin, cache, &query->run);
    bool done = run_parts(&output, error);
    for (unsigned i = 0; i < output.n_formatters; i++) {
        formatter_clear(&output.formatters[i]);
        if (i > 0)
            store_return_twin(store, output.formatters[i].store);
    }
    chunk_cache_free(cache);
    budget_give(&query->budget, size);
    return done;
}
