/* The interleaved kernel's set-up. */
#include "engines/interleaved.h"

#include <string.h>

static void *create(ws_problem *problem, ws_pool *pool) {
    WS_ASSERT(problem->engines[0] == &ws_bits_engine && ws_has_width(problem->formula, 3));
    pool->failed |= ws_problem_share(problem, 0) != WS_OK;
    ws_interleaved *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->problem = problem;
    for (int seat = 0; seat < WS_INTERLEAVED_SEATS; seat++) {
        self->states[seat] = ws_bits_engine.create(problem, pool);
        self->values[seat] = ws_take(pool, ws_value_count(problem), 1);
    }
    return self;
}

static void load(void *stored, uint32_t seat, const uint8_t *values) {
    ws_interleaved *self = stored;
    memcpy(self->values[seat], values, ws_value_count(self->problem));
    ws_bits_engine.reset(self->states[seat], self->problem, values);
}

static void store(const void *stored, uint32_t seat, uint8_t *values) {
    const ws_interleaved *self = stored;
    memcpy(values, self->values[seat], ws_value_count(self->problem));
}

static uint32_t run(void *state, const ws_problem *problem, ws_seats *seats) {
    return problem->rule->loops->interleaved[problem->settings.vector_level](state, problem, seats);
}

const ws_kernel ws_interleaved_kernel = {create, load, store, run};
