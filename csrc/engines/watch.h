/* The watch engine, for short walks under the uniform rule, where set-up is most of the cost.
 *
 * There are no occurrence rows. A clause either watches one of its true literals, and is then in
 * the linked list of that literal's variable, or is in the lazy list. A flip looks only at the
 * clauses that watch its variable. Once the flips have cost about as much as building rows would,
 * the engine hands the walk over to another engine. A walk's whole state is its assignment, so its
 * distribution is unchanged. */
#ifndef WS_WATCH_H
#define WS_WATCH_H

#include "engines/flip_loop.h"
#include "engines/lazy_list.h"

enum { VISIT_COST = 16 }; /* of reaching a clause, in literals read */

typedef struct {
    ws_formula formula;
    const uint8_t *values;
    uint32_t *first; /* by variable: 1 + the first clause that watches it, or 0 */
    uint32_t *next;  /* by clause: 1 + the next clause in the same list, or 0 */
    ws_list list;
    int64_t work_left;
} ws_watch;

WS_INLINE void add_watch(ws_watch *self, uint32_t clause, int32_t literal) {
    WS_ASSERT(literal && clause < self->formula.clauses);
    WS_ASSERT(ws_variable(literal) <= self->formula.variables);
    self->next[clause] = self->first[ws_variable(literal)];
    self->first[ws_variable(literal)] = clause + 1;
}

WS_INLINE bool watch_if_satisfied(ws_watch *self, uint32_t index) {
    ws_clause clause = ws_clause_at(&self->formula, index);
    int32_t literal = ws_true_literal(clause, self->values);
    self->work_left -= VISIT_COST + clause.width;
    if (literal) add_watch(self, index, literal);
    return literal;
}

WS_INLINE uint32_t watch_draw_clause(void *stored, ws_mode mode, ws_walk *walk,
                                     uint32_t *spare_bits) {
    ws_watch *self = stored;
    (void)mode;
    if (self->work_left < 0) return WS_NONE;
    while (self->list.length) {
        uint32_t clause =
            ws_list_take(&self->list, ws_draw_below(walk, self->list.length, spare_bits));
        if (!watch_if_satisfied(self, clause)) return clause;
    }
    return WS_NONE;
}

WS_INLINE void watch_flip(void *stored, ws_mode mode, uint32_t drawn, int32_t literal) {
    ws_watch *self = stored;
    (void)mode;
    uint32_t link = self->first[ws_variable(literal)];
    WS_ASSERT(ws_is_true(self->values, literal));
    self->first[ws_variable(literal)] = 0;
    add_watch(self, drawn, literal);
    while (link) {
        uint32_t clause = link - 1;
        WS_ASSERT(clause != drawn);
        WS_ASSERT(ws_has_literal(ws_clause_at(&self->formula, clause), -literal));
        link = self->next[clause];
        ws_list_add_if(&self->list, clause, !watch_if_satisfied(self, clause));
    }
    WS_ASSERT(self->list.length < self->formula.clauses);
}

WS_INLINE uint32_t watch_loop(ws_watch *stored, const ws_problem *problem, ws_walk *walk,
                              uint32_t flips, ws_choice *choose, ws_mode mode) {
    ws_watch self = *stored;
    ws_loop loop = {{watch_draw_clause, watch_flip, NULL, NULL, NULL}, choose, mode};
    uint32_t made = ws_flip_loop(loop, &self, &self.formula, problem, walk, flips);
    *stored = self;
    return made;
}

WS_INLINE uint32_t ws_run_watch(void *state, const ws_problem *problem, ws_walk *walk,
                                uint32_t flips, ws_choice *choose, ws_sight sees) {
    WS_ASSERT(sees == WS_WIDTH);
    if (sees != WS_WIDTH) return 0;
    return watch_loop(state, problem, walk, flips, choose, (ws_mode){0});
}

#endif
