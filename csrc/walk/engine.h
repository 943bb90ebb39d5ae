/* An engine keeps track of the unsatisfied clauses, and of break counts if the rule needs them.
 * Engines differ in speed and in how they spend random words, never in the walk's distribution. */
#ifndef WS_ENGINE_H
#define WS_ENGINE_H

#include "base/memory.h"
#include "walk/problem.h"

/* Where a walk stands, whatever its engine. */
typedef struct {
    uint8_t *values;
    ws_random draws;   /* one word for each draw of a clause; its low half serves the rule */
    ws_random choices; /* all other needs */
    uint32_t clause, position; /* of the last flip */

    /* Only under the break-count rules. */
    uint32_t *breaks; /* room for a clause, like `sums` */
    double *sums;
    uint32_t *trail; /* the variables flipped lately */
    uint32_t trail_length;
    uint32_t best_at; /* the trail's length at the best assignment, or WS_NONE if that is older */
    uint32_t best_unsatisfied;
} ws_walk;

struct ws_engine {
    ws_engine_kind kind;
    /* Builds the tables that walkers share; may be NULL. */
    ws_status (*share)(ws_problem *problem);
    /* One walker's state, taken from the pool. */
    void *(*create)(const ws_problem *problem, ws_pool *pool);
    /* Derives the state from an assignment. Returns the number of unsatisfied clauses, or WS_NONE
     * if it was stopped. */
    uint32_t (*reset)(void *state, const ws_problem *problem, const uint8_t *values);
    /* Returns the flips made: fewer than asked for at a model, or to hand the walk over. */
    uint32_t (*run)(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips);
    bool (*is_solved)(const void *state);
    bool (*is_consistent)(const void *state, const ws_problem *problem, const uint8_t *values);
};

/* Looks at the formula and the settings, never at the CPU. False if a forced engine is unfit. */
bool ws_choose_engines(const ws_formula *formula, const ws_settings *settings,
                       const ws_engine *engines[2]);

#endif
