#include "walk/race.h"

#include <stdatomic.h>

#include "base/parallel.h"

ws_race *ws_race_of(const ws_racer *racer, const ws_formula *formula, const ws_settings *settings,
                    void *context) {
    unsigned count = racer->runs_alone ? 1 : (unsigned)settings->threads;
    ws_race *self = ws_allocate(1, sizeof *self + count * sizeof *self->threads);
    if (!self) return NULL;
    ws_problem_init(&self->problem, formula, settings);
    self->racer = racer;
    self->context = context;
    self->count = count;
    atomic_init(&self->winner, WS_NONE);
    return self;
}

void ws_race_free(ws_race *self) {
    if (!self) return;
    for (unsigned i = 0; i < self->count; i++)
        if (self->threads[i].state) self->racer->destroy(self->threads[i].state);
    ws_problem_free(&self->problem);
    ws_free(self);
}

/* A model ends the race, and so does a failure or a stop. The race gives up only when all racers
 * have given up. */
static ws_status joint_status(const ws_race *self) {
    if (self->winner != WS_NONE) return WS_SOLVED;
    ws_status joint = WS_GAVE_UP;
    for (unsigned i = 0; i < self->count; i++) {
        ws_status own = self->threads[i].status;
        bool ends_the_race = own != WS_GAVE_UP && own != WS_RUNNING;
        if (ends_the_race || joint == WS_GAVE_UP) joint = own;
    }
    return joint;
}

static void note_status(ws_race *self, unsigned number, ws_status status) {
    unsigned nobody = WS_NONE;
    if (status == WS_SOLVED) atomic_compare_exchange_strong(&self->winner, &nobody, number);
    self->threads[number].status = status;
}

/* The flips of one thread, in this race and the races before it. */
static uint64_t flips_of(const ws_race *self, unsigned number) {
    if (!self) return 0;
    void *state = self->threads[number].state;
    return (state ? self->racer->flips(state) : 0) + flips_of(self->earlier, number);
}

static void begin_racer(void *context, unsigned number) {
    ws_race *self = context;
    const ws_settings *settings = &self->problem.settings;
    ws_entry entry = {&self->problem, self->context,
                      ws_walk_seed(settings->seed, settings->first_walk + number),
                      settings->max_flips};
    if (entry.max_flips != WS_NO_LIMIT) entry.max_flips -= flips_of(self->earlier, number);
    note_status(self, number, self->racer->begin(&self->threads[number].state, &entry));
}

ws_status ws_race_begin(ws_race *self) {
    ws_status status = self->racer->walks_the_problem ? ws_problem_prepare(&self->problem) : WS_OK;
    if (status != WS_OK) return status;
    ws_parallel(self->count, begin_racer, self);
    return joint_status(self);
}

static void run_slice(void *context, unsigned number) {
    ws_race *self = context;
    ws_status status = self->threads[number].status;
    while (status == WS_RUNNING && self->winner == WS_NONE) {
        status = self->racer->step(self->threads[number].state);
        if (ws_now() >= self->slice_end) break;
    }
    note_status(self, number, status);
}

ws_status ws_race_run(ws_race *self, double seconds) {
    self->slice_end = ws_now() + seconds;
    ws_parallel(self->count, run_slice, self);
    return joint_status(self);
}

uint64_t ws_race_flips(const ws_race *self) {
    uint64_t flips = 0;
    for (unsigned i = 0; i < self->count; i++) flips += flips_of(self, i);
    return flips;
}

void ws_race_progress(ws_race *self, ws_progress *progress) {
    *progress = (ws_progress){0};
    uint64_t restarts = 0;
    for (unsigned i = 0; i < self->count; i++) {
        if (!self->threads[i].state) continue;
        ws_progress own = {0};
        self->racer->report(self->threads[i].state, &own);
        own.flips += flips_of(self->earlier, i);
        restarts += own.restarts;
        bool is_closer = own.best_values && (!progress->best_values ||
                                             own.best_unsatisfied < progress->best_unsatisfied);
        bool is_best_so_far = self->winner == WS_NONE && (!progress->values || is_closer);
        if (self->winner == i || is_best_so_far) *progress = own;
    }
    progress->total_flips = ws_race_flips(self);
    progress->restarts = restarts;
}
