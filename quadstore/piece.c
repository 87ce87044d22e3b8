#include "quadstore/piece.h"

#include "quadstore/chunk.h"

/* Tables are numbered as the orders, and then: */
enum { TABLE_BUCKETS = N_ORDERS, TABLE_CHUNKS, N_TABLES };

typedef struct {
    uint64_t rowid;               /* of a chunk */
    size_t key_start, data_start; /* in the piece's bytes; the data ends where the next key starts */
} PieceRow;

struct Piece {
    unsigned table;
    GByteArray *bytes;
    GArray *rows;
    uint64_t n_terms, n_default_quads, n_named_quads;
};

static Piece *piece_new(unsigned table, size_t expected_size)
{
    Piece *piece = g_new0(Piece, 1);
    piece->table = table;
    piece->bytes = g_byte_array_sized_new((guint)MIN(expected_size + 1, G_MAXINT));
    piece->rows = g_array_new(false, false, sizeof(PieceRow));
    return piece;
}

void piece_free(Piece *piece)
{
    if (!piece)
        return;
    g_byte_array_unref(piece->bytes);
    g_array_unref(piece->rows);
    g_free(piece);
}

/* The caller appends the row's data to the returned bytes. */
static GByteArray *begin_row(Piece *piece, uint64_t rowid, Text key)
{
    PieceRow row = {rowid, piece->bytes->len, piece->bytes->len + key.length};
    g_array_append_val(piece->rows, row);
    return g_byte_array_append(piece->bytes, (const uint8_t *)key.data, (guint)key.length);
}

Piece *piece_of_more_terms(uint64_t first_serial, const Text *keys, size_t n_keys, size_t n_stored)
{
    enum { USUAL_TERM_SIZE = 16 };
    Piece *piece = piece_new(TABLE_CHUNKS, n_keys * USUAL_TERM_SIZE);
    piece->n_terms = n_keys - n_stored;
    for (size_t first = 0; first < n_keys; first += CHUNK_TERMS) {
        uint64_t number = chunk_number(first_serial + first);
        chunk_encode(begin_row(piece, number, TEXT("")), number, keys + first,
                     MIN(n_keys - first, (size_t)CHUNK_TERMS));
    }
    for (size_t i = n_stored; i < n_keys; i++)
        if (keys[i].length > CHUNK_MAX_KEY)
            chunk_encode_long(begin_row(piece, chunk_long_row(first_serial + i), TEXT("")), first_serial + i, keys[i]);
    return piece;
}

Piece *piece_of_terms(uint64_t first_serial, const Text *keys, size_t n_keys)
{
    return piece_of_more_terms(first_serial, keys, n_keys, 0);
}

Piece *piece_of_bucket(Text separator, const Bucket *bucket)
{
    Piece *piece = piece_new(TABLE_BUCKETS, 0);
    bucket_write(begin_row(piece, 0, separator), separator, bucket);
    return piece;
}

Piece *piece_of_buckets(Text separator, const Text *keys, const TermId *ids, size_t n_keys)
{
    enum { USUAL_ENTRY_SIZE = 5 };
    Piece *piece = piece_new(TABLE_BUCKETS, n_keys * USUAL_ENTRY_SIZE);
    size_t n_buckets = (n_keys + BUCKET_TERMS - 1) / BUCKET_TERMS;
    for (size_t number = 0, i = 0; number < n_buckets; number++) {
        Bucket bucket;
        if (i > 0)
            separator = bucket_separator(keys[i - 1], keys[i]);
        for (bucket.n_terms = 0; i < n_keys * (number + 1) / n_buckets; i++)
            bucket_add(&bucket, keys[i], ids[i]);
        bucket_write(begin_row(piece, 0, separator), separator, &bucket);
    }
    return piece;
}

Piece *piece_of_lookups(Text previous, const Text *keys, const TermId *ids, size_t n_keys)
{
    return piece_of_buckets(n_keys ? bucket_separator(previous, keys[0]) : TEXT(""), keys, ids, n_keys);
}

Piece *piece_of_quads(Order order, const QuadColumns *quads)
{
    enum { USUAL_QUAD_SIZE = 4 };
    Piece *piece = piece_new(order, quads->n_quads * USUAL_QUAD_SIZE);
    RunWriter writer = {0};
    for (size_t first = 0; first < quads->n_quads;) {
        first += run_write(&writer, quads, first);
        KeyBytes key;
        key_spell(&writer.last, N_POSITIONS, &key);
        g_byte_array_append(begin_row(piece, 0, key_bytes_text(&key)), writer.bytes, (guint)writer.size);
    }
    if (order == ORDER_SPOG) {
        for (size_t i = 0; quads->column[GRAPH] && i < quads->n_quads; i++)
            piece->n_named_quads += quads->column[GRAPH][i].bits != 0;
        piece->n_default_quads = quads->n_quads - piece->n_named_quads;
    }
    return piece;
}

void piece_add_totals(const Piece *piece, State *state)
{
    state->terms += piece->n_terms;
    state->default_quads += piece->n_default_quads;
    state->named_quads += piece->n_named_quads;
}

static bool write_row(Store *store, unsigned table, uint64_t rowid, Text key, Text data, GError **error)
{
#define PUT(name) "INSERT OR REPLACE INTO " name " VALUES(?1, ?2)"
    static const char *const PUT_ROW[N_TABLES] = {FOR_EACH_ORDER_TABLE(PUT), PUT("term_buckets"), PUT("term_chunks")};
    g_autoptr(Sql) sql = sql_open(store, PUT_ROW[table], error);
    if (!sql)
        return false;
    if (table == TABLE_CHUNKS)
        sql_bind_number(sql, 1, rowid);
    else
        sql_bind_bytes(sql, 1, key);
    sql_bind_bytes(sql, 2, data);
    return sql_run(sql, error);
}

bool piece_write(Store *store, const Piece *piece, GError **error)
{
    const uint8_t *bytes = piece->bytes->data;
    for (guint i = 0; i < piece->rows->len; i++) {
        const PieceRow *row = &g_array_index(piece->rows, PieceRow, i);
        size_t end = i + 1 < piece->rows->len ? row[1].key_start : piece->bytes->len;
        Text key = text_of_bytes(bytes + row->key_start, row->data_start - row->key_start);
        if (!write_row(store, piece->table, row->rowid, key,
                       text_of_bytes(bytes + row->data_start, end - row->data_start), error))
            return false;
    }
    return true;
}

bool run_store(Store *store, Order order, const RunWriter *writer, GError **error)
{
    KeyBytes key;
    key_spell(&writer->last, N_POSITIONS, &key);
    return write_row(store, order, 0, key_bytes_text(&key), text_of_bytes(writer->bytes, writer->size), error);
}
