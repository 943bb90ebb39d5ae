/* One walk at a time, from its start assignment through restarts to a model or its limit. */
#ifndef WS_WALKER_H
#define WS_WALKER_H

#include "engines/engine.h"

typedef struct {
    ws_problem *problem;
    ws_walk walk;
    ws_pool pool;
    void *states[2];        /* one for each of the problem's engines */
    unsigned engine_number; /* of the engine that the walk is on */
    uint8_t *best_values;
    uint32_t trail_capacity;
    uint64_t seed, max_flips, flips, restarts;
    uint64_t try_end; /* the value of `flips` at which the next restart is due */
} ws_walker;

ws_walker *ws_walker_new(ws_problem *problem);
void ws_walker_free(ws_walker *walker);
/* Starts the walk with this seed. The walker has an assignment even if that fails. */
ws_status ws_walker_begin(ws_walker *walker, uint64_t seed, uint64_t max_flips);
/* A short batch of at most `flips`. Anything but WS_RUNNING ends the walk. */
ws_status ws_walker_advance(ws_walker *walker, uint32_t flips);
/* Advances each walker of a team by a short batch, in the loop that ws_choose_team_loop gave. */
void ws_walkers_advance(ws_walker *const walkers[WS_TEAM], ws_team_run *loop,
                        ws_status statuses[WS_TEAM]);
uint32_t ws_walker_unsatisfied(const ws_walker *walker);
/* Brings `best_values` up to date. */
void ws_walker_save_best(ws_walker *walker);
void ws_walker_report(ws_walker *walker, ws_progress *progress);

/* Writes the assignment with which a try begins. */
void ws_assign_start(const ws_settings *settings, bool is_first, ws_random *random, uint8_t *values,
                     uint32_t variables);

#endif
