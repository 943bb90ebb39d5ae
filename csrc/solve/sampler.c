/* Many independent runs, as a race that nobody wins. Each racer takes the next run's number, which
 * alone fixes the walk, until none is left. */
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "base/parallel.h"
#include "base/watchdog.h"
#include "cnf/propagator.h"
#include "walk/crew.h"
#include "walk/race.h"

struct ws_sampler {
    ws_race *race;
    ws_watchdog watchdog;
    ws_status status; /* WS_OK before the first slice */
    double slice_seconds;
    uint64_t runs;
    int64_t *flips;
    uint8_t *solved, *models;
    size_t row_length;
    atomic_uint_fast64_t begun, finished;
};

/* A racer. Its runs go to the first crew that has enough of them to pay. When a crew's last walks
 * are too few, they go on to the next crew, and in the end to the walker. */
typedef struct {
    ws_sampler *sampler;
    ws_problem *problem;
    ws_crew *crews[WS_MOST_KERNELS];
    unsigned crew_count;
    ws_walker *walker; /* kept from run to run */
    bool is_walking;
    ws_solve *solve; /* in place of a walker, if a run is more than one walk */
    uint64_t number; /* of the walker's or the solve's run */
    double seconds;  /* that the walker's run has had so far */
    /* The shortest of its runs that found a model, if `shortest.values` is set. */
    ws_progress shortest;
    uint64_t shortest_number;
    uint8_t *model;
} state;

static bool take_number(ws_sampler *sampler, uint64_t *number) {
    if (sampler->begun >= sampler->runs) return false;
    *number = sampler->begun++;
    return *number < sampler->runs; /* another thread may have taken the last */
}

static uint64_t seed_of(const state *self, uint64_t number) {
    const ws_settings *settings = &self->problem->settings;
    return ws_walk_seed(settings->seed, settings->first_walk + number);
}

static bool is_shorter(uint64_t flips, uint64_t number, const state *than) {
    if (!than->shortest.values) return true;
    if (flips == than->shortest.flips) return number < than->shortest_number;
    return flips < than->shortest.flips;
}

static void record(state *self, uint64_t number, uint64_t flips, bool solved) {
    self->sampler->flips[number] = (int64_t)flips;
    self->sampler->solved[number] = solved;
    self->sampler->finished++;
}

static void keep_model(state *self, uint64_t number, uint64_t flips, ws_progress at) {
    ws_sampler *sampler = self->sampler;
    if (sampler->models)
        memcpy(sampler->models + number * sampler->row_length, at.values + 1, at.variables);
    if (!is_shorter(flips, number, self)) return;
    at.values = memcpy(self->model, at.values, (size_t)at.variables + 1);
    at.best_values = at.best_values ? at.values : NULL;
    self->shortest = at;
    self->shortest_number = number;
}

/* The last of the first `count` crews that still has a walk, or NULL. */
static ws_crew *crew_with_a_walk(const state *self, unsigned count) {
    while (count--)
        if (self->crews[count]->seats.taken) return self->crews[count];
    return NULL;
}

static void fill_crew(state *self, unsigned crew_number) {
    ws_crew *crew = self->crews[crew_number];
    while (ws_crew_has_room(crew)) {
        ws_crew *earlier = crew_with_a_walk(self, crew_number);
        ws_course course;
        if (earlier) {
            const uint8_t *values = ws_crew_hand_over(earlier, &course);
            ws_crew_take_over(crew, &course, values);
        } else if (take_number(self->sampler, &course.number)) {
            ws_crew_begin(crew, course.number, seed_of(self, course.number));
        } else {
            return;
        }
    }
}

static void record_ending(void *context, const ws_course *ended, const uint8_t *model) {
    state *self = context;
    if (model) {
        ws_progress at = {.seed = ended->seed,
                          .flips = ended->flips,
                          .restarts = ended->restarts,
                          .variables = self->problem->formula->variables,
                          .values = model,
                          .best_values = self->problem->is_uniform ? NULL : model};
        keep_model(self, ended->number, ended->flips, at);
    }
    record(self, ended->number, ended->flips, model != NULL);
}

static bool pays(const ws_crew *crew) { return crew->seats.taken >= crew->plan.fewest_walks; }

static ws_status step_of_crew(state *self, unsigned crew_number) {
    ws_crew *crew = self->crews[crew_number];
    uint32_t walks = crew->seats.taken;
    double began = ws_now();
    for (uint64_t work = 0; work < WS_KERNEL_BATCH && pays(crew);) {
        ws_status status = ws_crew_advance(crew, record_ending, self, &work);
        if (status != WS_RUNNING) return status;
        fill_crew(self, crew_number);
    }
    crew->seconds += (ws_now() - began) / walks;
    return ws_stop_requested(self->problem->settings.stop) ? WS_STOPPED : WS_RUNNING;
}

/* Gives the walker a crew's walk, or a new run. WS_GAVE_UP if there is neither. */
static ws_status begin_walk(state *self) {
    ws_crew *crew = crew_with_a_walk(self, self->crew_count);
    if (!crew && !take_number(self->sampler, &self->number)) return WS_GAVE_UP;
    if (!self->walker) {
        /* Shared tables come first, so that no run's clock pays for them. */
        ws_status status = ws_problem_share(self->problem, 0);
        if (status != WS_OK) return status;
        self->walker = ws_walker_new(self->problem);
        if (!self->walker) return WS_NO_MEMORY;
    }
    self->is_walking = true;
    if (crew) {
        ws_course course;
        const uint8_t *values = ws_crew_hand_over(crew, &course);
        self->number = course.number;
        self->seconds = course.seconds;
        return ws_walker_take_over(self->walker, &course, values);
    }
    double began = ws_now();
    ws_status status = ws_walker_begin(self->walker, seed_of(self, self->number),
                                       self->problem->settings.max_flips);
    self->seconds = ws_now() - began;
    return status;
}

/* Even with no time at all, a run gets its first batch of flips, in which its start is tested. */
static ws_status step_of_walker(state *self) {
    ws_status status = self->is_walking ? WS_RUNNING : begin_walk(self);
    if (status != WS_RUNNING) return status;
    ws_walker *walker = self->walker;
    double began = ws_now();
    status = ws_walker_advance(walker, UINT32_MAX);
    self->seconds += ws_now() - began;
    if (status == WS_NO_MEMORY || status == WS_STOPPED || status == WS_BAD_CHOICE) return status;
    if (status == WS_RUNNING && self->seconds < self->problem->settings.time_limit) return status;
    self->is_walking = false;
    if (status == WS_SOLVED) {
        if (ws_first_unsatisfied(self->problem->given, walker->walk.values, 1) != WS_NONE)
            return WS_WRONG_MODEL;
        ws_progress at;
        ws_walker_report(walker, &at);
        keep_model(self, self->number, walker->flips, at);
    }
    record(self, self->number, walker->flips, status == WS_SOLVED);
    return WS_RUNNING;
}

static ws_status step_of_walks(void *stored) {
    state *self = stored;
    for (unsigned i = 0; i < self->crew_count; i++) {
        fill_crew(self, i);
        if (pays(self->crews[i])) return step_of_crew(self, i);
    }
    return step_of_walker(self);
}

static ws_status step_of_solves(void *stored) {
    static const double STEP_SECONDS = 0.02;
    state *self = stored;
    if (!self->solve) {
        if (!take_number(self->sampler, &self->number)) return WS_GAVE_UP;
        ws_settings settings = self->problem->settings;
        settings.first_walk += self->number;
        settings.threads = 1;
        const ws_watchdog *watchdog = &self->sampler->watchdog;
        if (watchdog->walks_on_callers_thread) { /* so each solve watches its own set-up */
            settings.stop = watchdog->callers_stop;
            settings.poll = watchdog->poll;
        }
        self->solve = ws_solve_new(self->problem->given, &settings, NULL);
        if (!self->solve) return WS_NO_MEMORY;
    }
    ws_status status = ws_solve_run(self->solve, STEP_SECONDS);
    if (status != WS_SOLVED && status != WS_GAVE_UP && status != WS_TIMED_OUT) return status;
    uint64_t flips = ws_solve_flips(self->solve);
    if (status == WS_SOLVED) {
        ws_progress at;
        ws_solve_progress(self->solve, &at);
        keep_model(self, self->number, flips, at);
    }
    record(self, self->number, flips, status == WS_SOLVED);
    ws_solve_free(self->solve);
    self->solve = NULL;
    return WS_RUNNING;
}

static ws_status begin_solves(void **stored, const ws_entry *entry) {
    state *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    *self = (state){.sampler = entry->context, .problem = entry->problem};
    self->model = ws_allocate((size_t)entry->problem->given->variables + 1, 1);
    return self->model ? WS_RUNNING : WS_NO_MEMORY;
}

static ws_status begin_walks(void **stored, const ws_entry *entry) {
    ws_status status = begin_solves(stored, entry);
    if (status != WS_RUNNING) return status;
    state *self = *stored;
    uint64_t threads = entry->problem->settings.threads;
    uint64_t own_runs = (self->sampler->runs + threads - 1) / threads;
    ws_kernel_plan plans[WS_MOST_KERNELS];
    uint32_t count = ws_choose_kernels(entry->problem, own_runs, plans);
    if (count == WS_NONE) return WS_TOO_LARGE;
    for (; self->crew_count < count; self->crew_count++) {
        self->crews[self->crew_count] = ws_crew_new(entry->problem, plans[self->crew_count]);
        if (!self->crews[self->crew_count]) return WS_NO_MEMORY;
    }
    return WS_RUNNING;
}

static void destroy(void *stored) {
    state *self = stored;
    for (unsigned i = 0; i < self->crew_count; i++) ws_crew_free(self->crews[i]);
    ws_walker_free(self->walker);
    ws_solve_free(self->solve);
    ws_free(self->model);
    ws_free(self);
}

ws_sampler *ws_sampler_new(const ws_formula *formula, const ws_settings *settings, uint64_t runs,
                           int64_t *flips, uint8_t *solved, uint8_t *models, size_t row_length) {
    static const ws_racer walks = {begin_walks, step_of_walks, .destroy = destroy,
                                   .walks_the_problem = true};
    static const ws_racer solves = {begin_solves, step_of_solves, .destroy = destroy};
    ws_sampler *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    bool needs_solves = settings->definition->racer || settings->simplify;
    ws_settings watched = *settings;
    ws_watchdog_init(&self->watchdog, &watched, formula);
    self->race = ws_race_of(needs_solves ? &solves : &walks, formula, &watched, self);
    self->runs = runs;
    self->flips = flips;
    self->solved = solved;
    self->models = models;
    self->row_length = row_length;
    if (self->race) return self;
    ws_free(self);
    return NULL;
}

void ws_sampler_free(ws_sampler *self) {
    if (self) ws_race_free(self->race);
    ws_free(self);
}

static void begin(void *context) {
    ws_sampler *self = context;
    const ws_problem *problem = &self->race->problem;
    self->status = ws_propagate_once(NULL, problem->given, &problem->settings);
    if (self->status == WS_OK) self->status = ws_race_begin(self->race);
}

static void run_slice(void *context) {
    ws_sampler *self = context;
    if (self->status == WS_RUNNING) self->status = ws_race_run(self->race, self->slice_seconds);
}

ws_status ws_sampler_run(ws_sampler *self, double seconds) {
    self->slice_seconds = seconds;
    const double no_deadline = INFINITY; /* the time limit is each run's */
    if (self->status == WS_OK) ws_run_watched(&self->watchdog, no_deadline, begin, self);
    if (self->watchdog.walks_on_callers_thread)
        ws_run_unwatched(&self->watchdog, run_slice, self);
    else
        ws_run_watched(&self->watchdog, no_deadline, run_slice, self);
    return self->status == WS_GAVE_UP ? WS_OK : self->status;
}

uint64_t ws_sampler_finished(const ws_sampler *self) { return self->finished; }

void ws_sampler_progress(const ws_sampler *self, ws_progress *progress) {
    const state *best = &(state){0};
    for (unsigned i = 0; i < self->race->count; i++) {
        const state *own = self->race->threads[i].state;
        if (!own || !own->shortest.values) continue;
        if (is_shorter(own->shortest.flips, own->shortest_number, best)) best = own;
    }
    *progress = best->shortest;
}
