/* The bits engine's flips, written once for vectors of any number of lanes. As it is, this file
 * defines the portable form. Define WS_BITS_IN_AVX2 or WS_BITS_IN_AVX512 and include it again for
 * another. FORM gives a name the form's suffix. */
#include <string.h>

#include "engines/bits.h"
#include "engines/interleaved.h"
#include "engines/lanes.h"
#include "engines/lazy_list.h"

#if defined(WS_BITS_IN_AVX512)
#define FORM(name) name##_avx512
#define KERNEL WS_TARGET_AVX512 WS_INLINE
#elif defined(WS_BITS_IN_AVX2)
#define FORM(name) name##_avx2
#define KERNEL WS_TARGET_AVX2 WS_INLINE
#else
#define FORM(name) name##_portable
#define KERNEL WS_INLINE
#endif
#define vector FORM(vector)
#define PARTS (LANES * sizeof(uint64_t) / sizeof(vector)) /* the vectors in a block */

/* A mode's variant is the number of planes, or 0 if that is not known. */
KERNEL size_t FORM(planes_in)(const ws_bits *self, ws_mode mode) {
    return mode.variant ? mode.variant : self->plane_count;
}

KERNEL const vector *FORM(bitset_of)(const ws_bits *self, ptrdiff_t literal) {
    return (const vector *)ws_bitset_of(self, literal);
}

KERNEL uint32_t FORM(bits_draw_clause)(void *stored, ws_mode mode, ws_walk *walk,
                                       uint32_t *spare_bits) {
    ws_bits *self = stored;
    if (!self->unsatisfied) return WS_NONE;
    uint32_t rank = ws_draw_below(walk, self->unsatisfied, spare_bits);
    size_t lane = 0, block = 0, planes = FORM(planes_in)(self, mode);
    WS_UNROLLED_FOR (size_t i = 1; i < LANES; i++) lane += self->lanes_before[i] <= rank;
    rank -= self->lanes_before[lane];

    const uint64_t *before = self->before + lane;
    size_t left = self->blocks;
    for (; left > 4; left -= left / 2)
        block += left / 2 & -(size_t)(before[(block + left / 2) * LANES] <= rank);
    /* The last few blocks are counted, not bisected, so that no load waits for another. */
    for (const uint64_t *first = before + block * LANES; --left;)
        block += first[left * LANES] <= rank;

    WS_ASSERT(rank >= before[block * LANES]);
    uint64_t satisfied = 0;
    WS_UNROLLED_FOR (size_t i = 0; i < planes; i++)
        satisfied |= self->planes[(block * planes + i) * LANES + lane];
    WS_ASSERT(rank - before[block * LANES] < count_bits_portable(~satisfied));
    return (uint32_t)(block * BLOCK_CLAUSES + lane * 64) +
           FORM(nth_bit)(~satisfied, rank - (uint32_t)before[block * LANES]);
}

/* Counts the breaks of up to four literals in one pass. Their counts are packed side by side in
 * each lane, so one sum across the lanes serves them all. */
KERNEL void FORM(count_some_breaks)(const ws_bits *self, const int32_t *literals, size_t count,
                                    uint32_t *breaks) {
    const vector *losing[FIELDS], *critical = (const vector *)self->critical;
    vector counts[FIELDS] = {0}, packed = {0};
    WS_UNROLLED_FOR (size_t i = 0; i < count; i++)
        losing[i] = FORM(bitset_of)(self, -(ptrdiff_t)literals[i]);
    for (size_t at = 0; at < self->blocks * PARTS; at++)
        WS_UNROLLED_FOR (size_t i = 0; i < count; i++)
            counts[i] += FORM(count_bits)(losing[i][at] & critical[at]);
    WS_UNROLLED_FOR (size_t i = 0; i < count; i++) packed |= counts[i] << FIELD_BITS * i;
    uint64_t sums = FORM(sum_lanes)(packed);
    WS_UNROLLED_FOR (size_t i = 0; i < count; i++) breaks[i] = (uint16_t)(sums >> FIELD_BITS * i);
}

KERNEL void FORM(bits_count_breaks)(const void *self, ws_mode mode, ws_clause clause,
                                    uint32_t *breaks) {
    (void)mode;
    uint32_t done = 0;
#define COUNT(count) FORM(count_some_breaks)(self, clause.literals + done, count, breaks + done)
    for (; clause.width - done >= 4; done += 4) COUNT(4);
    if (clause.width - done == 3) COUNT(3);
    if (clause.width - done == 2) COUNT(2);
    if (clause.width - done == 1) COUNT(1);
#undef COUNT
}

/* One population count gives the second level. It counts the clauses that would gain their second
 * true literal, and those that would lose a true literal other than their second. Subtracting all
 * that would lose one leaves the difference that ws_levels asks for. */
KERNEL void FORM(count_breaks_and_second)(const ws_bits *self, int32_t literal, uint32_t *breaks,
                                          ws_levels *levels) {
    const vector *gaining = FORM(bitset_of)(self, literal);
    const vector *losing = FORM(bitset_of)(self, -(ptrdiff_t)literal);
    const vector *critical = (const vector *)self->critical;
    const vector *not_two = (const vector *)self->not_two;
    vector broken = {0}, second = {0};
    for (size_t at = 0, end = self->blocks * PARTS; at < end;) {
        vector broken_parts = {0}, second_parts = {0};
        for (size_t stop = ws_min(end, at + MOST_SUMMANDS); at < stop; at += PARTS)
            WS_UNROLLED_FOR (size_t i = at; i < at + PARTS; i++) {
                vector breaking = losing[i] & critical[i];
                vector counted = (gaining[i] & critical[i]) | (losing[i] & not_two[i]);
                broken_parts = FORM(add_parts)(broken_parts, FORM(count_in_parts)(breaking));
                second_parts = FORM(add_parts)(second_parts, FORM(count_in_parts)(counted));
            }
        broken += FORM(sum_parts)(broken_parts);
        second += FORM(sum_parts)(second_parts);
    }
    uint64_t sums = FORM(sum_lanes)(broken | second << 32);
    *breaks = (uint32_t)sums;
    levels->second = (int32_t)(sums >> 32) - (int32_t)self->occurrences[ws_code(literal) ^ 1];
}

/* Unsatisfied clauses are few, so make counts look only at the words that hold one. */
KERNEL void FORM(bits_count_levels)(const void *stored, ws_mode mode, ws_clause clause,
                                    uint32_t *breaks, ws_levels *levels) {
    const ws_bits *self = stored;
    (void)mode;
    for (uint32_t i = 0; i < clause.width; i++) levels[i].make = 0;
    for (size_t block = 0; block < self->blocks; block += sizeof(uint64_t)) {
        uint64_t occupied;
        memcpy(&occupied, self->occupied + block, sizeof occupied);
        for (; occupied; occupied &= occupied - 1) {
            size_t word = block * LANES + (size_t)__builtin_ctzll(occupied);
            uint64_t unsatisfied = self->unsatisfied_bits[word];
            for (uint32_t i = 0; i < clause.width; i++)
                levels[i].make += (uint32_t)count_bits_portable(
                    ws_bitset_of(self, clause.literals[i])[word] & unsatisfied);
        }
    }
    for (uint32_t i = 0; i < clause.width; i++)
        FORM(count_breaks_and_second)(self, clause.literals[i], &breaks[i], &levels[i]);
}

/* Counts up where only `gaining` has a bit, and down where only `losing` has. */
KERNEL void FORM(update)(ws_bits *self, ws_mode mode, const vector *gaining, const vector *losing) {
    size_t planes = FORM(planes_in)(self, mode);
    bool keeps_levels = mode.sees_levels && self->occurrences;
    vector *plane = (vector *)self->planes, sums[PARTS] = {0};
    for (size_t at = 0; at < self->blocks * PARTS; at += PARTS, plane += planes * PARTS) {
        unsigned occupied = 0;
        WS_UNROLLED_FOR (size_t part = 0; part < PARTS; part++) {
            vector down = losing[at + part], carry = down ^ gaining[at + part];
            vector lowest = plane[part] ^ carry, higher = {0}, not_two = lowest;
            carry &= plane[part] ^ down;
            plane[part] = lowest;
            WS_UNROLLED_FOR (size_t i = 1; i < planes; i++) {
                vector digit = plane[i * PARTS + part];
                higher |= plane[i * PARTS + part] = digit ^ carry;
                not_two |= i == 1 ? ~(digit ^ carry) : digit ^ carry;
                carry &= digit ^ down;
            }
            if (mode.counts_breaks) ((vector *)self->critical)[at + part] = lowest & ~higher;
            ((vector *)self->before)[at + part] = sums[part];
            sums[part] += FORM(count_bits)(~(lowest | higher));
            if (!keeps_levels) continue;
            ((vector *)self->unsatisfied_bits)[at + part] = ~(lowest | higher);
            ((vector *)self->not_two)[at + part] = not_two;
            occupied |= FORM(nonzero_lanes)(~(lowest | higher)) << part * (LANES / PARTS);
        }
        if (keeps_levels) self->occupied[at / PARTS] = (uint8_t)occupied;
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

KERNEL void FORM(bits_flip)(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_bits *self = stored;
    WS_ASSERT(ws_bitset_of(self, literal)[drawn / 64] >> drawn % 64 & 1);
    FORM(update)(self, mode, FORM(bitset_of)(self, literal),
                 FORM(bitset_of)(self, -(ptrdiff_t)literal));
    WS_ASSERT(self->unsatisfied < self->formula.clauses);
}

KERNEL uint32_t FORM(bits_unsatisfied_count)(const void *stored) {
    const ws_bits *self = stored;
    return self->unsatisfied;
}

KERNEL ws_loop FORM(bits_loop)(ws_choice *choose, ws_mode mode) {
    ws_steps steps = {FORM(bits_draw_clause), FORM(bits_flip), FORM(bits_count_breaks),
                      FORM(bits_unsatisfied_count), FORM(bits_count_levels)};
    return (ws_loop){steps, choose, mode};
}

KERNEL uint32_t FORM(bits_run)(ws_bits *stored, const ws_problem *problem, ws_walk *walk,
                               uint32_t flips, ws_choice *choose, ws_mode mode) {
    WS_ASSERT(!mode.variant || mode.variant == stored->plane_count);
    ws_bits self = *stored;
    uint32_t made =
        ws_flip_loop(FORM(bits_loop)(choose, mode), &self, &self.formula, problem, walk, flips);
    *stored = self;
    return made;
}

KERNEL uint32_t FORM(ws_run_bits)(ws_bits *self, const ws_problem *problem, ws_walk *walk,
                                  uint32_t flips, ws_choice *choose, ws_sight sees) {
    if (ws_has_width(&self->formula, 3))
        return FORM(bits_run)(self, problem, walk, flips, choose, ws_mode_of(sees, 3, 2));
    if (sees == WS_LEVELS && ws_has_width(&self->formula, 5))
        return FORM(bits_run)(self, problem, walk, flips, choose, ws_mode_of(sees, 5, 3));
    if (sees == WS_LEVELS && ws_has_width(&self->formula, 7))
        return FORM(bits_run)(self, problem, walk, flips, choose, ws_mode_of(sees, 7, 3));
    if (self->plane_count == 3)
        return FORM(bits_run)(self, problem, walk, flips, choose, ws_mode_of(sees, 0, 3));
    return FORM(bits_run)(self, problem, walk, flips, choose, ws_mode_of(sees, 0, 0));
}

KERNEL uint32_t FORM(ws_run_interleaved)(const void *state, const ws_problem *problem,
                                         ws_seats *seats, ws_choice *choose, ws_sight sees) {
    (void)problem;
    return ws_interleave(FORM(bits_loop)(choose, ws_mode_of(sees, 3, 2)), state, seats);
}

#undef WS_BITS_IN_AVX2
#undef WS_BITS_IN_AVX512
#undef FORM
#undef KERNEL
#undef vector
#undef PARTS
