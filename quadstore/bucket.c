#include "quadstore/bucket.h"

enum { BUCKET_HEADER_SIZE = CHECKSUM_SIZE + 1, FINGERPRINT_SIZE = 2 };

static uint64_t seed_of(Text separator)
{
    return hash_bytes(separator.data, separator.length, 0);
}

Text bucket_separator(Text previous, Text key)
{
    return previous.length ? (Text){key.data, MIN(text_common_length(previous, key) + 1, key.length)} : TEXT("");
}

void bucket_write(GByteArray *out, Text separator, const Bucket *bucket)
{
    guint start = out->len;
    g_byte_array_set_size(out, start + BUCKET_HEADER_SIZE + bucket->n_terms * (FINGERPRINT_SIZE + VARINT_MAX_SIZE));
    uint8_t *row = out->data + start, *at = row + BUCKET_HEADER_SIZE;
    row[CHECKSUM_SIZE] = (uint8_t)bucket->n_terms;
    for (uint32_t i = 0; i < bucket->n_terms; i++, at += FINGERPRINT_SIZE)
        save_16(at, bucket->fingerprints[i]);
    for (uint32_t i = 0; i < bucket->n_terms; i++) {
        uint64_t step = bucket->ids[i].bits - (i ? bucket->ids[i - 1].bits : 0);
        at = varint_write(at, zigzag(step));
    }
    row_seal(row, (size_t)(at - row), seed_of(separator));
    g_byte_array_set_size(out, (guint)(at - out->data));
}

bool bucket_read(Text separator, Text row, const Text *key, Bucket *bucket)
{
    const uint8_t *bytes = (const uint8_t *)row.data, *end = bytes + row.length;
    if (row.length < BUCKET_HEADER_SIZE || !row_is_intact(bytes, row.length, seed_of(separator)))
        return false;
    size_t n_terms = bytes[CHECKSUM_SIZE];
    if (n_terms > BUCKET_MAX_TERMS || BUCKET_HEADER_SIZE + n_terms * FINGERPRINT_SIZE > row.length)
        return false;
    const uint8_t *fingerprints = bytes + BUCKET_HEADER_SIZE, *at = fingerprints + n_terms * FINGERPRINT_SIZE;
    uint16_t wanted = key ? bucket_fingerprint(*key) : 0;
    while (key && n_terms > 0 && load_16(fingerprints + (n_terms - 1) * FINGERPRINT_SIZE) != wanted)
        n_terms--;
    bucket->n_terms = 0;
    TermId id = ID_NONE;
    for (size_t i = 0; i < n_terms; i++) {
        uint64_t step;
        if (!varint_read(&at, end, &step))
            return false;
        id.bits += unzigzag(step);
        uint16_t fingerprint = load_16(fingerprints + i * FINGERPRINT_SIZE);
        bucket->fingerprints[bucket->n_terms] = fingerprint;
        bucket->ids[bucket->n_terms] = id;
        bucket->n_terms += !key || fingerprint == wanted;
    }
    return true;
}
