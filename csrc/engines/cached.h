/* The cached engine: break counts kept up to date, for formulas that fit in the CPU's caches.
 *
 * A clause has one word. From the top: its number of true literals, a bit set while it is in the
 * lazy list, and the sum of its true literals' variables. With one true literal, the sum names the
 * variable whose flip would break the clause; with none it is 0, whose break count nobody reads.
 *
 * Rows are padded, and the loops over them do not branch on a clause's state. Break counts change
 * only through clauses that have fewer than two true literals before or after the flip. A long row
 * has few such clauses, so one pass collects them and a second deals with them. In a short row most
 * clauses are such, so a single pass treats all alike and adds 0 where nothing changes.
 *
 * On short rows, mispredicted branches and the second-level cache's latency limit the speed. On
 * long rows the scattered updates do; see counters_flip in counters.h. */
#ifndef WS_CACHED_H
#define WS_CACHED_H

#include "engines/flip_loop.h"
#include "engines/lazy_list.h"

typedef struct {
    ws_formula formula;
    ws_index index;
    uint32_t *words;
    uint32_t *breaks;    /* by variable */
    uint32_t *collected; /* room for two rows */
    ws_list list;
    uint32_t unsatisfied;
    uint32_t variable_mask; /* keeps any sum inside `breaks` */
} ws_cached;

enum {
    WORD_LISTED = 1 << 24,
    WORD_ONE_TRUE = 2 * WORD_LISTED,
    WORD_SUM = WORD_LISTED - 1,
    PADDING_WORD = 4 * WORD_ONE_TRUE + WORD_LISTED
};

/* By arithmetic, which no compiler turns into a branch. */
WS_INLINE uint32_t is_zero(uint32_t word) { return (uint32_t)(((uint64_t)word - 1) >> 63); }

/* What a true literal adds to the word of its clause. */
WS_INLINE uint32_t share_of(int32_t literal) { return WORD_ONE_TRUE + ws_variable(literal); }

WS_INLINE uint32_t cached_draw_clause(void *stored, ws_mode mode, ws_walk *walk,
                                      uint32_t *spare_bits) {
    ws_cached *self = stored;
    (void)mode;
    while (self->unsatisfied) {
        WS_ASSERT(self->unsatisfied <= self->list.length);
        uint32_t clause =
            ws_list_take(&self->list, ws_draw_below(walk, self->list.length, spare_bits));
        WS_ASSERT(clause < self->formula.clauses && self->words[clause] & WORD_LISTED);
        self->words[clause] -= WORD_LISTED;
        if (!self->words[clause]) return clause;
    }
    return WS_NONE;
}

WS_INLINE void cached_count_breaks(const void *stored, ws_mode mode, ws_clause clause,
                                   uint32_t *breaks) {
    const ws_cached *self = stored;
    (void)mode;
    for (uint32_t i = 0; i < clause.width; i++) {
        WS_PREFETCH(self->index.clauses + self->index.starts[ws_code(clause.literals[i])]);
        WS_ASSERT(self->breaks[ws_variable(clause.literals[i])] <= self->formula.clauses);
        breaks[i] = self->breaks[ws_variable(clause.literals[i])];
    }
}

/* This and update_short_rows return the number of clauses that the flip has satisfied. */
WS_INLINE uint32_t update_long_rows(ws_cached *self, ws_row gaining, ws_row losing,
                                    uint32_t share) {
    uint32_t *collected = self->collected, made = 0, two = ws_opaque(2 * WORD_ONE_TRUE);
    size_t count = 0;
    ws_fetch_lines(losing.begin, 4);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += WS_LONG_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_LONG_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            collected[count] = before;
            count += before < two;
        }
    size_t gained = count;
    for (const uint32_t *at = losing.begin; at < losing.end; at += WS_LONG_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_LONG_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] -= share;
            collected[count] = clause;
            count += after < two;
        }
    WS_ASSERT(count <= 2 * (size_t)self->index.longest_row);
    for (size_t i = 0; i < gained; i++) {
        uint32_t before = collected[i];
        WS_ASSERT((before & WORD_SUM) <= self->formula.variables);
        self->breaks[before & WORD_SUM]--;
        made += before < WORD_ONE_TRUE;
    }
    for (size_t i = gained; i < count; i++) {
        uint32_t clause = collected[i], after = self->words[clause];
        WS_ASSERT((after & WORD_SUM) <= self->formula.variables);
        self->breaks[after & WORD_SUM]++;
        self->words[clause] = after + is_zero(after) * WORD_LISTED;
        ws_list_add_if(&self->list, clause, is_zero(after));
    }
    return made;
}

WS_INLINE uint32_t update_short_rows(ws_cached *self, ws_row gaining, ws_row losing,
                                     uint32_t share) {
    uint32_t made = 0, two = ws_opaque(2 * WORD_ONE_TRUE);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += WS_SHORT_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_SHORT_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            self->breaks[before & self->variable_mask] -= before < two;
            made += before < WORD_ONE_TRUE;
        }
    for (const uint32_t *at = losing.begin; at < losing.end; at += WS_SHORT_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_SHORT_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] - share;
            self->words[clause] = after + is_zero(after) * WORD_LISTED;
            self->breaks[after & self->variable_mask] += after < two;
            ws_list_add_if(&self->list, clause, is_zero(after));
        }
    return made;
}

/* Flips also change the words of the dummy clauses that pad the rows. This gives them enough true
 * literals that they are never listed, and are in no break count. */
WS_INLINE void restore_padding(ws_cached *self, ws_row_step step) {
    uint32_t *padding = self->words + self->formula.clauses;
    for (size_t i = 0; i < step; i++) padding[i] = PADDING_WORD;
}

/* A mode's variant is the rows' step. */
WS_INLINE void cached_flip(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_cached *self = stored;
    ws_row losing = ws_row_at(&self->index, ws_code(literal) ^ 1);
    ws_row gaining = ws_row_at(&self->index, ws_code(literal));
    WS_ASSERT(!self->words[drawn]);
    WS_ASSERT(!((size_t)(gaining.end - gaining.begin) % mode.variant) &&
              !((size_t)(losing.end - losing.begin) % mode.variant));
    uint32_t made = mode.variant == WS_LONG_STEP
                        ? update_long_rows(self, gaining, losing, share_of(literal))
                        : update_short_rows(self, gaining, losing, share_of(literal));
    restore_padding(self, mode.variant);
    WS_ASSERT(made > 0 && made <= self->unsatisfied);
    self->unsatisfied += self->breaks[ws_variable(literal)] - made;
    self->breaks[ws_variable(literal)] = made;
    WS_ASSERT(self->words[drawn] == share_of(literal));
    WS_ASSERT(self->list.length <= self->formula.clauses);
}

WS_INLINE uint32_t cached_unsatisfied_count(const void *stored) {
    const ws_cached *self = stored;
    return self->unsatisfied;
}

WS_INLINE uint32_t cached_loop(ws_cached *stored, const ws_problem *problem, ws_walk *walk,
                               uint32_t flips, ws_choice *choose, ws_mode mode) {
    ws_cached self = *stored;
    ws_steps steps = {cached_draw_clause, cached_flip, cached_count_breaks,
                      cached_unsatisfied_count, NULL};
    uint32_t made =
        ws_flip_loop((ws_loop){steps, choose, mode}, &self, &self.formula, problem, walk, flips);
    *stored = self;
    return made;
}

WS_INLINE uint32_t ws_run_cached(void *state, const ws_problem *problem, ws_walk *walk,
                                 uint32_t flips, ws_choice *choose, ws_sight sees) {
    WS_ASSERT(sees != WS_WIDTH);
    if (sees == WS_WIDTH) return 0;
    const ws_formula *formula = problem->formula;
#define RUN(width, step)                                                                           \
    cached_loop(state, problem, walk, flips, choose, ws_mode_of(sees, width, step))
    if (ws_step_for(formula) == WS_SHORT_STEP)
        return ws_has_width(formula, 3) ? RUN(3, WS_SHORT_STEP) : RUN(0, WS_SHORT_STEP);
    return ws_has_width(formula, 5) ? RUN(5, WS_LONG_STEP) : RUN(0, WS_LONG_STEP);
#undef RUN
}

#endif
