/* What the scanner's portable and AVX2 forms share: a batch of text, and its syntax check. */
#ifndef WS_BATCH_H
#define WS_BATCH_H

#include <string.h>

#include "base/base.h"

enum { BLOCK = 64, BATCH = 64 * BLOCK, WORD = 8, MAX_DIGITS = 9 };

typedef struct {
    uint64_t digit, zero, minus, blank, feed, carriage;
} byte_classes;

/* What the last byte of the previous block was, in bit 0. */
typedef struct {
    uint64_t digit, minus, carriage, leading_zero, after_literal;
} carries;

typedef struct {
    carries carry;
    uint64_t faults;
    uint64_t lines;
    uint32_t literals, clauses;
    uint16_t literal_ends[BATCH / 2 + BLOCK]; /* offsets in the batch */
    uint16_t clause_ends[BATCH / 2 + BLOCK];  /* counts of the batch's literals */
} batch;

WS_INLINE uint64_t load_word(const char *text) {
    uint64_t word;
    memcpy(&word, text, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* Marks each byte whose predecessor is in `mask`. */
WS_INLINE uint64_t follows(uint64_t mask, uint64_t *carry) {
    uint64_t shifted = mask << 1 | *carry;
    *carry = mask >> 63;
    return shifted;
}

/* The result for an empty mask is meaningless. Testing for one would be a mispredicted branch. */
WS_INLINE unsigned lowest_bit(uint64_t mask) {
    return (unsigned)__builtin_ctzll(mask | (uint64_t)1 << 63);
}

/* Checks the syntax of the block's bytes that `inside` marks, and notes where literals and clauses
 * end. It works on the bit masks, so that it takes no branch for each byte. */
WS_INLINE void note_block(batch *self, byte_classes is, uint64_t inside, unsigned offset) {
    uint64_t line_end = is.feed | is.carriage;
    uint64_t after_digit = follows(is.digit, &self->carry.digit);
    uint64_t after_minus = follows(is.minus, &self->carry.minus);
    uint64_t zeros = follows(is.zero & ~after_digit, &self->carry.leading_zero) & inside;
    uint64_t ends = after_digit & ~is.digit & ~zeros & inside;

    /* The addition carries each literal's end through the blanks behind it, to the next other byte.
     * If that is a line end, the line stops inside a clause. */
    uint64_t landed;
    bool overflow = __builtin_add_overflow(is.blank, ends | self->carry.after_literal, &landed);
    self->carry.after_literal = overflow;

    self->faults |=
        inside & (~(is.digit | is.minus | is.blank | line_end) | (is.minus & after_digit) |
                  (after_minus & (~is.digit | is.zero)) | (zeros & is.digit) | (landed & line_end));
    uint64_t after_carriage = follows(is.carriage, &self->carry.carriage);
    self->lines += (uint64_t)__builtin_popcountll(line_end & ~(is.feed & after_carriage) & inside);

    /* Rounds of a fixed length spare a mispredicted loop exit. They may write unused entries past
     * the end. */
    uint16_t *clause = self->clause_ends + self->clauses;
    self->clauses += (uint32_t)__builtin_popcountll(zeros);
    do {
        for (unsigned i = 0; i < 4; i++, zeros &= zeros - 1) {
            uint32_t earlier = (uint32_t)__builtin_popcountll(ends & (zeros - 1) & ~zeros);
            /* Opaque, or gcc packs the four into a vector, slowly. */
            *clause++ = (uint16_t)ws_opaque(self->literals + earlier);
        }
    } while (zeros);
    uint16_t *literal = self->literal_ends + self->literals;
    self->literals += (uint32_t)__builtin_popcountll(ends);
    do {
        for (unsigned i = 0; i < 10; i++, ends &= ends - 1)
            *literal++ = (uint16_t)(offset + lowest_bit(ends));
    } while (ends);
}

WS_INLINE uint64_t first_bits(size_t count) {
    return count < BLOCK ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

void ws_note_batch_avx2(batch *self, const char *text, size_t length);
/* Returns the highest variable, or WS_NONE if some number has WORD digits or more. */
uint32_t ws_convert_avx2(batch *self, const char *text, int32_t *literals);

#endif
