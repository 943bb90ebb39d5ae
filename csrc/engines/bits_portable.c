/* The bits kernel, a lane at a time. */
#include "engines/bits.h"

#define ENGINE_TARGET

typedef uint64_t vector;

WS_INLINE vector count_bits(vector bits) { return (vector)__builtin_popcountll(bits); }
WS_INLINE uint64_t sum_lanes(vector lanes) { return lanes; }

WS_INLINE uint32_t nth_bit(uint64_t word, uint32_t n) {
    while (n--) word &= word - 1;
    return (uint32_t)__builtin_ctzll(word);
}

#include "engines/bits_kernel.h"

uint32_t ws_bits_run_portable(ws_bits *self, const ws_problem *problem, ws_walk *walk,
                              uint32_t flips) {
    return run(self, problem, walk, flips);
}

void ws_bits_summarise(ws_bits *self) {
    const vector *no_clauses = self->bitsets; /* there is no variable 0 */
    update(self, (ws_mode){.rule = WS_RULE_SKC}, no_clauses, no_clauses);
}
