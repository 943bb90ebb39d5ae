/* The cached engine: break counts kept up to date, for formulas that fit in the CPU's caches.
 *
 * A clause has one word. From the top: its number of true literals, a bit set while it is in the
 * lazy list, and the sum of its true literals' variables. With one true literal, the sum names the
 * variable whose flip would break the clause; with none it is 0, whose break count nobody reads.
 *
 * Rows are padded, and nothing in them is branched on. In a long row few clauses come to or leave
 * fewer than two true literals: one pass collects them, and a second deals with them. In a short
 * row most do, so a single pass treats all alike and adds 0 where there is nothing to add. */
#ifndef WS_CACHED_H
#define WS_CACHED_H

#include "engines/flip_loop.h"
#include "engines/lazy_list.h"

typedef struct {
    ws_formula formula;
    ws_index index;
    uint32_t *words;
    uint32_t *breaks;    /* by variable */
    uint32_t *collected; /* room for a row */
    ws_list list;
    uint32_t unsatisfied;
    uint32_t variable_mask; /* keeps any sum inside `breaks` */
} ws_cached;

enum { COLLECTING, ONE_PASS }; /* variants */
enum { SHORT_ROW = 30 };
enum {
    WORD_LISTED = 1 << 24,
    WORD_ONE_TRUE = 2 * WORD_LISTED,
    WORD_SUM = WORD_LISTED - 1,
    MADE_UP_WORD = 4 * WORD_ONE_TRUE + WORD_LISTED
};

/* By arithmetic, which no compiler turns into a branch. */
WS_INLINE uint32_t is_zero(uint32_t word) { return (uint32_t)(((uint64_t)word - 1) >> 63); }

WS_INLINE uint32_t share_of(int32_t literal) { return WORD_ONE_TRUE + ws_variable(literal); }

WS_INLINE uint32_t cached_draw_clause(void *stored, ws_mode mode, ws_walk *walk,
                                      uint32_t *spare_bits) {
    ws_cached *self = stored;
    (void)mode;
    while (self->unsatisfied) {
        uint32_t clause =
            ws_list_take(&self->list, ws_draw_below(walk, self->list.length, spare_bits));
        if (!(self->words[clause] -= WORD_LISTED)) return clause;
    }
    return WS_NONE;
}

WS_INLINE uint32_t cached_break_count(const void *stored, ws_mode mode, int32_t literal) {
    const ws_cached *self = stored;
    (void)mode;
    WS_PREFETCH(self->index.clauses + self->index.starts[ws_code(literal)]);
    return self->breaks[ws_variable(literal)];
}

/* Returns the number of clauses that the literal has just satisfied. */
WS_INLINE uint32_t gain(ws_cached *self, ws_row row, uint32_t share) {
    uint32_t *collected = self->collected, made = 0;
    size_t count = 0;
    uint32_t two = ws_opaque(2 * WORD_ONE_TRUE);
    for (const uint32_t *at = row.begin; at < row.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            collected[count] = before;
            count += before < two;
        }
    for (size_t i = 0; i < count; i++) {
        uint32_t before = collected[i];
        WS_ASSERT((before & WORD_SUM) <= self->formula.variables);
        self->breaks[before & WORD_SUM]--;
        made += before < WORD_ONE_TRUE;
    }
    return made;
}

WS_INLINE void lose(ws_cached *self, ws_row row, uint32_t share) {
    uint32_t *collected = self->collected;
    size_t count = 0;
    uint32_t two = ws_opaque(2 * WORD_ONE_TRUE);
    for (const uint32_t *at = row.begin; at < row.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] -= share;
            collected[count] = clause;
            count += after < two;
        }
    for (size_t i = 0; i < count; i++) {
        uint32_t clause = collected[i], after = self->words[clause];
        self->breaks[after & WORD_SUM]++;
        self->words[clause] = after + is_zero(after) * WORD_LISTED;
        ws_list_add_if(&self->list, clause, is_zero(after));
    }
}

WS_INLINE uint32_t update_short_rows(ws_cached *self, ws_row gaining, ws_row losing,
                                     uint32_t share) {
    uint32_t made = 0, two = ws_opaque(2 * WORD_ONE_TRUE);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            self->breaks[before & self->variable_mask] -= before < two;
            made += before < WORD_ONE_TRUE;
        }
    for (const uint32_t *at = losing.begin; at < losing.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] - share;
            self->words[clause] = after + is_zero(after) * WORD_LISTED;
            self->breaks[after & self->variable_mask] += after < two;
            ws_list_add_if(&self->list, clause, is_zero(after));
        }
    return made;
}

WS_INLINE void restore_made_up(ws_cached *self) {
    for (size_t i = 0; i < WS_ROW_STEP; i++) self->words[self->formula.clauses + i] = MADE_UP_WORD;
}

WS_INLINE void cached_flip(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_cached *self = stored;
    (void)mode, (void)drawn;
    ws_row losing = ws_row_at(&self->index, ws_code(literal) ^ 1);
    ws_row gaining = ws_row_at(&self->index, ws_code(literal));
    uint32_t made;
    if (mode.variant == ONE_PASS) {
        made = update_short_rows(self, gaining, losing, share_of(literal));
    } else {
        WS_PREFETCH(losing.begin);
        made = gain(self, gaining, share_of(literal));
        lose(self, losing, share_of(literal));
    }
    restore_made_up(self);
    WS_ASSERT(made > 0 && made <= self->unsatisfied);
    self->unsatisfied += self->breaks[ws_variable(literal)] - made;
    self->breaks[ws_variable(literal)] = made;
}

WS_INLINE uint32_t cached_unsatisfied_count(const void *stored) {
    const ws_cached *self = stored;
    return self->unsatisfied;
}

WS_INLINE uint32_t cached_loop(ws_cached *stored, const ws_problem *problem, ws_walk *walk,
                               uint32_t flips, ws_choice *choose, ws_mode mode) {
    ws_cached self = *stored;
    ws_steps steps = {cached_draw_clause, cached_flip, cached_break_count,
                      cached_unsatisfied_count};
    uint32_t made = ws_flip_loop(&self, &self.formula, steps, choose, mode, problem, walk, flips);
    *stored = self;
    return made;
}

WS_INLINE uint32_t ws_run_cached(void *state, const ws_problem *problem, ws_walk *walk,
                                 uint32_t flips, ws_choice *choose, bool counts_breaks) {
    WS_ASSERT(counts_breaks);
    if (!counts_breaks) return 0;
    if (ws_mean_row(problem->formula) > SHORT_ROW)
        return cached_loop(state, problem, walk, flips, choose, (ws_mode){true, 0, COLLECTING});
    if (ws_has_width(problem->formula, 3))
        return cached_loop(state, problem, walk, flips, choose, (ws_mode){true, 3, ONE_PASS});
    return cached_loop(state, problem, walk, flips, choose, (ws_mode){true, 0, ONE_PASS});
}

#endif
