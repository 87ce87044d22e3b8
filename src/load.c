/* Runs a load: reads the inputs on all threads, and then either adds them as a small write or rebuilds the database
 * from them and the stored quads, with the structural index built in the middle. */
#include "src/load.h"

#include "base/parallel.h"
#include "quadstore/bulk.h"
#include "quadstore/store.h"
#include "simindex/build.h"

enum {
    /* A small write costs some tens of times as much for each statement as a rebuild does. */
    STORED_PER_SMALL_STATEMENT = 32,
    BYTES_PER_THREAD = 16 << 20,
    PROGRAM_BYTES = 8 << 20,
    REPORT_EVERY_STATEMENTS = 1 << 14,
};

typedef struct {
    SaintDb *db;
    Load *load;
    Workspace workspace;
    Bulk *bulk;
    Reader *reader;
} Job;

static void report_reading(const Job *job)
{
    ReaderCounts counts = reader_counts(job->reader);
    progress_report(job->workspace.progress, "reading", counts.bytes_read, counts.bytes_total, "bytes");
    for (char *warning; (warning = reader_take_warning(job->reader)); g_free(warning)) {
        if (job->load->warn)
            job->load->warn(job->load->warn_context, warning);
    }
}

static bool read_lane(void *context, G_GNUC_UNUSED size_t task, unsigned worker, GError **error)
{
    const Job *job = context;
    g_autoptr(ReaderLane) lane = reader_lane_new(job->reader);
    size_t n_unreported = 0;
    for (const StatementBatch *batch; (batch = reader_next(lane));) {
        if (!bulk_add(job->bulk, worker, batch->statements, batch->count, batch->document, error)) {
            reader_stop(job->reader);
            return false;
        }
        n_unreported += batch->count;
        if (worker == 0 && n_unreported >= REPORT_EVERY_STATEMENTS) {
            report_reading(job);
            n_unreported = 0;
        }
    }
    return true;
}

static bool read_inputs(Job *job, GError **error)
{
    Load *load = job->load;
    if (load->n_inputs == 0)
        return true;
    g_autoptr(Reader) reader = reader_new(load->inputs, load->n_inputs, load->rejects, job->workspace.budget);
    job->reader = reader;
    unsigned n_lanes = job->workspace.n_threads;
    bool done = parallel_for(n_lanes, n_lanes, read_lane, job, error) && reader_finish(reader, error);
    report_reading(job);
    job->reader = NULL;
    ReaderCounts counts = reader_counts(reader);
    load->counts[SAINT_LOADED_STATEMENTS] = bulk_statement_count(job->bulk);
    load->counts[SAINT_LOADED_REPAIRED] = counts.repaired;
    load->counts[SAINT_LOADED_SKIPPED] = counts.skipped;
    return done;
}

static bool insert_quads(void *context, Quad *quads, size_t n_quads, GError **error)
{
    const Job *job = context;
    return db_insert(job->db, quads, n_quads, job->workspace.budget, &job->load->counts[SAINT_LOADED_ADDED], error);
}

static bool append(Job *job, GError **error)
{
    return bulk_gather(job->bulk, error) && bulk_intern(job->bulk, insert_quads, job, error);
}

static bool choose_options(const Job *job, IndexOptions *options, GError **error)
{
    *options = job->load->options;
    if (index_options_any(options))
        return true;
    const BlockGraph *index = db_index(job->db, error);
    if (index)
        *options = block_graph_totals(index)->options;
    return index;
}

static bool rebuild(const Job *job, GError **error)
{
    SaintDb *db = job->db;
    uint64_t n_before = store_totals(db->store).quads;
    IndexOptions options;
    if (!choose_options(job, &options, error) || !bulk_add_stored(job->bulk, error))
        return false;
    g_clear_pointer(&db->index, block_graph_free);
    const BulkTriples *triples = bulk_gather(job->bulk, error);
    g_autoptr(IndexBuild) build = triples ? index_build(triples, &options, &job->workspace, error) : NULL;
    if (!build)
        return false;
    progress_report(job->workspace.progress, "numbering terms", 0, 0, "terms");
    if (!bulk_number(job->bulk, index_build_partition(build), error))
        return false;
    g_autoptr(BlockGraph) index = index_build_finish(build, job->bulk);
    if (!bulk_write(job->bulk, error) || !block_graph_save(index, db->store, error))
        return false;
    db->index = g_steal_pointer(&index);
    job->load->counts[SAINT_LOADED_ADDED] = store_totals(db->store).quads - n_before;
    return true;
}

/* An index that cannot be read is best built anew. */
static bool asks_for_another_index(const Job *job)
{
    const IndexOptions *asked = &job->load->options;
    if (!index_options_any(asked))
        return false;
    const BlockGraph *index = db_index(job->db, NULL);
    return !index || !index_options_equal(asked, &block_graph_totals(index)->options);
}

static bool is_small(const Job *job)
{
    const Load *load = job->load;
    uint64_t n_stored = store_totals(job->db->store).quads;
    return !load->rebuild && n_stored > 0 &&
           load->counts[SAINT_LOADED_STATEMENTS] <= n_stored / STORED_PER_SMALL_STATEMENT &&
           !asks_for_another_index(job);
}

static bool run_job(SaintDb *db, Load *load, Budget *budget, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(store_path(db->store));
    unsigned n_threads = (unsigned)MIN(db_threads(db), 1 + budget_left(budget) / BYTES_PER_THREAD);
    g_autoptr(SpareFiles) spares = spare_files_new();
    Job job = {.db = db, .load = load, .workspace = {budget, n_threads, folder, &db->progress, spares}};
    g_autoptr(Bulk) bulk = bulk_new(db->store, &job.workspace);
    job.bulk = bulk;
    return read_inputs(&job, error) && (is_small(&job) ? append(&job, error) : rebuild(&job, error));
}

bool load_run(SaintDb *db, Load *load, Budget *budget, GError **error)
{
    /* The budget is for the whole process, so some is set aside for what nobody charges: SQLite's pages, which get an
     * eighth, and the program itself with its stacks and small buffers. */
    size_t left = budget_left(budget), set_aside = left / 8 + MIN(left / 4, PROGRAM_BYTES);
    if (!budget_take(budget, set_aside, "loading", error))
        return false;
    bool done = run_job(db, load, budget, error);
    budget_give(budget, set_aside);
    return done && budget_check(budget, error);
}

bool db_load_file(SaintDb *db, const char *path, const char *graph, Budget *budget, uint64_t *n_added, GError **error)
{
    /* A file that is called "-" is not standard input here. */
    Input input = {.name = g_str_equal(path, "-") ? "./-" : path, .graph = graph};
    Load load = {.inputs = &input, .n_inputs = 1};
    if (!load_run(db, &load, budget, error))
        return false;
    *n_added += load.counts[SAINT_LOADED_ADDED];
    return true;
}

bool db_rebuild(SaintDb *db, Budget *budget, GError **error)
{
    return load_run(db, &(Load){.rebuild = true}, budget, error);
}
