/* The bits kernel, a block at a time. */
#include "engines/bits.h"

#ifdef WS_X86
#include "base/x86.h"

#define ENGINE_TARGET WS_TARGET_AVX512

typedef __m512i vector;

ENGINE_TARGET WS_INLINE vector count_bits(vector bits) { return _mm512_popcnt_epi64(bits); }
ENGINE_TARGET WS_INLINE uint64_t sum_lanes(vector lanes) {
    return (uint64_t)_mm512_reduce_add_epi64(lanes);
}

#include "engines/bits_kernel.h"

ENGINE_TARGET uint32_t ws_bits_run_avx512(ws_bits *self, const ws_problem *problem, ws_walk *walk,
                                          uint32_t flips) {
    return run(self, problem, walk, flips);
}
#endif
