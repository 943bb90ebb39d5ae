/* For a rule's file: compiles its choice into the flip loop of every engine.
 *
 *     WS_FLIP_LOOPS(static const ws_flip_loops loops, choose, WS_BREAKS);
 *
 * The last argument is a ws_sight. */
#ifndef WS_FLIP_LOOPS_H
#define WS_FLIP_LOOPS_H

#include "engines/cached.h"
#include "engines/counters.h"
#include "engines/watch.h"

#include "engines/bits_kernel.h"
#ifdef WS_X86
#define WS_BITS_IN_AVX2
#include "engines/bits_kernel.h"
#define WS_BITS_IN_AVX512
#include "engines/bits_kernel.h"
#endif

#define WS_LOOP(target, engine, choose, sees)                                                      \
    target static uint32_t run_##engine(void *state, const ws_problem *problem, ws_walk *walk,     \
                                        uint32_t flips) {                                          \
        return ws_run_##engine(state, problem, walk, flips, choose, sees);                         \
    }

/* The bits engine also has a loop for teams. */
#define WS_BITS_LOOPS(target, engine, choose, sees)                                                \
    WS_LOOP(target, engine, choose, sees)                                                          \
    target static uint32_t team_##engine(const ws_team *team, const ws_problem *problem,           \
                                         uint32_t flips) {                                         \
        return ws_team_##engine(team, problem, flips, choose, sees);                               \
    }

#ifdef WS_X86
#define WS_VECTOR_LOOPS(...)                                                                       \
    WS_BITS_LOOPS(WS_TARGET_AVX2, bits_avx2, __VA_ARGS__)                                          \
    WS_BITS_LOOPS(WS_TARGET_AVX512, bits_avx512, __VA_ARGS__)
#define WS_FORMS(name) {name##_portable, name##_avx2, name##_avx512}
#else
#define WS_VECTOR_LOOPS(...)
#define WS_FORMS(name) {name##_portable}
#endif

#define WS_FLIP_LOOPS(declaration, choose, sees)                                                   \
    WS_LOOP(, counters, choose, sees)                                                              \
    WS_LOOP(, prefetch, choose, sees)                                                              \
    WS_LOOP(, watch, choose, sees)                                                                 \
    WS_LOOP(, cached, choose, sees)                                                                \
    WS_BITS_LOOPS(, bits_portable, choose, sees)                                                   \
    WS_VECTOR_LOOPS(choose, sees)                                                                  \
    declaration = {sees,       choose,    run_counters,       run_prefetch,                        \
                   run_cached, run_watch, WS_FORMS(run_bits), WS_FORMS(team_bits)}

#endif
