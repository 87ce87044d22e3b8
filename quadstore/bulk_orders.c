/* Writes the quads of a bulk load in every order.
 * Method: only SPOG takes a full sort. A stable sort by one position moves it to the front and keeps the others in
 * their sequence, so SPOG gives PSOG and OSPG, OSPG gives POSG, and each of the four gives its order by graph. */
#include "quadstore/bulk_state.h"

#include "base/parallel.h"
#include "base/sorter.h"

/* A row is a subject, predicate and object, then the block, and then the graph if any quad has one. */
enum { BLOCK_WORD = 3, GRAPH_WORD = 4, PIECE_QUADS = 16384, SMALL_PIECE_QUADS = 2048 };

enum { ORDERS_OF_EACH_SORT = 4 }; /* of all quads, and of those in named graphs */

static uint8_t word_of(unsigned position)
{
    return (uint8_t)(position == GRAPH ? GRAPH_WORD : position);
}

static size_t row_words(const Bulk *bulk)
{
    return (bulk->has_graphs ? GRAPH_WORD : BLOCK_WORD) + 1;
}

typedef struct {
    SpoolReader reader;
    size_t n_taken;
    BulkTriple triple;
    uint32_t block;
} BlockSource;

/* Sets `source->block` to that of the triple with which `quad` starts. Quads must come in sequence. */
static inline bool find_block(BlockSource *source, const uint32_t *quad, GError **error)
{
    if (memcmp(&source->triple, quad, sizeof source->triple) == 0)
        return true;
    memcpy(&source->triple, quad, sizeof source->triple);
    if (source->n_taken == source->reader.n_records) {
        source->n_taken = 0;
        if (!spool_reader_next(&source->reader, error))
            return false;
    }
    source->block = ((const uint32_t *)source->reader.records)[source->n_taken++];
    return true;
}

static bool append_rows(const Bulk *bulk, BlockSource *blocks, Spool *rows, GError **error)
{
    size_t n_words = row_words(bulk), quad_words = n_words - 1;
    g_autofree uint32_t *buffer = g_new(uint32_t, SPOOL_CHUNK_BYTES / spool_record_size(bulk->quads) * n_words);
    g_auto(SpoolReader) reader = spool_reader(bulk->quads, 0, spool_count(bulk->quads));
    if (!spool_resize(rows, spool_count(bulk->quads), error))
        return false;
    while (spool_reader_next(&reader, error)) {
        const uint32_t *quad = reader.records;
        for (uint32_t *row = buffer; row < buffer + reader.n_records * n_words; row += n_words, quad += quad_words) {
            if (!find_block(blocks, quad, error))
                return false;
            for (unsigned position = SUBJECT; position <= OBJECT; position++)
                row[position] = bulk_final_number(bulk, quad[position]);
            row[BLOCK_WORD] = blocks->block;
            if (bulk->has_graphs)
                row[GRAPH_WORD] = bulk_final_number(bulk, quad[GRAPH]);
        }
        big_array_trim(&bulk->numbers);
        if (!spool_write(rows, reader.first, buffer, reader.n_records, error))
            return false;
    }
    return !reader.failed;
}

static Spool *rows_by_subject(Bulk *bulk, GError **error)
{
    g_autoptr(Spool) rows = spool_new(row_words(bulk) * sizeof(uint32_t), bulk->workspace);
    BlockSource blocks = {.reader = spool_reader(bulk->blocks, 0, spool_count(bulk->blocks))};
    bool done = append_rows(bulk, &blocks, rows, error);
    spool_reader_clear(&blocks.reader);
    g_clear_pointer(&bulk->quads, spool_free);
    SortOrder order = {(unsigned)row_words(bulk) - 1, {SUBJECT, PREDICATE, OBJECT, GRAPH_WORD}, false};
    return done ? sort_spool(rows, &order, bulk->workspace, error) : NULL;
}

static Spool *lead_with(const Bulk *bulk, const Spool *rows, unsigned position, GError **error)
{
    return sort_spool(rows, &(SortOrder){1, {word_of(position)}, false}, bulk->workspace, error);
}

typedef struct {
    Bulk *bulk;
    size_t piece_quads;
    Piece **pieces; /* for each slot of the pipeline */
    BigArray space; /* for each slot: four columns, the blocks, and room to read the rows */
    uint64_t n_written, n_to_write;
    /* The order being written. */
    Order order;
    const Spool *rows;
    uint64_t first_row;
} Writer;

enum { SPACE_PER_QUAD = N_POSITIONS * sizeof(TermId) + sizeof(BlockId) + (GRAPH_WORD + 1) * sizeof(uint32_t) };

static size_t piece_length(const Writer *writer, size_t task)
{
    return MIN(writer->piece_quads, spool_count(writer->rows) - writer->first_row - task * writer->piece_quads);
}

static bool encode_piece(void *context, size_t task, G_GNUC_UNUSED unsigned worker, GError **error)
{
    Writer *writer = context;
    const Bulk *bulk = writer->bulk;
    size_t n_quads = piece_length(writer, task), n_words = row_words(bulk);
    size_t slot = parallel_slot_of(writer->bulk->workspace->n_threads, task);
    TermId *ids = (TermId *)((char *)writer->space.data + slot * writer->piece_quads * SPACE_PER_QUAD);
    BlockId *blocks = (BlockId *)(ids + N_POSITIONS * n_quads);
    const uint32_t *rows =
        spool_read(writer->rows, writer->first_row + task * writer->piece_quads, n_quads, blocks + n_quads, error);
    if (!rows)
        return false;
    QuadColumns columns = {.n_quads = n_quads, .blocks = blocks};
    for (unsigned column = 0; column < N_POSITIONS; column++, ids += n_quads) {
        size_t word = word_of(ORDER_POSITIONS[writer->order][column]);
        if (word >= n_words)
            continue;
        for (size_t i = 0; i < n_quads; i++)
            ids[i] = bulk_id_of_number(bulk, rows[i * n_words + word]);
        columns.column[column] = ids;
    }
    for (size_t i = 0; i < n_quads; i++)
        blocks[i].index = rows[i * n_words + BLOCK_WORD];
    big_array_trim(&bulk->inline_ids);
    writer->pieces[slot] = piece_of_quads(writer->order, &columns);
    return true;
}

static bool insert_piece(void *context, size_t task, G_GNUC_UNUSED unsigned worker, GError **error)
{
    Writer *writer = context;
    size_t slot = parallel_slot_of(writer->bulk->workspace->n_threads, task);
    g_autoptr(Piece) piece = g_steal_pointer(&writer->pieces[slot]);
    writer->n_written += piece_length(writer, task);
    progress_report(writer->bulk->workspace->progress, "writing", writer->n_written, writer->n_to_write, "entries");
    return bulk_write_piece(writer->bulk, piece, error);
}

static bool write_rows(Writer *writer, Order order, const Spool *rows, uint64_t first_row, GError **error)
{
    writer->order = order;
    writer->rows = rows;
    writer->first_row = first_row;
    size_t n_pieces = (spool_count(rows) - first_row + writer->piece_quads - 1) / writer->piece_quads;
    return parallel_pipeline(writer->bulk->workspace->n_threads, n_pieces, encode_piece, insert_piece, writer, error);
}

/* `rows` may be NULL, after a failure. */
static bool write_order(Writer *writer, Order order, Order by_graph, const Spool *rows, GError **error)
{
    if (!rows || !write_rows(writer, order, rows, 0, error))
        return false;
    if (!writer->bulk->has_graphs)
        return true;
    g_autoptr(Spool) regrouped = lead_with(writer->bulk, rows, GRAPH, error);
    return regrouped && write_rows(writer, by_graph, regrouped, writer->bulk->n_default_quads, error);
}

static bool write_by_predicate(Writer *writer, Order order, Order by_graph, const Spool *rows, GError **error)
{
    g_autoptr(Spool) regrouped = lead_with(writer->bulk, rows, PREDICATE, error);
    return write_order(writer, order, by_graph, regrouped, error);
}

static bool write_all(Writer *writer, GError **error)
{
    g_autoptr(Spool) by_subject = rows_by_subject(writer->bulk, error);
    if (!write_order(writer, ORDER_SPOG, ORDER_GSPO, by_subject, error) ||
        !write_by_predicate(writer, ORDER_PSOG, ORDER_GPSO, by_subject, error))
        return false;
    g_autoptr(Spool) by_object = lead_with(writer->bulk, by_subject, OBJECT, error);
    g_clear_pointer(&by_subject, spool_free);
    return write_order(writer, ORDER_OSPG, ORDER_GOSP, by_object, error) &&
           write_by_predicate(writer, ORDER_POSG, ORDER_GPOS, by_object, error);
}

bool bulk_write_orders(Bulk *bulk, GError **error)
{
    const Workspace *workspace = bulk->workspace;
    uint64_t n_quads = spool_count(bulk->quads), n_named = bulk->has_graphs ? n_quads - bulk->n_default_quads : 0;
    if (n_quads == 0)
        return true;
    size_t n_slots = parallel_slots(workspace->n_threads);
    bool roomy = n_slots * PIECE_QUADS * SPACE_PER_QUAD <= workspace->budget->limit / 8;
    g_autofree Piece **pieces = g_new0(Piece *, n_slots);
    Writer writer = {.bulk = bulk,
                     .piece_quads = MIN(n_quads, roomy ? PIECE_QUADS : SMALL_PIECE_QUADS),
                     .pieces = pieces,
                     .n_to_write = ORDERS_OF_EACH_SORT * (n_quads + n_named)};
    progress_report(workspace->progress, "writing", 0, writer.n_to_write, "entries");
    bool done = big_array_grow(&writer.space, n_slots * writer.piece_quads * SPACE_PER_QUAD, workspace->budget,
                               "writing the quads", error) &&
                write_all(&writer, error);
    for (size_t slot = 0; slot < n_slots; slot++)
        piece_free(pieces[slot]);
    big_array_clear(&writer.space);
    return done;
}
