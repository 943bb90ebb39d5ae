/* The prefetch engine's guesses. Only the bound has any effect on a walk.
 *
 * On a large formula each flip waits for a chain of cache misses: list slot, literals, row offsets,
 * rows, tallies. The prefetch engine draws slots below a bound that lies a little above the list's
 * length and seldom changes, so it can guess its next draws and fetch each link of the chain a few
 * draws early. A slot past the end is rejected, and a wrong guess costs only time. */
#ifndef WS_LOOKAHEAD_H
#define WS_LOOKAHEAD_H

#include "engines/tallies.h"

enum {
    GAP = 3,                  /* draws between two links of the chain */
    CACHED_TALLIES = 1 << 20, /* so few stay near the core, and prefetching them only costs */
    TALLIES_A_ROW = 8
};

/* Past the list's end a slot still holds some clause of the formula. */
WS_INLINE const uint32_t *guess_slot(const ws_counters *self, uint64_t word) {
    return self->list.clauses + ws_scale((uint32_t)(word >> 32), self->bound);
}

/* The literals whose rows a draw will need. Clause 0, which stays cached, stands in for a miss. */
WS_INLINE ws_clause guess_literals(const ws_counters *self, ws_mode mode, const ws_walk *walk,
                                   unsigned ahead) {
    uint64_t word = ws_peek(walk->draws, ahead);
    uint32_t index = *guess_slot(self, word);
    index &= -(uint32_t)(tally_of(self, mode.variant, index) == LISTED);
    ws_clause clause = ws_mode_clause(mode, &self->formula, index);
    if (mode.counts_breaks) return clause;
    return (ws_clause){clause.literals + ws_scale((uint32_t)word, clause.width), 1};
}

WS_INLINE const uint32_t *both_rows(const ws_counters *self, int32_t literal) {
    return ws_row_at(&self->index, 2 * ws_variable(literal)).begin;
}

WS_INLINE void fetch_clause(const ws_counters *self, ws_mode mode, uint32_t index) {
    WS_PREFETCH((uint8_t *)self->tallies + index);
    ws_clause clause = ws_mode_clause(mode, &self->formula, index);
    WS_PREFETCH(clause.literals);
    WS_PREFETCH(clause.literals + clause.width - 1);
}

/* A flip needs both rows, a break count only the negation's. */
WS_INLINE void fetch_tallies(const ws_counters *self, ws_mode mode, int32_t literal) {
    bool both = !mode.counts_breaks;
    const uint32_t *row =
        both ? both_rows(self, literal) : ws_row_at(&self->index, ws_code(literal) ^ 1).begin;
    int count = both ? 2 * TALLIES_A_ROW : TALLIES_A_ROW;
    WS_UNROLLED_FOR (int i = 0; i < count; i++) WS_PREFETCH((uint8_t *)self->tallies + row[i]);
}

/* Returns the bound for the next draw. */
WS_INLINE uint32_t look_ahead(ws_counters *self, ws_mode mode, const ws_walk *walk) {
    uint32_t length = (uint32_t)self->list.length;
    if (WS_RARELY(self->bound - length > length / 16 + 8)) /* also if the list has outgrown it */
        self->bound = (uint32_t)ws_min(length + length / 32 + 4, self->formula.clauses);

    WS_PREFETCH(guess_slot(self, ws_peek(walk->draws, 5 * GAP)));
    fetch_clause(self, mode, *guess_slot(self, ws_peek(walk->draws, 4 * GAP)));

    ws_clause needed = guess_literals(self, mode, walk, 3 * GAP);
    for (uint32_t i = 0; i < needed.width; i++)
        WS_PREFETCH(self->index.starts + 2 * ws_variable(needed.literals[i]));

    needed = guess_literals(self, mode, walk, 2 * GAP);
    for (uint32_t i = 0; i < needed.width; i++) {
        WS_PREFETCH(both_rows(self, needed.literals[i]));
        WS_PREFETCH(both_rows(self, needed.literals[i]) + 2 * TALLIES_A_ROW - 1);
    }

    if (self->formula.clauses > CACHED_TALLIES) {
        needed = guess_literals(self, mode, walk, GAP);
        for (uint32_t i = 0; i < needed.width; i++) fetch_tallies(self, mode, needed.literals[i]);
    }
    return self->bound;
}

#endif
