/* The sliced kernel's rounds, written once for slices of any length. As it is, this file defines
 * the portable form. Define WS_SLICED_IN_AVX2 and include it again for the other. FORM gives a name
 * the form's suffix. sliced.h explains the steps. */
#include "cnf/assignment.h"
#include "engines/sliced.h"
#include "engines/slices.h"

#if defined(WS_SLICED_IN_AVX2)
#define FORM(name) name##_avx2
#define KERNEL WS_TARGET_AVX2 WS_INLINE
#else
#define FORM(name) name##_portable
#define KERNEL WS_INLINE
#endif
#define slice FORM(vector)
#define SEATS (8 * sizeof(slice))
#define SIGN (SEATS / 64) /* the sign bit of a code that has been multiplied by a slice's words */
/* In this order, stores that follow each other go to different bytes, and need not wait. */
#define FOR_EACH_SEAT(byte, bit)                                                                   \
    for (size_t bit = 0; bit < 8; bit++)                                                           \
        for (size_t byte = 0; byte < sizeof(slice); byte++)

KERNEL slice FORM(slice_at)(const uint64_t *slices, size_t word) {
    return *(const slice *)(slices + word);
}

/* Adds two bits to a digit, and returns the carry. */
KERNEL slice FORM(add_two)(slice *digit, slice first, slice second) {
    slice odd = first ^ second, carry = (first & second) | (odd & *digit);
    *digit ^= odd;
    return carry;
}

/* Adds a bit to a number, and returns the carry out of its last digit. */
KERNEL slice FORM(add_one)(slice *digits, uint32_t count, slice carry) {
    for (uint32_t i = 0; i < count; i++) {
        digits[i] ^= carry;
        carry &= ~digits[i];
    }
    return carry;
}

KERNEL slice FORM(evaluate)(const ws_sliced *self, bool counts_breaks, size_t clause) {
    const uint16_t *codes = self->triples[clause].codes;
    slice x = FORM(slice_at)(self->is_false, codes[0]);
    slice y = FORM(slice_at)(self->is_false, codes[1]);
    slice z = FORM(slice_at)(self->is_false, codes[2]);
    if (counts_breaks) ((slice *)self->is_critical)[1 + clause] = (x & y) ^ ((x | y) & z);
    return ((slice *)self->is_unsatisfied)[clause] = x & y & z;
}

/* Adds a group's unsatisfied clauses to the low digits of a count, and returns the carry. Adding in
 * pairs, then pairs of carries and so on, takes only one addition for each clause. */
KERNEL slice FORM(count_group)(const ws_sliced *self, bool counts_breaks, size_t group,
                               slice *low) {
    slice waiting[GROUP_DIGITS], carry = {0};
    WS_UNROLLED_FOR (size_t pair = 0; pair < GROUP / 2; pair++) {
        slice first = FORM(evaluate)(self, counts_breaks, group * GROUP + 2 * pair);
        slice second = FORM(evaluate)(self, counts_breaks, group * GROUP + 2 * pair + 1);
        carry = FORM(add_two)(&low[0], first, second);
        WS_UNROLLED_FOR (size_t digit = 1; digit < GROUP_DIGITS; digit++) {
            bool has_partner = pair >> (digit - 1) & 1;
            if (!has_partner) {
                waiting[digit] = carry;
                break;
            }
            carry = FORM(add_two)(&low[digit], waiting[digit], carry);
        }
    }
    return carry;
}

/* The digits up to the highest that is 1 in some seat. */
KERNEL uint32_t FORM(digits_in_use)(const slice *digits, uint32_t count) {
    while (count && !FORM(nonzero_lanes)(digits[count - 1])) count--;
    return count;
}

/* Step 1. Returns the number of digits that the greatest count has. */
KERNEL uint32_t FORM(count_unsatisfied)(const ws_sliced *self, bool counts_breaks,
                                        uint16_t *counts) {
    slice *is_false = (slice *)self->is_false, *before = (slice *)self->before;
    for (size_t code = 2; code <= 2 * self->variables; code += 2)
        is_false[code + 1] = ~is_false[code];
    slice low[GROUP_DIGITS] = {0};
    for (size_t group = 0; group < self->groups; group++, before += MOST_DIGITS) {
        slice carry = FORM(count_group)(self, counts_breaks, group, low);
        slice *after = before + MOST_DIGITS;
        WS_UNROLLED_FOR (size_t i = 0; i < GROUP_DIGITS; i++) after[i] = low[i];
        for (size_t i = GROUP_DIGITS; i < self->digits; i++) {
            after[i] = before[i] ^ carry;
            carry &= before[i];
        }
    }
    uint32_t digits = FORM(digits_in_use)(before, self->digits);
    FORM(to_numbers)(before, digits, counts);
    return digits;
}

/* Step 2. Each seat that can move draws as ws_draw_below does, and the others get the count 0. The
 * first three loops have no branch, so that they are compiled to vector instructions. */
KERNEL void FORM(draw_ranks)(ws_seats *restrict seats, uint16_t *restrict counts,
                             uint16_t *restrict ranks, uint32_t *restrict spare_bits) {
    for (size_t seat = 0; seat < SEATS; seat++) {
        counts[seat] = seats->flips_left[seat] ? counts[seat] : 0;
        seats->flips_left[seat] -= counts[seat] > 0;
    }
    uint32_t bits[SEATS], may_be_biased = false;
    for (size_t seat = 0; seat < SEATS; seat++) {
        seats->draws[seat].counter += WS_GOLDEN_GAMMA & -(uint64_t)(counts[seat] > 0);
        uint64_t word = ws_peek(seats->draws[seat], 0);
        bits[seat] = (uint32_t)(word >> 32);
        spare_bits[seat] = (uint32_t)word;
    }
    for (size_t seat = 0; seat < SEATS; seat++) {
        /* This is ws_scale, in halves that need no more than 32 bits. */
        uint32_t count = counts[seat], low = (bits[seat] & 0xFFFF) * count;
        uint32_t high = (bits[seat] >> 16) * count + (low >> 16);
        ranks[seat] = (uint16_t)(high >> 16);
        may_be_biased |= (high << 16 | (low & 0xFFFF)) < count;
    }
    for (size_t seat = 0; WS_RARELY(may_be_biased) && seat < SEATS; seat++)
        if (counts[seat])
            ranks[seat] = (uint16_t)ws_below_from(bits[seat], &seats->choices[seat], counts[seat]);
}

/* Step 2. Adds the group to each seat's clause number, and gives the rank within that group. */
KERNEL void FORM(find_groups)(const ws_sliced *self, const slice *rank, uint32_t digits,
                              slice *clause, slice *inner_rank) {
    const slice *before = (const slice *)self->before;
    slice has_reached = ~(slice){0}, earlier[GROUP_DIGITS] = {0}, borrow = {0};
    for (size_t group = 0; group < self->groups; group++, before += MOST_DIGITS) {
        slice is_past = ~(slice){0}; /* the clauses up to the group's end are at most `rank` */
        for (size_t i = 0; i < digits; i++)
            is_past = (rank[i] & is_past) | (~before[MOST_DIGITS + i] & (rank[i] | is_past));
        slice is_inside = ((slice *)self->is_inside)[group] = has_reached & ~is_past;
        WS_UNROLLED_FOR (size_t i = 0; i < GROUP_DIGITS; i++) earlier[i] |= before[i] & is_inside;
        for (size_t bits = group; bits; bits &= bits - 1)
            clause[GROUP_DIGITS + __builtin_ctzll(bits)] |= is_inside;
        has_reached = is_past;
    }
    WS_UNROLLED_FOR (size_t i = 0; i < GROUP_DIGITS; i++) {
        inner_rank[i] = rank[i] ^ earlier[i] ^ borrow;
        borrow = (earlier[i] & borrow) | (~rank[i] & (earlier[i] | borrow));
    }
}

/* Step 2. Adds the place in the group to each seat's clause number. */
KERNEL void FORM(find_places)(const ws_sliced *self, const slice *inner_rank, slice *clause) {
    enum { AT_ONCE = 8 };        /* as many as fit in registers */
    slice counter[GROUP_DIGITS]; /* it overflows at the unsatisfied clause of that rank */
    WS_UNROLLED_FOR (size_t i = 0; i < GROUP_DIGITS; i++) counter[i] = ~inner_rank[i];
    WS_UNROLLED_FOR (size_t first = 0; first < GROUP; first += AT_ONCE) {
        const slice *unsatisfied = (const slice *)self->is_unsatisfied + first;
        slice own[AT_ONCE] = {0}; /* in each seat, the clauses of its own group */
        for (size_t group = 0; group < self->groups; group++, unsatisfied += GROUP)
            WS_UNROLLED_FOR (size_t i = 0; i < AT_ONCE; i++)
                own[i] |= unsatisfied[i] & ((const slice *)self->is_inside)[group];
        WS_UNROLLED_FOR (size_t i = 0; i < AT_ONCE; i++) {
            slice is_here = FORM(add_one)(counter, GROUP_DIGITS, own[i]);
            WS_UNROLLED_FOR (size_t digit = 0; digit < GROUP_DIGITS; digit++)
                if ((first + i) >> digit & 1) clause[digit] |= is_here;
        }
    }
}

KERNEL void FORM(find_clauses)(const ws_sliced *self, const uint16_t *ranks, uint32_t digits,
                               uint16_t *clauses) {
    slice rank[MOST_DIGITS] = {0}, inner_rank[GROUP_DIGITS], clause[MOST_DIGITS] = {0};
    FORM(to_digits)(ranks, digits, rank);
    FORM(find_groups)(self, rank, digits, clause, inner_rank);
    FORM(find_places)(self, inner_rank, clause);
    FORM(to_numbers)(clause, self->digits, clauses);
}

/* Adds the clauses that each seat's three literals would break, among those of one band. */
KERNEL void FORM(count_band)(const ws_sliced *self, const ws_strip *strip, const ws_strip *end,
                             slice counts[3][MOST_DIGITS]) {
    slice broken[3][STRIP] = {0};
    for (; strip < end; strip++) {
        slice critical[STRIP];
        WS_UNROLLED_FOR (size_t i = 0; i < STRIP; i++)
            critical[i] = FORM(slice_at)(self->is_critical, strip->clauses[i]);
        WS_UNROLLED_FOR (size_t position = 0; position < 3; position++) {
            slice loses = FORM(slice_at)(self->is_losing[position], strip->code);
            WS_UNROLLED_FOR (size_t i = 0; i < STRIP; i++)
                broken[position][i] |= critical[i] & loses;
        }
    }
    WS_UNROLLED_FOR (size_t position = 0; position < 3; position++) {
        slice *digits = counts[position];
        slice twos = FORM(add_two)(&digits[0], broken[position][0], broken[position][1]);
        slice more = FORM(add_one)(digits, 1, broken[position][2]);
        FORM(add_one)(digits + 2, self->break_digits - 2, FORM(add_two)(&digits[1], twos, more));
    }
}

/* Step 3. */
KERNEL void FORM(count_breaks)(const ws_sliced *self, const uint16_t *clauses,
                               uint16_t breaks[3][SEATS]) {
    FOR_EACH_SEAT (byte, bit) {
        const ws_triple triple = self->triples[clauses[8 * byte + bit]];
        WS_UNROLLED_FOR (size_t position = 0; position < 3; position++)
            ws_toggle_bit(self->is_losing[position] + (triple.codes[position] ^ SIGN), byte, bit);
    }
    slice counts[3][MOST_DIGITS] = {0};
    const ws_strip *strip = self->strips;
    for (size_t band = 0; band < self->bands; band++) {
        const ws_strip *end = self->strips + self->band_ends[band];
        FORM(count_band)(self, strip, end, counts);
        strip = end;
    }
    for (uint32_t position = 0; position < 3; position++) {
        uint32_t digits = FORM(digits_in_use)(counts[position], self->break_digits);
        FORM(to_numbers)(counts[position], digits, breaks[position]);
        memset(self->is_losing[position], 0, ws_code_count(self->variables) * sizeof(slice));
    }
}

/* Step 4, after the others. */
KERNEL void FORM(sliced_round)(const ws_sliced *self, const void *table, ws_seats *seats,
                               ws_choice *choose, bool counts_breaks) {
    uint16_t counts[SEATS], ranks[SEATS], clauses[SEATS], breaks[3][SEATS];
    uint32_t bits[SEATS], digits = FORM(count_unsatisfied)(self, counts_breaks, counts);
    FORM(draw_ranks)(seats, counts, ranks, bits);
    FORM(find_clauses)(self, ranks, digits, clauses);
    if (counts_breaks) FORM(count_breaks)(self, clauses, breaks);
    FOR_EACH_SEAT (byte, bit) {
        size_t seat = 8 * byte + bit;
        if (WS_RARELY(!counts[seat])) {
            ws_halt(seats, seat);
            continue;
        }
        const ws_triple *triple = &self->triples[clauses[seat]];
        uint32_t own_breaks[3] = {0};
        if (counts_breaks)
            WS_UNROLLED_FOR (size_t position = 0; position < 3; position++)
                own_breaks[position] = breaks[position][seat];
        size_t position = ws_choose_in_triple(choose, table, &seats->choices[seat], triple->width,
                                              own_breaks, bits[seat]);
        ws_toggle_bit(self->is_false + (triple->codes[position] & ~SIGN), byte, bit);
    }
}

KERNEL uint32_t FORM(ws_run_sliced)(const void *state, const ws_problem *problem, ws_seats *seats,
                                    ws_choice *choose, ws_sight sees) {
    WS_ASSERT(sees != WS_LEVELS);
    if (sees == WS_LEVELS) return 0;
    const ws_sliced self = *(const ws_sliced *)state;
    WS_ASSERT(self.words == SEATS / 64);
    uint32_t flips = 0;
    /* Halted walks wait for each other, since checking eight models costs little more than one. */
    uint32_t most_waiting = (WS_CHECKED_AT_ONCE - 1) * seats->taken / WS_MOST_SEATS;
    while (seats->halted_count <= most_waiting && flips < WS_KERNEL_BATCH) {
        FORM(sliced_round)(&self, problem->table, seats, choose, sees == WS_BREAKS);
        flips += seats->taken;
    }
    return flips;
}

#undef WS_SLICED_IN_AVX2
#undef FORM
#undef KERNEL
#undef slice
#undef SEATS
#undef SIGN
#undef FOR_EACH_SEAT
