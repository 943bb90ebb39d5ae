/* The bits engine's flips, for a type `vector` of one or more lanes. The including file defines
 * that, ENGINE_TARGET, count_bits(vector), sum_lanes(vector) and nth_bit(word, n). */
#include "engines/lazy_list.h"

#define KERNEL ENGINE_TARGET WS_INLINE

enum { PARTS = LANES * sizeof(uint64_t) / sizeof(vector) }; /* vectors a block */

typedef ws_bits state;

/* A mode's variant is the number of planes, or 0 if that is not known. */
KERNEL size_t planes_in(const state *self, ws_mode mode) {
    return mode.variant ? mode.variant : self->plane_count;
}

KERNEL const vector *bitset_of(const state *self, size_t code) {
    return (const vector *)self->bitsets + code * self->blocks * PARTS;
}

KERNEL uint32_t draw_clause(state *self, ws_mode mode, ws_walk *walk, uint32_t *spare_bits) {
    if (!self->unsatisfied) return WS_NONE;
    uint32_t rank = ws_draw_below(walk, self->unsatisfied, spare_bits);
    size_t lane = 0, block = 0, planes = planes_in(self, mode);
    WS_UNROLLED_FOR (size_t i = 1; i < LANES; i++) lane += self->lanes_before[i] <= rank;
    rank -= self->lanes_before[lane];

    const uint64_t *before = self->before + lane;
    for (size_t left = self->blocks; left > 1; left -= left / 2)
        block += left / 2 & -(size_t)(before[(block + left / 2) * LANES] <= rank);

    uint64_t satisfied = 0;
    WS_UNROLLED_FOR (size_t i = 0; i < planes; i++)
        satisfied |= self->planes[(block * planes + i) * LANES + lane];
    return (uint32_t)(block * BLOCK_CLAUSES + lane * 64) +
           nth_bit(~satisfied, rank - (uint32_t)before[block * LANES]);
}

KERNEL uint32_t break_count(const state *self, ws_mode mode, int32_t literal) {
    (void)mode;
    const vector *losing = bitset_of(self, ws_code(literal) ^ 1),
                 *critical = (const vector *)self->critical;
    vector breaks = {0};
    for (size_t i = 0; i < self->blocks * PARTS; i++) breaks += count_bits(losing[i] & critical[i]);
    return (uint32_t)sum_lanes(breaks);
}

/* Counts up where only `gaining` has a bit, and down where only `losing` has. */
KERNEL void update(state *self, ws_mode mode, const vector *gaining, const vector *losing) {
    size_t planes = planes_in(self, mode);
    vector *plane = (vector *)self->planes, sums[PARTS] = {0};
    for (size_t at = 0; at < self->blocks * PARTS; at += PARTS, plane += planes * PARTS) {
        WS_UNROLLED_FOR (size_t part = 0; part < PARTS; part++) {
            vector down = losing[at + part], carry = down ^ gaining[at + part];
            vector lowest = plane[part] ^ carry, higher = {0};
            carry &= plane[part] ^ down;
            plane[part] = lowest;
            WS_UNROLLED_FOR (size_t i = 1; i < planes; i++) {
                vector digit = plane[i * PARTS + part];
                higher |= plane[i * PARTS + part] = digit ^ carry;
                carry &= digit ^ down;
            }
            if (mode.rule != WS_RULE_UNIFORM)
                ((vector *)self->critical)[at + part] = lowest & ~higher;
            ((vector *)self->before)[at + part] = sums[part];
            sums[part] += count_bits(~(lowest | higher));
        }
    }
    uint64_t *totals = self->before + (size_t)self->blocks * LANES;
    WS_UNROLLED_FOR (size_t part = 0; part < PARTS; part++) ((vector *)totals)[part] = sums[part];
    uint32_t unsatisfied = 0;
    WS_UNROLLED_FOR (size_t lane = 0; lane < LANES; lane++) {
        self->lanes_before[lane] = unsatisfied;
        unsatisfied += (uint32_t)totals[lane];
    }
    self->unsatisfied = unsatisfied;
}

KERNEL void flip(state *self, ws_mode mode, uint32_t drawn, int32_t literal) {
    (void)drawn;
    update(self, mode, bitset_of(self, ws_code(literal)), bitset_of(self, ws_code(literal) ^ 1));
}

KERNEL uint32_t unsatisfied_count(const state *self) { return self->unsatisfied; }

#include "engines/flip_loop.h"

KERNEL uint32_t run(state *self, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    if (ws_has_width(&self->formula, 3)) return run_rule(self, problem, walk, flips, 3, 2);
    if (self->plane_count == 3) return run_rule(self, problem, walk, flips, 0, 3);
    return run_rule(self, problem, walk, flips, 0, 0);
}
