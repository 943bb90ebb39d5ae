/* The one flip loop. It is always inlined, with constants for an engine's steps, a rule's choice
 * and the mode, so each combination compiles to a loop of its own without a call in it. */
#ifndef WS_FLIP_LOOP_H
#define WS_FLIP_LOOP_H

#include "engines/engines.h"

/* A rule's choice: the position to flip in a clause of `width` literals. If the rule counts breaks,
 * walk->breaks holds for each literal the number of clauses that its flip would leave unsatisfied.
 * `bits` are random, and further words come from walk->choices. */
typedef uint32_t ws_choice(const void *table, ws_walk *walk, uint32_t width, uint32_t bits);

/* An engine's steps. Their literals are false. The last two serve only rules that count breaks. */
typedef struct {
    /* A uniformly drawn unsatisfied clause, or WS_NONE to stop. */
    uint32_t (*draw_clause)(void *state, ws_mode mode, ws_walk *walk, uint32_t *spare_bits);
    void (*flip)(void *state, ws_mode mode, uint32_t drawn, int32_t literal);
    uint32_t (*break_count)(const void *state, ws_mode mode, int32_t literal);
    uint32_t (*unsatisfied_count)(const void *state);
} ws_steps;

/* `state`, which holds `formula`, should be a local copy like the walk here: no store through a
 * byte pointer can alias those, so they can live in registers. */
WS_INLINE uint32_t ws_flip_loop(void *state, const ws_formula *formula, ws_steps steps,
                                ws_choice *choose, ws_mode mode, const ws_problem *problem,
                                ws_walk *stored_walk, uint32_t flips) {
    ws_walk walk = *stored_walk;
    const void *table = problem->table;
    uint32_t made = 0;
    for (; made < flips; made++) {
        uint32_t bits, index = steps.draw_clause(state, mode, &walk, &bits);
        if (index == WS_NONE) break;
        ws_clause clause = ws_mode_clause(mode, formula, index);
        WS_ASSERT(!ws_true_count(clause, walk.values));
        for (uint32_t i = 0; mode.counts_breaks && i < clause.width; i++)
            walk.breaks[i] = steps.break_count(state, mode, clause.literals[i]);
        uint32_t position = choose(table, &walk, clause.width, bits);
        WS_ASSERT(position < clause.width);
        int32_t literal = clause.literals[position];
        ws_make_true(walk.values, literal);
        steps.flip(state, mode, index, literal);
        if (mode.counts_breaks)
            ws_note_flip(&walk, ws_variable(literal), steps.unsatisfied_count(state));
        walk.clause = index;
        walk.position = position;
    }
    *stored_walk = walk;
    return made;
}

#endif
