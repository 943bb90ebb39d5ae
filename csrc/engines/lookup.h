/* The lookup kernel, for a few walks that count breaks, on up to 1,023 variables. It needs AVX2.
 *
 * It keeps no counts of true literals. An assignment is at most 128 bytes, so a few byte shuffles
 * look up 32 of its variables at once. Each literal has a line for 16 of the clauses that hold its
 * negation, with their other two literals. Looking a line up gives a mask of the clauses in which
 * both are false. So making the literal true breaks those clauses, and making it false mends them.
 *
 * The walks take each step of a flip in turn, so that the CPU works on one while another waits.
 * They keep their unsatisfied clauses as the problem's engine does: by rank like the bits engine,
 * or else in a lazy list. */
#ifndef WS_LOOKUP_H
#define WS_LOOKUP_H

#include "base/x86.h"
#include "engines/kernel.h"

enum { WS_LOOKUP_SEATS = 8 };
enum { LINE = 16, TABLE_BYTES = 16, MOST_TABLES = 8 };
/* A flip changes a few clauses, but how many cannot be predicted. So loops over a line's mask first
 * take this many steps without a branch. Steps that have no clause take a dummy clause, which
 * changes nothing. */
enum { SURE_STEPS = 3, DUMMY_SLOTS = ((1 << SURE_STEPS) - 1) << LINE };
enum { RANKED_WORDS = 32, WS_MOST_RANKED_CLAUSES = 64 * RANKED_WORDS };
enum { WS_MOST_LISTED_CLAUSES = 1 << 14 };

/* Slots i and LINE + i have the other literals of the line's i-th clause. */
typedef struct {
    _Alignas(64) uint8_t bytes[2 * LINE]; /* of the variable, in an assignment */
    uint8_t bits[2 * LINE];               /* and its bit in that byte; 0 in an empty slot */
    uint16_t clauses[LINE + SURE_STEPS];
    uint16_t length;
    uint32_t signs; /* the slots that are empty or have a negative literal */
    uint32_t next;  /* the line with the literal's further clauses, or 0 */
} ws_line;

typedef struct {
    /* The assignment, in tables. Each is XORed with the one before; see ws_look_up. */
    _Alignas(64) uint8_t tables[(MOST_TABLES + 1) * TABLE_BYTES];
    uint8_t *is_false; /* by code */
    uint32_t length;   /* the number of clauses that a draw chooses among */

    /* By rank. Entry i of `before` counts the unsatisfied clauses in the words before i. */
    _Alignas(64) int16_t before[RANKED_WORDS];
    uint64_t unsatisfied[RANKED_WORDS + 1]; /* the last word is for the dummy clause */

    /* In a lazy list; see lazy_list.h. The dummy clause counts as listed. */
    uint16_t *list;
    uint8_t *is_listed;
} ws_lookup_walk;

typedef struct {
    uint32_t variables, clauses, table_count;
    bool is_ranked;
    ws_triple *triples;
    ws_line *lines; /* by code, and then the further lines */
    ws_lookup_walk *walks;
} ws_lookup;

WS_INLINE bool ws_is_unsatisfied_triple(const ws_lookup_walk *walk, const ws_triple *triple) {
    const uint16_t *codes = triple->codes;
    return walk->is_false[codes[0]] & walk->is_false[codes[1]] & walk->is_false[codes[2]];
}

#ifdef WS_X86
/* Writes for each of `count` lines the mask of its clauses whose other literals are false. A
 * shuffle gives 0 for a negative index, so the tables up to a byte's own add up to that byte. */
AVX2_INLINE void ws_look_up(const ws_lookup *self, const ws_lookup_walk *walk,
                            const ws_line *const *lines, size_t count, uint32_t *masks) {
    __m256i indices[3], found[3] = {0};
    WS_UNROLLED_FOR (size_t i = 0; i < count; i++) indices[i] = *(const __m256i *)lines[i]->bytes;
    const __m128i *tables = (const __m128i *)walk->tables;
    WS_UNROLLED_FOR (size_t number = 0; number < MOST_TABLES; number++) {
        /* Tables go in pairs, which spares a branch. One that is not needed does no harm. */
        if (number && number % 2 == 0 && number >= self->table_count) break;
        __m256i table = _mm256_broadcastsi128_si256(tables[number]);
        WS_UNROLLED_FOR (size_t i = 0; i < count; i++) {
            found[i] ^= _mm256_shuffle_epi8(table, indices[i]);
            indices[i] = _mm256_sub_epi8(indices[i], _mm256_set1_epi8(TABLE_BYTES));
        }
    }
    WS_UNROLLED_FOR (size_t i = 0; i < count; i++) {
        __m256i values = found[i] & *(const __m256i *)lines[i]->bits;
        __m256i is_zero = _mm256_cmpeq_epi8(values, _mm256_setzero_si256());
        uint32_t is_false = (uint32_t)_mm256_movemask_epi8(is_zero) ^ lines[i]->signs;
        masks[i] = is_false & is_false >> LINE;
    }
}

AVX2_INLINE uint32_t ws_look_up_one(const ws_lookup *self, const ws_lookup_walk *walk,
                                    const ws_line *line) {
    uint32_t mask;
    ws_look_up(self, walk, &line, 1, &mask);
    return mask;
}

AVX2_INLINE uint32_t further_breaks(const ws_lookup *self, const ws_lookup_walk *walk,
                                    const ws_line *line) {
    uint32_t breaks = 0;
    while (line->next) {
        line = &self->lines[line->next];
        breaks += (uint32_t)__builtin_popcount(ws_look_up_one(self, walk, line));
    }
    return breaks;
}

/* The unsatisfied clause of this rank. */
AVX2_INLINE uint32_t ranked_draw(const ws_lookup_walk *walk, uint32_t rank) {
    const __m256i *before = (const __m256i *)walk->before, ranks = _mm256_set1_epi16((int16_t)rank);
    __m256i is_later = _mm256_packs_epi16(_mm256_cmpgt_epi16(before[0], ranks),
                                          _mm256_cmpgt_epi16(before[1], ranks));
    uint32_t later_words = (uint32_t)__builtin_popcount((uint32_t)_mm256_movemask_epi8(is_later));
    uint32_t word = RANKED_WORDS - 1 - later_words;
    return 64 * word + ws_nth_bit_x86(walk->unsatisfied[word], rank - (uint32_t)walk->before[word]);
}

/* Turns the clauses of a mask from satisfied to unsatisfied if `change` is 1, and back if -1. */
AVX2_INLINE void ranked_change(ws_lookup_walk *walk, const ws_line *line, uint32_t mask,
                               int change) {
#define EIGHT(x) x, x, x, x, x, x, x, x
    /* Seen from the right place, this has a 1 for each word after a clause's own. */
    static const int16_t steps[2 * RANKED_WORDS] = {
        [RANKED_WORDS + 1] = 1, 1, 1, 1, 1, 1, 1, EIGHT(1), EIGHT(1), EIGHT(1)};
#undef EIGHT
    __m256i *before = (__m256i *)walk->before, sums[2] = {before[0], before[1]};
    walk->length += (uint32_t)(change * __builtin_popcount(mask));
    mask |= DUMMY_SLOTS;
    int sure_steps = change > 0 ? SURE_STEPS : SURE_STEPS - 1; /* a flip seldom mends three */
    WS_UNROLLED_FOR (int step = 0; step < LINE; step++) {
        if (step >= sure_steps && !WS_RARELY((uint16_t)mask)) break;
        size_t clause = line->clauses[(uint32_t)__builtin_ctz(mask)];
        mask &= mask - 1;
        walk->unsatisfied[clause / 64] ^= (uint64_t)1 << clause % 64;
        const __m256i *ones = (const __m256i *)(steps + RANKED_WORDS - clause / 64);
        WS_UNROLLED_FOR (int i = 0; i < 2; i++)
            sums[i] = change > 0 ? _mm256_add_epi16(sums[i], _mm256_loadu_si256(ones + i))
                                 : _mm256_sub_epi16(sums[i], _mm256_loadu_si256(ones + i));
    }
    before[0] = sums[0];
    before[1] = sums[1];
}

/* Lists the clauses of a mask, unless they still are listed. */
AVX2_INLINE void listed_add(ws_lookup_walk *walk, const ws_line *line, uint32_t mask) {
    uint16_t *list = walk->list;
    uint8_t *is_listed = walk->is_listed;
    size_t length = walk->length;
    mask |= DUMMY_SLOTS;
    WS_UNROLLED_FOR (int step = 0; step < LINE; step++) {
        if (step >= SURE_STEPS && !WS_RARELY((uint16_t)mask)) break;
        size_t clause = list[length] = line->clauses[(uint32_t)__builtin_ctz(mask)];
        mask &= mask - 1;
        length += is_listed[clause] ^ 1u;
        is_listed[clause] = true;
    }
    walk->length = (uint32_t)length;
}

/* A flip that is under way. */
typedef struct {
    ws_lookup_walk *walk;
    size_t seat;
    const ws_triple *clause;
    uint32_t bits;   /* for the rule's choice */
    uint32_t broken; /* the mask of the literal's first line */
    size_t code;     /* of the literal that becomes true */
} ws_move;

/* Returns false if the draw gave a clause that is no longer unsatisfied. */
AVX2_INLINE bool lookup_draw(const ws_lookup *self, bool is_ranked, ws_seats *seats,
                             ws_move *move) {
    ws_lookup_walk *walk = move->walk;
    uint64_t word = ws_word(&seats->draws[move->seat]); /* as in ws_draw_below */
    uint32_t drawn =
        ws_below_from((uint32_t)(word >> 32), &seats->choices[move->seat], walk->length);
    move->bits = (uint32_t)word;
    if (is_ranked) {
        move->clause = &self->triples[ranked_draw(walk, drawn)];
        WS_ASSERT(ws_is_unsatisfied_triple(walk, move->clause));
        return true;
    }
    size_t clause = walk->list[drawn];
    walk->list[drawn] = walk->list[--walk->length];
    move->clause = &self->triples[clause];
    bool is_unsatisfied = ws_is_unsatisfied_triple(walk, move->clause);
    walk->is_listed[clause] = false;
    return is_unsatisfied;
}

AVX2_INLINE void lookup_choose(const ws_lookup *self, const void *table, ws_choice *choose,
                               ws_seats *seats, ws_move *move) {
    const ws_triple *clause = move->clause;
    const ws_line *lines[3];
    uint32_t masks[3], breaks[3];
    WS_UNROLLED_FOR (size_t i = 0; i < 3; i++) lines[i] = &self->lines[clause->codes[i]];
    ws_look_up(self, move->walk, lines, 3, masks);
    WS_UNROLLED_FOR (size_t i = 0; i < 3; i++) breaks[i] = (uint32_t)__builtin_popcount(masks[i]);
    if (WS_RARELY(lines[0]->next | lines[1]->next | lines[2]->next))
        WS_UNROLLED_FOR (size_t i = 0; i < 3; i++)
            breaks[i] += further_breaks(self, move->walk, lines[i]);
    uint32_t position = ws_choose_in_triple(choose, table, &seats->choices[move->seat],
                                            clause->width, breaks, move->bits);
    move->code = clause->codes[position];
    move->broken = masks[position];
    seats->flips_left[move->seat]--;
}

/* Notes the clauses that have become unsatisfied if `change` is 1, or satisfied if it is -1. `mask`
 * is that of the first line. */
AVX2_INLINE void note_changes(const ws_lookup *self, bool is_ranked, ws_lookup_walk *walk,
                              const ws_line *line, uint32_t mask, int change) {
    for (;;) {
        if (is_ranked)
            ranked_change(walk, line, mask, change);
        else
            listed_add(walk, line, mask);
        if (!WS_RARELY(line->next)) return;
        line = &self->lines[line->next];
        mask = ws_look_up_one(self, walk, line);
    }
}

AVX2_INLINE void lookup_flip(const ws_lookup *self, bool is_ranked, const ws_move *move) {
    ws_lookup_walk *walk = move->walk;
    size_t code = move->code, variable = code / 2;
    note_changes(self, is_ranked, walk, &self->lines[code], move->broken, 1);
    if (is_ranked) { /* a lazy list keeps the clauses that the flip satisfies */
        const ws_line *gaining = &self->lines[code ^ 1];
        note_changes(self, is_ranked, walk, gaining, ws_look_up_one(self, walk, gaining), -1);
    }
    uint8_t *is_false = walk->is_false;
    is_false[code] = false;
    is_false[code ^ 1] = true;
    walk->tables[variable / 8] ^= (uint8_t)(1 << variable % 8);
    walk->tables[variable / 8 + TABLE_BYTES] ^= (uint8_t)(1 << variable % 8);
}

AVX2_INLINE uint32_t lookup_rounds(const ws_lookup *self, const void *table, ws_seats *seats,
                                   ws_choice *choose, bool is_ranked) {
    uint32_t flips = 0;
    while (!seats->halted_count && flips < WS_KERNEL_BATCH) {
        ws_move moves[WS_LOOKUP_SEATS], *end = moves;
        for (size_t seat = 0, count = seats->count; seat < count; seat++) {
            end->seat = seat;
            end->walk = &self->walks[seat];
            if (WS_RARELY(!seats->flips_left[seat] || !end->walk->length))
                ws_halt(seats, seat);
            else
                end += lookup_draw(self, is_ranked, seats, end);
        }
        for (ws_move *move = moves; move < end; move++)
            lookup_choose(self, table, choose, seats, move);
        for (ws_move *move = moves; move < end; move++) lookup_flip(self, is_ranked, move);
        flips += (uint32_t)(end - moves);
    }
    return flips;
}

AVX2_INLINE uint32_t ws_run_lookup_avx2(const void *state, const ws_problem *problem,
                                        ws_seats *seats, ws_choice *choose, ws_sight sees) {
    WS_ASSERT(sees == WS_BREAKS);
    if (sees != WS_BREAKS) return 0;
    const ws_lookup self = *(const ws_lookup *)state;
    if (self.is_ranked) return lookup_rounds(&self, problem->table, seats, choose, true);
    return lookup_rounds(&self, problem->table, seats, choose, false);
}
#endif

#endif
