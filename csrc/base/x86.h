/* For code that runs only at WS_AVX2 or above. */
#ifndef WS_X86_H
#define WS_X86_H

#include "base/base.h"

#ifdef WS_X86
#include <immintrin.h>

#define AVX2_INLINE WS_TARGET_AVX2 WS_INLINE

/* The place of the set bit that has `n` set bits below it. */
WS_TARGET_AVX2 WS_INLINE uint32_t ws_nth_bit_x86(uint64_t word, uint32_t n) {
    return (uint32_t)_tzcnt_u64(_pdep_u64((uint64_t)1 << n, word));
}
#endif

#endif
