#include "quadstore/chunk.h"

#include "quadstore/term_key.h"

enum { CHUNK_HEADER_SIZE = CHECKSUM_SIZE + 1 + 4, COPY_STRIDE = 32 };

static Text kept_in_chunk(Text key)
{
    return key.length > CHUNK_MAX_KEY || key.length == 0 ? TEXT("") : key;
}

void chunk_encode(GByteArray *out, uint64_t number, const Text *keys, size_t n_keys)
{
    size_t start = out->len, total = 0;
    for (size_t i = 0; i < n_keys; i++)
        total += kept_in_chunk(keys[i]).length;
    g_byte_array_set_size(out, (guint)(start + CHUNK_HEADER_SIZE + total + n_keys * 2 * VARINT_MAX_SIZE));
    uint8_t *row = out->data + start, *at = row + CHUNK_HEADER_SIZE;
    row[CHECKSUM_SIZE] = (uint8_t)n_keys;
    save_32(row + CHECKSUM_SIZE + 1, (uint32_t)total);
    Text previous = TEXT("");
    for (size_t i = 0; i < n_keys; i++) {
        Text key = kept_in_chunk(keys[i]);
        size_t n_shared = text_common_length(previous, key);
        at = varint_write(varint_write(at, n_shared), key.length - n_shared);
        at = mempcpy(at, key.data + n_shared, key.length - n_shared);
        previous = key;
    }
    row_seal(row, (size_t)(at - row), number);
    g_byte_array_set_size(out, (guint)(at - out->data));
}

void chunk_encode_long(GByteArray *out, uint64_t serial, Text key)
{
    guint start = out->len;
    g_byte_array_set_size(out, start + CHECKSUM_SIZE);
    g_byte_array_append(out, (const uint8_t *)key.data, (guint)key.length);
    row_seal(out->data + start, CHECKSUM_SIZE + key.length, chunk_long_row(serial));
}

/* May copy up to COPY_STRIDE bytes too many. What it overwrites of `from` lies past `size`. */
static inline void copy_roughly(char *to, const void *from, size_t size)
{
    for (size_t done = 0; done < size; done += COPY_STRIDE) {
        char stride[COPY_STRIDE];
        memcpy(stride, (const char *)from + done, COPY_STRIDE);
        memcpy(to + done, stride, COPY_STRIDE);
    }
}

static bool find_value(ChunkEntry *entry)
{
    Term term;
    if (!term_key_read((Text){entry->key, entry->length}, &term))
        return false;
    entry->value_start = (uint32_t)(term.value.data - entry->key);
    return true;
}

Chunk *chunk_decode(const uint8_t *row, size_t size, uint64_t number, Arena *arena)
{
    if (size < CHUNK_HEADER_SIZE || !row_is_intact(row, size, number))
        return NULL;
    uint32_t n_terms = row[CHECKSUM_SIZE];
    size_t n_left = load_32(row + CHECKSUM_SIZE + 1);
    if (n_terms > CHUNK_TERMS || n_left > (size_t)CHUNK_TERMS * CHUNK_MAX_KEY)
        return NULL;
    Chunk *chunk = ARENA_NEW(arena, Chunk, 1);
    chunk->number = number;
    char *out = arena_bytes(arena, n_left + n_terms + COPY_STRIDE);
    const uint8_t *at = row + CHUNK_HEADER_SIZE, *end = row + size;
    ChunkEntry previous = {0};
    for (; chunk->n_terms < n_terms; chunk->entries[chunk->n_terms++] = previous) {
        uint64_t n_shared, n_new;
        if (!varint_read(&at, end, &n_shared) || !varint_read(&at, end, &n_new) || n_shared > previous.length ||
            n_new > (size_t)(end - at) || n_shared + n_new > n_left)
            return NULL;
        size_t length = n_shared + n_new;
        copy_roughly(out, previous.key, n_shared);
        copy_roughly(out + n_shared, at, n_new);
        out[length] = '\0';
        bool has_same_head = previous.key && n_shared >= previous.value_start;
        previous = (ChunkEntry){length ? out : NULL, (uint32_t)length, previous.value_start};
        if (length && !has_same_head && !find_value(&previous))
            return NULL;
        at += n_new;
        out += length + 1;
        n_left -= length;
    }
    return at == end ? chunk : NULL;
}

bool chunk_decode_long(const uint8_t *row, size_t size, uint64_t serial, Arena *arena, ChunkEntry *entry)
{
    if (!row_is_intact(row, size, chunk_long_row(serial)))
        return false;
    Text key = arena_text(arena, (Text){(const char *)row + CHECKSUM_SIZE, size - CHECKSUM_SIZE});
    ChunkEntry found = {key.data, (uint32_t)key.length, 0};
    if (!find_value(&found))
        return false;
    *entry = found;
    return true;
}
