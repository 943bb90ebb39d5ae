/* The bits engine's set-up. bits.h explains the layout. */
#include <string.h>

#include "engines/bits_kernel.h"

enum { MOST_WORDS = 1 << 25, WIDEST = 31 };

static size_t bitset_words(const ws_formula *formula) {
    return ws_code_count(formula->variables) * ws_bits_blocks(formula) * LANES;
}

bool ws_bits_fit(const ws_formula *formula) {
    return formula->max_width <= WIDEST && formula->clauses < 1 << FIELD_BITS &&
           bitset_words(formula) <= MOST_WORDS;
}

static uint64_t *middle_bitset(const ws_problem *problem) {
    return problem->bitsets +
           problem->formula->variables * ws_bits_blocks(problem->formula) * LANES;
}

static ws_status count_occurrences(ws_problem *problem) {
    const ws_formula *formula = problem->formula;
    uint32_t *counts = ws_take(&problem->pool, ws_code_count(formula->variables), sizeof *counts);
    if (!counts) return WS_NO_MEMORY;
    for (uint32_t i = 0; i < formula->size; i++) counts[ws_code(formula->literals[i])]++;
    problem->occurrences = counts;
    return WS_OK;
}

static ws_status share(ws_problem *problem) {
    const ws_formula *formula = problem->formula;
    problem->bitsets = ws_allocate(bitset_words(formula), sizeof(uint64_t));
    if (!problem->bitsets) return WS_NO_MEMORY;
    WS_ASSERT(ws_bits_fit(formula));
    ptrdiff_t words = (ptrdiff_t)ws_bits_blocks(formula) * LANES;
    uint64_t *middle = middle_bitset(problem);
    for (uint32_t index = 0; index < formula->clauses; index++) {
        ws_clause clause = ws_clause_at(formula, index);
        for (uint32_t i = 0; i < clause.width; i++)
            middle[clause.literals[i] * words + index / 64] |= (uint64_t)1 << index % 64;
    }
    return problem->counts_levels ? count_occurrences(problem) : WS_OK;
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    ws_bits *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    WS_ASSERT(problem->bitsets);
    self->formula = *problem->formula;
    self->bitsets = middle_bitset(problem);
    self->blocks = (uint32_t)ws_bits_blocks(problem->formula);
    self->plane_count = ws_bit_length(self->formula.max_width | 1);
    size_t words = (size_t)self->blocks * LANES;
    self->planes = ws_take(pool, words * self->plane_count, sizeof(uint64_t));
    self->critical = ws_take(pool, words, sizeof(uint64_t));
    self->before = ws_take(pool, words + LANES, sizeof(uint64_t));
    self->lanes_before = ws_take(pool, LANES, sizeof(uint32_t));
    if (!problem->counts_levels) return self;
    self->occurrences = problem->occurrences;
    self->unsatisfied_bits = ws_take(pool, words, sizeof(uint64_t));
    self->not_two = ws_take(pool, words, sizeof(uint64_t));
    self->occupied = ws_take(pool, MOST_BLOCKS, 1);
    return self;
}

static uint64_t *lowest_plane(const ws_bits *self, size_t word) {
    return self->planes + word / LANES * self->plane_count * LANES + word % LANES;
}

static const uint64_t *true_bitset(const ws_bits *self, uint32_t variable, const uint8_t *values) {
    WS_ASSERT(values[variable] <= 1);
    return ws_bitset_of(self, (2 * values[variable] - 1) * (ptrdiff_t)variable);
}

static void count_up(const ws_bits *self, const uint64_t *bitset) {
    uint64_t *plane = self->planes;
    for (size_t blocks = self->blocks; blocks--; bitset += LANES) {
        uint64_t carries[LANES];
        memcpy(carries, bitset, sizeof carries);
        for (size_t planes = self->plane_count; planes--; plane += LANES)
            for (size_t lane = 0; lane < LANES; lane++) {
                plane[lane] ^= carries[lane];
                carries[lane] &= ~plane[lane];
            }
    }
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    ws_bits *self = stored;
    const ws_formula *formula = problem->formula;
    size_t words = (size_t)self->blocks * LANES;
    memset(self->planes, 0, words * self->plane_count * sizeof(uint64_t));
    for (uint32_t variable = 1; variable <= formula->variables; variable++)
        count_up(self, true_bitset(self, variable, values));
    /* The bits past the last clause stay satisfied, as no bitset has them. */
    *lowest_plane(self, formula->clauses / 64) |= UINT64_MAX << formula->clauses % 64;
    for (size_t word = formula->clauses / 64 + 1; word < words; word++)
        *lowest_plane(self, word) = UINT64_MAX;
    /* An update by the empty bitset of literal 0 changes no count, but works out from the planes
     * all the rest of the state. */
    update_portable(self, ws_mode_of(WS_LEVELS, 0, 0), self->bitsets, self->bitsets);
    return self->unsatisfied;
}

static uint32_t run(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    return problem->rule->loops->bits[problem->settings.vector_level](state, problem, walk, flips);
}

static uint32_t count_unsatisfied(const void *self) { return ((const ws_bits *)self)->unsatisfied; }

const ws_engine ws_bits_engine = {WS_ENGINE_BITS, share, create, reset, run, count_unsatisfied};
