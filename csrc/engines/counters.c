/* The set-up of the counters and prefetch engines. */
#include "engines/tallies.h"

static uint32_t run(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    return problem->rule->loops->counters(state, problem, walk, flips);
}

static uint32_t run_prefetching(void *state, const ws_problem *problem, ws_walk *walk,
                                uint32_t flips) {
    if (width_variant(problem->formula)) return run(state, problem, walk, flips);
    return problem->rule->loops->prefetch(state, problem, walk, flips);
}

ws_status ws_share_padded_index(ws_problem *problem) {
    return ws_index_build(&problem->index, problem->formula, ws_step_for(problem->formula),
                          problem->settings.setup_threads, problem->settings.stop);
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    WS_ASSERT(problem->index.starts);
    size_t tally_bytes = width_variant(formula) ? sizeof(uint32_t) : 1;
    ws_counters *self = ws_take(pool, 1, sizeof *self);
    void *tallies = ws_take(pool, (size_t)formula->clauses + WS_LONG_STEP, tally_bytes);
    ws_list list = ws_list_new(pool, formula->clauses);
    ws_guess *guesses = ws_take(pool, GUESSES, sizeof *guesses);
    if (self)
        *self = (ws_counters){.formula = *formula,
                              .index = problem->index,
                              .tallies = tallies,
                              .list = list,
                              .guesses = guesses};
    return self;
}

WS_INLINE uint32_t recount(ws_counters *stored, ws_mode mode, const uint8_t *values,
                           const int *stop) {
    ws_counters self = *stored;
    self.list.length = self.bound = 0;
    self.floor = UINT32_MAX;
    for (uint32_t clause = 0; clause < self.formula.clauses; clause++) {
        if (ws_stop_requested(stop)) return WS_NONE;
        uint32_t count = ws_true_count(ws_mode_clause(mode, &self.formula, clause), values);
        set_tally(&self, mode.variant, clause, count * ONE_TRUE + !count);
        ws_list_add_if(&self.list, clause, !count);
    }
    restore_padding_tallies(&self, mode.variant);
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

static uint32_t count_unsatisfied(const void *stored) {
    const ws_counters *self = stored;
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->list.length; i++)
        count += tally_of(self, width_variant(&self->formula), self->list.clauses[i]) == LISTED;
    return count;
}

const ws_engine ws_counters_engine = {WS_ENGINE_COUNTERS, ws_share_padded_index, create, reset, run,
                                      count_unsatisfied};
const ws_engine ws_prefetch_engine = {WS_ENGINE_PREFETCH, ws_share_padded_index, create, reset,
                                      run_prefetching,    count_unsatisfied};
