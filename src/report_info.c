/* The facts of a database: in one line, in full for people, and as JSON. */
#include "quadstore/paths.h"
#include "quadstore/text_index.h"
#include "quadstore/vectors.h"
#include "rdf/writer.h"
#include "simindex/block_edges.h"
#include "src/report.h"

#include <inttypes.h>

enum { N_LARGEST_BLOCKS = 10, NUMBER_SIZE = G_ASCII_DTOSTR_BUF_SIZE };

typedef struct {
    StoreTotals store;
    const IndexTotals *index;
    uint64_t bytes, n_edges;
    uint64_t text_bytes, vector_bytes, path_bytes;
    const StoredPath *paths;
    size_t n_paths;
} Facts;

static bool gather_facts(Report *report, Facts *facts, GError **error)
{
    Store *store = report->store;
    *facts = (Facts){.store = store_totals(store),
                     .index = &report->graph->totals,
                     .n_edges = block_graph_count_edges(report->graph)};
    return store_size(store, &facts->bytes, error) && text_index_size(store, &facts->text_bytes, error) &&
           vectors_size(store, &facts->vector_bytes, error) && paths_size(store, &facts->path_bytes, error) &&
           paths_list(store, &facts->paths, &facts->n_paths, error) && report_survey(report, error);
}

static const char *labels_of(const IndexTotals *index)
{
    return index_labels_name(index_options_labels(&index->options));
}

static bool was_built_exact(const IndexTotals *index)
{
    return index->options.has_depth && index->max_blocks == 0;
}

static bool has_full_depth(const IndexTotals *index)
{
    return was_built_exact(index) && index->options.depth == DEPTH_FULL;
}

/* Triples that came or went since the index was built, for each one that it was built from. */
static double drift_of(const IndexTotals *index)
{
    return (double)(index->n_inserted + index->n_deleted) / (double)MAX(index->n_built_triples, 1);
}

/* ---- For people ---- */

static void write_count(Sink *sink, uint64_t count, const char *noun)
{
    sink_printf(sink, "%s %s%s", grouped(count).text, noun, count == 1 ? "" : "s");
}

static void write_size(Sink *sink, uint64_t bytes)
{
    static const char *const UNITS[] = {"kB", "MB", "GB", "TB"};
    const uint64_t step = 1000;
    uint64_t tenths = (bytes * 10 + step / 2) / step;
    size_t unit = 0;
    for (; tenths >= 10 * step && unit + 1 < G_N_ELEMENTS(UNITS); unit++)
        tenths = (tenths + step / 2) / step;
    sink_printf(sink, "%" PRIu64 ".%" PRIu64 " %s", tenths / 10, tenths % 10, UNITS[unit]);
}

static void write_choices(Sink *sink, const IndexTotals *index)
{
    sink_printf(sink, "labels %s, depth ", labels_of(index));
    if (has_full_depth(index))
        sink_text(sink, TEXT("full"));
    else
        sink_printf(sink, "%u", index->depth);
    if (was_built_exact(index)) {
        sink_text(sink, TEXT(", exact"));
    } else if (index->max_blocks) {
        sink_text(sink, TEXT(", a budget of "));
        write_count(sink, index->max_blocks, "block");
    }
}

bool report_summary(Report *report, GError **error)
{
    Sink *sink = report->sink;
    uint64_t bytes = 0;
    if (!store_size(report->store, &bytes, error))
        return false;
    write_count(sink, store_totals(report->store).quads, "triple");
    sink_text(sink, TEXT(", "));
    write_count(sink, report->graph->totals.n_blocks, "block");
    sink_text(sink, TEXT(" ("));
    write_choices(sink, &report->graph->totals);
    sink_text(sink, TEXT("), "));
    write_size(sink, bytes);
    sink_byte(sink, '\n');
    return true;
}

static void write_name(Sink *sink, const char *name)
{
    sink_printf(sink, "%-12s", name);
}

static void write_count_line(Sink *sink, const char *name, uint64_t count)
{
    write_name(sink, name);
    sink_printf(sink, "%s\n", grouped(count).text);
}

static void write_size_line(Sink *sink, const char *name, bool exists, uint64_t bytes)
{
    write_name(sink, name);
    if (exists)
        write_size(sink, bytes);
    sink_printf(sink, "%s\n", exists ? "" : "none");
}

static void write_drift(Sink *sink, const IndexTotals *index)
{
    write_name(sink, "drift");
    if (index->n_inserted + index->n_deleted == 0) {
        sink_text(sink, TEXT("none\n"));
        return;
    }
    char percent[NUMBER_SIZE];
    sink_printf(sink, "%s%%: %s inserted and %s deleted since the index was built on %s; reindex builds it anew\n",
                g_ascii_formatd(percent, sizeof percent, "%.2f", 100 * drift_of(index)),
                grouped(index->n_inserted).text, grouped(index->n_deleted).text, grouped(index->n_built_triples).text);
}

/* Calls `write` with the words for each position of each of the largest blocks. */
typedef void (*BlockWriter)(Sink *sink, uint32_t rank, uint32_t block, uint64_t size, char *const *words);

static bool write_largest_blocks(const Report *report, BlockWriter write, GError **error)
{
    g_autofree uint32_t *blocks = blocks_by_size(report->graph);
    for (uint32_t rank = 0; rank < MIN(N_LARGEST_BLOCKS, report->graph->totals.n_blocks); rank++) {
        g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
        for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
            g_autoptr(GString) text = g_string_new(NULL);
            if (!describe_position(report, blocks[rank], position, text, error))
                return false;
            g_ptr_array_add(words, g_strdup(text->str));
        }
        write(report->sink, rank, blocks[rank], report->graph->blocks[blocks[rank]].size, (char *const *)words->pdata);
    }
    return true;
}

static void write_block_line(Sink *sink, uint32_t rank, uint32_t block, uint64_t size, char *const *words)
{
    if (rank == 0)
        sink_printf(sink, "\nlargest blocks\n%7s %13s  %s\n", "block", "triples", "subjects -[predicates]-> objects");
    sink_printf(sink, "%7u %13s  %s -[%s]-> %s\n", block, grouped(size).text, words[SUBJECT], words[PREDICATE],
                words[OBJECT]);
}

bool report_info(Report *report, GError **error)
{
    Sink *sink = report->sink;
    Facts facts;
    if (!gather_facts(report, &facts, error))
        return false;
    write_count_line(sink, "triples", facts.store.quads);
    write_count_line(sink, "terms", facts.store.terms);
    write_count_line(sink, "graphs", facts.store.graphs);
    write_size_line(sink, "size", true, facts.bytes);
    write_name(sink, "index");
    write_choices(sink, facts.index);
    sink_byte(sink, '\n');
    write_count_line(sink, "blocks", facts.index->n_blocks);
    write_count_line(sink, "edges", facts.n_edges);
    write_count_line(sink, "shapes", facts.index->n_shapes);
    write_size_line(sink, "index size", true, facts.index->n_bytes);
    write_drift(sink, facts.index);
    write_size_line(sink, "text index", text_index_exists(report->store), facts.text_bytes);
    write_size_line(sink, "vectors", vectors_exist(report->store), facts.vector_bytes);
    write_size_line(sink, "paths", facts.n_paths > 0, facts.path_bytes);
    for (size_t i = 0; i < facts.n_paths; i++) {
        write_name(sink, "");
        write_quoted(sink, text_of(facts.paths[i].name));
        sink_text(sink, TEXT(": "));
        write_count(sink, facts.paths[i].n_walks, "walk");
        sink_byte(sink, '\n');
    }
    return write_largest_blocks(report, write_block_line, error);
}

/* ---- As JSON. Every string escape of N-Triples is one of JSON too. ---- */

static void write_member(Sink *sink, const char *name, uint64_t number)
{
    sink_printf(sink, "\"%s\":%" PRIu64 ",", name, number);
}

static const char *json_truth(bool truth)
{
    return truth ? "true" : "false";
}

static void write_index_members(Sink *sink, const Facts *facts)
{
    const IndexTotals *index = facts->index;
    write_member(sink, "blocks", index->n_blocks);
    if (has_full_depth(index))
        sink_text(sink, TEXT("\"depth\":\"full\","));
    else
        write_member(sink, "depth", index->depth);
    write_member(sink, "rounds", index->depth);
    sink_printf(sink, "\"labels\":\"%s\",\"exact\":%s,", labels_of(index),
                json_truth(was_built_exact(index) && index->n_inserted + index->n_deleted == 0));
    if (index->max_blocks)
        write_member(sink, "max_blocks", index->max_blocks);
    else
        sink_text(sink, TEXT("\"max_blocks\":null,"));
    write_member(sink, "edges", facts->n_edges);
    write_member(sink, "shapes", index->n_shapes);
    write_member(sink, "index_bytes", index->n_bytes);
    write_member(sink, "inserted", index->n_inserted);
    write_member(sink, "deleted", index->n_deleted);
    char drift[NUMBER_SIZE];
    sink_printf(sink, "\"drift\":%s,", g_ascii_formatd(drift, sizeof drift, "%.6g", drift_of(index)));
}

static void write_optional_members(const Report *report, const Facts *facts)
{
    Sink *sink = report->sink;
    sink_printf(sink, "\"text_index\":%s,\"vectors\":%s,\"paths\":[", json_truth(text_index_exists(report->store)),
                json_truth(vectors_exist(report->store)));
    for (size_t i = 0; i < facts->n_paths; i++) {
        const StoredPath *path = &facts->paths[i];
        sink_printf(sink, "%s{\"name\":", i ? "," : "");
        write_quoted(sink, text_of(path->name));
        sink_printf(sink, ",\"walks\":%" PRIu64 ",\"predicates\":[", path->n_walks);
        for (uint32_t step = 0; step < path->n_steps; step++) {
            sink_text(sink, text_of(step ? "," : ""));
            write_quoted(sink, text_of(path->iris[step]));
        }
        sink_text(sink, TEXT("]}"));
    }
    sink_text(sink, TEXT("],"));
    write_member(sink, "text_index_bytes", facts->text_bytes);
    write_member(sink, "vectors_bytes", facts->vector_bytes);
    write_member(sink, "paths_bytes", facts->path_bytes);
}

static void write_block_object(Sink *sink, uint32_t rank, uint32_t block, uint64_t size, char *const *words)
{
    static const char *const NAMES[] = {"subjects", "predicates", "objects"};
    sink_printf(sink, "%s{\"block\":%u,\"triples\":%" PRIu64, rank ? "," : "", block, size);
    for (int position = 0; position < N_TRIPLE_POSITIONS; position++) {
        sink_printf(sink, ",\"%s\":", NAMES[position]);
        write_quoted(sink, text_of(words[position]));
    }
    sink_byte(sink, '}');
}

bool report_info_json(Report *report, GError **error)
{
    Sink *sink = report->sink;
    Facts facts;
    if (!gather_facts(report, &facts, error))
        return false;
    sink_byte(sink, '{');
    write_member(sink, "triples", facts.store.quads);
    write_member(sink, "default_graph_triples", facts.store.default_quads);
    write_member(sink, "distinct_triples", facts.index->n_triples);
    write_member(sink, "terms", facts.store.terms);
    write_member(sink, "graphs", facts.store.graphs);
    write_member(sink, "bytes", facts.bytes);
    write_index_members(sink, &facts);
    write_optional_members(report, &facts);
    sink_text(sink, TEXT("\"largest_blocks\":["));
    if (!write_largest_blocks(report, write_block_object, error))
        return false;
    sink_text(sink, TEXT("]}\n"));
    return true;
}
