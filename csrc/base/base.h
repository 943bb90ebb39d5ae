/* Compiler hints and the smallest shared helpers. */
#ifndef WS_BASE_H
#define WS_BASE_H

#include "walksat.h"

#define WS_INLINE static inline __attribute__((always_inline))
#define WS_RARELY(condition) __builtin_expect(!!(condition), 0)
#define WS_UNROLLED_FOR _Pragma("GCC unroll 16") for
#define WS_PREFETCH(address) __builtin_prefetch(address)

#define WS_COUNT(array) (sizeof(array) / sizeof *(array))

/* Invariants are checked only in builds that ask for it: a release never aborts. */
#ifdef WS_ASSERTS
#undef NDEBUG
#include <assert.h>
#define WS_ASSERT(condition) assert(condition)
#else
#define WS_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

#if defined(__x86_64__)
#define WS_X86 1
#define WS_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define WS_TARGET_AVX512                                                                           \
    __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512vl,avx512vpopcntdq")))
#endif

WS_INLINE uint64_t ws_min(uint64_t a, uint64_t b) { return a < b ? a : b; }
WS_INLINE uint64_t ws_max(uint64_t a, uint64_t b) { return a > b ? a : b; }
WS_INLINE unsigned ws_bit_length(uint32_t x) { return x ? 32 - (unsigned)__builtin_clz(x) : 0; }

/* Hides a value from the optimiser. `n += x < ws_opaque(c)` then compiles to a compare and an add
 * with carry, which is half as many instructions as with a visible constant. */
WS_INLINE uint32_t ws_opaque(uint32_t value) {
    __asm__("" : "+r"(value));
    return value;
}

/* Set-up loops call this at every step, since any step may wait milliseconds for a fresh page. */
WS_INLINE bool ws_stop_requested(const int *flag) {
    return WS_RARELY(flag && __atomic_load_n(flag, __ATOMIC_RELAXED));
}

#endif
