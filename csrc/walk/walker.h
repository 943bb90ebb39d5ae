/* One walk at a time, from its start assignment through restarts to a model or its limit. */
#ifndef WS_WALKER_H
#define WS_WALKER_H

#include "cnf/propagated_start.h"
#include "engines/engine.h"

enum { WS_LONGEST_BATCH = 4096 }; /* in flips */

typedef struct {
    ws_problem *problem;
    ws_walk walk;
    ws_pool pool;
    void *states[2];                       /* one for each of the problem's engines */
    unsigned engine_number;                /* of the engine that the walk is on */
    ws_propagated_start *propagated_start; /* NULL until a try needs it */
    uint8_t *best_values;
    uint32_t trail_capacity;
    uint64_t seed, max_flips, flips, restarts;
    uint64_t try_end; /* the value of `flips` at which the next restart is due */
} ws_walker;

/* How far one of many runs has come. With its assignment, this is all that a walk on the bits
 * engine needs to go on elsewhere. */
typedef struct {
    uint64_t number; /* of the run */
    uint64_t seed, flips, restarts, try_end;
    ws_random draws, choices;
    double seconds;
} ws_course;

ws_walker *ws_walker_new(ws_problem *problem);
void ws_walker_free(ws_walker *walker);
/* Starts the walk with this seed. The walker has an assignment even if that fails. */
ws_status ws_walker_begin(ws_walker *walker, uint64_t seed, uint64_t max_flips);
/* Goes on with a walk that a kernel has begun. Its best assignment counts from here. */
ws_status ws_walker_take_over(ws_walker *walker, const ws_course *course, const uint8_t *values);
/* A short batch of at most `flips`. Anything but WS_RUNNING ends the walk. */
ws_status ws_walker_advance(ws_walker *walker, uint32_t flips);
uint32_t ws_walker_unsatisfied(const ws_walker *walker);
/* Brings `best_values` up to date. */
void ws_walker_save_best(ws_walker *walker);
void ws_walker_report(ws_walker *walker, ws_progress *progress);

/* The flips at which a try ends, if it begins at `flips`. */
WS_INLINE uint64_t ws_try_end(const ws_settings *settings, uint64_t flips) {
    return flips + ws_min(settings->restart, UINT64_MAX - flips);
}

/* Writes the assignment with which a try begins. Under WS_START_PROPAGATE, that gives only the
 * values of the decisions. */
void ws_assign_start(const ws_settings *settings, bool is_first, ws_random *random, uint8_t *values,
                     uint32_t variables);

#endif
