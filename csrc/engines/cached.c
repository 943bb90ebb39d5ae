/* The cached engine's set-up. cached.h explains the layout. */
#include "engines/cached.h"

#include <string.h>

enum { WIDEST = 63 };

bool ws_cached_fits(const ws_formula *formula) {
    return formula->max_width <= WIDEST &&
           (uint64_t)formula->max_width * formula->variables <= WORD_SUM;
}

static uint32_t run(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    return problem->rule->loops->cached(state, problem, walk, flips);
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    WS_ASSERT(ws_cached_fits(formula) && !problem->is_uniform);
    ws_cached *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->formula = *formula;
    self->index = problem->index;
    self->words = ws_take(pool, (size_t)formula->clauses + WS_LONG_STEP, sizeof(uint32_t));
    self->variable_mask = (1u << ws_bit_length(formula->variables)) - 1;
    self->breaks = ws_take(pool, (size_t)self->variable_mask + 1, sizeof(uint32_t));
    self->collected = ws_take(pool, 2 * (size_t)problem->index.longest_row, sizeof(uint32_t));
    self->list = ws_list_new(pool, formula->clauses);
    return self;
}

/* Which literals are true is unpredictable, so a mask takes the place of a branch. */
static uint32_t fresh_word(const ws_cached *self, uint32_t index, const uint8_t *values) {
    ws_clause clause = ws_clause_at(&self->formula, index);
    uint32_t word = 0;
    for (uint32_t i = 0; i < clause.width; i++)
        word += share_of(clause.literals[i]) & -(uint32_t)ws_is_true(values, clause.literals[i]);
    return word;
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    ws_cached *self = stored;
    self->list.length = 0;
    memset(self->breaks, 0, ((size_t)self->formula.variables + 1) * sizeof *self->breaks);
    for (uint32_t clause = 0; clause < self->formula.clauses; clause++) {
        if (ws_stop_requested(problem->settings.stop)) return WS_NONE;
        uint32_t word = fresh_word(self, clause, values);
        WS_ASSERT(!(word & WORD_LISTED)); /* the sum has not overflowed */
        if (word / WORD_ONE_TRUE == 1) self->breaks[word & WORD_SUM]++;
        self->words[clause] = word ? word : WORD_LISTED;
        ws_list_add_if(&self->list, clause, !word);
    }
    restore_padding(self, WS_LONG_STEP);
    self->unsatisfied = self->list.length;
    return self->unsatisfied;
}

static uint32_t count_unsatisfied(const void *self) { return cached_unsatisfied_count(self); }

const ws_engine ws_cached_engine = {WS_ENGINE_CACHED, ws_share_padded_index, create, reset, run,
                                    count_unsatisfied};
