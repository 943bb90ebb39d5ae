/* The flips of the counters and prefetch engines, which fit every formula and rule. A flip runs
 * through the two occurrence rows of its variable, and a break count through one. */
#ifndef WS_COUNTERS_H
#define WS_COUNTERS_H

#include <string.h>

#include "engines/flip_loop.h"
#include "engines/lookahead.h"

WS_INLINE uint32_t counters_draw_clause(void *stored, ws_mode mode, ws_walk *walk,
                                        uint32_t *spare_bits) {
    ws_counters *self = stored;
    while (self->list.length) {
        uint32_t bound = mode.variant & PREFETCH ? look_ahead(self, mode, walk) : self->list.length;
        uint32_t slot = ws_draw_below(walk, bound, spare_bits);
        if (mode.variant & PREFETCH && slot >= self->list.length) continue;
        uint32_t clause = ws_list_take(&self->list, slot);
        uint32_t tally = tally_of(self, mode.variant, clause) - LISTED;
        set_tally(self, mode.variant, clause, tally);
        WS_ASSERT(!(tally & LISTED));
        if (!tally) return clause;
    }
    return WS_NONE;
}

WS_INLINE uint32_t counters_break_count(const void *stored, ws_mode mode, int32_t literal) {
    const ws_counters *self = stored;
    ws_row row = ws_row_at(&self->index, ws_code(literal) ^ 1);
    uint32_t breaks = 0;
    for (; row.begin < row.end; row.begin++)
        breaks += tally_of(self, mode.variant, *row.begin) < 2 * ONE_TRUE;
    return breaks;
}

/* In a long row few clauses lose their last true literal, so a branch is the cheapest test. */
WS_INLINE void flip_long_rows(ws_counters *self, ws_row gaining, ws_row losing) {
    uint8_t *tallies = self->tallies;
    for (const uint32_t *at = losing.begin; at < losing.end; at += 16) WS_PREFETCH(at);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) tallies[at[i]] += ONE_TRUE;
    for (const uint32_t *at = losing.begin; at < losing.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t clause = at[i];
            if (WS_RARELY(!(tallies[clause] -= ONE_TRUE))) {
                tallies[clause] = LISTED;
                ws_list_add_if(&self->list, clause, true);
            }
        }
    memset(tallies + self->formula.clauses, MADE_UP_TALLY, WS_ROW_STEP);
}

WS_INLINE void counters_flip(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_counters *self = stored;
    (void)drawn;
    bool counting = mode.counts_breaks;
    ws_row gaining = ws_row_at(&self->index, ws_code(literal));
    ws_row losing = ws_row_at(&self->index, ws_code(literal) ^ 1);
    if (mode.variant & LONG_ROWS) {
        flip_long_rows(self, gaining, losing);
        return;
    }
    /* In a short row such a branch would be a coin toss, so there is none. */
    for (const uint32_t *at = gaining.begin; at < gaining.end; at++) {
        uint32_t clause = *at, tally = tally_of(self, mode.variant, clause);
        set_tally(self, mode.variant, clause, tally + ONE_TRUE);
        if (counting) self->unsatisfied -= tally < ONE_TRUE;
    }
    for (const uint32_t *at = losing.begin; at < losing.end; at++) {
        uint32_t clause = *at, tally = tally_of(self, mode.variant, clause) - ONE_TRUE;
        set_tally(self, mode.variant, clause, tally + (tally < 1));
        ws_list_add_if(&self->list, clause, tally < 1);
        if (counting) self->unsatisfied += tally < ONE_TRUE;
    }
}

WS_INLINE uint32_t counters_unsatisfied_count(const void *stored) {
    const ws_counters *self = stored;
    return self->unsatisfied;
}

WS_INLINE uint32_t counters_loop(ws_counters *stored, const ws_problem *problem, ws_walk *walk,
                                 uint32_t flips, ws_choice *choose, ws_mode mode) {
    ws_counters self = *stored;
    ws_steps steps = {counters_draw_clause, counters_flip, counters_break_count,
                      counters_unsatisfied_count};
    uint32_t made = ws_flip_loop(&self, &self.formula, steps, choose, mode, problem, walk, flips);
    *stored = self;
    return made;
}

WS_INLINE uint32_t counters_run(void *state, const ws_problem *problem, ws_walk *walk,
                                uint32_t flips, ws_choice *choose, ws_mode mode) {
    if (!mode.counts_breaks && has_long_rows(problem)) {
        mode.variant |= LONG_ROWS;
        return counters_loop(state, problem, walk, flips, choose, mode);
    }
    if (!ws_has_width(problem->formula, 3))
        return counters_loop(state, problem, walk, flips, choose, mode);
    mode.width = 3;
    return counters_loop(state, problem, walk, flips, choose, mode);
}

WS_INLINE uint32_t ws_run_counters(void *state, const ws_problem *problem, ws_walk *walk,
                                   uint32_t flips, ws_choice *choose, bool counts_breaks) {
    if (width_variant(problem->formula))
        return counters_loop(state, problem, walk, flips, choose,
                             (ws_mode){counts_breaks, 0, WIDE});
    return counters_run(state, problem, walk, flips, choose, (ws_mode){counts_breaks, 0, 0});
}

WS_INLINE uint32_t ws_run_prefetch(void *state, const ws_problem *problem, ws_walk *walk,
                                   uint32_t flips, ws_choice *choose, bool counts_breaks) {
    WS_ASSERT(!width_variant(problem->formula));
    return counters_run(state, problem, walk, flips, choose, (ws_mode){counts_breaks, 0, PREFETCH});
}

#endif
