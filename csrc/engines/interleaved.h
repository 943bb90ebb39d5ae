/* The interleaved kernel: a few walks on the bits engine, for runs that are too few for the sliced
 * kernel. A flip is one long chain of steps that wait for each other. The walks take each step in
 * turn, so that the CPU works on one while another waits. */
#ifndef WS_INTERLEAVED_H
#define WS_INTERLEAVED_H

#include "engines/flip_loop.h"
#include "engines/kernel.h"

enum { WS_INTERLEAVED_SEATS = 3 };

typedef struct {
    const ws_problem *problem;
    void *states[WS_INTERLEAVED_SEATS]; /* the engine's */
    uint8_t *values[WS_INTERLEAVED_SEATS];
} ws_interleaved;

/* All seats must be taken. Makes up to `flips` flips in each, and returns their number. */
WS_INLINE uint32_t ws_flip_in_turn(ws_loop loop, const ws_interleaved *self, ws_walk *walks,
                                   uint32_t flips) {
    const ws_formula formula = *self->problem->formula;
    for (uint32_t made = 0; made < flips; made++) {
        uint32_t bits[WS_INTERLEAVED_SEATS] = {0};
        int32_t literals[WS_INTERLEAVED_SEATS];
        WS_UNROLLED_FOR (int i = 0; i < WS_INTERLEAVED_SEATS; i++)
            if (WS_RARELY(!loop.steps.unsatisfied_count(self->states[i]))) return made;
        WS_UNROLLED_FOR (int i = 0; i < WS_INTERLEAVED_SEATS; i++)
            walks[i].clause =
                loop.steps.draw_clause(self->states[i], loop.mode, &walks[i], &bits[i]);
        WS_UNROLLED_FOR (int i = 0; i < WS_INTERLEAVED_SEATS; i++)
            literals[i] = ws_choose_literal(loop, self->states[i], &formula, self->problem,
                                            &walks[i], bits[i]);
        WS_UNROLLED_FOR (int i = 0; i < WS_INTERLEAVED_SEATS; i++) {
            ws_make_true(self->values[i], literals[i]);
            loop.steps.flip(self->states[i], loop.mode, walks[i].clause, literals[i]);
        }
    }
    return flips;
}

WS_INLINE uint32_t ws_interleave(ws_loop loop, const void *state, ws_seats *seats) {
    WS_ASSERT(!loop.mode.sees_levels && seats->taken == WS_INTERLEAVED_SEATS);
    if (loop.mode.sees_levels) return 0;
    const ws_interleaved self = *(const ws_interleaved *)state;
    ws_walk walks[WS_INTERLEAVED_SEATS];
    uint32_t flips = UINT32_MAX;
    WS_UNROLLED_FOR (size_t i = 0; i < WS_INTERLEAVED_SEATS; i++) {
        walks[i] =
            (ws_walk){self.values[i], .draws = seats->draws[i], .choices = seats->choices[i]};
        flips = (uint32_t)ws_min(flips, seats->flips_left[i]);
    }
    flips = ws_flip_in_turn(loop, &self, walks, flips);
    WS_UNROLLED_FOR (size_t i = 0; i < WS_INTERLEAVED_SEATS; i++) {
        seats->draws[i] = walks[i].draws;
        seats->choices[i] = walks[i].choices;
        seats->flips_left[i] -= (uint16_t)flips;
        if (!seats->flips_left[i] || !loop.steps.unsatisfied_count(self.states[i]))
            ws_halt(seats, i);
    }
    return WS_INTERLEAVED_SEATS * flips;
}

#endif
