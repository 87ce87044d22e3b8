/* A lane takes the next piece of the input under the reader's lock: a chunk of lines, which it parses afterwards, or a
 * batch from the document's one parser. Pieces are numbered as they are taken. A failure stops the taking of pieces but
 * not the parsing of those already taken, so the journal sees every error that comes before it. */
#include "rdf/reader.h"

#include "rdf/lines.h"
#include "rdf/walk.h"

#include <pthread.h>

struct Reader {
    Budget *budget;
    Journal *journal;
    WalkBytes bytes;
    atomic_bool stopped;
    pthread_mutex_t mutex; /* for all below */
    Walk *walk;
    Document document;      /* without a stream between documents */
    DocumentParser *parser; /* NULL for lines */
    GString *rest_of_line;
    uint32_t n_documents;
    uint64_t n_pieces;
};

struct ReaderLane {
    Reader *reader;
    Harvest harvest; /* has findings while `chunk` has lines to parse */
    Chunk chunk;
    const Input *input;
    StatementBatch batch;
};

Reader *reader_new(const Input *inputs, size_t n_inputs, Sink *rejects, Budget *budget)
{
    Reader *reader = g_new0(Reader, 1);
    reader->budget = budget;
    reader->journal = journal_new(rejects);
    pthread_mutex_init(&reader->mutex, NULL);
    reader->walk = walk_new(inputs, n_inputs, &reader->bytes, reader->journal, budget);
    reader->rest_of_line = g_string_new(NULL);
    return reader;
}

static void close_document(Reader *reader)
{
    if (reader->parser)
        reader->parser->free(reader->parser);
    reader->parser = NULL;
    document_clear(&reader->document);
}

void reader_free(Reader *reader)
{
    if (!reader)
        return;
    close_document(reader);
    walk_free(reader->walk);
    journal_free(reader->journal);
    g_string_free(reader->rest_of_line, TRUE);
    pthread_mutex_destroy(&reader->mutex);
    g_free(reader);
}

ReaderLane *reader_lane_new(Reader *reader)
{
    ReaderLane *lane = g_new0(ReaderLane, 1);
    lane->reader = reader;
    harvest_init(&lane->harvest, reader->budget);
    return lane;
}

void reader_lane_free(ReaderLane *lane)
{
    if (!lane)
        return;
    chunk_clear(&lane->chunk, lane->reader->budget);
    harvest_clear(&lane->harvest);
    g_free(lane);
}

/* Returns false on failure, and when no document is left. */
static bool open_document(Reader *reader, Findings *findings)
{
    Document *document = &reader->document;
    if (!walk_next(reader->walk, document, &findings->error) || !document->stream)
        return false;
    reader->n_documents++;
    if (document->syntax == SYNTAX_RDFXML)
        reader->parser = rdfxml_parser_new(document);
    else if (document->syntax == SYNTAX_TURTLE || document->syntax == SYNTAX_TRIG)
        reader->parser = turtle_parser_new(document, reader->budget);
    return true;
}

/* Returns whether the lane has a chunk to parse. */
static bool take_piece(Reader *reader, ReaderLane *lane)
{
    Findings *findings = lane->harvest.findings = findings_new(reader->n_pieces++);
    Document *document = &reader->document;
    if (!budget_check(reader->budget, &findings->error) || (!document->stream && !open_document(reader, findings))) {
        reader_stop(reader);
        return false;
    }
    findings->name = g_strdup(document->name);
    findings->document = lane->batch.document = reader->n_documents - 1;
    lane->input = document->input;
    bool goes_on;
    if (reader->parser)
        goes_on = reader->parser->fill(reader->parser, &lane->harvest);
    else
        goes_on = chunk_read(&lane->chunk, document, reader->rest_of_line, reader->budget, &findings->error) &&
                  lane->chunk.length > 0;
    if (findings->error)
        reader_stop(reader);
    if (!goes_on)
        close_document(reader);
    return goes_on && !reader->parser;
}

/* Returns false if no piece was left. */
static bool fill_harvest(ReaderLane *lane)
{
    Reader *reader = lane->reader;
    Harvest *harvest = &lane->harvest;
    bool has_chunk = harvest->findings != NULL;
    if (!has_chunk) {
        pthread_mutex_lock(&reader->mutex);
        has_chunk = !reader->stopped && take_piece(reader, lane);
        pthread_mutex_unlock(&reader->mutex);
    }
    if (!harvest->findings)
        return false;
    if (has_chunk && chunk_parse(&lane->chunk, harvest))
        return true;
    if (harvest->findings->error) {
        harvest->count = 0;
        reader_stop(reader);
    }
    journal_add(reader->journal, g_steal_pointer(&harvest->findings));
    return true;
}

static void put_in_graph(Statement *statements, size_t count, Text graph)
{
    for (size_t i = 0; i < count; i++)
        if (statements[i].at[GRAPH].kind == TERM_NONE)
            statements[i].at[GRAPH] = term_iri(graph);
}

const StatementBatch *reader_next(ReaderLane *lane)
{
    Harvest *harvest = &lane->harvest;
    do {
        harvest_reset(harvest);
        if (!fill_harvest(lane))
            return NULL;
    } while (!harvest->count);
    if (lane->input->graph)
        put_in_graph(harvest->statements.data, harvest->count, text_of(lane->input->graph));
    lane->batch.statements = harvest->statements.data;
    lane->batch.count = harvest->count;
    return &lane->batch;
}

void reader_stop(Reader *reader)
{
    reader->stopped = true;
}

bool reader_finish(Reader *reader, GError **error)
{
    return journal_finish(reader->journal, error);
}

ReaderCounts reader_counts(Reader *reader)
{
    ReaderCounts counts = {.bytes_read = reader->bytes.read, .bytes_total = reader->bytes.total};
    journal_count(reader->journal, &counts.repaired, &counts.skipped);
    return counts;
}

char *reader_take_warning(Reader *reader)
{
    return journal_take_warning(reader->journal);
}
