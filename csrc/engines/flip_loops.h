/* For a rule's file: compiles its choice into the flip loop of every engine and kernel.
 *
 *     WS_FLIP_LOOPS(static const ws_flip_loops loops, choose, WS_BREAKS);
 *
 * The last argument is a ws_sight. */
#ifndef WS_FLIP_LOOPS_H
#define WS_FLIP_LOOPS_H

#include "engines/cached.h"
#include "engines/counters.h"
#include "engines/lookup.h"
#include "engines/watch.h"

#include "engines/bits_kernel.h"
#include "engines/sliced_rounds.h"
#ifdef WS_X86
#define WS_BITS_IN_AVX2
#include "engines/bits_kernel.h"
#define WS_BITS_IN_AVX512
#include "engines/bits_kernel.h"
#define WS_SLICED_IN_AVX2
#include "engines/sliced_rounds.h"
#endif

#define WS_LOOP(target, engine, choose, sees)                                                      \
    target static uint32_t run_##engine(void *state, const ws_problem *problem, ws_walk *walk,     \
                                        uint32_t flips) {                                          \
        return ws_run_##engine(state, problem, walk, flips, choose, sees);                         \
    }

#define WS_KERNEL_LOOP(target, kernel, choose, sees)                                               \
    target static uint32_t run_##kernel(void *state, const ws_problem *problem, ws_seats *seats) { \
        return ws_run_##kernel(state, problem, seats, choose, sees);                               \
    }

#ifdef WS_X86
#define WS_VECTOR_LOOPS(...)                                                                       \
    WS_LOOP(WS_TARGET_AVX2, bits_avx2, __VA_ARGS__)                                                \
    WS_LOOP(WS_TARGET_AVX512, bits_avx512, __VA_ARGS__)                                            \
    WS_KERNEL_LOOP(WS_TARGET_AVX2, sliced_avx2, __VA_ARGS__)                                       \
    WS_KERNEL_LOOP(WS_TARGET_AVX2, lookup_avx2, __VA_ARGS__)                                       \
    WS_KERNEL_LOOP(WS_TARGET_AVX2, interleaved_avx2, __VA_ARGS__)                                  \
    WS_KERNEL_LOOP(WS_TARGET_AVX512, interleaved_avx512, __VA_ARGS__)
#define WS_IF_X86(loop) loop
#else
#define WS_VECTOR_LOOPS(...)
#define WS_IF_X86(loop) NULL
#endif

#define WS_FLIP_LOOPS(declaration, choose, sees)                                                   \
    WS_LOOP(, counters, choose, sees)                                                              \
    WS_LOOP(, prefetch, choose, sees)                                                              \
    WS_LOOP(, watch, choose, sees)                                                                 \
    WS_LOOP(, cached, choose, sees)                                                                \
    WS_LOOP(, bits_portable, choose, sees)                                                         \
    WS_KERNEL_LOOP(, sliced_portable, choose, sees)                                                \
    WS_VECTOR_LOOPS(choose, sees)                                                                  \
    declaration = {sees,                                                                           \
                   choose,                                                                         \
                   run_counters,                                                                   \
                   run_prefetch,                                                                   \
                   run_cached,                                                                     \
                   run_watch,                                                                      \
                   {run_bits_portable, WS_IF_X86(run_bits_avx2), WS_IF_X86(run_bits_avx512)},      \
                   run_sliced_portable,                                                            \
                   WS_IF_X86(run_sliced_avx2),                                                     \
                   WS_IF_X86(run_lookup_avx2),                                                     \
                   {NULL, WS_IF_X86(run_interleaved_avx2), WS_IF_X86(run_interleaved_avx512)}}

#endif
