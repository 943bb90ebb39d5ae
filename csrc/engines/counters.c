/* The counters and prefetch engines, which fit every formula and rule.
 *
 * A clause has a tally: twice its number of true literals, plus 1 while it is in the lazy list.
 * That is a byte unless some clause is too long. A flip runs through the two occurrence rows of its
 * variable, and a break count through one.
 *
 * On a large formula each flip waits for a chain of cache misses: list slot, literals, row offsets,
 * rows, tallies. The prefetch engine draws slots below a bound that lies a little above the list's
 * length and seldom changes, so it can guess its next draws and fetch each link of the chain a few
 * draws early. A slot past the end is rejected, and a wrong guess costs only time. */
#include <string.h>

#include "engines/engines.h"
#include "engines/lazy_list.h"

enum { WIDE = 1, PREFETCH = 2, LONG_ROWS = 4 }; /* variants */
enum { LISTED = 1, ONE_TRUE = 2, WIDEST_FOR_BYTES = 127, MADE_UP_TALLY = 0x80 };
enum { LONG_ROW = 40 }; /* and longer ones are padded, under the uniform rule */

typedef struct {
    ws_formula formula;
    ws_index index;
    void *tallies;
    ws_list list;
    uint32_t bound;
    uint32_t unsatisfied; /* kept only under the break-count rules */
} state;

static unsigned width_variant(const ws_formula *formula) {
    return formula->max_width > WIDEST_FOR_BYTES ? WIDE : 0;
}

WS_INLINE uint32_t tally_of(const state *self, unsigned variant, uint32_t clause) {
    return variant & WIDE ? ((uint32_t *)self->tallies)[clause]
                          : ((uint8_t *)self->tallies)[clause];
}

WS_INLINE void set_tally(state *self, unsigned variant, uint32_t clause, uint32_t tally) {
    if (variant & WIDE)
        ((uint32_t *)self->tallies)[clause] = tally;
    else
        ((uint8_t *)self->tallies)[clause] = (uint8_t)tally;
}

#include "engines/lookahead.h"

WS_INLINE uint32_t draw_clause(state *self, ws_mode mode, ws_walk *walk, uint32_t *spare_bits) {
    while (self->list.length) {
        uint32_t bound = mode.variant & PREFETCH ? look_ahead(self, mode, walk) : self->list.length;
        uint32_t slot = ws_draw_below(walk, bound, spare_bits);
        if (mode.variant & PREFETCH && slot >= self->list.length) continue;
        uint32_t clause = ws_list_take(&self->list, slot);
        uint32_t tally = tally_of(self, mode.variant, clause) - LISTED;
        set_tally(self, mode.variant, clause, tally);
        if (!tally) return clause;
    }
    return WS_NONE;
}

WS_INLINE uint32_t break_count(const state *self, ws_mode mode, int32_t literal) {
    ws_row row = ws_row_at(&self->index, ws_code(literal) ^ 1);
    uint32_t breaks = 0;
    for (; row.begin < row.end; row.begin++)
        breaks += tally_of(self, mode.variant, *row.begin) < 2 * ONE_TRUE;
    return breaks;
}

/* In a long row few clauses lose their last true literal, so a branch is the cheapest test. */
WS_INLINE void flip_long_rows(state *self, ws_row gaining, ws_row losing) {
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

WS_INLINE void flip(state *self, ws_mode mode, uint32_t drawn, int32_t literal) {
    (void)drawn;
    bool counting = mode.rule != WS_RULE_UNIFORM;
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

WS_INLINE uint32_t unsatisfied_count(const state *self) { return self->unsatisfied; }

#include "engines/flip_loop.h"

static bool has_long_rows(const ws_problem *problem) {
    return problem->settings.rule == WS_RULE_UNIFORM && !width_variant(problem->formula) &&
           ws_mean_row(problem->formula) >= LONG_ROW;
}

WS_INLINE uint32_t run_variant(state *self, const ws_problem *problem, ws_walk *walk,
                               uint32_t flips, unsigned variant) {
    if (has_long_rows(problem))
        return flip_loop(self, problem, walk, flips,
                         (ws_mode){WS_RULE_UNIFORM, 0, variant | LONG_ROWS});
    if (ws_has_width(&self->formula, 3)) return run_rule(self, problem, walk, flips, 3, variant);
    return run_rule(self, problem, walk, flips, 0, variant);
}

static uint32_t run(void *self, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    if (width_variant(problem->formula)) return run_rule(self, problem, walk, flips, 0, WIDE);
    return run_variant(self, problem, walk, flips, 0);
}

static uint32_t run_prefetching(void *self, const ws_problem *problem, ws_walk *walk,
                                uint32_t flips) {
    if (width_variant(problem->formula)) return run(self, problem, walk, flips);
    return run_variant(self, problem, walk, flips, PREFETCH);
}

static ws_status share(ws_problem *problem) {
    return ws_index_build(&problem->index, problem->formula, has_long_rows(problem),
                          problem->settings.setup_threads, problem->settings.stop);
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    size_t tally_bytes = width_variant(formula) ? sizeof(uint32_t) : 1;
    state *self = ws_take(pool, 1, sizeof *self);
    void *tallies = ws_take(pool, (size_t)formula->clauses + WS_ROW_STEP, tally_bytes);
    ws_list list = ws_list_new(pool, formula->clauses);
    if (self) *self = (state){*formula, problem->index, tallies, list, 0, 0};
    return self;
}

WS_INLINE uint32_t recount(state *stored, ws_mode mode, const uint8_t *values, const int *stop) {
    state self = *stored;
    self.list.length = self.bound = 0;
    for (uint32_t clause = 0; clause < self.formula.clauses; clause++) {
        if (ws_is_raised(stop)) return WS_NONE;
        uint32_t count = ws_true_count(ws_mode_clause(mode, &self.formula, clause), values);
        set_tally(&self, mode.variant, clause, count * ONE_TRUE + !count);
        ws_list_add_if(&self.list, clause, !count);
    }
    for (uint32_t i = 0; i < WS_ROW_STEP; i++)
        set_tally(&self, mode.variant, self.formula.clauses + i, MADE_UP_TALLY);
    self.unsatisfied = (uint32_t)self.list.length;
    *stored = self;
    return self.unsatisfied;
}

static uint32_t reset(void *self, const ws_problem *problem, const uint8_t *values) {
    const int *stop = problem->settings.stop;
    if (ws_has_width(problem->formula, 3))
        return recount(self, (ws_mode){.width = 3}, values, stop);
    return recount(self, (ws_mode){.variant = width_variant(problem->formula)}, values, stop);
}

static bool is_solved(const void *stored) {
    const state *self = stored;
    for (uint32_t i = 0; i < self->list.length; i++)
        if (tally_of(self, width_variant(&self->formula), self->list.clauses[i]) == LISTED)
            return false;
    return true;
}

static bool is_consistent(const void *stored, const ws_problem *problem, const uint8_t *values) {
    const state *self = stored;
    uint8_t *listed = ws_list_tally(&self->list, self->formula.clauses);
    bool agrees = listed;
    uint32_t unsatisfied = 0;
    for (uint32_t clause = 0; agrees && clause < self->formula.clauses; clause++) {
        uint32_t count = ws_true_count(ws_clause_at(&self->formula, clause), values);
        uint32_t tally = tally_of(self, width_variant(&self->formula), clause);
        agrees = tally / ONE_TRUE == count && (tally & LISTED) == listed[clause] && tally;
        unsatisfied += !count;
    }
    ws_free(listed);
    return agrees &&
           (problem->settings.rule == WS_RULE_UNIFORM || unsatisfied == self->unsatisfied);
}

const ws_engine ws_counters_engine = {WS_ENGINE_COUNTERS, share,        create, reset, run,
                                      is_solved,          is_consistent};
const ws_engine ws_prefetch_engine = {WS_ENGINE_PREFETCH, share,     create,       reset,
                                      run_prefetching,    is_solved, is_consistent};
