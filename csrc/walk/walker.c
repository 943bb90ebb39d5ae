#include "walk/walker.h"

#include <string.h>

ws_walker *ws_walker_new(ws_problem *problem) {
    ws_walker *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    self->problem = problem;
    self->walk.values = ws_take(&self->pool, ws_value_count(self->problem), 1);
    if (!problem->is_uniform) {
        /* The best assignment is copied when the trail is full. With this capacity, that costs at
         * most 16 bytes per flip. */
        self->trail_capacity =
            (uint32_t)ws_max(WS_LONGEST_BATCH, ws_value_count(self->problem) / 16);
        self->walk.trail = ws_take(&self->pool, self->trail_capacity, sizeof(uint32_t));
        self->walk.breaks = ws_take(&self->pool, problem->formula->max_width, sizeof(uint32_t));
        self->walk.sums = ws_take(&self->pool, problem->formula->max_width, sizeof(double));
        self->best_values = ws_take(&self->pool, ws_value_count(self->problem), 1);
    }
    if (problem->rule->loops && problem->rule->loops->sees == WS_LEVELS) {
        self->walk.levels = ws_take(&self->pool, problem->formula->max_width, sizeof(ws_levels));
        self->walk.flipped_at =
            ws_take(&self->pool, ws_value_count(self->problem), sizeof(uint64_t));
    }
    if (!self->pool.failed) return self;
    ws_walker_free(self);
    return NULL;
}

void ws_walker_free(ws_walker *self) {
    if (!self) return;
    ws_propagated_start_free(self->propagated_start);
    ws_pool_free(&self->pool);
    ws_free(self);
}

void ws_walker_save_best(ws_walker *self) {
    ws_walk *walk = &self->walk;
    if (self->best_values && walk->best_at != WS_NONE) {
        memcpy(self->best_values, walk->values, ws_value_count(self->problem));
        for (uint32_t i = walk->best_at; i < walk->trail_length; i++)
            self->best_values[walk->trail[i]] ^= 1;
    }
    walk->best_at = WS_NONE;
    walk->trail_length = 0;
}

void ws_walker_report(ws_walker *self, ws_progress *into) {
    ws_walker_save_best(self);
    bool has_best = self->walk.best_unsatisfied != WS_NONE;
    *into = (ws_progress){.seed = self->seed,
                          .flips = self->flips,
                          .restarts = self->restarts,
                          .variables = self->problem->formula->variables,
                          .values = self->walk.values,
                          .best_values = has_best ? self->best_values : NULL,
                          .best_unsatisfied = self->walk.best_unsatisfied};
}

void ws_assign_start(const ws_settings *settings, bool is_first, ws_random *random, uint8_t *values,
                     uint32_t variables) {
    size_t count = (size_t)variables + 1;
    bool afresh = !is_first && settings->definition->restarts_at_random;
    if (afresh || settings->init == WS_START_RANDOM || settings->init == WS_START_PROPAGATE) {
        uint64_t bits = 0;
        for (size_t i = 0; i < count; i++, bits >>= 1) {
            if (i % 64 == 0) bits = ws_word(random);
            values[i] = bits & 1;
        }
    } else {
        memset(values, settings->init == WS_START_TRUE, count);
    }
    for (size_t i = 0; i < ws_min(settings->chance_count, variables); i++)
        values[i + 1] = ws_uniform(random) < settings->chances[i];
    if (!afresh) ws_make_all_true(settings->phases, settings->phase_count, values, variables);
    if (is_first && settings->resume)
        memcpy(values, settings->resume, ws_min(count, (size_t)settings->resume_variables + 1));
    ws_make_all_true(settings->assumptions, settings->assumption_count, values, variables);
}

static ws_status start_engine(ws_walker *self, unsigned engine_number) {
    const ws_engine *engine = self->problem->engines[engine_number];
    WS_ASSERT(engine);
    if (!self->states[engine_number]) {
        ws_status status = ws_problem_share(self->problem, engine_number);
        if (status != WS_OK) return status;
        void *state = engine->create(self->problem, &self->pool);
        if (self->pool.failed) return WS_NO_MEMORY;
        self->states[engine_number] = state;
    }
    self->engine_number = engine_number;
    uint32_t unsatisfied =
        engine->reset(self->states[engine_number], self->problem, self->walk.values);
    if (unsatisfied < self->walk.best_unsatisfied) {
        self->walk.best_unsatisfied = unsatisfied;
        self->walk.best_at = 0;
    }
    return unsatisfied == WS_NONE ? WS_STOPPED : WS_RUNNING;
}

static bool starts_by_propagation(const ws_settings *settings, bool is_first) {
    if (settings->init != WS_START_PROPAGATE) return false;
    return is_first ? !settings->resume : !settings->definition->restarts_at_random;
}

static ws_status propagate_start(ws_walker *self) {
    const ws_problem *problem = self->problem;
    ws_status status = WS_OK;
    if (!self->propagated_start)
        status = ws_propagated_start_new(problem->formula, problem->is_uniform, &problem->settings,
                                         &self->propagated_start);
    if (status != WS_OK) return status;
    return ws_propagate_start(self->propagated_start, self->walk.values);
}

static ws_status start_try(ws_walker *self) {
    ws_walker_save_best(self);
    ws_assign_start(&self->problem->settings, !self->restarts, &self->walk.choices,
                    self->walk.values, self->problem->formula->variables);
    if (starts_by_propagation(&self->problem->settings, !self->restarts)) {
        ws_status status = propagate_start(self);
        if (status != WS_OK) return status;
    }
    if (self->walk.clock)
        memset(self->walk.flipped_at, 0, ws_value_count(self->problem) * sizeof(uint64_t));
    self->walk.clock = 0;
    self->try_end = ws_try_end(&self->problem->settings, self->flips);
    return start_engine(self, 0);
}

ws_status ws_walker_begin(ws_walker *self, uint64_t seed, uint64_t max_flips) {
    self->seed = seed;
    self->max_flips = max_flips;
    self->walk.draws = ws_random_new(self->seed, WS_STREAM_CLAUSES);
    self->walk.choices = ws_random_new(self->seed, WS_STREAM_CHOICES);
    self->walk.best_at = self->walk.best_unsatisfied = WS_NONE;
    self->flips = self->restarts = self->walk.work = 0;
    return start_try(self);
}

ws_status ws_walker_take_over(ws_walker *self, const ws_course *course, const uint8_t *values) {
    self->seed = course->seed;
    self->max_flips = self->problem->settings.max_flips;
    self->flips = course->flips;
    self->restarts = course->restarts;
    self->try_end = course->try_end;
    self->walk.draws = course->draws;
    self->walk.choices = course->choices;
    self->walk.best_at = self->walk.best_unsatisfied = WS_NONE;
    self->walk.trail_length = 0;
    memcpy(self->walk.values, values, ws_value_count(self->problem));
    return start_engine(self, 0);
}

/* The number of flips that take a few milliseconds if each is as costly as a flip can be. */
static uint64_t batch_size(const ws_walker *self) {
    const ws_problem *problem = self->problem;
    if (problem->rule->engine) return WS_LONGEST_BATCH; /* such an engine limits its own work */
    /* Until its walk is handed over, another walker may be building the index. */
    bool is_on_last_engine = self->engine_number || !problem->engines[1];
    uint64_t row = is_on_last_engine ? problem->index.longest_row : 0;
    uint64_t rows = 2;
    if (!problem->is_uniform) rows += problem->formula->max_width;
    if (problem->counts_levels) rows += problem->formula->max_width;
    return ws_min(WS_LONGEST_BATCH, 1 + WS_BATCH_WORK / (1 + row * rows));
}

static uint64_t last_flip(const ws_walker *self) { return ws_min(self->try_end, self->max_flips); }

/* Returns how many of `flips` the next batch may make, and makes room for them on the trail. */
static uint32_t open_batch(ws_walker *self, uint32_t flips) {
    flips = (uint32_t)ws_min(ws_min(flips, batch_size(self)), last_flip(self) - self->flips);
    if (self->best_values && self->walk.trail_length + flips > self->trail_capacity)
        ws_walker_save_best(self);
    return flips;
}

uint32_t ws_walker_unsatisfied(const ws_walker *self) {
    return self->problem->engines[self->engine_number]->count_unsatisfied(
        self->states[self->engine_number]);
}

/* An engine that has stopped early is at a model, hands the walk over, or has done enough work. */
static ws_status close_batch(ws_walker *self, uint32_t made, bool has_stopped_early) {
    const int *stop = self->problem->settings.stop;
    WS_ASSERT(self->walk.trail_length <= self->trail_capacity);
    self->flips += made;
    if (self->walk.has_bad_choice) return WS_BAD_CHOICE;
    if (!has_stopped_early && self->flips < last_flip(self))
        return ws_stop_requested(stop) ? WS_STOPPED : WS_RUNNING;
    if (!ws_walker_unsatisfied(self)) return WS_SOLVED;
    if (ws_stop_requested(stop)) return WS_STOPPED;
    if (has_stopped_early) return self->problem->rule->engine ? WS_RUNNING : start_engine(self, 1);
    /* If a restart is due exactly at max_flips, still test the new assignment. */
    if (self->flips < self->try_end) return WS_GAVE_UP;
    self->restarts++;
    return start_try(self);
}

ws_status ws_walker_advance(ws_walker *self, uint32_t flips) {
    const ws_engine *engine = self->problem->engines[self->engine_number];
    flips = open_batch(self, flips);
    uint32_t made =
        engine->run(self->states[self->engine_number], self->problem, &self->walk, flips);
    WS_ASSERT(made <= flips);
    return close_batch(self, made, made < flips);
}
