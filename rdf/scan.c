/* The vector scanners classify a byte by two table look-ups, one for each of its halves. A class is all the bytes made
 * of certain high halves and certain low halves, so a byte is in a class if both look-ups give that class's bit. */
#include "rdf/scan.h"

#include "rdf/iri.h"

static void scan_portable(const char *text, size_t n_blocks, Stops *stops)
{
    for (size_t block = 0; block < n_blocks; block++) {
        Stops found = {0};
        for (unsigned bit = 0; bit < SCAN_BLOCK; bit++) {
            unsigned char byte = (unsigned char)*text++;
            if (byte < 0x80 && iri_allows_byte(byte))
                continue;
            found.in_iri |= UINT64_C(1) << bit;
            found.in_string |= (uint64_t)(byte >= 0x80 || byte == '"' || byte == '\\' || byte == '\r' || byte == '\n')
                               << bit;
        }
        stops[block] = found;
    }
}

#ifdef __x86_64__
#include <immintrin.h>

enum {
    CONTROL = 1 << 0,   /* 0x00 to 0x1F */
    LINE_END = 1 << 1,  /* 0x0A, 0x0D */
    SPACE = 1 << 2,     /* 0x20, 0x60 */
    QUOTE = 1 << 3,     /* 0x22 */
    BRACKET = 1 << 4,   /* 0x3C, 0x3E, 0x5C, 0x5E */
    BACKSLASH = 1 << 5, /* 0x5C */
    BRACE = 1 << 6,     /* 0x7B to 0x7D */
    IN_STRING = LINE_END | QUOTE | BACKSLASH,
};

static const uint8_t by_high_half[16] = {CONTROL | LINE_END,  CONTROL, SPACE | QUOTE, BRACKET, 0,
                                         BRACKET | BACKSLASH, SPACE,   BRACE};
static const uint8_t by_low_half[16] = {CONTROL | SPACE,
                                        CONTROL,
                                        CONTROL | QUOTE,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL,
                                        CONTROL | LINE_END,
                                        CONTROL | BRACE,
                                        CONTROL | BRACKET | BACKSLASH | BRACE,
                                        CONTROL | LINE_END | BRACE,
                                        CONTROL | BRACKET,
                                        CONTROL};

__attribute__((target("avx2"))) static void scan_avx2(const char *text, size_t n_blocks, Stops *stops)
{
    const __m256i high_table = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)by_high_half));
    const __m256i low_table = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)by_low_half));
    const __m256i half = _mm256_set1_epi8(0x0F), in_string = _mm256_set1_epi8(IN_STRING), zero = _mm256_setzero_si256();
    for (size_t block = 0; block < n_blocks; block++) {
        Stops found = {0};
        for (size_t bit = 0; bit < SCAN_BLOCK; bit += sizeof(__m256i), text += sizeof(__m256i)) {
            __m256i bytes = _mm256_loadu_si256((const void *)text);
            __m256i high = _mm256_shuffle_epi8(high_table, _mm256_srli_epi16(bytes, 4) & half);
            __m256i classes = high & _mm256_shuffle_epi8(low_table, bytes);
            found.in_iri |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(classes, zero) | bytes) << bit;
            found.in_string |=
                (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(classes & in_string, zero) | bytes) << bit;
        }
        stops[block] = found;
    }
}

__attribute__((target("avx512bw"))) static void scan_avx512(const char *text, size_t n_blocks, Stops *stops)
{
    const __m512i high_table = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)by_high_half));
    const __m512i low_table = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)by_low_half));
    const __m512i half = _mm512_set1_epi8(0x0F), in_string = _mm512_set1_epi8(IN_STRING);
    for (size_t block = 0; block < n_blocks; block++, text += SCAN_BLOCK) {
        __m512i bytes = _mm512_loadu_si512(text);
        __m512i high = _mm512_shuffle_epi8(high_table, _mm512_srli_epi16(bytes, 4) & half);
        __m512i low = _mm512_shuffle_epi8(low_table, bytes);
        uint64_t not_ascii = _mm512_movepi8_mask(bytes);
        stops[block] = (Stops){_mm512_test_epi8_mask(high, low) | not_ascii,
                               _mm512_test_epi8_mask(high & low, in_string) | not_ascii};
    }
}
#endif

Scanner scanner_of_kind(ScannerKind kind)
{
#ifdef __x86_64__
    if (kind == SCANNER_AVX512 && __builtin_cpu_supports("avx512bw"))
        return scan_avx512;
    if (kind == SCANNER_AVX2 && __builtin_cpu_supports("avx2"))
        return scan_avx2;
#endif
    return kind == SCANNER_PORTABLE ? scan_portable : NULL;
}

Scanner scanner_fastest(void)
{
    ScannerKind kind = N_SCANNERS - 1;
    while (!scanner_of_kind(kind))
        kind--;
    return scanner_of_kind(kind);
}
