/* The one flip loop, compiled into each engine for each mode that it asks for.
 *
 * An engine includes "engines/engines.h", defines the type `state` with a member `formula`, and
 *     uint32_t draw_clause(state *, ws_mode, ws_walk *, uint32_t *spare_bits);  WS_NONE to stop
 *     void flip(state *, ws_mode, uint32_t clause, int32_t false_literal);
 * and, unless it defines ENGINE_WITHOUT_BREAKS,
 *     uint32_t break_count(const state *, ws_mode, int32_t false_literal);
 *     uint32_t unsatisfied_count(const state *);
 * and then includes this file. ENGINE_TARGET may name an instruction set. */

#ifndef ENGINE_TARGET
#define ENGINE_TARGET
#endif

#ifdef ENGINE_WITHOUT_BREAKS
#define break_count(self, mode, literal) ((void)(self), 0)
#define unsatisfied_count(self) 0
#endif

ENGINE_TARGET WS_INLINE uint32_t choose_position(const state *self, ws_mode mode,
                                                 const ws_problem *problem, ws_walk *walk,
                                                 ws_clause clause, uint32_t bits) {
    if (mode.rule == WS_RULE_UNIFORM) return ws_below_from(bits, &walk->choices, clause.width);
    for (uint32_t i = 0; i < clause.width; i++)
        walk->breaks[i] = break_count(self, mode, clause.literals[i]);
    if (mode.rule == WS_RULE_SKC)
        return ws_choose_skc(&problem->rule, walk->breaks, clause.width, bits, &walk->choices);
    return ws_choose_probsat(&problem->rule, walk->breaks, clause.width, walk->sums,
                             &walk->choices);
}

WS_INLINE void note_flip(ws_walk *walk, int32_t literal, uint32_t unsatisfied) {
    walk->trail[walk->trail_length++] = ws_variable(literal);
    if (WS_RARELY(unsatisfied < walk->best_unsatisfied)) {
        walk->best_unsatisfied = unsatisfied;
        walk->best_at = walk->trail_length;
    }
}

ENGINE_TARGET WS_INLINE uint32_t flip_loop(state *stored, const ws_problem *problem,
                                           ws_walk *stored_walk, uint32_t flips, ws_mode mode) {
    /* Copies, which no store through a byte pointer can alias, so they can live in registers. */
    state self = *stored;
    ws_walk walk = *stored_walk;
    uint32_t made = 0;
    for (; made < flips; made++) {
        uint32_t bits, index = draw_clause(&self, mode, &walk, &bits);
        if (index == WS_NONE) break;
        ws_clause clause = ws_mode_clause(mode, &self.formula, index);
        uint32_t position = choose_position(&self, mode, problem, &walk, clause, bits);
        int32_t literal = clause.literals[position];
        ws_make_true(walk.values, literal);
        flip(&self, mode, index, literal);
        if (mode.rule != WS_RULE_UNIFORM) note_flip(&walk, literal, unsatisfied_count(&self));
        walk.clause = index;
        walk.position = position;
    }
    *stored = self;
    *stored_walk = walk;
    return made;
}

/* Runs the loop that is compiled for the problem's rule. */
ENGINE_TARGET WS_INLINE uint32_t run_rule(state *self, const ws_problem *problem, ws_walk *walk,
                                          uint32_t flips, uint32_t width, unsigned variant) {
    if (problem->settings.rule == WS_RULE_UNIFORM)
        return flip_loop(self, problem, walk, flips, (ws_mode){WS_RULE_UNIFORM, width, variant});
    if (problem->settings.rule == WS_RULE_SKC)
        return flip_loop(self, problem, walk, flips, (ws_mode){WS_RULE_SKC, width, variant});
    return flip_loop(self, problem, walk, flips, (ws_mode){WS_RULE_PROBSAT, width, variant});
}
