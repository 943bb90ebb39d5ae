/* SplitMix64 (Steele, Lea and Flood). Word i is a hash of i, so an engine can look at the words to
 * come without drawing them. Generated formulas depend on these functions, so their results must
 * not change. */
#ifndef WS_RANDOM_H
#define WS_RANDOM_H

#include "base/base.h"

typedef struct {
    uint64_t counter;
} ws_random;

/* One seed gives each purpose its own stream. Add new ones at the end. */
typedef enum {
    WS_STREAM_FORMULA = 1,
    WS_STREAM_PLANTED,
    WS_STREAM_CLAUSES,
    WS_STREAM_CHOICES,
    WS_STREAM_SEEDS,
    WS_STREAM_RIVAL,
    WS_STREAM_SURVEYS,
    WS_STREAM_SUBWALKS,
    WS_STREAM_WARM_START,
    WS_STREAM_BELIEFS
} ws_stream;

#define WS_GOLDEN_GAMMA 0x9E3779B97F4A7C15u

WS_INLINE uint64_t ws_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9u;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBu;
    return x ^ (x >> 31);
}

WS_INLINE ws_random ws_random_new(uint64_t seed, ws_stream stream) {
    return (ws_random){ws_mix(ws_mix(seed + WS_GOLDEN_GAMMA) + ws_mix(stream))};
}

/* The word that the `ahead`-th draw from now will give. */
WS_INLINE uint64_t ws_peek(ws_random random, uint64_t ahead) {
    return ws_mix(random.counter + ahead * WS_GOLDEN_GAMMA);
}

WS_INLINE uint64_t ws_word(ws_random *random) { return ws_mix(random->counter += WS_GOLDEN_GAMMA); }

/* In [0, 1). */
WS_INLINE double ws_uniform(ws_random *random) {
    return (double)(int64_t)(ws_word(random) >> 11) * 0x1p-53;
}

/* A place in [0, count), given the running sums of the places' weights and the last of those sums.
 * It is found by adding truth values, as no branch on the weights would be predictable. */
WS_INLINE uint32_t ws_draw_by_weight(const double *sums, double total, uint32_t count,
                                     ws_random *random) {
    double point = ws_uniform(random) * total;
    uint32_t place = 0;
    for (uint32_t i = 0; i + 1 < count; i++) place += sums[i] <= point;
    return place;
}

/* Nearly uniform in [0, bound); exactly so among the bits that ws_is_biased lets through. */
WS_INLINE uint32_t ws_scale(uint32_t bits, uint32_t bound) {
    return (uint32_t)((uint64_t)bits * bound >> 32);
}

/* Lemire's test for the few values that would favour some results. */
WS_INLINE bool ws_is_biased(uint32_t bits, uint32_t bound) {
    uint32_t low = bits * bound;
    return WS_RARELY(low < bound) && low < -bound % bound;
}

/* Exactly uniform in [0, bound), from `bits` unless they are biased. */
WS_INLINE uint32_t ws_below_from(uint32_t bits, ws_random *random, uint32_t bound) {
    WS_ASSERT(bound > 0);
    while (ws_is_biased(bits, bound)) bits = (uint32_t)(ws_word(random) >> 32);
    return ws_scale(bits, bound);
}

WS_INLINE uint32_t ws_below(ws_random *random, uint32_t bound) {
    return ws_below_from((uint32_t)(ws_word(random) >> 32), random, bound);
}

#endif
