#include "base/base.h"

ws_vector_level ws_best_vector_level(void) {
#ifdef WS_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return WS_PORTABLE;
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq"))
        return WS_AVX512;
    return WS_AVX2;
#else
    return WS_PORTABLE;
#endif
}
