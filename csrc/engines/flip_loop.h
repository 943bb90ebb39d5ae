/* The one flip loop. It is always inlined, with constants for an engine's steps, a rule's choice
 * and the mode, so each combination compiles to a loop of its own without a call in it. */
#ifndef WS_FLIP_LOOP_H
#define WS_FLIP_LOOP_H

#include "engines/engines.h"

/* An engine's steps. All literals of the drawn clause are false before the flip. `flip` is called
 * after `literal` has been made true in the walk's values. The last three steps serve only rules
 * that count breaks. */
typedef struct {
    /* Returns a uniformly drawn unsatisfied clause, or WS_NONE to stop. Sets *spare_bits to random
     * bits for the rule's choice. */
    uint32_t (*draw_clause)(void *state, ws_mode mode, ws_walk *walk, uint32_t *spare_bits);
    void (*flip)(void *state, ws_mode mode, uint32_t drawn, int32_t literal);
    void (*count_breaks)(const void *state, ws_mode mode, ws_clause clause, uint32_t *breaks);
    uint32_t (*unsatisfied_count)(const void *state);
    /* Takes the place of count_breaks if the problem counts levels. NULL if the engine cannot. */
    void (*count_levels)(const void *state, ws_mode mode, ws_clause clause, uint32_t *breaks,
                         ws_levels *levels);
} ws_steps;

/* All that one copy of a loop is compiled for. */
typedef struct {
    ws_steps steps;
    ws_choice *choose;
    ws_mode mode;
} ws_loop;

enum { WS_WIDEST_KNOWN = 7 }; /* the greatest clause width that a loop is compiled for */

/* The latest flip among the variables of an unsatisfied clause is the one that broke it. */
WS_INLINE uint32_t ws_undoing_position(const ws_walk *walk, ws_clause clause) {
    uint64_t latest = 0;
    uint32_t position = WS_NONE;
    for (uint32_t i = 0; i < clause.width; i++) {
        uint64_t flipped_at = walk->flipped_at[ws_variable(clause.literals[i])];
        position ^= (position ^ i) & -(uint32_t)(flipped_at > latest); /* without a branch */
        latest = ws_max(latest, flipped_at);
    }
    return position;
}

/* Returns the literal that the rule chooses in the clause that the walk has drawn. */
WS_INLINE int32_t ws_choose_literal(ws_loop loop, const void *state, const ws_formula *formula,
                                    const ws_problem *problem, ws_walk *walk, uint32_t bits) {
    ws_clause clause = ws_mode_clause(loop.mode, formula, walk->clause);
    WS_ASSERT(!ws_true_count(clause, walk->values) && loop.mode.width <= WS_WIDEST_KNOWN);
    /* With a known width the scratch space is local, and so becomes registers. */
    uint32_t breaks[WS_WIDEST_KNOWN];
    double sums[WS_WIDEST_KNOWN];
    ws_levels levels[WS_WIDEST_KNOWN] = {0};
    ws_walk choosing = {.choices = walk->choices,
                        .breaks = loop.mode.width ? breaks : walk->breaks,
                        .sums = loop.mode.width ? sums : walk->sums,
                        .levels = loop.mode.width ? levels : walk->levels};
    if (loop.mode.sees_levels) choosing.undoing = ws_undoing_position(walk, clause);
    if (loop.mode.sees_levels && loop.steps.count_levels && problem->counts_levels)
        loop.steps.count_levels(state, loop.mode, clause, choosing.breaks, choosing.levels);
    else if (loop.mode.counts_breaks)
        loop.steps.count_breaks(state, loop.mode, clause, choosing.breaks);
    walk->position = loop.choose(problem->table, &choosing, clause.width, bits);
    walk->choices = choosing.choices;
    WS_ASSERT(walk->position < clause.width);
    return clause.literals[walk->position];
}

WS_INLINE void ws_flip(ws_loop loop, void *state, ws_walk *walk, int32_t literal) {
    ws_make_true(walk->values, literal);
    loop.steps.flip(state, loop.mode, walk->clause, literal);
    if (loop.mode.sees_levels) walk->flipped_at[ws_variable(literal)] = ++walk->clock;
    if (loop.mode.counts_breaks)
        ws_note_flip(walk, ws_variable(literal), loop.steps.unsatisfied_count(state));
}

/* Makes up to `flips` flips, and returns their number. `state` should be the caller's local copy of
 * the engine, and `formula` a member of it. No store through a byte pointer can alias a local copy,
 * so its members can stay in registers. The walk is copied for the same reason. */
WS_INLINE uint32_t ws_flip_loop(ws_loop loop, void *state, const ws_formula *formula,
                                const ws_problem *problem, ws_walk *stored_walk, uint32_t flips) {
    WS_ASSERT(!loop.mode.width || ws_has_width(formula, loop.mode.width));
    WS_ASSERT(loop.mode.counts_breaks == !problem->is_uniform);
    WS_ASSERT(loop.steps.count_levels || !problem->counts_levels);
    ws_walk walk = *stored_walk;
    uint32_t made = 0;
    for (; made < flips; made++) {
        uint32_t bits, index = loop.steps.draw_clause(state, loop.mode, &walk, &bits);
        if (index == WS_NONE) break;
        WS_ASSERT(index < formula->clauses);
        walk.clause = index;
        ws_flip(loop, state, &walk, ws_choose_literal(loop, state, formula, problem, &walk, bits));
    }
    *stored_walk = walk;
    return made;
}

#endif
