/* The flips of the counters and prefetch engines, which fit every formula and rule. A flip runs
 * through the two occurrence rows of its variable, and a break count through one. These loops add
 * truth values on purpose: branches on the tallies would be mispredicted. */
#ifndef WS_COUNTERS_H
#define WS_COUNTERS_H

#include "engines/flip_loop.h"
#include "engines/lookahead.h"

WS_INLINE uint32_t counters_draw_clause(void *stored, ws_mode mode, ws_walk *walk,
                                        uint32_t *spare_bits) {
    ws_counters *self = stored;
    while (self->list.length) {
        if (mode.variant & PREFETCH) {
            if (WS_RARELY(self->list.length < self->floor || self->list.length > self->bound))
                move_bound(self, mode);
            look_ahead(self, mode, walk);
        }
        uint32_t bound = mode.variant & PREFETCH ? self->bound : self->list.length;
        WS_ASSERT(self->list.length <= bound); /* or some clauses could never be drawn */
        uint32_t slot = ws_draw_below(walk, bound, spare_bits);
        if (mode.variant & PREFETCH && slot >= self->list.length) continue;
        uint32_t clause = ws_list_take(&self->list, slot);
        WS_ASSERT(clause < self->formula.clauses && tally_of(self, mode.variant, clause) & LISTED);
        uint32_t tally = tally_of(self, mode.variant, clause) - LISTED;
        set_tally(self, mode.variant, clause, tally);
        if (!tally) return clause;
    }
    WS_ASSERT(!mode.counts_breaks || !self->unsatisfied);
    return WS_NONE;
}

WS_INLINE size_t step_of(ws_mode mode) {
    return mode.variant & LONG_ROWS ? WS_LONG_STEP : WS_SHORT_STEP;
}

WS_INLINE void counters_count_breaks(const void *stored, ws_mode mode, ws_clause clause,
                                     uint32_t *breaks) {
    const ws_counters *self = stored;
    uint32_t two = ws_opaque(2 * ONE_TRUE);
    for (uint32_t place = 0; place < clause.width; place++) {
        ws_row row = ws_row_at(&self->index, ws_code(clause.literals[place]) ^ 1);
        uint32_t count = 0;
        for (const uint32_t *at = row.begin; at < row.end; at += step_of(mode))
            WS_UNROLLED_FOR (size_t i = 0; i < step_of(mode); i++)
                count += tally_of(self, mode.variant, at[i]) < two;
        breaks[place] = count;
    }
}

/* Sums over a row what each clause adds by its tally. Two counts lie side by side in the sum. */
WS_INLINE uint64_t sum_by_tally(const ws_counters *self, ws_mode mode, uint32_t code,
                                const uint64_t *by_tally) {
    ws_row row = ws_row_at(&self->index, code);
    uint64_t sum = 0;
    for (const uint32_t *at = row.begin; at < row.end; at += step_of(mode))
        WS_UNROLLED_FOR (size_t i = 0; i < step_of(mode); i++)
            sum += by_tally[ws_min(tally_of(self, mode.variant, at[i]), UINT8_MAX)];
    return sum;
}

WS_INLINE void counters_count_levels(const void *self, ws_mode mode, ws_clause clause,
                                     uint32_t *breaks, ws_levels *levels) {
#define WITH(true_literals, share) [true_literals * ONE_TRUE] = share, share /* listed or not */
    static const uint64_t if_gaining[UINT8_MAX + 1] = {WITH(0, 1), WITH(1, 1ull << 32)};
    static const uint64_t if_losing[UINT8_MAX + 1] = {WITH(1, 1), WITH(2, 1ull << 32)};
#undef WITH
    for (uint32_t place = 0; place < clause.width; place++) {
        uint32_t code = ws_code(clause.literals[place]);
        uint64_t gaining = sum_by_tally(self, mode, code, if_gaining);
        uint64_t losing = sum_by_tally(self, mode, code ^ 1, if_losing);
        breaks[place] = (uint32_t)losing;
        levels[place].make = (uint32_t)gaining;
        levels[place].second = (int32_t)(gaining >> 32) - (int32_t)(losing >> 32);
    }
}

WS_INLINE void lose_true_literal(ws_counters *self, ws_mode mode, uint32_t clause) {
    WS_ASSERT(tally_of(self, mode.variant, clause) >= ONE_TRUE || clause >= self->formula.clauses);
    uint32_t tally = tally_of(self, mode.variant, clause) - ONE_TRUE;
    if (mode.counts_breaks) self->unsatisfied += tally < ONE_TRUE;
    set_tally(self, mode.variant, clause, ws_max(tally, LISTED));
    ws_list_add_if(&self->list, clause, tally < 1);
}

/* In a very long row a clause so rarely loses its last true literal that a branch is cheapest. */
WS_INLINE void lose_true_literal_by_branch(ws_counters *self, uint32_t clause) {
    uint8_t *tally = (uint8_t *)self->tallies + clause;
    WS_ASSERT(*tally >= ONE_TRUE);
    *tally -= ONE_TRUE;
    if (WS_RARELY(!*tally)) {
        *tally = LISTED;
        ws_list_add_if(&self->list, clause, true);
    }
}

/* On long rows these scattered updates take 60% to 87% of the time, here and in the cached engine.
 * None of the following makes them faster: prefetching whole rows, 16-bit counters or clause
 * numbers, grouping loads before stores, profile-guided optimisation, and -march=native. */
WS_INLINE void counters_flip(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_counters *self = stored;
    WS_ASSERT(!tally_of(self, mode.variant, drawn));
    ws_row gaining = ws_row_at(&self->index, ws_code(literal));
    ws_row losing = ws_row_at(&self->index, ws_code(literal) ^ 1);
    WS_ASSERT(!((size_t)(gaining.end - gaining.begin) % step_of(mode)) &&
              !((size_t)(losing.end - losing.begin) % step_of(mode)));
    if (mode.variant & LONG_ROWS) ws_fetch_lines(losing.begin, 4);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += step_of(mode))
        WS_UNROLLED_FOR (size_t i = 0; i < step_of(mode); i++) {
            uint32_t clause = at[i], tally = tally_of(self, mode.variant, clause);
            set_tally(self, mode.variant, clause, tally + ONE_TRUE);
            if (mode.counts_breaks) self->unsatisfied -= tally < ONE_TRUE;
        }
    for (const uint32_t *at = losing.begin; at < losing.end; at += step_of(mode))
        WS_UNROLLED_FOR (size_t i = 0; i < step_of(mode); i++) {
            if (mode.variant & VERY_LONG_ROWS)
                lose_true_literal_by_branch(self, at[i]);
            else
                lose_true_literal(self, mode, at[i]);
        }
    restore_padding_tallies(self, mode.variant);
    WS_ASSERT(tally_of(self, mode.variant, drawn) >= ONE_TRUE);
    WS_ASSERT(self->list.length <= self->formula.clauses);
    WS_ASSERT(!mode.counts_breaks || self->unsatisfied <= self->list.length);
}

WS_INLINE uint32_t counters_unsatisfied_count(const void *stored) {
    const ws_counters *self = stored;
    return self->unsatisfied;
}

WS_INLINE uint32_t counters_loop(ws_counters *stored, const ws_problem *problem, ws_walk *walk,
                                 uint32_t flips, ws_choice *choose, ws_mode mode) {
    ws_counters self = *stored;
    ws_steps steps = {counters_draw_clause, counters_flip, counters_count_breaks,
                      counters_unsatisfied_count, counters_count_levels};
    uint32_t made =
        ws_flip_loop((ws_loop){steps, choose, mode}, &self, &self.formula, problem, walk, flips);
    *stored = self;
    return made;
}

WS_INLINE uint32_t counters_run(void *state, const ws_problem *problem, ws_walk *walk,
                                uint32_t flips, ws_choice *choose, ws_mode mode) {
    if (ws_step_for(problem->formula) == WS_LONG_STEP) {
        mode.variant |= LONG_ROWS;
        if (mode.counts_breaks || ws_mean_row(problem->formula) < VERY_LONG_ROW)
            return counters_loop(state, problem, walk, flips, choose, mode);
        mode.variant |= VERY_LONG_ROWS;
        return counters_loop(state, problem, walk, flips, choose, mode);
    }
    if (!ws_has_width(problem->formula, 3))
        return counters_loop(state, problem, walk, flips, choose, mode);
    mode.width = 3;
    return counters_loop(state, problem, walk, flips, choose, mode);
}

WS_INLINE uint32_t ws_run_counters(void *state, const ws_problem *problem, ws_walk *walk,
                                   uint32_t flips, ws_choice *choose, ws_sight sees) {
    if (width_variant(problem->formula))
        return counters_loop(state, problem, walk, flips, choose, ws_mode_of(sees, 0, WIDE));
    return counters_run(state, problem, walk, flips, choose, ws_mode_of(sees, 0, 0));
}

WS_INLINE uint32_t ws_run_prefetch(void *state, const ws_problem *problem, ws_walk *walk,
                                   uint32_t flips, ws_choice *choose, ws_sight sees) {
    WS_ASSERT(!width_variant(problem->formula));
    return counters_run(state, problem, walk, flips, choose, ws_mode_of(sees, 0, PREFETCH));
}

#endif
