/* The bits kernel, four lanes at a time. */
#include "engines/bits.h"

#ifdef WS_X86
#include "base/x86.h"

#define ENGINE_TARGET WS_TARGET_AVX2

typedef __m256i vector;

/* Looks each half byte up in a table, and sums the bytes of each lane. */
ENGINE_TARGET WS_INLINE vector count_bits(vector bits) {
    vector table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    vector half = _mm256_set1_epi8(0x0F);
    vector bytes = _mm256_shuffle_epi8(table, bits & half) +
                   _mm256_shuffle_epi8(table, _mm256_srli_epi64(bits, 4) & half);
    return _mm256_sad_epu8(bytes, _mm256_setzero_si256());
}

ENGINE_TARGET WS_INLINE uint64_t sum_lanes(vector lanes) {
    __m128i pair = _mm256_castsi256_si128(lanes) + _mm256_extracti128_si256(lanes, 1);
    return (uint64_t)_mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_srli_si128(pair, 8)));
}

#include "engines/bits_kernel.h"

ENGINE_TARGET uint32_t ws_bits_run_avx2(ws_bits *self, const ws_problem *problem, ws_walk *walk,
                                        uint32_t flips) {
    return run(self, problem, walk, flips);
}
#endif
