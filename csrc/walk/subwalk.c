#include "walk/subwalk.h"

#include <string.h>

/* The assumed variables are not in the subwalks' formulas, so their values must be set here. */
static void impose_assumptions(ws_best *self) {
    const ws_settings *settings = self->settings;
    ws_make_all_true(settings->assumptions, settings->assumption_count, self->values,
                     self->variables);
}

ws_status ws_best_init(ws_best *self, const ws_entry *entry) {
    const ws_settings *settings = &entry->problem->settings;
    uint32_t variables = entry->problem->given->variables;
    *self = (ws_best){.settings = settings,
                      .seed = entry->seed,
                      .seeds = ws_random_new(entry->seed, WS_STREAM_SUBWALKS),
                      .max_flips = entry->max_flips,
                      .variables = variables,
                      .values = ws_allocate((size_t)variables + 1, 1),
                      .unsatisfied = WS_NONE};
    if (!self->values) return WS_NO_MEMORY;
    ws_random random = ws_random_new(entry->seed, WS_STREAM_CHOICES);
    ws_assign_start(settings, true, &random, self->values, variables);
    return WS_OK;
}

void ws_best_free(ws_best *self) { ws_free(self->values); }

static void copy_best(ws_best *self) {
    if (!self->leader) return;
    ws_walker_save_best(self->leader->walker);
    memcpy(self->values, self->leader->walker->best_values, (size_t)self->variables + 1);
    impose_assumptions(self);
    self->leader = NULL;
}

ws_status ws_best_status(const ws_best *self) {
    if (!self->unsatisfied) return WS_SOLVED;
    if (ws_stop_requested(self->settings->stop)) return WS_STOPPED;
    return self->flips < self->max_flips ? WS_RUNNING : WS_GAVE_UP;
}

uint64_t ws_best_flips(const void *self) { return ((const ws_best *)self)->flips; }

void ws_best_report(void *stored, ws_progress *progress) {
    ws_best *self = stored;
    copy_best(self);
    bool has_best = self->unsatisfied != WS_NONE;
    *progress = (ws_progress){.seed = self->seed,
                              .flips = self->flips,
                              .restarts = self->restarts,
                              .variables = self->variables,
                              .values = self->values,
                              .best_values = has_best ? self->values : NULL,
                              .best_unsatisfied = self->unsatisfied};
}

static ws_status note_best(ws_subwalk *self, ws_status status) {
    if (status != WS_RUNNING && status != WS_SOLVED) return status;
    if (self->walker->walk.best_unsatisfied < self->best->unsatisfied) {
        self->best->unsatisfied = self->walker->walk.best_unsatisfied;
        self->best->finder = self->best->leader = self;
    }
    return self->best->unsatisfied ? WS_RUNNING : WS_SOLVED;
}

/* The first walk has the racer's own seed, so that it is the walk that its rule would make
 * alone. */
static ws_status begin_walk(ws_subwalk *self) {
    ws_best *best = self->best;
    uint64_t seed = best->walks ? ws_word(&best->seeds) : best->seed;
    best->walks++;
    return note_best(self, ws_walker_begin(self->walker, seed, WS_NO_LIMIT));
}

ws_status ws_subwalk_new(const ws_formula *formula, const ws_settings *settings, ws_best *best,
                         ws_subwalk **subwalk) {
    ws_subwalk *self = *subwalk = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    self->best = best;
    ws_problem_init(&self->problem, formula, settings);
    WS_ASSERT(!self->problem.is_uniform && formula->variables == best->variables);
    ws_status status = ws_problem_prepare(&self->problem);
    if (status != WS_OK) return status;
    self->walker = ws_walker_new(&self->problem);
    return self->walker ? begin_walk(self) : WS_NO_MEMORY;
}

void ws_subwalk_free(ws_subwalk *self) {
    if (!self) return;
    if (self->best->leader == self) copy_best(self->best);
    if (self->best->finder == self) self->best->finder = NULL;
    ws_walker_free(self->walker);
    ws_problem_free(&self->problem);
    ws_free(self);
}

uint64_t ws_subwalk_work(const ws_subwalk *self, const ws_shape *shape) {
    uint64_t per_flip = self->problem.rule->engine ? WS_WORK_PER_STEP : ws_flip_work(shape);
    if (self->problem.counts_levels) /* it reads both rows of each variable in the clause */
        per_flip += (uint64_t)(2 * shape->mean_width * shape->typical_row);
    if (self->problem.engines[0]->kind == WS_ENGINE_BITS) /* this engine reads no occurrence rows */
        per_flip = (uint64_t)ws_bits_break_cost(&self->problem);
    /* A restart reads the whole formula, and propagation reads it several times more. */
    uint64_t readings = self->problem.settings.init == WS_START_PROPAGATE ? 4 : 2;
    uint64_t restart_work = self->walker->restarts * readings * self->problem.formula->size;
    return self->walker->walk.work + self->walker->flips * per_flip + restart_work;
}

ws_status ws_subwalk_advance(ws_subwalk *self, uint64_t end) {
    ws_best *best = self->best;
    uint64_t before = self->walker->flips;
    WS_ASSERT(best->flips < ws_min(end, best->max_flips));
    uint64_t flips = ws_min(end, best->max_flips) - best->flips;
    ws_status status = ws_walker_advance(self->walker, (uint32_t)ws_min(flips, UINT32_MAX));
    best->flips += self->walker->flips - before;
    return note_best(self, status);
}

ws_status ws_subwalk_restart(ws_subwalk *self, ws_start start, const uint8_t *values) {
    if (self->best->leader == self) copy_best(self->best);
    self->problem.settings.init = start;
    self->problem.settings.resume = values;
    self->problem.settings.resume_variables = self->best->variables;
    self->best->restarts++;
    return begin_walk(self);
}
