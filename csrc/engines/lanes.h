/* The vector types that the bits engine computes in, each with the few operations that differ. */
#ifndef WS_LANES_H
#define WS_LANES_H

#include "base/x86.h"

/* Counting bits has two steps: count_in_parts counts in each part of a lane, and sum_parts adds a
 * lane's parts up. In AVX2 a part is a byte, and it is quicker to add several vectors of parts
 * before the second step. This many cannot overflow a byte. */
enum { MOST_SUMMANDS = 24 };

typedef uint64_t vector_portable;

WS_INLINE uint64_t count_bits_portable(uint64_t bits) {
    return (uint64_t)__builtin_popcountll(bits);
}
WS_INLINE unsigned nonzero_lanes_portable(uint64_t lanes) { return lanes != 0; }
WS_INLINE uint64_t sum_lanes_portable(uint64_t lanes) { return lanes; }

#define count_in_parts_portable count_bits_portable
#define add_parts_portable(parts, more) ((parts) + (more))
#define sum_parts_portable(lanes) (lanes)

/* The place of the set bit that has `n` set bits below it. */
WS_INLINE uint32_t nth_bit_portable(uint64_t word, uint32_t n) {
    while (n--) word &= word - 1;
    return (uint32_t)__builtin_ctzll(word);
}

#ifdef WS_X86
typedef __m256i vector_avx2;
typedef __m512i vector_avx512;

/* Looks each half byte up in a table. */
WS_TARGET_AVX2 WS_INLINE __m256i count_in_parts_avx2(__m256i bits) {
    __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i half = _mm256_set1_epi8(0x0F);
    return _mm256_shuffle_epi8(table, bits & half) +
           _mm256_shuffle_epi8(table, _mm256_srli_epi64(bits, 4) & half);
}

WS_TARGET_AVX2 WS_INLINE __m256i sum_parts_avx2(__m256i bytes) {
    return _mm256_sad_epu8(bytes, _mm256_setzero_si256());
}

WS_TARGET_AVX2 WS_INLINE __m256i count_bits_avx2(__m256i bits) {
    return sum_parts_avx2(count_in_parts_avx2(bits));
}

WS_TARGET_AVX2 WS_INLINE unsigned nonzero_lanes_avx2(__m256i lanes) {
    __m256i is_zero = _mm256_cmpeq_epi64(lanes, _mm256_setzero_si256());
    return 0xF ^ (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(is_zero));
}

WS_TARGET_AVX2 WS_INLINE uint64_t sum_lanes_avx2(__m256i lanes) {
    __m128i pair = _mm256_castsi256_si128(lanes) + _mm256_extracti128_si256(lanes, 1);
    return (uint64_t)_mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_srli_si128(pair, 8)));
}

WS_TARGET_AVX512 WS_INLINE __m512i count_bits_avx512(__m512i bits) {
    return _mm512_popcnt_epi64(bits);
}

WS_TARGET_AVX512 WS_INLINE unsigned nonzero_lanes_avx512(__m512i lanes) {
    return _mm512_test_epi64_mask(lanes, lanes);
}

WS_TARGET_AVX512 WS_INLINE uint64_t sum_lanes_avx512(__m512i lanes) {
    return (uint64_t)_mm512_reduce_add_epi64(lanes);
}

#define count_in_parts_avx512 count_bits_avx512
#define add_parts_avx2 _mm256_add_epi8
#define add_parts_avx512 _mm512_add_epi64
#define sum_parts_avx512(lanes) (lanes)
#define nth_bit_avx2 ws_nth_bit_x86
#define nth_bit_avx512 ws_nth_bit_x86
#endif

#endif
