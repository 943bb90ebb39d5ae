/* The prefetch engine's guesses at its next draws. Of all this file, only move_bound and sweep_list
 * affect which flips a walk makes.
 *
 * On a large formula each flip waits for a chain of cache misses: list slot, tally, literals, row
 * offsets, rows, tallies. The prefetch engine draws slots below a bound that lies above the list's
 * length and seldom changes, so it can guess its next draws and fetch each link of the chain a few
 * draws early. A slot past the end is rejected, and a wrong guess costs only time.
 *
 * The speed is then limited by how many cache misses can be in flight. A rule that counts breaks
 * fetches the clauses of every variable of the drawn clause, to flip one. */
#ifndef WS_LOOKAHEAD_H
#define WS_LOOKAHEAD_H

#include "engines/tallies.h"

/* How far ahead of its draw each link of the chain is fetched, in units of GAP draws. */
enum { TALLIES_LEAD = 1, ROWS_LEAD, OFFSETS_LEAD, LITERALS_LEAD, TALLY_LEAD, SLOT_LEAD };
enum {
    GAP = 8, /* on long rows the unit is one draw, which takes as long as a cache miss */
    CACHED_TALLIES = 1 << 20, /* up to this many tallies stay in cache without prefetching */
    STEPS_PER_ROW = 2         /* the tallies of only this many steps of a row are prefetched */
};
_Static_assert(SLOT_LEAD *GAP < GUESSES, "the ring holds every guess under way");

/* Drops the satisfied clauses in one pass, which costs far less than drawing them. */
WS_INLINE void sweep_list(ws_counters *self) {
    uint8_t *tallies = self->tallies;
    size_t length = self->list.length;
    self->list.length = 0;
    for (size_t slot = 0; slot < length; slot++) {
        uint32_t clause = self->list.clauses[slot], tally = tallies[clause];
        WS_ASSERT(tally & LISTED);
        ws_list_add_if(&self->list, clause, tally == LISTED);
        tallies[clause] = (uint8_t)(tally - (tally > LISTED));
    }
}

/* Fits the bound to the list's length. Under the uniform rules, a list that has outgrown its bound
 * is swept first, and gets extra room to grow again. */
WS_INLINE void move_bound(ws_counters *self, ws_mode mode) {
    WS_ASSERT(self->list.length <= self->formula.clauses);
    bool sweeps = !mode.counts_breaks && self->list.length >= self->floor;
    if (sweeps) sweep_list(self);
    uint64_t length = self->list.length, margin = length / 32 + 4;
    self->bound = (uint32_t)ws_min(length + margin + sweeps * length / 4, self->formula.clauses);
    self->floor = (uint32_t)(length - ws_min(length, margin));
}

WS_INLINE unsigned draws_ahead(ws_mode mode, unsigned lead) {
    return mode.variant & LONG_ROWS ? lead : lead * GAP;
}

WS_INLINE ws_guess *guess_at(const ws_counters *self, ws_mode mode, unsigned lead) {
    return self->guesses + (self->draws + draws_ahead(mode, lead)) % GUESSES;
}

WS_INLINE const uint32_t *guess_slot(const ws_counters *self, const ws_guess *guess) {
    return self->list.clauses + ws_scale((uint32_t)(guess->word >> 32), self->bound);
}

/* The literals whose rows a draw will need. */
WS_INLINE ws_clause guess_literals(const ws_counters *self, ws_mode mode, unsigned lead) {
    const ws_guess *guess = guess_at(self, mode, lead);
    ws_clause clause = ws_mode_clause(mode, &self->formula, guess->clause);
    if (mode.counts_breaks) return clause;
    return (ws_clause){clause.literals + ws_scale((uint32_t)guess->word, clause.width), 1};
}

/* A flip needs both rows, a break count only the negation's. */
WS_INLINE void fetch_tallies(const ws_counters *self, ws_mode mode, int32_t literal) {
    bool both = !mode.counts_breaks;
    ws_row row = both ? ws_both_rows(&self->index, ws_variable(literal))
                      : ws_row_at(&self->index, ws_code(literal) ^ 1);
    WS_UNROLLED_FOR (int step = 0; step < (1 + both) * STEPS_PER_ROW; step++) {
        WS_UNROLLED_FOR (int i = 0; i < WS_SHORT_STEP; i++)
            WS_PREFETCH((uint8_t *)self->tallies + row.begin[i]);
        row.begin += WS_SHORT_STEP * (row.begin + WS_SHORT_STEP < row.end);
    }
}

/* Guesses the slot and the clause of draws to come. If a draw will be rejected, a mask turns its
 * guess into clause 0, which stays in cache. That takes no branch. */
WS_INLINE void guess_clauses(ws_counters *self, ws_mode mode, const ws_walk *walk) {
    ws_guess *guess = guess_at(self, mode, SLOT_LEAD);
    guess->word = ws_peek(walk->draws, 1 + draws_ahead(mode, SLOT_LEAD));
    WS_PREFETCH(guess_slot(self, guess));

    guess = guess_at(self, mode, TALLY_LEAD);
    const uint32_t *slot = guess_slot(self, guess);
    guess->clause = *slot & -(uint32_t)(slot < self->list.clauses + self->list.length);
    WS_PREFETCH((uint8_t *)self->tallies + guess->clause);

    guess = guess_at(self, mode, LITERALS_LEAD);
    guess->clause &= -(uint32_t)(tally_of(self, mode.variant, guess->clause) == LISTED);
}

WS_INLINE void look_ahead(ws_counters *self, ws_mode mode, const ws_walk *walk) {
    self->draws++;
    guess_clauses(self, mode, walk);

    ws_clause needed = guess_literals(self, mode, LITERALS_LEAD);
    WS_PREFETCH(needed.literals);
    if (mode.counts_breaks) WS_PREFETCH(needed.literals + needed.width - 1);

    needed = guess_literals(self, mode, OFFSETS_LEAD);
    for (uint32_t i = 0; i < needed.width; i++) {
        WS_PREFETCH(self->index.starts + 2 * ws_variable(needed.literals[i]));
        if (!mode.counts_breaks) WS_PREFETCH(walk->values + ws_variable(needed.literals[i]));
    }

    needed = guess_literals(self, mode, ROWS_LEAD);
    for (uint32_t i = 0; i < needed.width; i++) {
        ws_row rows = ws_both_rows(&self->index, ws_variable(needed.literals[i]));
        ws_fetch_lines(rows.begin, mode.variant & LONG_ROWS ? 6 : 1);
        WS_PREFETCH((const char *)rows.end - (rows.end > rows.begin));
    }

    if (self->formula.clauses <= CACHED_TALLIES) return;
    needed = guess_literals(self, mode, TALLIES_LEAD);
    for (uint32_t i = 0; i < needed.width; i++) fetch_tallies(self, mode, needed.literals[i]);
}

#endif
