/* The sliced kernel's set-up. sliced.h explains the layout. */
#include "engines/sliced.h"

#include <string.h>

/* Sets `band_ends` to where each band begins. Placing the strips moves them on to the ends. */
static void measure_bands(ws_sliced *self, const ws_formula *formula) {
    uint16_t lengths[WS_MOST_KERNEL_CODES] = {0};
    for (uint32_t i = 0; i < formula->size; i++) {
        uint32_t earlier = lengths[ws_code(formula->literals[i])]++;
        if (earlier % STRIP == 0) self->band_ends[earlier / STRIP + 1]++;
        self->bands = (uint32_t)ws_max(self->bands, earlier / STRIP + 1);
    }
    for (uint32_t band = 1; band < self->bands; band++)
        self->band_ends[band] += self->band_ends[band - 1];
    self->break_digits = ws_bit_length(self->bands * STRIP);
}

static void place_strips(ws_sliced *self, uint32_t clauses) {
    uint16_t lengths[WS_MOST_KERNEL_CODES] = {0}, last_strips[WS_MOST_KERNEL_CODES] = {0};
    for (uint32_t clause = 0; clause < clauses; clause++)
        for (uint32_t i = 0; i < self->triples[clause].width; i++) {
            uint32_t code = self->triples[clause].codes[i], earlier = lengths[code]++;
            if (earlier % STRIP == 0)
                last_strips[code] = (uint16_t)self->band_ends[earlier / STRIP]++;
            ws_strip *strip = &self->strips[last_strips[code]];
            strip->code = (uint16_t)(code * self->words);
            strip->clauses[earlier % STRIP] = (uint16_t)((clause + 1) * self->words);
        }
}

static void *create(ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    WS_ASSERT(problem->engines[0] == &ws_bits_engine && formula->clauses <= WS_MOST_SLICED_CLAUSES);
    ws_sliced *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->variables = formula->variables;
    self->groups = (formula->clauses + GROUP - 1) / GROUP;
    self->digits = ws_bit_length(formula->clauses);
    self->words = ws_sliced_seats(problem->settings.vector_level) / 64;
    size_t clauses = (size_t)self->groups * GROUP, codes = ws_code_count(self->variables);
    size_t slice = self->words * sizeof(uint64_t);
    self->triples = ws_take(pool, clauses, sizeof *self->triples);
    self->is_false = ws_take(pool, codes, slice);
    self->is_unsatisfied = ws_take(pool, clauses, slice);
    self->before = ws_take(pool, ((size_t)self->groups + 1) * MOST_DIGITS, slice);
    self->is_inside = ws_take(pool, self->groups, slice);
    if (!problem->is_uniform) {
        self->strips = ws_take(pool, codes + formula->size / STRIP, sizeof *self->strips);
        self->band_ends = ws_take(pool, clauses / STRIP + 2, sizeof *self->band_ends);
        self->is_critical = ws_take(pool, 1 + clauses, slice);
        for (int i = 0; i < 3; i++) self->is_losing[i] = ws_take(pool, codes, slice);
    }
    if (pool->failed) return NULL;

    memset(self->is_false, 0xFF, slice); /* code 0 is always false, and code 1 always true */
    ws_list_triples(problem, self->triples);
    if (!problem->is_uniform) {
        measure_bands(self, formula);
        place_strips(self, formula->clauses);
    }
    for (size_t index = formula->clauses; index < clauses; index++)
        self->triples[index] = (ws_triple){{1, 1, 1}, 3};
    for (size_t index = 0; index < clauses; index++)
        for (int i = 0; i < 3; i++) self->triples[index].codes[i] *= (uint16_t)self->words;
    return self;
}

static void load(void *stored, uint32_t seat, const uint8_t *values) {
    const ws_sliced self = *(ws_sliced *)stored;
    uint64_t *word = self.is_false + seat / 64, bit = (uint64_t)1 << seat % 64;
    for (uint32_t variable = 1; variable <= self.variables; variable++) {
        word += 2 * self.words;
        *word = (*word | bit) ^ values[variable] * bit;
    }
}

static void store(const void *stored, uint32_t seat, uint8_t *values) {
    const ws_sliced self = *(const ws_sliced *)stored;
    const uint64_t *word = self.is_false + seat / 64, bit = (uint64_t)1 << seat % 64;
    for (uint32_t variable = 1; variable <= self.variables; variable++) {
        word += 2 * self.words;
        values[variable] = !(*word & bit);
    }
}

static uint32_t run(void *state, const ws_problem *problem, ws_seats *seats) {
    bool is_portable = problem->settings.vector_level == WS_PORTABLE;
    const ws_flip_loops *loops = problem->rule->loops;
    return (is_portable ? loops->sliced_portable : loops->sliced_avx2)(state, problem, seats);
}

const ws_kernel ws_sliced_kernel = {create, load, store, run};
