#include "quadstore/bit_pack.h"

#include <stdatomic.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

uint8_t *bit_pack(uint8_t *out, const uint64_t *values, size_t n_values, uint64_t base, unsigned width)
{
    if (width == 0)
        return out;
    if (width > PACK_MAX_NARROW) {
        for (size_t i = 0; i < n_values; i++)
            save_64(out + 8 * i, values[i] - base);
        return out + 8 * n_values;
    }
    uint64_t pending = 0;
    unsigned n_pending = 0;
    for (size_t i = 0; i < n_values; i++) {
        pending |= (values[i] - base) << n_pending;
        n_pending += width;
        save_64(out, pending);
        out += n_pending / 8;
        pending >>= n_pending & ~7U;
        n_pending &= 7;
    }
    return out + (n_pending != 0);
}

static void unpack_portable(const uint8_t *packed, size_t n_groups, uint64_t base, unsigned width, uint64_t *values)
{
    uint64_t mask = low_bits(width);
    for (size_t i = 0, bit = 0; i < n_groups * PACK_GROUP; i++, bit += width)
        values[i] = base + (load_64(packed + bit / 8) >> bit % 8 & mask);
}

#ifdef __x86_64__

/* The vector versions move the eight bytes that hold each number into its lane, then shift and mask. Every group starts
 * on a byte, so one shuffle serves them all. */
#define BYTES_IN_ORDER 0x0706050403020100

/* Four numbers from two 16-byte loads, each of which holds a pair. */
typedef struct {
    __m256i shuffle, shifts;
    size_t low_start, high_start;
} Quartet;

__attribute__((target("avx2"))) static inline Quartet quartet_at(long long bit, long long width)
{
    long long high_bit = bit + 2 * width;
    __m256i bits = _mm256_setr_epi64x(bit % 8, bit % 8 + width, high_bit % 8, high_bit % 8 + width);
    __m256i spread = _mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808);
    __m256i first_bytes = _mm256_shuffle_epi8(_mm256_srli_epi64(bits, 3), spread);
    return (Quartet){_mm256_add_epi8(first_bytes, _mm256_set1_epi64x(BYTES_IN_ORDER)),
                     _mm256_and_si256(bits, _mm256_set1_epi64x(7)), (size_t)bit / 8, (size_t)high_bit / 8};
}

__attribute__((target("avx2"))) static void unpack_avx2(const uint8_t *packed, size_t n_groups, uint64_t base,
                                                        unsigned width, uint64_t *values)
{
    const Quartet halves[2] = {quartet_at(0, width), quartet_at(4LL * width, width)};
    __m256i mask = _mm256_set1_epi64x((long long)low_bits(width)), bases = _mm256_set1_epi64x((long long)base);
    for (size_t group = 0; group < n_groups; group++, packed += width) {
        for (const Quartet *half = halves; half < halves + 2; half++, values += PACK_GROUP / 2) {
            __m256i lanes = _mm256_loadu2_m128i((const void *)(packed + half->high_start),
                                                (const void *)(packed + half->low_start));
            lanes = _mm256_srlv_epi64(_mm256_shuffle_epi8(lanes, half->shuffle), half->shifts);
            _mm256_storeu_si256((void *)values, _mm256_add_epi64(_mm256_and_si256(lanes, mask), bases));
        }
    }
}

__attribute__((target("avx512f,avx512bw,avx512vbmi"))) static void
unpack_avx512(const uint8_t *packed, size_t n_groups, uint64_t base, unsigned width, uint64_t *values)
{
    __m512i bits = _mm512_mul_epu32(_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), _mm512_set1_epi64(width));
    __m512i first_bytes = _mm512_multishift_epi64_epi8(_mm512_set1_epi8(3), bits);
    __m512i shuffle = _mm512_add_epi8(first_bytes, _mm512_set1_epi64(BYTES_IN_ORDER));
    __m512i shifts = _mm512_and_si512(bits, _mm512_set1_epi64(7));
    __m512i mask = _mm512_set1_epi64((long long)low_bits(width)), bases = _mm512_set1_epi64((long long)base);
    for (size_t group = 0; group < n_groups; group++, packed += width, values += PACK_GROUP) {
        __m512i lanes = _mm512_srlv_epi64(_mm512_permutexvar_epi8(shuffle, _mm512_loadu_si512(packed)), shifts);
        _mm512_storeu_si512(values, _mm512_add_epi64(_mm512_and_si512(lanes, mask), bases));
    }
}

#endif

size_t bit_unpackers(Unpack *unpackers[MAX_UNPACKERS])
{
    size_t count = 0;
    unpackers[count++] = unpack_portable;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        unpackers[count++] = unpack_avx2;
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi"))
        unpackers[count++] = unpack_avx512;
#endif
    return count;
}

void bit_unpack(const uint8_t *packed, size_t n_groups, uint64_t base, unsigned width, uint64_t *values)
{
    static Unpack *_Atomic chosen;
    Unpack *unpack = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (G_UNLIKELY(!unpack)) {
        Unpack *unpackers[MAX_UNPACKERS];
        unpack = unpackers[bit_unpackers(unpackers) - 1];
        atomic_store_explicit(&chosen, unpack, memory_order_relaxed);
    }
    (width <= PACK_MAX_NARROW ? unpack : unpack_portable)(packed, n_groups, base, width, values);
}
